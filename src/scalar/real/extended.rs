//! The double-double type as a scalar.

use crate::scalar::real::{build_on_real, common_real_items, common_scalar_items};
use crate::scalar::{Coefficient, Extended, Real, Scalar};

macro_rules! inherent_functions {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            Self::$name(self $(, $argument.into())*)
        }
    )*};
}

build_on_real!(Extended);

impl Scalar<Self> for Extended {
    common_scalar_items!();
    inherent_functions!(
        floor() ceil() round() trunc() sqrt() cbrt() hypot(other) powf(exponent)
        exp() exp2() exp_m1() ln() ln_1p() log2() log10() sin() cos() tan()
        asin() acos() atan() atan2(x) sinh() cosh() tanh() asinh() acosh() atanh()
    );

    #[inline]
    fn sin_cos(self) -> (Self, Self) {
        self.sin_cos()
    }
    #[inline]
    fn mul_add(self, factor: impl Into<Self>, term: impl Into<Self>) -> Self {
        self.fast_mul_add(factor.into(), term.into())
    }
}

impl Real for Extended {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;
    const TWO: Self = Self::from_parts(2.0, 0.0);
    const HALF: Self = Self::from_parts(0.5, 0.0);
    const EPSILON: Self = Self::EPSILON;
    const MIN_POSITIVE: Self = Self::from_parts(f64::MIN_POSITIVE / f64::EPSILON, 0.0);
    const MAX: Self = Self::from_parts(f64::MAX, 0.0);
    const INFINITY: Self = Self::from_parts(f64::INFINITY, 0.0);
    const NAN: Self = Self::from_parts(f64::NAN, 0.0);

    type Tangent = crate::scalar::Dual<Self, 1>;
    type Batch = Self;
    type Four = crate::scalar::lanes::Four<Self>;

    common_real_items!();

    #[inline]
    fn from_f64(value: f64) -> Self {
        value.into()
    }
    #[inline]
    fn from_f32(value: f32) -> Self {
        f64::from(value).into()
    }
    #[inline]
    fn from_usize(value: usize) -> Self {
        let low = value & 0xffff;
        Self::from_parts((value - low) as f64, low as f64)
    }
    #[inline]
    fn to_f64(self) -> f64 {
        self.high()
    }
    #[inline]
    fn to_f32(self) -> f32 {
        self.high() as f32
    }
    #[inline]
    fn from_coefficient(coefficient: Coefficient) -> Self {
        coefficient.into()
    }
    #[inline]
    fn fast_mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}
