//! The derivatives of the elementary functions, written once for dual numbers and jets.
//!
//! Each function is described by the differential equation it obeys, and a [`Series`] knows how to
//! expand the few kinds there are.

use crate::scalar::real::whole_power;
use crate::scalar::{Coefficient, Real, Scalar};
use core::f64::consts;

const THIRD: Coefficient = Coefficient::ratio(1, 3);
const LN_2: Coefficient = Coefficient::from_parts(consts::LN_2, 2.3190468138462996e-17);
const LN_10: Coefficient = Coefficient::from_parts(consts::LN_10, -2.1707562233822494e-16);

/// A value x with derivatives. The methods that expand y = f(x) are given y's value.
pub(crate) trait Series<R>: Scalar<R> {
    /// The type of the value and of each derivative.
    type Part: Scalar<R>;
    /// x to the order at which the slope of f is needed.
    type Lower: Scalar<R>;

    fn head(self) -> Self::Part;
    fn with_head(self, head: Self::Part) -> Self;
    fn lower(self) -> Self::Lower;
    fn squared(self) -> Self;

    /// y' = x' / `divisor`.
    fn inverse(self, value: Self::Part, divisor: Self::Lower) -> Self;
    /// y' = (y + c)·x', with c such that the slope starts at `slope`.
    fn exponential(self, value: Self::Part, slope: Self::Part) -> Self;
    /// y' = (1 + `sign`·y²)·x', where the slope starts at `slope`.
    fn riccati(self, value: Self::Part, slope: Self::Part, sign: R) -> Self;
    /// s' = c·x' and c' = `sign`·s·x'.
    fn oscillation(self, values: (Self::Part, Self::Part), sign: R) -> (Self, Self);
    /// y = x^`exponent`, which is what `function` computes.
    fn power(self, exponent: R, function: impl Fn(Self::Part) -> Self::Part) -> Self;
    /// y = √x.
    fn square_root(self) -> Self;
    /// √(x² + `other`²) where both values are zero.
    fn cone(self, other: Self) -> Self;
}

/// Functions with the slope 1 / `$divisor`.
macro_rules! inverse_functions {
    ($($name:ident: |$x:ident| $divisor:expr;)*) => {$(
        #[inline]
        pub(crate) fn $name<R: Real, X: Series<R>>(argument: X) -> X {
            let $x = argument.lower();
            argument.inverse(argument.head().$name(), $divisor)
        }
    )*};
}

inverse_functions! {
    ln: |x| x;
    ln_1p: |x| x + R::ONE;
    log2: |x| x * R::from_coefficient(LN_2);
    log10: |x| x * R::from_coefficient(LN_10);
    asin: |x| one_minus_square(x).sqrt();
    acos: |x| -one_minus_square(x).sqrt();
    atan: |x| x.powi(2) + R::ONE;
    asinh: |x| x.hypot(R::ONE);
    acosh: |x| (x - R::ONE).sqrt() * (x + R::ONE).sqrt();
    atanh: |x| one_minus_square(x);
}

/// In factors, which do not cancel near ±1.
#[inline]
fn one_minus_square<R: Real, T: Scalar<R>>(x: T) -> T {
    (R::ONE - x) * (R::ONE + x)
}

macro_rules! unary_functions {
    ($($name:ident: |$x:ident| $body:expr;)*) => {$(
        #[inline]
        pub(crate) fn $name<R: Real, X: Series<R>>($x: X) -> X {
            $body
        }
    )*};
}

unary_functions! {
    signum: |x| X::from(x.value().signum());
    floor: |x| X::from(x.value().floor());
    ceil: |x| X::from(x.value().ceil());
    round: |x| X::from(x.value().round());
    trunc: |x| X::from(x.value().trunc());
    // Adding zero turns −0 into 0.
    abs: |x| (if x.is_below(X::from(R::ZERO)) { -x } else { x }) + R::ZERO;
    recip: |x| R::ONE / x;
    sqrt: |x| x.square_root();
    cbrt: |x| x.power(R::from_coefficient(THIRD), Scalar::cbrt);
    exp: |x| {
        let value = x.head().exp();
        x.exponential(value, value)
    };
    exp2: |x| {
        let value = x.head().exp2();
        (x * R::from_coefficient(LN_2)).exponential(value, value)
    };
    exp_m1: |x| x.exponential(x.head().exp_m1(), x.head().exp());
    sin: |x| sin_cos(x).0;
    cos: |x| sin_cos(x).1;
    tan: |x| {
        let value = x.head().tan();
        x.riccati(value, value.powi(2) + R::ONE, R::ONE)
    };
    sinh: |x| sinh_cosh(x).0;
    cosh: |x| sinh_cosh(x).1;
    tanh: |x| {
        // 1 − tanh² would cancel in the tails, and 1/cosh² overflow.
        let decay = (x.head().abs() * -R::TWO).exp();
        let slope = decay * (R::TWO + R::TWO) / (decay + R::ONE).powi(2);
        x.riccati(x.head().tanh(), slope, -R::ONE)
    };
}

#[inline]
pub(crate) fn sin_cos<R: Real, X: Series<R>>(x: X) -> (X, X) {
    x.oscillation(x.head().sin_cos(), -R::ONE)
}

#[inline]
fn sinh_cosh<R: Real, X: Series<R>>(x: X) -> (X, X) {
    x.oscillation((x.head().sinh(), x.head().cosh()), R::ONE)
}

#[inline]
pub(crate) fn max<R: Real, X: Series<R>>(x: X, y: X) -> X {
    if x.is_below(y) || x.value().is_nan() { y } else { x }
}

#[inline]
pub(crate) fn min<R: Real, X: Series<R>>(x: X, y: X) -> X {
    if y.is_below(x) || x.value().is_nan() { y } else { x }
}

#[inline]
pub(crate) fn mul_add<R: Real, X: Series<R>>(x: X, factor: X, term: X) -> X {
    (x * factor + term).with_head(x.head().mul_add(factor.head(), term.head()))
}

#[inline]
pub(crate) fn hypot<R: Real, X: Series<R>>(x: X, y: X) -> X {
    let value = x.head().hypot(y.head());
    let length = value.value();
    if length == R::ZERO {
        return x.cone(y).with_head(value);
    }
    let scale = length.max(R::MIN_POSITIVE);
    (((x / scale).squared() + (y / scale).squared()).square_root() * scale).with_head(value)
}

#[inline]
pub(crate) fn atan2<R: Real, X: Series<R>>(y: X, x: X) -> X {
    // Up to a constant, the angle is the inverse tangent of whichever ratio is at most 1.
    let angle = if y.value().abs() > x.value().abs() {
        -atan(x / y)
    } else if x == R::ZERO {
        X::from(R::ZERO)
    } else {
        atan(y / x)
    };
    angle.with_head(y.head().atan2(x.head()))
}

#[inline]
pub(crate) fn powi<R: Real, X: Series<R>>(x: X, exponent: i32) -> X {
    whole_power(x, exponent, X::squared)
}

#[inline]
pub(crate) fn powf<R: Real, X: Series<R>>(x: X, exponent: X) -> X {
    let p = exponent.value();
    // The recurrence for a real power divides by x, which is inaccurate for a polynomial near 0.
    let whole = p.to_f32() as u8;
    let power = if R::from_usize(whole.into()) == p {
        powi(x, whole.into()).with_head(x.head().powf(p))
    } else {
        x.power(p, |x| x.powf(p))
    };
    // At zero and infinity the power does not change with the exponent.
    if exponent.is_constant() || x == R::ZERO || !x.value().is_finite() || !p.is_finite() {
        return power;
    }
    power * exp((exponent - p) * ln(abs(x)))
}

/// Methods of `Scalar` that are the functions of the same name in this module.
macro_rules! by_rules {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            $crate::scalar::derivative::rules::$name::<Self::Base, Self>(self $(, $argument.into())*)
        }
    )*};
}

/// Makes the [`Series`] `$X` a scalar over the concrete type `$R`.
macro_rules! scalar_by_rules {
    ([$($generics:tt)*] $X:ty, $R:ty) => {
        $crate::scalar::carrier::mixed_operators!([$($generics)*] $X, $R);

        impl<$($generics)*> Scalar<$R> for $X {
            $crate::scalar::carrier::with_functions!($crate::scalar::derivative::rules::by_rules);

            #[inline]
            fn value(self) -> $R {
                $crate::scalar::carrier::Carrier::to_real(self)
            }
            #[inline]
            fn powi(self, exponent: i32) -> Self {
                $crate::scalar::derivative::rules::powi::<$R, Self>(self, exponent)
            }
            #[inline]
            fn sin_cos(self) -> (Self, Self) {
                $crate::scalar::derivative::rules::sin_cos::<$R, Self>(self)
            }
        }
    };
}

pub(crate) use {by_rules, scalar_by_rules};
