//! The operators and num-traits traits that `DualNum` asks for, each handed on to the scalar within.

use core::cmp::Ordering;
use core::iter::{Product, Sum};
use core::{fmt, ops};
use num_traits::{FromPrimitive, Inv, Num, One, Signed, Zero};

use super::AsDualNum;
use crate::scalar::carrier::{
    assign_and_compare, derived_mixed_operators, folds_by_reference, operator,
};
use crate::scalar::{Real, Scalar};

macro_rules! handed_on {
    (@each $($Op:ident $op:ident $Assign:ident $assign:ident $sign:tt),*) => {$(
        handed_on!(@own $Op $op $Assign $assign $sign);
        handed_on!(@mixed f64, $Op $op $Assign $assign $sign);
        handed_on!(@mixed f32, $Op $op $Assign $assign $sign);
    )*};
    (@own $Op:ident $op:ident $Assign:ident $assign:ident $sign:tt) => {
        operator!([R: Real, T: Scalar<R, Base = R>] $Op $op, |a: AsDualNum<T>, b: AsDualNum<T>| -> Self { AsDualNum(a.0 $sign b.0) });
        operator!([R: Real, T: Scalar<R, Base = R>] $Op $op, |a: AsDualNum<T>, b: &AsDualNum<T>| -> Self { a $sign *b });
        assign_and_compare!(@ [R: Real, T: Scalar<R, Base = R>] AsDualNum<T>, AsDualNum<T>, $Assign $assign $sign);
    };
    (@mixed $R:ty, $Op:ident $op:ident $Assign:ident $assign:ident $sign:tt) => {
        operator!([T: Scalar<$R>] $Op $op, |x: AsDualNum<T>, r: $R| -> AsDualNum<T> { AsDualNum(x.0 $sign r) });
        operator!([T: Scalar<$R>] $Op $op, |r: $R, x: AsDualNum<T>| -> AsDualNum<T> { AsDualNum(r $sign x.0) });
        assign_and_compare!(@ [T: Scalar<$R>] AsDualNum<T>, $R, $Assign $assign $sign);
    };
    (@real $R:ty) => {
        derived_mixed_operators!([T: Scalar<$R>] AsDualNum<T>, $R);

        impl<T: Scalar<$R>> From<$R> for AsDualNum<T> {
            #[inline]
            fn from(value: $R) -> Self {
                Self(T::from(value))
            }
        }

        impl<T: Scalar<$R>> PartialEq<$R> for AsDualNum<T> {
            #[inline]
            fn eq(&self, other: &$R) -> bool {
                self.0 == *other
            }
        }

        impl<T: Scalar<$R>> PartialOrd<$R> for AsDualNum<T> {
            #[inline]
            fn partial_cmp(&self, other: &$R) -> Option<Ordering> {
                self.0.partial_cmp(other)
            }
        }
    };
}

handed_on!(@each Add add AddAssign add_assign +, Sub sub SubAssign sub_assign -,
    Mul mul MulAssign mul_assign *, Div div DivAssign div_assign /);
handed_on!(@own Rem rem RemAssign rem_assign %);
handed_on!(@real f64);
handed_on!(@real f32);
folds_by_reference!([R: Real, T: Scalar<R, Base = R>] AsDualNum<T>);

impl<R: Real, T: Scalar<R, Base = R>> ops::Neg for AsDualNum<T> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<R: Real, T: Scalar<R, Base = R>> PartialEq for AsDualNum<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<R: Real, T: Scalar<R, Base = R>> PartialOrd for AsDualNum<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.partial_cmp(&other.0)
    }
}

impl<R: Real, T: Scalar<R, Base = R>> Sum for AsDualNum<T> {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        Self(terms.map(|term| term.0).sum())
    }
}

impl<R: Real, T: Scalar<R, Base = R>> Product for AsDualNum<T> {
    #[inline]
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        Self(factors.map(|factor| factor.0).product())
    }
}

impl<R: Real, T: Scalar<R, Base = R>> Zero for AsDualNum<T> {
    #[inline]
    fn zero() -> Self {
        Self(T::zero())
    }
    #[inline]
    fn is_zero(&self) -> bool {
        self.0 == R::ZERO
    }
}

impl<R: Real, T: Scalar<R, Base = R>> One for AsDualNum<T> {
    #[inline]
    fn one() -> Self {
        Self(T::one())
    }
}

impl<R: Real, T: Scalar<R, Base = R>> Num for AsDualNum<T> {
    type FromStrRadixErr = R::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, R::FromStrRadixErr> {
        R::from_str_radix(text, radix).map(|value| Self(T::from(value)))
    }
}

impl<R: Real, T: Scalar<R, Base = R>> Signed for AsDualNum<T> {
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
        Some(Self(T::from(R::from_f64(value))))
    }
}

/// Shows the value alone.
impl<R: Real, T: Scalar<R, Base = R>> fmt::Display for AsDualNum<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0.value(), f)
    }
}
