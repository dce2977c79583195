//! The factors of several dense matrices of a const size.

use super::{Dense, DenseSize};
use crate::error::Failure;
use crate::linalg::layout::factor_set::{FactorSet, RealOrComplex};
use crate::linalg::layout::{Layout, Position};
use crate::linalg::lu::{self, Pivot, Rolled};
use crate::linalg::size::{Allocator, Size};
use crate::scalar::Real;

/// One array, in which a complex matrix spreads over its two places.
#[derive(Clone)]
pub struct Packed<R: Real, Z: Size, const S: usize> {
    entries: Z::Square<[R; S]>,
    pivots: Z::Vector<[Pivot<R, R>; S]>,
}

impl<R: Real, Z: Size, const S: usize> Packed<R, Z, S> {
    #[inline]
    fn at<E: RealOrComplex<R>>(
        &mut self,
        n: usize,
        place: usize,
    ) -> (&mut [E], &mut [Pivot<R, R>]) {
        let entries = E::view(&mut self.entries.as_flattened_mut()[place * n * n..]);
        (&mut entries[..n * n], &mut self.pivots.as_flattened_mut()[place * n..][..n])
    }
}

impl<R: Real, Z: DenseSize, const S: usize> FactorSet<R, Dense<Z>> for Packed<R, Z, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn blank(&Dense(size): &Dense<Z>, allocator: &mut Allocator) -> Self {
        Self {
            entries: size.zero_squares(allocator),
            pivots: size.vector([Pivot::at(0); S], allocator),
        }
    }

    fn open<E: RealOrComplex<R>>(&mut self, _: &Dense<Z>, _: usize, _: &mut Allocator) {}

    #[inline]
    fn factor<E: RealOrComplex<R>>(
        &mut self,
        layout: &Dense<Z>,
        place: usize,
        entry: impl Fn(Position) -> E,
    ) -> Result<(), Failure> {
        let (entries, pivots) = self.at(layout.0.len(), place);
        Layout::<R>::for_each_position(layout, |at| entries[at.slot] = entry(at));
        lu::factor::<R, E, Rolled>(entries, layout.0.len(), pivots).map(drop)
    }

    /// Kept out of line, so that a solver holds one copy.
    #[inline(never)]
    fn solve<E: RealOrComplex<R>>(&mut self, layout: &Dense<Z>, place: usize, rhs: &mut [E]) {
        let (entries, pivots) = self.at(layout.0.len(), place);
        lu::solve::<R, E, Rolled>(entries, layout.0.len(), pivots, rhs);
    }
}
