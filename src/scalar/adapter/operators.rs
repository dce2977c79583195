//! The operators and the traits of num-traits for a wrapper, each handed on to the scalar within.

/// Makes `$W<T>`, a tuple struct around a scalar, a number that mixes with `f64` or `f32`.
macro_rules! wrapper_operators {
    ($W:ident) => {
        const _: () = {
            use core::cmp::Ordering;
            use core::iter::{Product, Sum};
            use core::{fmt, ops};
            use num_traits::{FromPrimitive, Inv, Num, One, Signed, Zero};
            use $crate::scalar::carrier::{
                assign_and_compare, derived_mixed_operators, folds_by_reference, operator,
            };
            use $crate::scalar::{Real, Scalar};

            wrapper_operators!(@each $W: Add add AddAssign add_assign +, Sub sub SubAssign sub_assign -,
                Mul mul MulAssign mul_assign *, Div div DivAssign div_assign /);
            wrapper_operators!(@own $W, Rem rem RemAssign rem_assign %);
            wrapper_operators!(@real $W, f64);
            wrapper_operators!(@real $W, f32);
            folds_by_reference!([R: Real, T: Scalar<R, Base = R>] $W<T>);

            impl<R: Real, T: Scalar<R, Base = R>> ops::Neg for $W<T> {
                type Output = Self;
                #[inline]
                fn neg(self) -> Self {
                    Self(-self.0)
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> PartialEq for $W<T> {
                #[inline]
                fn eq(&self, other: &Self) -> bool {
                    self.0 == other.0
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> PartialOrd for $W<T> {
                #[inline]
                fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                    self.0.partial_cmp(&other.0)
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> Sum for $W<T> {
                #[inline]
                fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                    Self(terms.map(|term| term.0).sum())
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> Product for $W<T> {
                #[inline]
                fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
                    Self(factors.map(|factor| factor.0).product())
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> Zero for $W<T> {
                #[inline]
                fn zero() -> Self {
                    Self(T::zero())
                }
                #[inline]
                fn is_zero(&self) -> bool {
                    self.0 == R::ZERO
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> One for $W<T> {
                #[inline]
                fn one() -> Self {
                    Self(T::one())
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> Num for $W<T> {
                type FromStrRadixErr = R::FromStrRadixErr;

                fn from_str_radix(text: &str, radix: u32) -> Result<Self, R::FromStrRadixErr> {
                    R::from_str_radix(text, radix).map(|value| Self(T::from(value)))
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> Signed for $W<T> {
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

            impl<R: Real, T: Scalar<R, Base = R>> Inv for $W<T> {
                type Output = Self;
                #[inline]
                fn inv(self) -> Self {
                    Self(self.0.recip())
                }
            }

            impl<R: Real, T: Scalar<R, Base = R>> FromPrimitive for $W<T> {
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
            impl<R: Real, T: Scalar<R, Base = R>> fmt::Display for $W<T> {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    fmt::Display::fmt(&self.0.value(), f)
                }
            }
        };
    };
    (@each $W:ident: $($Op:ident $op:ident $Assign:ident $assign:ident $sign:tt),*) => {$(
        wrapper_operators!(@own $W, $Op $op $Assign $assign $sign);
        wrapper_operators!(@mixed $W, f64, $Op $op $Assign $assign $sign);
        wrapper_operators!(@mixed $W, f32, $Op $op $Assign $assign $sign);
    )*};
    (@own $W:ident, $Op:ident $op:ident $Assign:ident $assign:ident $sign:tt) => {
        operator!([R: Real, T: Scalar<R, Base = R>] $Op $op, |a: $W<T>, b: $W<T>| -> Self { $W(a.0 $sign b.0) });
        operator!([R: Real, T: Scalar<R, Base = R>] $Op $op, |a: $W<T>, b: &$W<T>| -> Self { a $sign *b });
        assign_and_compare!(@ [R: Real, T: Scalar<R, Base = R>] $W<T>, $W<T>, $Assign $assign $sign);
    };
    (@mixed $W:ident, $R:ty, $Op:ident $op:ident $Assign:ident $assign:ident $sign:tt) => {
        operator!([T: Scalar<$R>] $Op $op, |x: $W<T>, r: $R| -> $W<T> { $W(x.0 $sign r) });
        operator!([T: Scalar<$R>] $Op $op, |r: $R, x: $W<T>| -> $W<T> { $W(r $sign x.0) });
        assign_and_compare!(@ [T: Scalar<$R>] $W<T>, $R, $Assign $assign $sign);
    };
    (@real $W:ident, $R:ty) => {
        derived_mixed_operators!([T: Scalar<$R>] $W<T>, $R);

        impl<T: Scalar<$R>> From<$R> for $W<T> {
            #[inline]
            fn from(value: $R) -> Self {
                Self(T::from(value))
            }
        }

        impl<T: Scalar<$R>> PartialEq<$R> for $W<T> {
            #[inline]
            fn eq(&self, other: &$R) -> bool {
                self.0 == *other
            }
        }

        impl<T: Scalar<$R>> PartialOrd<$R> for $W<T> {
            #[inline]
            fn partial_cmp(&self, other: &$R) -> Option<Ordering> {
                self.0.partial_cmp(other)
            }
        }
    };
}

pub(super) use wrapper_operators;
