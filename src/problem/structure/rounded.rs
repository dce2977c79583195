//! Numbers that carry their own round-off, so that a rank is judged in no particular units.
//!
//! Each operation adds a random error of the size of its rounding, and passes on those of its
//! operands to first order (Vignes's stochastic arithmetic). A bound would not do: it grows
//! exponentially along an elimination whose errors in fact cancel.

use core::array::from_fn;

use crate::scalar::Real;

/// A number within this many times its estimated round-off counts as zero. Both samples must be
/// that much too small for noise to pass as a pivot. `f32` has no digits to spare for so wide a gap.
const fn zero_margin<R>() -> f32 {
    if size_of::<R>() == 4 { 32.0 } else { 128.0 }
}

/// A value, and two samples of its error in units of the machine's epsilon.
#[derive(Clone, Copy, Default)]
pub struct Rounded<R> {
    pub value: R,
    errors: [R; 2],
}

impl<R: Real> Rounded<R> {
    pub const ZERO: Self = Self::exact(R::ZERO);

    pub const fn exact(value: R) -> Self {
        Self { value, errors: [R::ZERO; 2] }
    }

    /// Whether nothing but round-off is left of the terms.
    pub fn vanishes(self) -> bool {
        self.is_within(zero_margin::<R>())
    }

    /// Whether the value is within this multiple of its round-off, and that has not overflowed.
    pub fn is_within(self, multiple: f32) -> bool {
        let bound =
            self.errors[0].abs().max(self.errors[1].abs()) * R::EPSILON * R::from_f32(multiple);
        self.value.abs() <= bound && bound.is_finite()
    }

    pub fn negated(self) -> Self {
        Self { value: -self.value, errors: self.errors.map(|error| -error) }
    }

    pub fn over(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        let errors = from_fn(|k| (self.errors[k] - value * divisor.errors[k]) / divisor.value);
        Self { value, errors }
    }

    fn is_exactly_zero(self) -> bool {
        self.value == R::ZERO && self.errors == [R::ZERO; 2]
    }
}

/// The source of the random errors: a linear congruential generator.
#[derive(Clone, Copy, Default)]
pub struct Rounding(u32);

impl Rounding {
    /// A number of either sign whose magnitude lies in [1, 2).
    pub fn sample<R: Real>(&mut self) -> R {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        R::from_f32(f32::from_bits(self.0 & 1 << 31 | 1.0_f32.to_bits() | self.0 << 1 >> 9))
    }

    /// `value`, as the sum of terms whose magnitudes add up to `terms`.
    pub fn sum<R: Real>(&mut self, value: R, terms: R) -> Rounded<R> {
        Rounded { value, errors: from_fn(|_| terms * self.sample::<R>()) }
    }

    /// `sum += a b`.
    pub fn add_product<R: Real>(&mut self, sum: &mut Rounded<R>, a: Rounded<R>, b: Rounded<R>) {
        if !a.is_exactly_zero() && !b.is_exactly_zero() {
            let term = a.value * b.value;
            sum.value += term;
            for k in 0..2 {
                let passed_on = a.errors[k] * b.value + a.value * b.errors[k];
                sum.errors[k] += passed_on + term * self.sample::<R>();
            }
        }
    }
}
