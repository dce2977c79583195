//! Jets at the points where a recurrence meets 0·∞ or 0/0.

use super::Jet;
use crate::scalar::carrier::Carrier;
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{Real, Scalar};

impl<R: Real, T: Scalar<R, Base = R>, const P: usize> Jet<T, P> {
    /// The lowest power of t that is present.
    pub(super) fn first_order(&self) -> Option<usize> {
        (0..=P).find(|&k| self.at(k) != R::ZERO)
    }

    /// The series divided by t^`order`.
    pub(super) fn lowered(self, order: usize) -> Self {
        Self::build(self.at(order), |k| {
            if k + order <= P { self.at(k + order) } else { T::from(R::ZERO) }
        })
    }

    /// The series times t^`order`, for an order of at least 1.
    pub(super) fn raised(self, order: usize) -> Self {
        let zero = T::from(R::ZERO);
        Self::build(zero, |k| k.checked_sub(order).map_or(zero, |k| self.at(k)))
    }

    #[cold]
    #[inline(never)]
    pub(super) fn singular_product(self, other: Self) -> Self {
        // A zero value outweighs an infinite coefficient only if it is smooth: t·√t, but not √t·√t.
        let vanishes =
            |x: Self, k: usize| x.at(k).parts_are_zero() && (k > 0 || x.parts_are_finite());
        Self::build(self.value * other.value, |k| {
            let terms = (0..=k).filter(|&j| !vanishes(self, j) && !vanishes(other, k - j));
            terms.map(|j| self.at(j) * other.at(k - j)).sum()
        })
    }

    #[cold]
    #[inline(never)]
    pub(super) fn singular_quotient(self, other: Self) -> Self {
        let inverse = Self::from_real(R::ONE).raw_quotient(other, other.value.recip());
        Self {
            value: self.value / other.value,
            ..self.singular_product(inverse.singular_function(other))
        }
    }

    /// Mends `self`, a function of `argument`: it cannot move before its argument does.
    #[cold]
    #[inline(never)]
    pub(super) fn singular_function(self, argument: Self) -> Self {
        let saturated = !argument.to_real().is_finite() && self.to_real().is_finite();
        let still =
            argument.coefficients.iter().take_while(|c| saturated || c.parts_are_zero()).count();
        Self::build(self.value, |k| if k <= still { T::from(R::ZERO) } else { self.at(k) })
    }

    /// Mends `self`, a power of `base`. At zero, (tᵐ·u)ᵖ = tᵐᵖ·uᵖ for t > 0.
    #[cold]
    #[inline(never)]
    pub(super) fn singular_power(self, base: Self, exponent: R, function: impl Fn(T) -> T) -> Self {
        if base.value != R::ZERO || exponent <= R::ZERO || exponent.is_nan() {
            return self.singular_function(base);
        }
        let Some(first) = base.first_order() else { return Self::constant(self.value) };
        let (factor, order) = (base.lowered(first), R::from_usize(first) * exponent);
        let leading = function(factor.value);
        let is_order = |k: usize| (R::from_usize(k) - order).abs() <= R::TWO * R::EPSILON * order;
        match (1..=P).find(|&k| is_order(k)) {
            Some(k) => Self { value: self.value, ..factor.raw_power(exponent, leading).raised(k) },
            None => Self::build(self.value, |k| {
                if R::from_usize(k) < order { T::from(R::ZERO) } else { leading * R::INFINITY }
            }),
        }
    }
}
