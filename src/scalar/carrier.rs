//! The operators of a number that carries something beside its value, from a few methods.

use crate::scalar::{Real, Scalar};

/// The arithmetic of a dual number, a jet or a tracer.
pub trait Carrier: Copy {
    type Real: Real;

    fn from_real(value: Self::Real) -> Self;
    fn to_real(self) -> Self::Real;
    fn negated(self) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn over(self, other: Self) -> Self;
    fn plus_real(self, term: Self::Real) -> Self;
    fn times_real(self, factor: Self::Real) -> Self;
    fn over_real(self, divisor: Self::Real) -> Self;

    /// `self % divisor`, with the very value that plain numbers give.
    #[inline]
    fn remainder(self, divisor: Self) -> Self
    where
        Self: Scalar<Self::Real>,
    {
        let (a, b) = (self.value(), divisor.value());
        if b.abs() == Self::Real::INFINITY && a.is_finite() {
            return self;
        }
        let moving = self.plus(divisor.times_real(-whole_quotient(a, b)));
        moving.plus_real(-moving.value()).plus_real(a % b)
    }

    /// Hears of a comparison, for order or else for equality.
    #[inline(always)]
    fn compared(self, _other: impl FnOnce() -> Self, _for_order: bool) {}

    /// The two values that decide a comparison, given the `plain` value of the other number.
    #[inline(always)]
    fn comparands(
        self,
        other: impl FnOnce() -> Self,
        plain: Self::Real,
        for_order: bool,
    ) -> [Self::Real; 2] {
        self.compared(other, for_order);
        [self.to_real(), plain]
    }
}

/// The multiple of `b` that `a % b` takes away. The rounded `a / b` could be one off.
#[inline]
pub fn whole_quotient<R: Real>(a: R, b: R) -> R {
    ((a - a % b) / b).round()
}

/// One binary operator.
macro_rules! operator {
    ([$($generics:tt)*] $Op:ident $op:ident, |$a:ident: $A:ty, $b:ident: $B:ty| -> $Out:ty $body:block) => {
        impl<$($generics)*> core::ops::$Op<$B> for $A {
            type Output = $Out;
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $op(self, $b: $B) -> $Out {
                let $a = self;
                $body
            }
        }
    };
}

/// The assigning operators and comparisons of `$X` with `$Rhs`, whose value `$real` gives.
macro_rules! assign_and_compare {
    (@ [$($generics:tt)*] $X:ty, $Rhs:ty, $Assign:ident $assign:ident $op:tt) => {
        impl<$($generics)*> core::ops::$Assign<$Rhs> for $X {
            #[inline]
            fn $assign(&mut self, other: $Rhs) {
                *self = *self $op other;
            }
        }
    };
    (@compare [$($generics:tt)*] $X:ty, $Rhs:ty, $real:path) => {
        impl<$($generics)*> PartialEq<$Rhs> for $X {
            #[inline]
            fn eq(&self, other: &$Rhs) -> bool {
                let [a, b] = self.comparands(|| (*other).into(), $real(*other), false);
                a == b
            }
        }

        impl<$($generics)*> PartialOrd<$Rhs> for $X {
            #[inline]
            fn partial_cmp(&self, other: &$Rhs) -> Option<core::cmp::Ordering> {
                let [a, b] = self.comparands(|| (*other).into(), $real(*other), true);
                a.partial_cmp(&b)
            }
        }
    };
    ($generics:tt $X:ty, $Rhs:ty, $real:path) => {
        $crate::scalar::carrier::assign_and_compare!(@compare $generics $X, $Rhs, $real);
        $crate::scalar::carrier::assign_and_compare!(@ $generics $X, $Rhs, AddAssign add_assign +);
        $crate::scalar::carrier::assign_and_compare!(@ $generics $X, $Rhs, SubAssign sub_assign -);
        $crate::scalar::carrier::assign_and_compare!(@ $generics $X, $Rhs, MulAssign mul_assign *);
        $crate::scalar::carrier::assign_and_compare!(@ $generics $X, $Rhs, DivAssign div_assign /);
    };
}

/// What `num_traits::Num` asks of the carrier `$X` beside the four operations, and its other folds.
macro_rules! num_and_folds {
    ([$($generics:tt)*] $X:ty) => {
        impl<Plain, $($generics)*> core::ops::Rem for $X
        where
            Self: Carrier<Real = Plain> + $crate::scalar::Scalar<Plain>,
        {
            type Output = Self;
            #[inline]
            fn rem(self, divisor: Self) -> Self {
                self.remainder(divisor)
            }
        }

        impl<Plain, $($generics)*> core::ops::RemAssign for $X
        where
            Self: Carrier<Real = Plain> + $crate::scalar::Scalar<Plain>,
        {
            #[inline]
            fn rem_assign(&mut self, divisor: Self) {
                *self = self.remainder(divisor);
            }
        }

        impl<$($generics)*> num_traits::Zero for $X {
            #[inline]
            fn zero() -> Self {
                Self::from_real($crate::scalar::Real::ZERO)
            }
            /// Generic code may skip a term that is zero, so its derivatives must be zero too.
            #[inline]
            fn is_zero(&self) -> bool {
                $crate::scalar::sealed::ScalarParts::parts_are_zero(*self)
            }
        }

        impl<$($generics)*> num_traits::One for $X {
            #[inline]
            fn one() -> Self {
                Self::from_real($crate::scalar::Real::ONE)
            }
        }

        impl<$($generics)*> num_traits::Num for $X
        where
            Self: core::ops::Rem<Output = Self>,
        {
            type FromStrRadixErr = <<Self as Carrier>::Real as num_traits::Num>::FromStrRadixErr;

            fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
                <<Self as Carrier>::Real as num_traits::Num>::from_str_radix(text, radix)
                    .map(Self::from_real)
            }
        }

        impl<$($generics)*> core::iter::Product for $X {
            #[inline]
            fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
                factors.reduce(Self::times).unwrap_or(Self::from_real($crate::scalar::Real::ONE))
            }
        }

        $crate::scalar::carrier::folds_by_reference!([$($generics)*] $X);
    };
}

/// Sums and products over references to `$X`.
macro_rules! folds_by_reference {
    ([$($generics:tt)*] $X:ty) => {
        impl<'item, $($generics)*> core::iter::Sum<&'item $X> for $X {
            #[inline]
            fn sum<I: Iterator<Item = &'item Self>>(terms: I) -> Self {
                terms.copied().sum()
            }
        }

        impl<'item, $($generics)*> core::iter::Product<&'item $X> for $X {
            #[inline]
            fn product<I: Iterator<Item = &'item Self>>(factors: I) -> Self {
                factors.copied().product()
            }
        }
    };
}

/// The remainders between `$X` and its real type `$R`, and comparisons with `$R` on the left, from
/// the other operators.
macro_rules! derived_mixed_operators {
    ([$($generics:tt)*] $X:ty, $R:ty) => {
        $crate::scalar::carrier::operator!([$($generics)*] Rem rem, |x: $X, r: $R| -> $X { x % <$X>::from(r) });
        $crate::scalar::carrier::operator!([$($generics)*] Rem rem, |r: $R, x: $X| -> $X { <$X>::from(r) % x });
        $crate::scalar::carrier::assign_and_compare!(@ [$($generics)*] $X, $R, RemAssign rem_assign %);

        impl<$($generics)*> PartialEq<$X> for $R {
            #[inline]
            fn eq(&self, other: &$X) -> bool {
                <$X as PartialEq<$R>>::eq(other, self)
            }
        }

        impl<$($generics)*> PartialOrd<$X> for $R {
            #[inline]
            fn partial_cmp(&self, other: &$X) -> Option<core::cmp::Ordering> {
                <$X as PartialOrd<$R>>::partial_cmp(other, self).map(core::cmp::Ordering::reverse)
            }
        }
    };
}

/// The operators between two values of the carrier `$X`.
macro_rules! own_operators {
    ([$($generics:tt)*] $X:ty) => {
        const _: () = {
            use $crate::scalar::carrier::{Carrier, assign_and_compare, operator};
            operator!([$($generics)*] Add add, |a: $X, b: $X| -> $X { a.plus(b) });
            operator!([$($generics)*] Sub sub, |a: $X, b: $X| -> $X { a.plus(b.negated()) });
            operator!([$($generics)*] Mul mul, |a: $X, b: $X| -> $X { a.times(b) });
            operator!([$($generics)*] Div div, |a: $X, b: $X| -> $X { a.over(b) });
            assign_and_compare!([$($generics)*] $X, $X, Carrier::to_real);

            impl<$($generics)*> core::ops::Neg for $X {
                type Output = Self;
                #[inline]
                fn neg(self) -> Self {
                    self.negated()
                }
            }

            $crate::scalar::carrier::num_and_folds!([$($generics)*] $X);

            impl<$($generics)*> core::iter::Sum for $X {
                #[inline]
                fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                    terms.reduce(Self::plus).unwrap_or(Self::from_real($crate::scalar::Real::ZERO))
                }
            }
        };
    };
}

/// The operators between the carrier `$X` and its real type `$R`, which has to be a concrete one.
macro_rules! mixed_operators {
    ([$($generics:tt)*] $X:ty, $R:ty) => {
        const _: () = {
            use $crate::scalar::carrier::{Carrier, assign_and_compare, operator};
            operator!([$($generics)*] Add add, |x: $X, r: $R| -> $X { x.plus_real(r) });
            operator!([$($generics)*] Sub sub, |x: $X, r: $R| -> $X { x.plus_real(-r) });
            operator!([$($generics)*] Mul mul, |x: $X, r: $R| -> $X { x.times_real(r) });
            operator!([$($generics)*] Div div, |x: $X, r: $R| -> $X { x.over_real(r) });
            operator!([$($generics)*] Add add, |r: $R, x: $X| -> $X { x.plus_real(r) });
            operator!([$($generics)*] Sub sub, |r: $R, x: $X| -> $X { x.negated().plus_real(r) });
            operator!([$($generics)*] Mul mul, |r: $R, x: $X| -> $X { x.times_real(r) });
            operator!([$($generics)*] Div div, |r: $R, x: $X| -> $X { <$X>::from_real(r).over(x) });
            assign_and_compare!([$($generics)*] $X, $R, core::convert::identity);
            $crate::scalar::carrier::derived_mixed_operators!([$($generics)*] $X, $R);

            impl<$($generics)*> From<$R> for $X {
                #[inline]
                fn from(value: $R) -> Self {
                    Self::from_real(value)
                }
            }
        };
    };
}

/// Hands `$define` the required methods of `Scalar` that take and return scalars only.
macro_rules! with_functions {
    ($define:path) => {
        $define! {
            abs() signum() floor() ceil() round() trunc() max(other) min(other)
            mul_add(factor, term) recip() sqrt() cbrt() hypot(other) powf(exponent)
            exp() exp2() exp_m1() ln() ln_1p() log2() log10()
            sin() cos() tan() asin() acos() atan() atan2(x)
            sinh() cosh() tanh() asinh() acosh() atanh()
        }
    };
}

pub(super) use {
    assign_and_compare, derived_mixed_operators, folds_by_reference, mixed_operators,
    num_and_folds, operator, own_operators, with_functions,
};
