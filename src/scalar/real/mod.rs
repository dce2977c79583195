//! The trait of the plain number types.

pub(crate) mod coefficient;
#[cfg(feature = "extended")]
mod extended;
pub(crate) mod fast_log;
mod float;
#[cfg(any(test, not(feature = "std")))]
mod single;

use crate::scalar::derivative::dual::DualParts;
use crate::scalar::derivative::jet::JetParts;
use crate::scalar::watch::tracer::TracerParts;
use crate::scalar::{Coefficient, Scalar};
use core::fmt::{Display, LowerExp};

/// A type that a solver holds its state in: `f64`, `f32` or, with feature `extended`, `Extended`.
///
/// ```
/// use collocate::scalar::Real;
///
/// fn mean<R: Real>(values: &[R]) -> R {
///     values.iter().copied().sum::<R>() / R::from_usize(values.len())
/// }
///
/// assert_eq!(mean(&[1.0_f32, 2.0]), 1.5);
/// ```
///
/// The trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a real number type",
    note = "use `f64`, `f32` or, with feature `extended`, `Extended`; write `1.0` rather than `1`"
)]
pub trait Real: Scalar<Self> + Default + Display + LowerExp {
    /// 0.
    const ZERO: Self;
    /// 1.
    const ONE: Self;
    /// 2.
    const TWO: Self;
    /// 1/2.
    const HALF: Self;
    /// The relative spacing of numbers just above 1.
    const EPSILON: Self;
    /// The smallest positive number that has the full precision.
    const MIN_POSITIVE: Self;
    /// The largest finite number.
    const MAX: Self;
    /// Positive infinity.
    const INFINITY: Self;
    /// Not a number.
    const NAN: Self;

    // The orphan rule forbids `R: Mul<Dual<T>>` for a generic `R`, so generic code cannot show that
    // these types are scalars. Each real type vouches for them here.
    #[doc(hidden)]
    type Dual<T: Scalar<Self>, const K: usize>: Scalar<Self> + DualParts<T, K>;
    #[doc(hidden)]
    type Branchless<T: Scalar<Self>, const K: usize>: Scalar<Self> + DualParts<T, K>;
    #[doc(hidden)]
    type Jet<T: Scalar<Self>, const P: usize>: Scalar<Self> + JetParts<T, P>;
    /// The dual number that Jacobians use.
    #[doc(hidden)]
    type Tangent: Scalar<Self> + DualParts<Self, 1>;
    /// Four of this type, in a vector register where there is one.
    #[doc(hidden)]
    type Four: crate::scalar::Lanes<Self>;
    /// Several of this type that go through a model together, where there are vector registers.
    #[doc(hidden)]
    type Batch: Scalar<Self> + crate::scalar::lanes::BatchParts<Self>;
    /// The number that counts a model's operations.
    #[doc(hidden)]
    #[cfg(feature = "std")]
    type Meter: Scalar<Self>;
    /// The number that looks across a switch.
    #[doc(hidden)]
    type Sided: Scalar<Self> + crate::scalar::sided::SidedParts<Self>;
    /// The number for reverse-mode derivatives.
    #[doc(hidden)]
    #[cfg(feature = "std")]
    type Taped: Scalar<Self> + crate::scalar::taped::TapedParts<Self>;
    /// The number that finds sparsity patterns.
    #[doc(hidden)]
    type Tracer: Scalar<Self> + TracerParts<Self>;
    /// The number that finds switches.
    #[doc(hidden)]
    type Enclosure: Scalar<Self> + crate::scalar::watch::EnclosureParts<Self>;
    /// The number that rules them out.
    #[doc(hidden)]
    #[cfg(feature = "std")]
    type Bounds: Scalar<Self> + crate::scalar::watch::bounds::BoundsParts<Self>;
    /// The number that tells whether there are any.
    #[doc(hidden)]
    #[cfg(target_os = "none")]
    type Screen: Scalar<Self> + crate::scalar::watch::ScreenParts<Self>;

    /// The nearest number to `value`.
    fn from_f64(value: f64) -> Self;
    /// The same number as `value`.
    fn from_f32(value: f32) -> Self;
    /// The nearest number to `value`.
    fn from_usize(value: usize) -> Self;
    /// The nearest `f64`.
    fn to_f64(self) -> f64;
    /// The nearest `f32`.
    fn to_f32(self) -> f32;
    /// Whether this is neither infinite nor NaN.
    #[inline]
    fn is_finite(self) -> bool {
        self.value_is_finite()
    }
    /// Whether this is NaN.
    #[inline]
    fn is_nan(self) -> bool {
        self.value_is_nan()
    }
    /// The next larger number at this precision.
    fn next_up(self) -> Self;
    /// The next smaller number at this precision.
    fn next_down(self) -> Self;

    /// A plain load, with no conversion at run time.
    #[doc(hidden)]
    fn from_coefficient(coefficient: Coefficient) -> Self;
    /// `self * factor + term`, fused only where that is faster.
    #[doc(hidden)]
    fn fast_mul_add(self, factor: Self, term: Self) -> Self;
}

/// `x` to a whole power by squaring. Every scalar uses this, so that all agree on the value.
#[inline]
pub(crate) fn whole_power<R: Real, T: Scalar<R>>(
    x: T,
    exponent: i32,
    square: impl Fn(T) -> T,
) -> T {
    let bits = exponent.unsigned_abs();
    let Some(top) = bits.checked_ilog2() else { return T::from(R::ONE) };
    let mut power = x;
    for bit in (0..top).rev() {
        power = square(power);
        if bits >> bit & 1 == 1 {
            power *= x;
        }
    }
    if exponent < 0 { power.recip() } else { power }
}

/// The items of `Real` that read the same for every type.
macro_rules! common_real_items {
    () => {
        type Dual<T: Scalar<Self>, const K: usize> = crate::scalar::Dual<T, K>;
        type Branchless<T: Scalar<Self>, const K: usize> =
            crate::scalar::derivative::branchless::Branchless<T, K>;
        type Jet<T: Scalar<Self>, const P: usize> = crate::scalar::Jet<T, P>;
        type Sided = crate::scalar::sided::Sided<Self>;
        #[cfg(feature = "std")]
        type Taped = crate::scalar::taped::Taped<Self>;
        type Tracer = crate::scalar::watch::tracer::Tracer<Self>;
        type Enclosure = crate::scalar::watch::Enclosure<Self>;
        #[cfg(feature = "std")]
        type Meter = crate::scalar::watch::meter::Meter<Self>;
        #[cfg(feature = "std")]
        type Bounds = crate::scalar::watch::bounds::Bounds<Self>;
        #[cfg(target_os = "none")]
        type Screen = crate::scalar::watch::Screen<Self>;

        #[inline]
        fn next_up(self) -> Self {
            self.next_up()
        }
        #[inline]
        fn next_down(self) -> Self {
            self.next_down()
        }
    };
}

/// The items of `Scalar` that read the same for every real type.
macro_rules! common_scalar_items {
    () => {
        #[inline]
        fn value(self) -> Self {
            self
        }
        #[inline]
        fn value_is_finite(self) -> bool {
            self.is_finite()
        }
        #[inline]
        fn value_is_nan(self) -> bool {
            self.is_nan()
        }
        #[inline]
        fn abs(self) -> Self {
            self.abs()
        }
        #[inline]
        fn signum(self) -> Self {
            self.signum()
        }
        #[inline]
        fn max(self, other: impl Into<Self>) -> Self {
            self.max(other.into())
        }
        #[inline]
        fn min(self, other: impl Into<Self>) -> Self {
            self.min(other.into())
        }
        #[inline]
        fn recip(self) -> Self {
            1.0 / self
        }
        #[inline]
        fn powi(self, exponent: i32) -> Self {
            crate::scalar::real::whole_power::<Self, Self>(self, exponent, |x| x * x)
        }
    };
}

/// Makes `$R` an element of duals, jets and tracers, and those scalars over `$R`.
macro_rules! build_on_real {
    ($R:ty) => {
        impl crate::scalar::sealed::ScalarParts for $R {
            type Base = Self;
            const DERIVATIVE_ORDER: usize = 0;

            #[inline]
            fn parts_are_finite(self) -> bool {
                self.is_finite()
            }
            #[inline]
            fn parts_are_zero(self) -> bool {
                self == 0.0
            }
            #[inline]
            fn is_constant(self) -> bool {
                true
            }
            #[inline]
            fn is_below(self, other: Self) -> bool {
                self < other
            }
            #[inline]
            fn raw_mul(self, factor: Self) -> Self {
                self * factor
            }
            #[inline]
            fn raw_mul_add(self, factor: Self, term: Self) -> Self {
                self.fast_mul_add(factor, term)
            }
        }

        crate::scalar::derivative::rules::scalar_by_rules!([T: Scalar<$R>, const K: usize] crate::scalar::Dual<T, K>, $R);
        crate::scalar::derivative::rules::scalar_by_rules!([T: Scalar<$R>, const P: usize] crate::scalar::Jet<T, P>, $R);
        crate::scalar::derivative::branchless::scalar_branchless!($R);
        crate::scalar::sided::scalar_sided!($R);
        #[cfg(feature = "std")]
        crate::scalar::taped::scalar_taped!($R);
        crate::scalar::watch::tracer::scalar_tracer!($R);
        crate::scalar::watch::scalar_enclosure!($R);
        #[cfg(feature = "std")]
        crate::scalar::watch::meter::scalar_meter!($R);
        #[cfg(feature = "std")]
        crate::scalar::watch::bounds::scalar_bounds!($R);
        #[cfg(target_os = "none")]
        crate::scalar::watch::screen::scalar_screen!($R);
    };
}

pub(crate) use {build_on_real, common_real_items, common_scalar_items};
