//! Time derivatives of a solution, by evaluating the model on truncated Taylor series.

use core::array;

use super::Ode;
use crate::scalar::{JetParts, Real, Scalar};

/// The first `K` time derivatives x', x'', … of the solution of x' = g(t, x) through (`t`, `x`).
///
/// They are exact up to round-off, and cost `K` evaluations of the model on [`Jet`]s. At a kink
/// they are the derivatives from the right; one that does not exist is not finite.
///
/// ```
/// use collocate::{prelude::*, problem::time_derivatives};
///
/// struct Square;
///
/// impl Ode<1> for Square {
///     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] {
///         [x * x] // solved by 1/(1 - t)
///     }
/// }
///
/// let [velocity, acceleration, jerk] = time_derivatives(&Square, 0.0, &[1.0]);
/// assert_eq!([velocity, acceleration, jerk], [[1.0], [2.0], [6.0]]);
/// ```
///
/// [`Jet`]: crate::scalar::Jet
pub fn time_derivatives<const K: usize, const N: usize, R: Real>(
    model: &impl Ode<N, R>,
    t: R,
    x: &[R; N],
) -> [[R; N]; K] {
    let time = time_series::<R, R, K>(t, R::ONE);
    let mut series = x.map(|value| (value, [R::ZERO; K]));
    let mut factorial = R::ONE;
    array::from_fn(|order| {
        let rates = model.rhs(time, &series.map(|(value, rest)| JetParts::from_parts(value, rest)));
        factorial *= R::from_usize(order + 1);
        array::from_fn(|i| {
            series[i].1[order] = integral_term::<R, R, K>(rates[i], order, R::ONE);
            series[i].1[order] * factorial
        })
    })
}

/// t + h θ. Series in θ run forwards whichever way time does, which settles the side of a kink.
#[inline]
pub(crate) fn time_series<R: Real, T: Scalar<R>, const P: usize>(t: R, h: R) -> R::Jet<T, P> {
    let slope = |k| T::from(if k == 0 { h } else { R::ZERO });
    JetParts::from_parts(T::from(t), array::from_fn(slope))
}

/// The coefficient of θ^(`order` + 1) in the integral of h · `rate`.
#[inline]
pub(crate) fn integral_term<R: Real, T: Scalar<R>, const P: usize>(
    rate: R::Jet<T, P>,
    order: usize,
    h: R,
) -> T {
    let (value, rest) = rate.into_parts();
    let term = if order == 0 { value } else { rest[order - 1] };
    term * (h / R::from_usize(order + 1))
}
