//! Sums, products and quotients of jets.
//!
//! Inlining is forced: a call passes whole jets through memory, which costs as much as a product.

use super::Jet;
use crate::scalar::carrier::{Carrier, own_operators};
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{Real, Scalar};

impl<R: Real, T: Scalar<R, Base = R>, const P: usize> Jet<T, P> {
    /// The quotient that starts with `value`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn raw_quotient(self, divisor: Self, value: T) -> Self {
        // With the divisor scaled beforehand, each coefficient waits one operation for the last.
        let inverse = divisor.value.recip();
        let relative = Self::build(inverse, |k| divisor.at(k).raw_mul(-inverse));
        Self::recur(
            value,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |quotient, k| {
                Self::accumulate(self.at(k).raw_mul(inverse), quotient, &relative, k, 0..k)
            },
        )
    }
}

impl<R: Real, T: Scalar<R, Base = R>, const P: usize> ScalarParts for Jet<T, P> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = T::DERIVATIVE_ORDER + P;

    fn opaque(self) -> Self {
        Self::build(self.value, |k| if k == 1 { self.at(1) } else { T::from(R::NAN) })
    }
    #[inline]
    fn parts_are_finite(self) -> bool {
        self.coefficients
            .iter()
            .fold(self.value.parts_are_finite(), |all, c| all & c.parts_are_finite())
    }
    #[inline]
    fn parts_are_zero(self) -> bool {
        self.value.parts_are_zero() && self.is_constant()
    }
    #[inline]
    fn is_constant(self) -> bool {
        self.value.is_constant() && self.coefficients.iter().all(|c| c.parts_are_zero())
    }
    #[inline]
    fn is_below(self, other: Self) -> bool {
        let k = (0..=P).find(|&k| self.at(k) != other.at(k)).unwrap_or(0);
        self.at(k).is_below(other.at(k))
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn raw_mul(self, factor: Self) -> Self {
        Self::recur(
            self.value.raw_mul(factor.value),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |_, k| Self::convolve(&self, &factor, k, k + 1),
        )
    }
    #[inline]
    fn raw_mul_add(self, factor: Self, term: Self) -> Self {
        self.raw_mul(factor).plus(term)
    }
}

impl<R: Real, T: Scalar<R, Base = R>, const P: usize> Carrier for Jet<T, P> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self::constant(T::from(value))
    }
    #[inline]
    fn to_real(self) -> R {
        self.value.value()
    }
    #[inline]
    fn negated(self) -> Self {
        Self::build(-self.value, |k| -self.at(k))
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        Self::build(self.value + other.value, |k| self.at(k) + other.at(k))
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        if P == 0 {
            return Self::constant(self.value * other.value);
        }
        self.raw_mul(other).or_mended([self, other], |_, a, b| a.singular_product(b))
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        // The value is a true quotient, so that it is the same as for plain numbers.
        let quotient = self.raw_quotient(other, self.value / other.value);
        quotient.or_mended([self, other], |_, a, b| a.singular_quotient(b))
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        Self { value: self.value + term, ..self }
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        let value = self.value * factor;
        if factor == R::ZERO {
            Self::constant(value)
        } else {
            Self::build(value, |k| self.at(k) * factor)
        }
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self { value: self.value / divisor, ..self.times_real(divisor.recip()) }
    }
}

own_operators!([R: Real, T: Scalar<R, Base = R>, const P: usize] Jet<T, P>);
