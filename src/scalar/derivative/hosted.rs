//! num-dual's first-order numbers as scalars.
//!
//! They need a wrapper because num-dual has no `f64 * Dual64`, and only it could add one. Where one
//! of its results is not finite, as for √x at 0, [`Dual`] takes over. So it does for quotients and
//! powers, whose formulas there underflow early and round the value differently from a plain float.

use crate::scalar::carrier::{Carrier, mixed_operators, own_operators};
use crate::scalar::derivative::dual::DualParts;
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{Dual, Scalar};
use num_dual::DualNum;

/// `Dual64` or `Dual32`.
#[derive(Clone, Copy, Debug)]
pub struct Hosted<R>(num_dual::Dual<R>);

impl<R> DualParts<R, 1> for Hosted<R> {
    #[inline]
    fn from_parts(value: R, [tangent]: [R; 1]) -> Self {
        Self(num_dual::Dual::new(value, tangent))
    }
    #[inline]
    fn into_parts(self) -> (R, [R; 1]) {
        (self.0.re, [self.0.eps])
    }
}

impl<R> Hosted<R> {
    /// A value and its derivative, as for the [`Dual`] that stands in for this type on bare metal.
    #[inline]
    pub fn from_parts(value: R, tangents: [R; 1]) -> Self {
        DualParts::from_parts(value, tangents)
    }

    /// The value and its derivative.
    #[inline]
    pub fn into_parts(self) -> (R, [R; 1]) {
        DualParts::into_parts(self)
    }

    #[inline]
    fn own(self) -> Dual<R, 1> {
        Dual::from_parts(self.0.re, [self.0.eps])
    }

    #[inline]
    fn from_own(dual: Dual<R, 1>) -> Self {
        let (value, tangents) = dual.into_parts();
        Self::from_parts(value, tangents)
    }
}

macro_rules! guarded_functions {
    ($($name:ident)*) => {$(
        #[inline]
        fn $name(self) -> Self {
            let result = DualNum::$name(&self.0);
            if result.eps.is_finite() { Self(result) } else { Self::from_own(self.own().$name()) }
        }
    )*};
}

macro_rules! own_functions {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            Self::from_own(Scalar::$name(self.own() $(, $argument.into().own())*))
        }
    )*};
}

macro_rules! hosted {
    ($R:ty) => {
        own_operators!([] Hosted<$R>);
        mixed_operators!([] Hosted<$R>, $R);

        impl ScalarParts for Hosted<$R> {
            type Base = $R;
            const DERIVATIVE_ORDER: usize = 1;

            #[inline]
            fn parts_are_finite(self) -> bool {
                self.own().parts_are_finite()
            }
            #[inline]
            fn parts_are_zero(self) -> bool {
                self.own().parts_are_zero()
            }
            #[inline]
            fn is_constant(self) -> bool {
                self.own().is_constant()
            }
            #[inline]
            fn is_below(self, other: Self) -> bool {
                self < other
            }
            #[inline]
            fn raw_mul(self, factor: Self) -> Self {
                Self(self.0 * factor.0)
            }
            #[inline]
            fn raw_mul_add(self, factor: Self, term: Self) -> Self {
                Self(self.0 * factor.0 + term.0)
            }
        }

        impl Carrier for Hosted<$R> {
            type Real = $R;

            #[inline]
            fn from_real(value: $R) -> Self {
                Self(value.into())
            }
            #[inline]
            fn to_real(self) -> $R {
                self.0.re
            }
            #[inline]
            fn negated(self) -> Self {
                Self(-self.0)
            }
            #[inline]
            fn plus(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
            #[inline]
            fn times(self, other: Self) -> Self {
                let product = self.0 * other.0;
                if product.eps.is_nan() { Self::from_own(self.own() * other.own()) } else { Self(product) }
            }
            #[inline]
            fn over(self, other: Self) -> Self {
                Self::from_own(self.own() / other.own())
            }
            #[inline]
            fn plus_real(self, term: $R) -> Self {
                Self(self.0 + term)
            }
            #[inline]
            fn times_real(self, factor: $R) -> Self {
                if factor == 0.0 { Self::from_real(self.0.re * factor) } else { Self(self.0 * factor) }
            }
            #[inline]
            fn over_real(self, divisor: $R) -> Self {
                Self(self.0 / divisor)
            }
        }

        impl Scalar<$R> for Hosted<$R> {
            guarded_functions!(
                recip sqrt cbrt exp exp2 exp_m1 ln ln_1p log2 log10 sin cos asin acos atan sinh cosh atanh
            );
            own_functions!(
                abs() signum() floor() ceil() round() trunc() max(other) min(other) mul_add(factor, term)
                hypot(other) powf(exponent) tan() atan2(x) tanh() asinh() acosh()
            );

            #[inline]
            fn value(self) -> $R {
                self.0.re
            }
            #[inline]
            fn powi(self, exponent: i32) -> Self {
                Self::from_own(self.own().powi(exponent))
            }
        }
    };
}

hosted!(f64);
hosted!(f32);
