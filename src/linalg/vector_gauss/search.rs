//! The pivot search: one elimination of all lanes that yields the order and its fill.
//!
//! Only the active part of the matrix is kept, so the search can count the entries of factors that
//! would not fit the storage.

use super::PivotStrategy;
use super::active::{Active, Full};
use crate::linalg::entry::Entry;
use crate::linalg::sparse_lu::{Columns, NONE};
use crate::scalar::{Lanes, Real};

/// A pivot must reach this share of the largest entry of its column, in every lane.
pub const PIVOT_THRESHOLD: f32 = 0.1;

/// What a search found.
#[derive(Clone, Copy, Default)]
pub struct Plan {
    /// The steps that all lanes take together.
    pub lockstep: usize,
    /// The entries of the whole factorisation of one lane.
    pub entries: usize,
    /// Those of them that come after the lockstep part.
    pub reduced_entries: usize,
}

/// The best pivot of a column, and a node of the tournament between columns.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Candidate {
    score: u64,
    column: u32,
    row: u32,
}

impl Candidate {
    pub const NONE: Self = Self { score: u64::MAX, column: NONE, row: NONE };
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Algebraic pivots that are large enough in every lane.
    Admissible,
    /// Algebraic pivots whatever their values, as a first guess for each lane's own.
    Stored,
    /// The diagonal of the differential block.
    Diagonal,
}

pub struct Search<'a, R, F, const L: usize> {
    pub matrix: Active<'a, R, L>,
    pub strategy: PivotStrategy,
    /// Whether the values mean anything. If not, every stored position is admissible.
    pub numeric: bool,
    /// Is told of the entries that are looked at, and returns whether the search may go on.
    pub spend: F,
    /// Two nodes per column; node 1 is the winner.
    pub tournament: &'a mut [Candidate],
    /// Receives the pivots as `(row, column)`.
    pub order: &'a mut [(u32, u32)],
    pub steps: usize,
}

impl<R: Real, F: FnMut(u32) -> bool, const L: usize> Search<'_, R, F, L> {
    /// Fills `order`, unless even the active part does not fit, or the search may not go on.
    pub fn run(&mut self, matrix: &impl Columns<[R; L]>) -> Result<Plan, Full> {
        self.matrix.load(matrix)?;
        self.exhaust(Phase::Admissible)?;
        let (lockstep, lockstep_entries) = (self.steps, self.matrix.retired);
        self.exhaust(Phase::Stored)?;
        // What is left of the algebraic block is empty, so any pairing will do.
        let algebraic = self.matrix.differential..self.order.len();
        let mut rows = algebraic.clone();
        for column in algebraic {
            if self.matrix.has_column(column)
                && let Some(row) = rows.find(|&row| self.matrix.has_row(row))
            {
                self.matrix.ensure(row, column)?;
                self.take(row, column, false)?;
            }
        }
        for k in 0..self.matrix.differential {
            self.matrix.ensure(k, k)?;
        }
        self.exhaust(Phase::Diagonal)?;
        let entries = self.matrix.retired;
        Ok(Plan { lockstep, entries, reduced_entries: entries - lockstep_entries })
    }

    fn take(&mut self, row: usize, column: usize, numeric: bool) -> Result<(), Full> {
        self.matrix.eliminate(row, column, numeric)?;
        self.order[self.steps] = (row as u32, column as u32);
        self.steps += 1;
        Ok(())
    }

    /// Eliminates the best candidate until there is none.
    fn exhaust(&mut self, phase: Phase) -> Result<(), Full> {
        self.tournament.fill(Candidate::NONE);
        (0..self.order.len()).for_each(|column| self.enter(column, phase));
        while let Some(&Candidate { row, column, .. }) = self.tournament.get(1)
            && row != NONE
        {
            self.take(row as usize, column as usize, self.numeric && phase == Phase::Admissible)?;
            while let Some(column) = self.matrix.next_changed_column() {
                if !(self.spend)(1 + self.matrix.column_length(column)) {
                    return Err(Full);
                }
                self.enter(column, phase);
            }
        }
        Ok(())
    }

    /// Enters a column's best candidate in the tournament.
    fn enter(&mut self, column: usize, phase: Phase) {
        let mut node = self.order.len() + column;
        self.tournament[node] = self.best_in(column, phase);
        while node > 1 {
            node /= 2;
            let (left, right) = (self.tournament[2 * node], self.tournament[2 * node + 1]);
            self.tournament[node] = if right < left { right } else { left };
        }
    }

    fn best_in(&mut self, column: usize, phase: Phase) -> Candidate {
        let differential = self.matrix.differential;
        let candidate =
            |row: usize, score| Candidate { score, column: column as u32, row: row as u32 };
        if !self.matrix.has_column(column) || (column < differential) != (phase == Phase::Diagonal)
        {
            return Candidate::NONE;
        }
        if phase == Phase::Diagonal {
            return candidate(column, self.matrix.markowitz_bound(column, column));
        }
        let least = (self.numeric && phase == Phase::Admissible).then(|| self.least_pivot(column));
        let mut best = Candidate::NONE;
        let mut entries = self.matrix.column(column);
        while let Some((row, value)) = self.matrix.next_in_column(&mut entries) {
            if row >= differential && least.is_none_or(|u| value.magnitude().all_at_least(u)) {
                let score = match self.strategy {
                    PivotStrategy::Markowitz => self.matrix.markowitz_bound(row, column),
                    PivotStrategy::LeastFill => self.matrix.fill(row, column).in_full_matrix(L),
                };
                if candidate(row, score) < best {
                    best = candidate(row, score);
                }
            }
        }
        best
    }

    /// The magnitudes that an admissible pivot of this column must reach.
    fn least_pivot(&self, column: usize) -> [R; L] {
        let mut largest = [R::ZERO; L];
        let mut entries = self.matrix.column(column);
        while let Some((row, value)) = self.matrix.next_in_column(&mut entries) {
            if row >= self.matrix.differential {
                largest = largest.larger(value.magnitude());
            }
        }
        largest.times([R::from_f32(PIVOT_THRESHOLD); L]).larger([R::MIN_POSITIVE; L])
    }
}
