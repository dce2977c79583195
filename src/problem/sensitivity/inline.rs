//! A const number of sensitivities of a problem of const size, which need no heap.

use super::Vary;
use super::blocks::{evaluate, sensitivity_items};
use super::forms::Differentiable;
use super::scale::{Magnitudes, Scale};
use super::size::Blocks;
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::linalg::presence::Present;
use crate::linalg::size::{Allocator, Computed, Size};
use crate::problem::system::{Form, Sealed, ShapeOf, System};
use crate::scalar::{DualParts, Real, Scalar};

/// The problem `P` with `K` sensitivities, as
/// [`Builder::sensitivities`](crate::Builder::sensitivities) poses it.
#[derive(Clone, Debug)]
pub struct SensitivityProblem<P, const K: usize, R = f64> {
    inner: P,
    varied: [Vary; K],
    delays: [R; K],
    scales: [Scale<R>; K],
}

impl<P: Differentiable<Real = R>, const K: usize, R: Real> SensitivityProblem<P, K, R> {
    pub(super) fn new(inner: P, varied: [Vary; K]) -> Self {
        Self { inner, varied, delays: [R::ZERO; K], scales: [Scale::UNSET; K] }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rhs_on<T, D>(&self, t: T, x: &[T], dx: &[T], out: &mut [T])
    where
        T: Scalar<R>,
        D: Scalar<R> + DualParts<T, K>,
    {
        let (size, zero) = (self.inner.size(), D::from_parts(t, [T::zero(); K]));
        let (mut state, mut slope, mut rates) =
            (size.owned(zero), size.owned(zero), size.owned(zero));
        let seed = |k: usize, j| self.varied[k].seed(Vary::Parameter(j));
        let numbers = [state.as_mut(), slope.as_mut(), rates.as_mut()];
        evaluate::<R, P, T, D, K>(&self.inner, (t, x, dx), (0..K, seed), numbers, out);
    }

    #[inline(never)]
    fn careful_rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        self.rhs_on::<T, R::Dual<T, K>>(t, x, dx, out);
    }
}

impl<P, const K: usize, R> Sealed for SensitivityProblem<P, K, R> {}

impl<R: Real, Z: Size, L: Layout<R>, F: Form, P, const K: usize> System
    for SensitivityProblem<P, K, R>
where
    P: Differentiable<Real = R, Shape = ShapeOf<Z, L, F>>,
    Blocks<Z, K>: Computed,
{
    sensitivity_items!(K);
    type Shape = ShapeOf<Blocks<Z, K>, L, F, Present>;
    const SENSITIVITIES: usize = K;

    #[inline]
    fn size(&self) -> Blocks<Z, K> {
        Blocks::default()
    }
    #[inline]
    fn seed(&self, direction: usize, of: Vary) -> R {
        self.varied[direction].seed(of)
    }
    fn scale_range(&self, direction: usize, magnitudes: Magnitudes<'_, R>) -> Option<[R; 2]> {
        magnitudes(self.varied[direction]).map(Scale::range)
    }
}
