//! Forward sensitivities, as one larger problem.
//!
//! The state is x, then one block for each derivative of x. One evaluation on dual numbers gives
//! the right sides of all. Each block's own Jacobian is that of x, so they share its factors, and
//! the iteration does without the second derivatives that couple them to x (Maly and Petzold's
//! simultaneous corrector).

pub(crate) mod forms;
mod parametric;
pub(crate) mod size;
pub(crate) mod start;

pub use parametric::{Parametric, ParametricImplicit, ParametricOde, ParametricSemiExplicit};

use super::system::{Form, FormOf, Sealed, ShapeOf, System};
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Computed, Size};
use crate::scalar::{DualParts, Real, Scalar};
use forms::Differentiable;
use size::Blocks;

/// What a sensitivity is the derivative with respect to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Vary {
    /// The parameter at this position of a [`Parametric`] model.
    Parameter(usize),
    /// The initial value at this position of the state.
    Initial(usize),
}

impl Vary {
    /// The derivative of the parameter at `position`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn seed<R: Real>(self, position: usize) -> R {
        if self == Self::Parameter(position) { R::ONE } else { R::ZERO }
    }
}

/// The problem `P` with `K` sensitivities, as
/// [`Builder::sensitivities`](crate::Builder::sensitivities) poses it.
#[derive(Clone, Debug)]
pub struct SensitivityProblem<P, const K: usize, R = f64> {
    inner: P,
    varied: [Vary; K],
    delays: [R; K],
}

impl<P, const K: usize, R: Real> SensitivityProblem<P, K, R> {
    pub(crate) fn new(inner: P, varied: [Vary; K]) -> Self {
        Self { inner, varied, delays: [R::ZERO; K] }
    }
}

impl<P: Differentiable<Real = R>, const K: usize, R: Real> SensitivityProblem<P, K, R> {
    /// The right sides of all blocks, from one evaluation on the dual numbers `D`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rhs_on<T, D>(&self, t: T, x: &[T], dx: &[T], out: &mut [T])
    where
        T: Scalar<R>,
        D: Scalar<R> + DualParts<T, K>,
    {
        let (size, zero) = (self.inner.size(), T::from(R::ZERO));
        let (len, time) = (size.len(), D::from_parts(t, [zero; K]));
        let (mut state, mut slope, mut rates) =
            (size.owned(time), size.owned(time), size.owned(time));
        for i in 0..len {
            state.as_mut()[i] = dual(x[i], |k| x[(k + 1) * len + i]);
            if FormOf::<R, P::Shape>::IS_IMPLICIT {
                slope.as_mut()[i] = dual(dx[i], |k| dx[(k + 1) * len + i]);
            }
        }
        self.inner.rhs_lifted(
            time,
            state.as_ref(),
            slope.as_ref(),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |j, value| dual(T::from(value), |k| T::from(self.varied[k].seed::<R>(j))),
            rates.as_mut(),
        );
        for (i, rate) in rates.as_ref().iter().enumerate() {
            let (value, derivatives) = rate.into_parts();
            out[i] = value;
            (0..K).for_each(|k| out[(k + 1) * len + i] = derivatives[k]);
        }
    }

    #[inline(never)]
    fn careful_rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        self.rhs_on::<T, R::Dual<T, K>>(t, x, dx, out);
    }
}

/// A plain loop, since `array::from_fn` is not always inlined.
#[cfg_attr(not(debug_assertions), inline(always))]
fn dual<T: Copy, D: DualParts<T, K>, const K: usize>(value: T, tangent: impl Fn(usize) -> T) -> D {
    let mut tangents = [value; K];
    for (k, slot) in tangents.iter_mut().enumerate() {
        *slot = tangent(k);
    }
    D::from_parts(value, tangents)
}

impl<P, const K: usize, R> Sealed for SensitivityProblem<P, K, R> {}

impl<R: Real, Z: Size, L: Layout<R>, F: Form, P, const K: usize> System
    for SensitivityProblem<P, K, R>
where
    P: Differentiable<Real = R, Shape = ShapeOf<Z, L, F>>,
    Blocks<Z, K>: Computed,
{
    type Real = R;
    type Model = P::Model;
    type Shape = ShapeOf<Blocks<Z, K>, L, F>;
    const SENSITIVITIES: usize = K;

    fn model(&self) -> &P::Model {
        self.inner.model()
    }
    fn model_mut(&mut self) -> &mut P::Model {
        self.inner.model_mut()
    }
    fn into_model(self) -> P::Model {
        self.inner.into_model()
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size(&self) -> Blocks<Z, K> {
        Blocks::default()
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn layout(&self, t: R, x: &[R], allocator: &mut Allocator) -> Result<L, Cause> {
        self.inner.layout(t, x, allocator)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        if x.len() == self.inner.size().len() {
            return self.inner.rhs(t, x, dx, out);
        }
        if const { T::DERIVATIVE_ORDER == 0 } {
            self.branchless_rhs(t, x, dx, out);
            // One sum tells whether any is not finite.
            if out.iter().fold(T::from(R::ZERO), |sum, &rate| sum + rate).parts_are_finite() {
                return;
            }
        }
        self.careful_rhs(t, x, dx, out);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn branchless_rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        self.rhs_on::<T, R::Branchless<T, K>>(t, x, dx, out);
    }

    fn own_rhs_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        dx: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        self.inner.rhs_lifted(t, x, dx, lift, out);
    }

    fn differential_rows(&self) -> usize {
        self.inner.differential_rows()
    }
    fn mass(&self, row: usize, column: usize) -> R {
        self.inner.mass(row, column)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn supply_jacobian(&self, t: R, x: &[R], out: &mut [R]) -> bool {
        self.inner.supply_jacobian(t, x, out)
    }
    fn slope_guess(&self) -> &[R] {
        self.inner.slope_guess()
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn varied(&self) -> &[Vary] {
        &self.varied
    }
    fn parameters(&self) -> &[R] {
        self.inner.liftable()
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn delays(&mut self) -> &mut [R] {
        &mut self.delays
    }
}
