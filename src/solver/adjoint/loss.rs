//! What a gradient is taken of.

use crate::scalar::Scalar;

/// The function that an [`Adjoint`](super::Adjoint) differentiates: a sum of terms at given times, and an
/// integral up to the last of those. Needs the feature `std`.
///
/// In both, `x` is the whole state, and `p(j)` the model's parameter at position j.
///
/// ```
/// use collocate::prelude::*;
///
/// /// Squared errors of the first component, and a penalty on the second.
/// struct Misfit { times: Vec<f64>, measured: Vec<f64> }
///
/// impl Loss for Misfit {
///     fn times(&self) -> &[f64] {
///         &self.times
///     }
///     fn term<T: Scalar>(&self, index: usize, x: &[T], _p: impl Fn(usize) -> T) -> T {
///         (x[0] - self.measured[index]).powi(2)
///     }
///     fn integrand<T: Scalar>(&self, _t: T, x: &[T], _p: impl Fn(usize) -> T) -> T {
///         0.01 * x[1] * x[1]
///     }
/// }
/// ```
pub trait Loss<R = f64> {
    /// The time of each term, in order from the start. There must be one at least, since the last ends
    /// the run. They may repeat, and do not cut the steps.
    fn times(&self) -> &[R];

    /// The term of the time at position `index`. At an event or a dose, `x` is the state after it.
    fn term<T: Scalar<R>>(&self, _index: usize, _x: &[T], _p: impl Fn(usize) -> T) -> T {
        T::zero()
    }

    /// What is integrated over time. It may have kinks and jumps, in the time or in the state.
    fn integrand<T: Scalar<R>>(&self, _t: T, _x: &[T], _p: impl Fn(usize) -> T) -> T {
        T::zero()
    }
}

impl<L: Loss<R>, R> Loss<R> for &L {
    fn times(&self) -> &[R] {
        (**self).times()
    }
    fn term<T: Scalar<R>>(&self, index: usize, x: &[T], p: impl Fn(usize) -> T) -> T {
        (**self).term(index, x, p)
    }
    fn integrand<T: Scalar<R>>(&self, t: T, x: &[T], p: impl Fn(usize) -> T) -> T {
        (**self).integrand(t, x, p)
    }
}
