//! The factors of several matrices of one layout, some real and some complex.

use super::dense::Dense;
use super::entry::{Entry, Parts};
use super::layout::{Layout, Position};
use super::lu::{self, Pivot, Rolled};
use super::size::{Allocator, Size};
use crate::error::Failure;
use crate::scalar::Real;

/// Numbered places for factors. A real matrix takes one, and a complex one the next as well.
pub trait FactorSet<R: Real, L: Layout<R>>: Clone {
    fn blank(layout: &L, allocator: &mut Allocator) -> Self;
    /// Readies a place for entries of type `E`, which every later call for it must use.
    fn open<E: Banked<R>>(&mut self, layout: &L, place: usize, allocator: &mut Allocator);
    /// See [`Layout::factor`].
    fn factor<E: Banked<R>>(
        &mut self,
        layout: &L,
        place: usize,
        entry: impl Fn(Position) -> E,
    ) -> Result<(), Failure>;
    /// See [`Layout::solve`].
    fn solve<E: Banked<R>>(&mut self, layout: &L, place: usize, rhs: &mut [E]);
}

/// A real number, or a complex one as its two parts.
pub trait Banked<R: Real>: Entry<R, Lanes = R> {
    fn view(reals: &mut [R]) -> &mut [Self];
    fn slot<L: Layout<R>>(place: &mut Place<R, L>) -> &mut Option<L::Factors<Self>>;
}

impl<R: Real> Banked<R> for R {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn view(reals: &mut [R]) -> &mut [R] {
        reals
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slot<L: Layout<R>>(place: &mut Place<R, L>) -> &mut Option<L::Factors<R>> {
        &mut place.0
    }
}

impl<R: Real> Banked<R> for Parts<R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn view(reals: &mut [R]) -> &mut [Self] {
        reals.as_chunks_mut().0.as_chunks_mut().0
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slot<L: Layout<R>>(place: &mut Place<R, L>) -> &mut Option<L::Factors<Self>> {
        &mut place.1
    }
}

/// For a const size: one array, in which a complex matrix spreads over its two places.
#[derive(Clone)]
pub struct Packed<R: Real, Z: Size, const S: usize> {
    entries: Z::Square<[R; S]>,
    pivots: Z::Vector<[Pivot<R, R>; S]>,
}

impl<R: Real, Z: Size, const S: usize> Packed<R, Z, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn at<E: Banked<R>>(&mut self, n: usize, place: usize) -> (&mut [E], &mut [Pivot<R, R>]) {
        let entries = E::view(&mut self.entries.as_flattened_mut()[place * n * n..]);
        (&mut entries[..n * n], &mut self.pivots.as_flattened_mut()[place * n..][..n])
    }
}

impl<R: Real, Z: Size, const S: usize> FactorSet<R, Dense<Z>> for Packed<R, Z, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn blank(&Dense(size): &Dense<Z>, allocator: &mut Allocator) -> Self {
        Self {
            entries: size.zero_squares(allocator),
            pivots: size.vector([Pivot::at(0); S], allocator),
        }
    }

    fn open<E: Banked<R>>(&mut self, _: &Dense<Z>, _: usize, _: &mut Allocator) {}

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn factor<E: Banked<R>>(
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
    fn solve<E: Banked<R>>(&mut self, layout: &Dense<Z>, place: usize, rhs: &mut [E]) {
        let (entries, pivots) = self.at(layout.0.len(), place);
        lu::solve::<R, E, Rolled>(entries, layout.0.len(), pivots, rhs);
    }
}

type Place<R, L> =
    (Option<<L as Layout<R>>::Factors<R>>, Option<<L as Layout<R>>::Factors<Parts<R>>>);

/// For a run-time size: only the places that are opened take memory.
#[cfg(feature = "alloc")]
#[derive(Clone)]
pub struct Separate<R: Real, L: Layout<R>, const S: usize>([Place<R, L>; S]);

#[cfg(feature = "alloc")]
impl<R: Real, L: Layout<R>, const S: usize> FactorSet<R, L> for Separate<R, L, S> {
    fn blank(_: &L, _: &mut Allocator) -> Self {
        Self([const { (None, None) }; S])
    }

    fn open<E: Banked<R>>(&mut self, layout: &L, place: usize, allocator: &mut Allocator) {
        *E::slot::<L>(&mut self.0[place]) = Some(layout.factors(allocator));
    }

    fn factor<E: Banked<R>>(
        &mut self,
        layout: &L,
        place: usize,
        entry: impl Fn(Position) -> E,
    ) -> Result<(), Failure> {
        layout.factor(E::slot::<L>(&mut self.0[place]).as_mut().ok_or(Failure::Singular)?, entry)
    }

    fn solve<E: Banked<R>>(&mut self, layout: &L, place: usize, rhs: &mut [E]) {
        if let Some(factors) = E::slot::<L>(&mut self.0[place]) {
            layout.solve(factors, rhs);
        }
    }
}
