//! The factors of a narrow band. With the band filled in, incomplete factors drop nothing, and their
//! substitutions take a third of the time of those that can exchange rows.

use alloc::vec::Vec;

use super::incomplete::IncompleteLu;
use super::rows::RowMatrix;
use crate::error::Cause;
use crate::linalg::layout::Position;
use crate::linalg::sparse::memory::filled;
use crate::linalg::sparse::pattern::Pattern;
use crate::scalar::Real;

/// A band is narrow if it has no more than this many places for each entry.
const PLACES_PER_ENTRY: usize = 2;
/// A pivot may grow to this many times its entry. More comes of a small one, which needed an exchange.
const MOST_GROWTH: f32 = 100.0;

#[derive(Clone)]
pub struct BandLu<R> {
    matrix: RowMatrix<R>,
    factors: IncompleteLu<R>,
    x: Vec<R>,
}

impl<R: Real> BandLu<R> {
    /// `None` unless the pattern is a narrow band about its diagonal.
    pub fn new(pattern: &Pattern, pivot_rows: &[u32]) -> Result<Option<Self>, Cause> {
        let size = pattern.size();
        let [below, above] = pattern.positions().fold([0; 2], |[below, above], (row, column)| {
            [row.saturating_sub(column).max(below), column.saturating_sub(row).max(above)]
        });
        if (below + above + 1).saturating_mul(size) > PLACES_PER_ENTRY * pattern.entries()
            || !pivot_rows.iter().copied().eq(0..size as u32)
        {
            return Ok(None);
        }
        let column =
            |j: usize| (j.saturating_sub(above)..size.min(j + below + 1)).map(move |i| (i, j));
        let matrix = RowMatrix::new(&Pattern::new(size, (0..size).flat_map(column))?, pivot_rows)?;
        Ok(Some(Self { factors: IncompleteLu::new(&matrix)?, matrix, x: filled(size, R::ZERO)? }))
    }

    /// Returns whether the matrix could do without an exchange of rows.
    pub fn factor(
        &mut self,
        positions: impl Iterator<Item = Position>,
        entry: impl Fn(Position) -> R,
    ) -> bool {
        self.matrix.load(positions.map(|at| (at.row, at.column, entry(at))));
        self.factors.factor(&self.matrix).is_ok()
            && self.factors.pivots_within(&self.matrix, R::from_f32(MOST_GROWTH))
    }

    pub fn solve(&mut self, rhs: &mut [R]) {
        self.factors.solve(&self.matrix, rhs, &mut self.x);
        rhs.copy_from_slice(&self.x);
    }
}
