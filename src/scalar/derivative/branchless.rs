//! Dual numbers whose arithmetic has no branches, so that a loop over it can be vectorised.
//!
//! Products and quotients do not look for 0·∞. A result that is finite is that of [`Dual`]; for any
//! other, the caller must evaluate again on that type.

use crate::scalar::carrier::{Carrier, own_operators};
use crate::scalar::derivative::dual::DualParts;
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{Dual, Real, Scalar};

#[derive(Clone, Copy, Debug)]
pub struct Branchless<T, const K: usize>(pub(crate) Dual<T, K>);

impl<T, const K: usize> DualParts<T, K> for Branchless<T, K> {
    #[inline]
    fn from_parts(value: T, tangents: [T; K]) -> Self {
        Self(Dual::from_parts(value, tangents))
    }
    #[inline]
    fn into_parts(self) -> (T, [T; K]) {
        self.0.into_parts()
    }
    #[inline]
    fn tangent(&self, direction: usize) -> T
    where
        T: Copy,
    {
        self.0.tangents[direction]
    }
}

impl<R: Real, T: Scalar<R, Base = R>, const K: usize> ScalarParts for Branchless<T, K> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = T::DERIVATIVE_ORDER + 1;

    fn parts_are_finite(self) -> bool {
        self.0.parts_are_finite()
    }
    fn parts_are_zero(self) -> bool {
        self.0.parts_are_zero()
    }
    fn is_constant(self) -> bool {
        self.0.is_constant()
    }
    fn is_below(self, other: Self) -> bool {
        self.0.is_below(other.0)
    }
    #[inline]
    fn raw_mul(self, factor: Self) -> Self {
        Self(self.0.raw_mul(factor.0))
    }
    #[inline]
    fn raw_mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.raw_mul_add(factor.0, term.0))
    }
}

impl<R: Real, T: Scalar<R, Base = R>, const K: usize> Carrier for Branchless<T, K> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self(Dual::from_real(value))
    }
    #[inline]
    fn to_real(self) -> R {
        self.0.to_real()
    }
    #[inline]
    fn negated(self) -> Self {
        Self(self.0.negated())
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        Self(self.0.plus(other.0))
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        self.raw_mul(other)
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        Self(self.0.raw_div(other.0))
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        Self(self.0.plus_real(term))
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        Self(self.0.times_real(factor))
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self(self.0.over_real(divisor))
    }
}

own_operators!([R: Real, T: Scalar<R, Base = R>, const K: usize] Branchless<T, K>);

macro_rules! careful_functions {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            Self(self.0.$name($($argument.into().0),*))
        }
    )*};
}

/// Makes branchless duals scalars over `$R`.
macro_rules! scalar_branchless {
    ($R:ty) => {
        const _: () = {
            use $crate::scalar::carrier::{mixed_operators, with_functions};
            use $crate::scalar::derivative::branchless::{Branchless, careful_functions};

    mixed_operators!([T: Scalar<$R>, const K: usize] Branchless<T, K>, $R);

            impl<T: Scalar<$R>, const K: usize> Scalar<$R> for Branchless<T, K> {
                with_functions!(careful_functions);

                #[inline]
                fn value(self) -> $R {
                    self.0.value()
                }
                #[inline]
                fn powi(self, exponent: i32) -> Self {
                    Self(self.0.powi(exponent))
                }
            }
        };
    };
}

pub(crate) use {careful_functions, scalar_branchless};
