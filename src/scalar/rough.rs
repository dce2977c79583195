//! Logarithms and powers to three digits, which is all that choosing a step size needs.
//!
//! They take a few cycles, and no library call or `f64` arithmetic.

const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
const ONE_BITS: i32 = 0x3f80_0000;

/// log₂ `value`, within 0.001. Zero gives about -127; infinity and NaN about 128.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    let linear = value.abs().to_bits() as i32 - ONE_BITS;
    let fraction = (linear & ((1 << MANTISSA_BITS) - 1)) as f32 / (1 << MANTISSA_BITS) as f32;
    linear as f32 / (1 << MANTISSA_BITS) as f32
        + fraction * (1.0 - fraction) * (0.422_865 - 0.159_22 * fraction)
}

/// 2 to the `power`, within 2 parts in 10⁴, for powers from -100 to 100; beyond them, their value.
#[inline(always)]
pub fn exp2(power: f32) -> f32 {
    let fixed = (power.clamp(-100.0, 100.0) * (1 << MANTISSA_BITS) as f32) as i32;
    let fraction_bits = fixed & ((1 << MANTISSA_BITS) - 1);
    let fraction = fraction_bits as f32 / (1 << MANTISSA_BITS) as f32;
    let whole = f32::from_bits((fixed - fraction_bits + ONE_BITS) as u32);
    whole * (1.0 + fraction - fraction * (1.0 - fraction) * (0.304_11 + 0.079_2 * fraction))
}

#[inline(always)]
pub fn root(value: f32, degree: u32) -> f32 {
    exp2(log2(value) / degree as f32)
}

#[cfg(test)]
mod tests {
    #[test]
    fn agree_with_the_library_functions() {
        for step in -4000..4000 {
            let power = step as f32 * 0.0173;
            let value = libm::exp2f(power);
            assert!((super::log2(value) - power).abs() < 1e-3, "log2 at {value}");
            assert!((super::exp2(power) / value - 1.0).abs() < 2e-4, "exp2 at {power}");
        }
    }
}
