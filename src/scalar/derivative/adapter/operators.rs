//! The operators and num-traits traits that `DualNum` asks for.

use super::AsDualNum;
use crate::scalar::carrier::{Carrier, mixed_operators, operator, own_operators};
use crate::scalar::{Real, Scalar};
use core::fmt;
use core::iter::Product;
use core::ops::RemAssign;
use num_traits::{FromPrimitive, Inv, Num, One, Signed, Zero};

impl<R: Real, T: Scalar<R, Base = R>> Carrier for AsDualNum<T> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self(T::from(value))
    }
    #[inline]
    fn to_real(self) -> R {
        self.0.value()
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
        Self(self.0 * other.0)
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        Self(self.0 / other.0)
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        Self(self.0 + term)
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        Self(self.0 * factor)
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self(self.0 / divisor)
    }
}

own_operators!([R: Real, T: Scalar<R, Base = R>] AsDualNum<T>);
mixed_operators!([T: Scalar<f64>] AsDualNum<T>, f64);
mixed_operators!([T: Scalar<f32>] AsDualNum<T>, f32);

macro_rules! by_reference {
    ($($Op:ident $op:ident),*) => {$(
        operator!([R: Real + Num, T: Scalar<R, Base = R>] $Op $op, |a: AsDualNum<T>, b: &AsDualNum<T>| -> Self {
            a.$op(*b)
        });
    )*};
}

by_reference!(Add add, Sub sub, Mul mul, Div div, Rem rem);

macro_rules! remainder {
    ([$($generics:tt)*] $Rhs:ty) => {
        operator!([$($generics)*] Rem rem, |a: AsDualNum<T>, b: $Rhs| -> Self {
            let (a, b) = (a.0, Self::from(b).0);
            // The exact remainder says which multiple to take; a rounded quotient could be one off.
            let rest = a.value() % b.value();
            let moving = a - b * ((a.value() - rest) / b.value()).round();
            Self(moving - moving.value() + rest)
        });

        impl<$($generics)*> RemAssign<$Rhs> for AsDualNum<T> {
            #[inline]
            fn rem_assign(&mut self, other: $Rhs) {
                *self = *self % other;
            }
        }
    };
}

remainder!([R: Real + Num, T: Scalar<R, Base = R>] AsDualNum<T>);
remainder!([T: Scalar<f64>] f64);
remainder!([T: Scalar<f32>] f32);

impl<R: Real, T: Scalar<R, Base = R>> Zero for AsDualNum<T> {
    #[inline]
    fn zero() -> Self {
        Self::from_real(R::ZERO)
    }
    #[inline]
    fn is_zero(&self) -> bool {
        self.0 == R::ZERO
    }
}

impl<R: Real, T: Scalar<R, Base = R>> One for AsDualNum<T> {
    #[inline]
    fn one() -> Self {
        Self::from_real(R::ONE)
    }
}

impl<R: Real + Num, T: Scalar<R, Base = R>> Num for AsDualNum<T> {
    type FromStrRadixErr = R::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        R::from_str_radix(text, radix).map(Self::from_real)
    }
}

impl<R: Real + Num, T: Scalar<R, Base = R>> Signed for AsDualNum<T> {
    #[inline]
    fn abs(&self) -> Self {
        Self(self.0.abs())
    }
    #[inline]
    fn abs_sub(&self, other: &Self) -> Self {
        Self((self.0 - other.0).max(R::ZERO))
    }
    #[inline]
    fn signum(&self) -> Self {
        Self(self.0.signum())
    }
    #[inline]
    fn is_positive(&self) -> bool {
        self.0.signum() > R::ZERO
    }
    #[inline]
    fn is_negative(&self) -> bool {
        self.0.signum() < R::ZERO
    }
}

impl<R: Real, T: Scalar<R, Base = R>> Inv for AsDualNum<T> {
    type Output = Self;

    #[inline]
    fn inv(self) -> Self {
        Self(self.0.recip())
    }
}

impl<R: Real, T: Scalar<R, Base = R>> Product for AsDualNum<T> {
    #[inline]
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::one(), Self::times)
    }
}

impl<R: Real, T: Scalar<R, Base = R>> FromPrimitive for AsDualNum<T> {
    #[inline]
    fn from_i64(value: i64) -> Option<Self> {
        Self::from_f64(value as f64)
    }
    #[inline]
    fn from_u64(value: u64) -> Option<Self> {
        Self::from_f64(value as f64)
    }
    #[inline]
    fn from_f64(value: f64) -> Option<Self> {
        Some(Self::from_real(R::from_f64(value)))
    }
}

/// Shows the value alone.
impl<R: Real, T: Scalar<R, Base = R>> fmt::Display for AsDualNum<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0.value(), f)
    }
}
