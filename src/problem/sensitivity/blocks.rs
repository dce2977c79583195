//! What every problem with sensitivities has in common.

use core::ops::Range;

use super::forms::Differentiable;
use crate::linalg::size::Size;
use crate::problem::system::{Form, FormOf};
use crate::scalar::{DualParts, Real, Scalar};

/// The right sides of the state and of up to `W` of its sensitivities, from one evaluation on the dual
/// numbers `D`. `seed(k, j)` is the derivative of parameter j in direction k.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn evaluate<R, P, T, D, const W: usize>(
    inner: &P,
    (t, x, dx): (T, &[T], &[T]),
    (directions, seed): (Range<usize>, impl Fn(usize, usize) -> R),
    [state, slope, rates]: [&mut [D]; 3],
    out: &mut [T],
) where
    R: Real,
    P: Differentiable<Real = R>,
    T: Scalar<R>,
    D: Scalar<R> + DualParts<T, W>,
{
    let (len, first, count) = (inner.size().len(), directions.start, directions.len());
    let at = |k: usize, i: usize| (first + k + 1) * len + i;
    for i in 0..len {
        state[i] = dual(x[i], count, |k| x[at(k, i)]);
        if FormOf::<R, P::Shape>::IS_IMPLICIT {
            slope[i] = dual(dx[i], count, |k| dx[at(k, i)]);
        }
    }
    inner.rhs_lifted(
        D::from_parts(t, [T::zero(); W]),
        state,
        slope,
        |j, value| dual(T::from(value), count, |k| T::from(seed(first + k, j))),
        rates,
    );
    for (i, rate) in rates.iter().enumerate() {
        let (value, derivatives) = rate.into_parts();
        out[i] = value;
        (0..count).for_each(|k| out[at(k, i)] = derivatives[k]);
    }
}

/// With `count` tangents. A plain loop, since `array::from_fn` is not always inlined.
#[cfg_attr(not(debug_assertions), inline(always))]
fn dual<R: Real, T: Scalar<R>, D: DualParts<T, W>, const W: usize>(
    value: T,
    count: usize,
    tangent: impl Fn(usize) -> T,
) -> D {
    let mut tangents = [T::zero(); W];
    for (k, slot) in tangents.iter_mut().enumerate() {
        if k < count {
            *slot = tangent(k);
        }
    }
    D::from_parts(value, tangents)
}

/// The items of `System` for a problem with an `inner` one, `delays`, `scales`, and a method `rhs_on`.
macro_rules! sensitivity_items {
    ($width:expr) => {
        type Real = R;
        type Model = P::Model;

        fn model(&self) -> &P::Model {
            self.inner.model()
        }
        fn model_mut(&mut self) -> &mut P::Model {
            self.inner.model_mut()
        }
        fn into_model(self) -> P::Model {
            self.inner.into_model()
        }
        #[inline]
        fn block_len(&self) -> usize {
            self.inner.size().len()
        }
        #[inline]
        fn layout(&self, t: R, x: &[R], allocator: &mut Allocator) -> Result<L, Cause> {
            self.inner.layout(t, &x[..self.block_len()], allocator)
        }

        #[inline]
        fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
            if x.len() == self.block_len() {
                return self.inner.rhs(t, x, dx, out);
            }
            if const { T::DERIVATIVE_ORDER == 0 } {
                self.branchless_rhs(t, x, dx, out);
                // One sum tells whether any is not finite.
                if out.iter().fold(T::zero(), |sum, &rate| sum + rate).parts_are_finite() {
                    return;
                }
            }
            self.careful_rhs(t, x, dx, out);
        }

        #[inline]
        fn branchless_rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
            self.rhs_on::<T, R::Branchless<T, $width>>(t, x, dx, out);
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
        #[inline]
        fn supply_jacobian(&self, t: R, x: &[R], out: &mut [R]) -> bool {
            self.inner.supply_jacobian(t, x, out)
        }
        fn slope_guess(&self) -> &[R] {
            self.inner.slope_guess()
        }
        fn parameters(&self) -> &[R] {
            self.inner.liftable()
        }
        #[inline]
        fn delays(&mut self) -> &mut [R] {
            &mut self.delays
        }
        #[inline]
        fn scales(&mut self) -> &mut [Scale<R>] {
            &mut self.scales
        }
    };
}

pub(super) use sensitivity_items;
