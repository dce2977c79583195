//! The operators of a number that carries something beside its value, from a few methods.

/// The arithmetic of a dual number, a jet or a tracer.
pub trait Carrier: Copy {
    type Real;

    fn from_real(value: Self::Real) -> Self;
    fn to_real(self) -> Self::Real;
    fn negated(self) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn over(self, other: Self) -> Self;
    fn plus_real(self, term: Self::Real) -> Self;
    fn times_real(self, factor: Self::Real) -> Self;
    fn over_real(self, divisor: Self::Real) -> Self;

    /// Hears of a comparison, for order or else for equality.
    #[inline(always)]
    fn compared(self, _other: impl FnOnce() -> Self, _for_order: bool) {}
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
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $assign(&mut self, other: $Rhs) {
                *self = *self $op other;
            }
        }
    };
    (@compare [$($generics:tt)*] $X:ty, $Rhs:ty, $real:path) => {
        impl<$($generics)*> PartialEq<$Rhs> for $X {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn eq(&self, other: &$Rhs) -> bool {
                self.compared(|| (*other).into(), false);
                self.to_real() == $real(*other)
            }
        }

        impl<$($generics)*> PartialOrd<$Rhs> for $X {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn partial_cmp(&self, other: &$Rhs) -> Option<core::cmp::Ordering> {
                self.compared(|| (*other).into(), true);
                self.to_real().partial_cmp(&$real(*other))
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
                #[cfg_attr(not(debug_assertions), inline(always))]
                fn neg(self) -> Self {
                    self.negated()
                }
            }

            impl<$($generics)*> core::iter::Sum for $X {
                #[cfg_attr(not(debug_assertions), inline(always))]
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

            impl<$($generics)*> From<$R> for $X {
                #[cfg_attr(not(debug_assertions), inline(always))]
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

pub(super) use {assign_and_compare, mixed_operators, operator, own_operators, with_functions};
