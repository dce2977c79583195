//! Logarithms and powers to three digits, which is all that choosing a step size needs.
//!
//! The next step waits for them, so they use integers, whose operations take a cycle or so.

use core::ops::{Add, Neg, Sub};

const FRACTION_BITS: u32 = 16;
const UNIT: i32 = 1 << FRACTION_BITS;
/// The bits of an `f32` below those that are kept.
const DROPPED_BITS: u32 = f32::MANTISSA_DIGITS - 1 - FRACTION_BITS;
const ONE_BITS: i32 = 1f32.to_bits() as i32;

/// A base-2 logarithm in fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Log(i32);

impl Log {
    pub const OF_ONE: Self = Self(0);
    pub const OF_ZERO: Self = Self::of(0.0);

    /// log₂ |`value`|, within 0.001. Zero gives -127; infinity and NaN about 128.
    #[inline(always)]
    pub const fn of(value: f32) -> Self {
        let linear = ((value.to_bits() as i32 & i32::MAX) - ONE_BITS) >> DROPPED_BITS;
        Self(linear + bulge(linear, 0.422_865, -0.159_22))
    }

    /// The number itself, within 2 parts in 10⁴, from 2⁻¹⁰⁰ to 2¹⁰⁰; beyond them, their value.
    #[inline(always)]
    pub fn value(self) -> f32 {
        let power = self.0.clamp(-100 * UNIT, 100 * UNIT);
        let linear = power - bulge(power, 0.304_11, 0.079_2);
        f32::from_bits(((linear << DROPPED_BITS) + ONE_BITS) as u32)
    }

    /// The logarithm of the number's root.
    #[inline(always)]
    pub fn root(self, degree: u32) -> Self {
        // The degree is known long before the logarithm, so only the product is waited for.
        let share = (1 << 30) / degree.max(1);
        Self(((i64::from(self.0) * i64::from(share)) >> 30) as i32)
    }
}

/// f (1 - f) (`constant` + `slope` f), for the fraction f of `number`: how far a logarithm or a
/// power lies from its chord.
#[inline(always)]
const fn bulge(number: i32, constant: f32, slope: f32) -> i32 {
    let fraction = number & (UNIT - 1);
    let arch = (fraction * (UNIT - fraction)) >> FRACTION_BITS;
    let skew = ((slope * UNIT as f32) as i32 * fraction) >> FRACTION_BITS;
    (arch * ((constant * UNIT as f32) as i32 + skew)) >> FRACTION_BITS
}

impl Add for Log {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Log {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Log {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

#[inline(always)]
pub fn root(value: f32, degree: u32) -> f32 {
    Log::of(value).root(degree).value()
}

#[cfg(test)]
mod tests {
    use super::{Log, UNIT, root};

    #[test]
    fn agree_with_the_library_functions() {
        for fixed in (-69 * UNIT..69 * UNIT).step_by(1133) {
            let power = fixed as f32 / UNIT as f32;
            let value = libm::exp2f(power);
            assert!((Log::of(value).0 - fixed).abs() < UNIT / 1000, "logarithm at {value}");
            assert!((Log(fixed).value() / value - 1.0).abs() < 2e-4, "value at {power}");
            assert!((root(value, 7) / libm::exp2f(power / 7.0) - 1.0).abs() < 4e-4, "{value}");
        }
    }
}
