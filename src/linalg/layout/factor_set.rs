//! The factors of several matrices of one layout, some real and some complex.

use super::{Layout, Position};
use crate::error::Failure;
use crate::linalg::entry::{Entry, Parts};
use crate::linalg::size::Allocator;
use crate::scalar::Real;

/// Numbered places for factors. A real matrix takes one, and a complex one the next as well.
pub trait FactorSet<R: Real, L: Layout<R>>: Clone {
    fn blank(layout: &L, allocator: &mut Allocator) -> Self;
    /// Readies a place for entries of type `E`, which every later call for it must use.
    fn open<E: RealOrComplex<R>>(&mut self, layout: &L, place: usize, allocator: &mut Allocator);
    /// See [`Layout::factor`].
    fn factor<E: RealOrComplex<R>>(
        &mut self,
        layout: &L,
        place: usize,
        entry: impl Fn(Position) -> E,
    ) -> Result<(), Failure>;
    /// See [`Layout::solve`].
    fn solve<E: RealOrComplex<R>>(&mut self, layout: &L, place: usize, rhs: &mut [E]);
}

/// A real number, or a complex one as its two parts.
pub trait RealOrComplex<R: Real>: Entry<R, Lanes = R> {
    fn view(reals: &mut [R]) -> &mut [Self];
    fn slot<L: Layout<R>>(place: &mut Place<R, L>) -> &mut Option<L::Factors<Self>>;
}

impl<R: Real> RealOrComplex<R> for R {
    #[inline]
    fn view(reals: &mut [R]) -> &mut [R] {
        reals
    }
    #[inline]
    fn slot<L: Layout<R>>(place: &mut Place<R, L>) -> &mut Option<L::Factors<R>> {
        &mut place.0
    }
}

impl<R: Real> RealOrComplex<R> for Parts<R> {
    #[inline]
    fn view(reals: &mut [R]) -> &mut [Self] {
        reals.as_chunks_mut().0.as_chunks_mut().0
    }
    #[inline]
    fn slot<L: Layout<R>>(place: &mut Place<R, L>) -> &mut Option<L::Factors<Self>> {
        &mut place.1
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

    fn open<E: RealOrComplex<R>>(&mut self, layout: &L, place: usize, allocator: &mut Allocator) {
        *E::slot::<L>(&mut self.0[place]) = Some(layout.factors(allocator));
    }

    fn factor<E: RealOrComplex<R>>(
        &mut self,
        layout: &L,
        place: usize,
        entry: impl Fn(Position) -> E,
    ) -> Result<(), Failure> {
        layout.factor(E::slot::<L>(&mut self.0[place]).as_mut().ok_or(Failure::Singular)?, entry)
    }

    fn solve<E: RealOrComplex<R>>(&mut self, layout: &L, place: usize, rhs: &mut [E]) {
        if let Some(factors) = E::slot::<L>(&mut self.0[place]) {
            layout.solve(factors, rhs);
        }
    }
}
