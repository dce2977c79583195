//! Left-looking sparse LU (Gilbert and Peierls, 1988) in storage of fixed capacity.
//!
//! Columns are taken in an order given beforehand, and rows keep their own numbers throughout.
//! The lanes of an entry share one pattern and one pivot sequence.

mod elimination;
pub mod extent;
#[cfg(feature = "alloc")]
pub mod reserve;
pub mod updates;

use core::ops::Range;

use self::elimination::Elimination;
use self::extent::Extent;
use crate::linalg::entry::Entry;
use crate::linalg::size::Allocator;
use crate::scalar::{Lanes, Real};

/// No row, step or link. Indices take four bytes, since the kernels are bound by memory traffic.
pub const NONE: u32 = u32::MAX;

/// A matrix that is read column by column.
pub trait Columns<E> {
    /// Visits each stored row of the column once.
    fn for_each_in(&self, column: usize, visit: impl FnMut(usize, E));
}

/// Why a factorisation stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breakdown {
    NotFinite,
    Singular,
    /// The storage is full; this many entries would do, wherever the remaining pivots fall.
    Full(usize),
}

/// How pivots are chosen.
#[derive(Clone, Copy)]
pub struct Rule<R, F> {
    /// The columns after this many are updated but not eliminated, leaving a Schur complement.
    pub pivots: usize,
    /// Whether a row may hold the pivot of a column, as `eligible(row, column)`.
    pub eligible: F,
    /// The preferred row is chosen if it reaches this share of the largest eligible entry.
    pub choose: R,
    /// A stored pivot is used again if it reaches this share.
    pub keep: R,
    /// Compare entries relative to their rows, and refuse any term of L U that exceeds its row by
    /// more than this. The backward error is within the rounding error of those terms.
    pub growth_limit: Option<R>,
    /// Leave without a pivot the columns that cancel to this share of their size.
    pub negligible: Option<R>,
}

/// One column of the factors. L holds the pivots, as reciprocals, and U has a unit diagonal.
///
/// L fills the storage from its front and U from its back, so each substitution reads one of
/// them alone, in one run.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub column: u32,
    pub preferred_row: u32,
    /// The pivot row, or [`NONE`].
    pub row: u32,
    /// The first entry of U, and the one after its last.
    pub above: [u32; 2],
    /// The first entry of L.
    pub pivot: u32,
    /// The one after its last.
    pub end: u32,
    /// Whether this column of L and the next few have the same rows, below their own triangle.
    pub leads_block: bool,
}

impl Step {
    #[inline]
    pub fn upper(&self) -> Range<usize> {
        self.above[0] as usize..self.above[1] as usize
    }

    /// The entries in rows that held no pivot before this step.
    #[inline]
    pub fn active(&self) -> Range<usize> {
        self.pivot as usize..self.end as usize
    }

    #[inline]
    pub fn lower(&self) -> Range<usize> {
        self.pivot as usize + 1..self.end as usize
    }
}

#[derive(Clone, Copy, Default)]
pub struct Row {
    /// The step whose pivot is in this row, or [`NONE`].
    pub step: u32,
    /// The step that would like its pivot here.
    pub wanted_by: u32,
    /// The last step whose column has an entry here.
    pub seen_by: u32,
}

/// The factors of a matrix with `N` rows, in room for `C` entries.
#[derive(Clone)]
pub struct SparseLu<R: Real, E: Entry<R>, N: Extent, C: Extent> {
    steps: N::Array<Step>,
    step_count: usize,
    rows: N::Array<Row>,
    scales: N::Array<E::Lanes>,
    units: N::Array<R>,
    work: N::Array<E>,
    indices: C::Array<u32>,
    values: C::Array<E>,
    /// Whether the pattern and the pivots of a finished factorisation are stored.
    analysed: bool,
    /// Whether those pivots answer to the limit on growth alone.
    lenient: bool,
}

impl<R: Real, E: Entry<R>, N: Extent, C: Extent> SparseLu<R, E, N, C> {
    #[inline]
    pub fn new(size: N, capacity: C, allocator: &mut Allocator) -> Self {
        Self::with_panel(size, size, capacity, allocator)
    }

    /// `panel` is a multiple of the size: that many columns are updated together.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn with_panel(size: N, panel: N, capacity: C, allocator: &mut Allocator) -> Self {
        Self {
            steps: size.array(Step::default(), allocator),
            step_count: 0,
            rows: size.array(Row::default(), allocator),
            scales: size.array(E::Lanes::splat(R::ONE), allocator),
            units: size.array(R::ONE, allocator),
            work: panel.array(E::zero(), allocator),
            indices: capacity.array(0, allocator),
            values: capacity.array(E::zero(), allocator),
            analysed: false,
            lenient: false,
        }
    }

    /// Sets the columns to eliminate, each with the row preferred for its pivot, as
    /// `(row, column)`. They may span a submatrix only.
    pub fn set_order(&mut self, order: impl Iterator<Item = (u32, u32)>) {
        (self.step_count, self.analysed) = (0, false);
        for (step, (preferred_row, column)) in self.steps.iter_mut().zip(order) {
            *step = Step { column, preferred_row, ..Step::default() };
            self.step_count += 1;
        }
    }

    fn elimination(&mut self) -> Elimination<'_, R, E> {
        let capacity = self.indices.len().min(NONE as usize);
        Elimination {
            steps: &mut self.steps[..self.step_count],
            rows: &mut self.rows,
            scales: &mut self.scales,
            units: &mut self.units,
            work: &mut self.work,
            indices: &mut self.indices[..capacity],
            values: &mut self.values[..capacity],
        }
    }

    /// Factorises on the stored pattern and pivots. False if there are none, or one fails its test.
    pub fn refactor(
        &mut self,
        matrix: &impl Columns<E>,
        rule: &Rule<R, impl Fn(usize, usize) -> bool>,
    ) -> bool {
        self.analysed = self.analysed && self.elimination().repeat(matrix, rule);
        self.analysed
    }

    /// Factorises with a fresh choice of pivot rows.
    pub fn factor_afresh(
        &mut self,
        matrix: &impl Columns<E>,
        rule: &Rule<R, impl Fn(usize, usize) -> bool>,
    ) -> Result<(), Breakdown> {
        let result = self.elimination().pivot(matrix, rule);
        self.analysed = result.is_ok();
        result
    }

    /// Tries the stored pivots, then the preferred ones, then the largest.
    ///
    /// If the rows so exchanged fill the storage, a rule that limits growth may keep smaller pivots:
    /// that limit alone bounds the error. Last, the columns are put in units that suit those pivots.
    pub fn factor(
        &mut self,
        matrix: &impl Columns<E>,
        rule: Rule<R, impl Fn(usize, usize) -> bool + Copy>,
    ) -> Result<(), Breakdown> {
        let least = rule.growth_limit.map_or(rule.keep, |limit| R::ONE / limit);
        let lenient = Rule { choose: least, keep: least, ..rule };
        if self.refactor(matrix, if self.lenient { &lenient } else { &rule }) {
            return Ok(());
        }
        self.units.fill(R::ONE);
        let result = match self.factor_afresh(matrix, &rule) {
            Err(Breakdown::Singular) => {
                self.factor_afresh(matrix, &Rule { choose: R::ONE, ..rule })
            }
            result => result,
        };
        self.lenient = matches!(result, Err(Breakdown::Full(_)))
            && rule.growth_limit.is_some()
            && (self.factor_afresh(matrix, &lenient).is_ok()
                || self.elimination().balance(matrix)
                    && self.factor_afresh(matrix, &lenient).is_ok());
        if self.lenient { Ok(()) } else { result }
    }

    /// Overwrites `rhs` with the solution. Every column must have a pivot.
    pub fn solve(&mut self, rhs: &mut [E]) {
        self.solve_through(rhs, |&entry| entry, |entry, value| *entry = value);
    }

    /// See [`Layout::solve_through`](crate::linalg::layout::Layout::solve_through).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve_through<T>(
        &mut self,
        rhs: &mut [T],
        read: impl Fn(&T) -> E,
        write: impl Fn(&mut T, E),
    ) {
        let mut elimination = self.elimination();
        elimination.forward(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |row, left| *left = left.sum(read(&rhs[row])),
        );
        elimination.backward(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |column, found| {
                let value = found.unwrap_or(E::zero());
                write(&mut rhs[column], value);
                value
            },
        );
    }

    /// Applies L⁻¹ to the vector that `load` writes, and returns the result by row.
    pub fn forward(&mut self, load: impl FnOnce(&mut [E])) -> &[E] {
        load(&mut self.work[..self.rows.len()]);
        self.elimination().forward(|_, _| {});
        &self.work
    }

    /// Finishes [`Self::forward`]. The unknowns of columns with no pivot are read from `solution`.
    pub fn backward(&mut self, solution: &mut [E]) {
        self.elimination().backward(|column, found| {
            solution[column] = found.unwrap_or(solution[column]);
            solution[column]
        });
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps[..self.step_count]
    }

    /// The rows and values of what elimination left of a column that has no pivot.
    pub fn remainder(&self, step: usize) -> impl Iterator<Item = (usize, E)> {
        self.steps[step].active().map(|at| (self.indices[at] as usize, self.values[at]))
    }

    /// The entries of U above the pivot of a step, each with the step of its row.
    #[cfg(feature = "alloc")]
    pub fn above(&self, step: usize) -> impl Iterator<Item = (usize, E)> {
        let step_of = |at: usize| self.rows[self.indices[at] as usize].step as usize;
        self.steps[step].upper().map(move |at| (step_of(at), self.values[at]))
    }

    /// Lends the room for values, which ends the life of the factors.
    pub fn lend_values(&mut self) -> &mut [E] {
        self.analysed = false;
        &mut self.values
    }

    pub fn capacity(&self) -> usize {
        self.values.len()
    }

    /// The number of entries in use.
    pub fn entries(&self) -> usize {
        self.steps().iter().map(|step| step.upper().len() + step.active().len()).sum()
    }

    /// The multiplications and divisions of one lane's factorisation: each entry of U is divided
    /// by its pivot and multiplies a column of L.
    pub fn multiplications(&self) -> u64 {
        let cost = |&row: &u32| self.steps[self.rows[row as usize].step as usize].active().len();
        let upper = self.steps().iter().flat_map(|step| &self.indices[step.upper()]);
        upper.map(|row| cost(row) as u64).sum()
    }
}
