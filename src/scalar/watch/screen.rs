//! A number that only tells whether it has been through anything that an enclosure would watch.
//!
//! That seldom depends on values, so the compiler can work it out, and leave the whole search for
//! switches out of the firmware of a model that has none.

use crate::scalar::Real;
use crate::scalar::carrier::{Carrier, own_operators};
use crate::scalar::sealed::ScalarParts;

#[derive(Clone, Copy, Debug)]
pub struct Screen<R> {
    value: R,
    varies: bool,
    watched: bool,
}

/// Builds and reads a screen whose type generic code does not know.
pub trait ScreenParts<R> {
    fn input(value: R) -> Self;
    fn is_watched(&self) -> bool;
}

impl<R> ScreenParts<R> for Screen<R> {
    #[inline(always)]
    fn input(value: R) -> Self {
        Self { value, varies: true, watched: false }
    }
    #[inline(always)]
    fn is_watched(&self) -> bool {
        self.watched
    }
}

impl<R: Real> Screen<R> {
    /// `value`, as a function of `self` and `other`.
    #[inline(always)]
    pub fn derive(self, value: R, other: Self) -> Self {
        Self { value, varies: self.varies | other.varies, watched: self.watched | other.watched }
    }

    #[inline(always)]
    pub fn watched_if(self, watched: bool) -> Self {
        Self { watched: self.watched | (watched & self.varies), ..self }
    }
}

impl<R: Real> ScalarParts for Screen<R> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = 0;

    fn parts_are_finite(self) -> bool {
        self.value.is_finite()
    }
    fn parts_are_zero(self) -> bool {
        self.value == R::ZERO && self.is_constant()
    }
    fn is_constant(self) -> bool {
        !self.varies
    }
    #[inline(always)]
    fn opaque(self) -> Self {
        self.watched_if(true)
    }
    fn is_below(self, other: Self) -> bool {
        self.value < other.value
    }
    fn raw_mul(self, factor: Self) -> Self {
        self * factor
    }
    fn raw_mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}

impl<R: Real> Carrier for Screen<R> {
    type Real = R;

    #[inline(always)]
    fn from_real(value: R) -> Self {
        Self { value, varies: false, watched: false }
    }
    #[inline(always)]
    fn to_real(self) -> R {
        self.value
    }
    #[inline(always)]
    fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.derive(self.value + other.value, other)
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.derive(self.value * other.value, other)
    }
    #[inline(always)]
    fn over(self, other: Self) -> Self {
        self.derive(self.value / other.value, other.watched_if(true))
    }
    #[inline(always)]
    fn plus_real(self, term: R) -> Self {
        Self { value: self.value + term, ..self }
    }
    #[inline(always)]
    fn times_real(self, factor: R) -> Self {
        Self { value: self.value * factor, ..self }
    }
    #[inline(always)]
    fn over_real(self, divisor: R) -> Self {
        Self { value: self.value / divisor, ..self }
    }
    #[inline(always)]
    fn remainder(self, divisor: Self) -> Self {
        self.derive(self.value % divisor.value, divisor).watched_if(true)
    }
}

own_operators!([R: Real] Screen<R>);

/// Methods of `Scalar`, in groups by whether an enclosure watches them.
macro_rules! screened_functions {
    ($($watched:literal => $($name:ident($($argument:ident),*))*;)*) => {$($(
        #[inline(always)]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            $(let $argument: Self = $argument.into();)*
            let value = Scalar::$name(self.value() $(, $argument.value())*);
            self.derive(value, self)$(.derive(value, $argument))*.watched_if($watched)
        }
    )*)*};
}

/// Makes the screen a scalar over the concrete type `$R`.
macro_rules! scalar_screen {
    ($R:ty) => {
        $crate::scalar::carrier::mixed_operators!([] $crate::scalar::watch::Screen<$R>, $R);

        impl Scalar<$R> for $crate::scalar::watch::Screen<$R> {
            $crate::scalar::watch::screen::screened_functions! {
                true => abs() signum() floor() ceil() round() trunc() max(other) min(other) recip()
                    powf(exponent) exp() exp2() exp_m1() tan() atan2(x) sinh() cosh() tanh();
                false => mul_add(factor, term) sqrt() cbrt() hypot(other) ln() ln_1p() log2() log10()
                    sin() cos() asin() acos() atan() asinh() acosh() atanh();
            }

            #[inline(always)]
            fn value(self) -> $R {
                $crate::scalar::carrier::Carrier::to_real(self)
            }
            #[inline(always)]
            fn powi(self, exponent: i32) -> Self {
                self.derive(Scalar::powi(self.value(), exponent), self).watched_if(exponent < 0)
            }
        }
    };
}

pub(in crate::scalar) use {scalar_screen, screened_functions};
