//! The trait that models are generic over.

use super::sealed::{Arith, Assign, Folds, RealOnLeft, ScalarParts};
use core::fmt::Debug;
use core::ops::Neg;
use num_traits::Num;

/// A number that a model computes with: the real type `R` itself, or one that carries derivatives.
///
/// This one bound allows arithmetic, `%` and comparisons with `R` on either side, `T::from(0.0)`,
/// sums and products of iterators, and the usual float methods. It includes [`Num`], which is all
/// that nalgebra's products and num-complex's arithmetic need. Where a method takes a second number, that may be a `T` or an `R`.
/// Comparisons look at the value only, so a model takes the same branches for every `T`.
///
/// ```
/// use collocate::scalar::{Dual, Scalar};
///
/// fn outflow<T: Scalar>(level: T) -> T {
///     if level < 4.0 { 2.0 * level.max(0.0).powf(1.5) } else { T::from(16.0) }
/// }
///
/// assert_eq!(outflow(1.0), 2.0);
/// assert_eq!(outflow(Dual::from_parts(1.0, [1.0])).into_parts(), (2.0, [3.0]));
/// ```
///
/// The trait is sealed. The [module](super) says what derivatives are at kinks and singularities.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a scalar over `{R}`",
    label = "expected `{R}`, or the `T` that the model was called with",
    note = "declare helper functions like the model itself: `fn helper<T: Scalar<{R}>>(x: T) -> T`",
    note = "a plain `Scalar` means `Scalar<f64>`"
)]
pub trait Scalar<R = f64>:
    ScalarParts<Base = R>
    + Copy
    + Debug
    + Send
    + Sync
    + 'static
    + From<R>
    + PartialOrd
    + PartialOrd<R>
    + Neg<Output = Self>
    + Arith<Self, Self>
    + Arith<R, Self>
    + Assign<Self>
    + Assign<R>
    + Folds
    + Num
    + RealOnLeft<R>
{
    /// The plain value. Whatever is computed from it counts as a constant in derivatives.
    fn value(self) -> R;

    #[doc(hidden)]
    #[inline]
    fn value_is_finite(self) -> bool {
        !(self + -self).value_is_nan()
    }
    #[doc(hidden)]
    #[inline]
    fn value_is_nan(self) -> bool {
        self.partial_cmp(&self).is_none()
    }

    /// The absolute value.
    fn abs(self) -> Self;
    /// 1 or −1 by the sign, even of a zero; NaN for NaN.
    fn signum(self) -> Self;
    /// The nearest whole number that is not larger.
    fn floor(self) -> Self;
    /// The nearest whole number that is not smaller.
    fn ceil(self) -> Self;
    /// The nearest whole number, with halves away from zero.
    fn round(self) -> Self;
    /// The nearest whole number that is no further from zero.
    fn trunc(self) -> Self;
    /// What [`trunc`](Self::trunc) cuts off.
    #[inline]
    fn fract(self) -> Self {
        self - self.trunc()
    }

    /// The remainder that is not negative, as the time of day is before time 0 too.
    #[inline]
    fn rem_euclid(self, divisor: impl Into<Self>) -> Self {
        let divisor = divisor.into();
        let rest = self % divisor;
        if rest < Self::zero() { rest + divisor.abs() } else { rest }
    }

    /// The larger number. As in [`f64::max`], a NaN is ignored.
    fn max(self, other: impl Into<Self>) -> Self;
    /// The smaller number. As in [`f64::min`], a NaN is ignored.
    fn min(self, other: impl Into<Self>) -> Self;
    /// The nearest number from `low` to `high`. NaN stays NaN; if the limits cross, `high` wins.
    #[inline]
    fn clamp(self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        let clamped = self.max(low).min(high);
        // The sum is NaN too, and still depends on the limits.
        if self.is_nan() { self + clamped } else { clamped }
    }

    /// `self * factor + term`, rounded once in `f64` and `f32`: slow without the instruction.
    fn mul_add(self, factor: impl Into<Self>, term: impl Into<Self>) -> Self;
    /// 1/x.
    fn recip(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The cube root.
    fn cbrt(self) -> Self;
    /// √(x² + y²), without overflow on the way.
    fn hypot(self, other: impl Into<Self>) -> Self;
    /// A whole power.
    fn powi(self, exponent: i32) -> Self;
    /// A real power.
    fn powf(self, exponent: impl Into<Self>) -> Self;

    /// eˣ.
    fn exp(self) -> Self;
    /// 2ˣ.
    fn exp2(self) -> Self;
    /// eˣ − 1, accurate near 0.
    fn exp_m1(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// ln(1 + x), accurate near 0.
    fn ln_1p(self) -> Self;
    /// The logarithm to base 2.
    fn log2(self) -> Self;
    /// The logarithm to base 10.
    fn log10(self) -> Self;
    /// The logarithm to any base.
    #[inline]
    fn log(self, base: impl Into<Self>) -> Self {
        self.ln() / base.into().ln()
    }

    /// The sine.
    fn sin(self) -> Self;
    /// The cosine.
    fn cos(self) -> Self;
    /// The sine and the cosine.
    #[inline]
    fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }
    /// The tangent.
    fn tan(self) -> Self;
    /// The inverse sine, from −π/2 to π/2.
    fn asin(self) -> Self;
    /// The inverse cosine, from 0 to π.
    fn acos(self) -> Self;
    /// The inverse tangent, from −π/2 to π/2.
    fn atan(self) -> Self;
    /// The angle of the point (`x`, `self`), from −π to π.
    fn atan2(self, x: impl Into<Self>) -> Self;

    /// The hyperbolic sine.
    fn sinh(self) -> Self;
    /// The hyperbolic cosine.
    fn cosh(self) -> Self;
    /// The hyperbolic tangent.
    fn tanh(self) -> Self;
    /// The inverse hyperbolic sine.
    fn asinh(self) -> Self;
    /// The inverse hyperbolic cosine.
    fn acosh(self) -> Self;
    /// The inverse hyperbolic tangent.
    fn atanh(self) -> Self;
}

/// Tests of the value of any [`Scalar`]. They are a trait apart, since [`Real`](super::Real) has methods of the same names.
///
/// ```
/// use collocate::prelude::*;
///
/// fn ratio_or_zero<T: Scalar>(a: T, b: T) -> T {
///     if (a / b).is_finite() { a / b } else { T::from(0.0) }
/// }
///
/// assert_eq!(ratio_or_zero(1.0, 0.0), 0.0);
/// ```
pub trait Finite<R>: Scalar<R> {
    /// Whether the value is neither infinite nor NaN.
    #[inline]
    fn is_finite(self) -> bool {
        self.value_is_finite()
    }
    /// Whether the value is NaN.
    #[inline]
    fn is_nan(self) -> bool {
        self.value_is_nan()
    }
}

impl<R, T: Scalar<R>> Finite<R> for T {}
