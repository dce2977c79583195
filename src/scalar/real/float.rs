//! `f64` and `f32` as scalars: the functions of `std` where there is one, otherwise libm's
//! and our own.

#[cfg(not(feature = "std"))]
use crate::scalar::real::single;
use crate::scalar::real::{build_on_real, common_real_items, common_scalar_items};
use crate::scalar::{Coefficient, Real, Scalar};

/// Without the instruction a fused product is a slow call, and only `std` can emit it.
const FUSED_IS_FAST: bool =
    cfg!(all(feature = "std", any(target_feature = "fma", target_arch = "aarch64")));

macro_rules! library_functions {
    ($library:ident: $($name:ident($($argument:ident),*) $libm:ident),*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            #[cfg(feature = "std")]
            let function = Self::$name;
            #[cfg(not(feature = "std"))]
            let function = $library::$libm;
            function(self $(, $argument.into())*)
        }
    )*};
}

macro_rules! float {
    ($R:ident, $load:ident, $four:ty, $batch:ty, $library:ident) => {
        build_on_real!($R);

        impl Scalar<$R> for $R {
            common_scalar_items!();
            library_functions!($library:
                floor() floor, ceil() ceil, round() round, trunc() trunc,
                mul_add(factor, term) fma, sqrt() sqrt, cbrt() cbrt, hypot(other) hypot,
                powf(exponent) pow, exp() exp, exp2() exp2, exp_m1() expm1,
                ln() log, ln_1p() log1p, log2() log2, log10() log10,
                sin() sin, cos() cos, tan() tan, asin() asin, acos() acos, atan() atan, atan2(x) atan2,
                sinh() sinh, cosh() cosh, tanh() tanh, asinh() asinh, acosh() acosh, atanh() atanh
            );
        }

        impl Real for $R {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const TWO: Self = 2.0;
            const HALF: Self = 0.5;
            const EPSILON: Self = $R::EPSILON;
            const MIN_POSITIVE: Self = $R::MIN_POSITIVE;
            const MAX: Self = $R::MAX;
            const INFINITY: Self = $R::INFINITY;
            const NAN: Self = $R::NAN;

            #[cfg(feature = "num-dual")]
            type Tangent = crate::scalar::derivative::hosted::Hosted<Self>;
            #[cfg(not(feature = "num-dual"))]
            type Tangent = crate::scalar::Dual<Self, 1>;

            type Four = $four;
            type Batch = $batch;

            common_real_items!();

            #[inline]
            fn from_f64(value: f64) -> Self {
                value as Self
            }
            #[inline]
            fn from_f32(value: f32) -> Self {
                value as Self
            }
            #[inline]
            fn from_usize(value: usize) -> Self {
                value as Self
            }
            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
            #[inline]
            fn to_f32(self) -> f32 {
                self as f32
            }
            #[inline]
            fn from_coefficient(coefficient: Coefficient) -> Self {
                coefficient.$load()
            }
            #[inline]
            fn fast_mul_add(self, factor: Self, term: Self) -> Self {
                if FUSED_IS_FAST { Scalar::mul_add(self, factor, term) } else { self * factor + term }
            }
        }
    };
}

float!(f64, to_f64, crate::scalar::lanes::FourDoubles, crate::scalar::lanes::BatchOfDoubles, libm);
float!(f32, to_f32, crate::scalar::lanes::Four<f32>, f32, single);
