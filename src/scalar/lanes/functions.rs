//! Elementary functions of eight numbers at once, within two units in the last place.
//!
//! A lane outside the range in which the vector form is that good goes to the standard library, so
//! no lane's result depends on the others.

use core::array;
use core::f64::consts::LOG2_E;

use wide::f64x8;

use super::BATCH;
use super::dispatch::dispatched;
use crate::scalar::Real;

/// Up to here eˣ is a normal number.
const LARGEST_EXPONENT: f64 = 708.0;
/// Up to here wide's three parts of π/2 keep the digits of an angle.
const LARGEST_ANGLE: f64 = 1e5;

#[inline]
pub fn each(x: f64x8, function: impl Fn(f64) -> f64) -> f64x8 {
    f64x8::from_array(x.to_array().map(function))
}

#[inline]
pub fn each_pair(x: f64x8, y: f64x8, function: impl Fn(f64, f64) -> f64) -> f64x8 {
    let (x, y) = (x.to_array(), y.to_array());
    f64x8::from_array(array::from_fn(|k| function(x[k], y[k])))
}

/// `fast` in the lanes that are `sound`, and what `careful` gives in the others.
#[inline]
fn mended(fast: f64x8, sound: f64x8, careful: impl FnOnce() -> f64x8) -> f64x8 {
    #[cold]
    #[inline(never)]
    fn mend(fast: f64x8, sound: f64x8, careful: impl FnOnce() -> f64x8) -> f64x8 {
        sound.select(fast, careful())
    }
    if sound.all() { fast } else { mend(fast, sound, careful) }
}

#[inline]
fn is_normal_and_positive(x: f64x8) -> f64x8 {
    x.simd_ge(f64x8::splat(f64::MIN_POSITIVE)) & x.simd_le(f64x8::splat(f64::MAX))
}

#[inline]
pub fn exp(x: f64x8) -> f64x8 {
    let fast = f64x8::from_array(exp_in_range(x.to_array()));
    mended(fast, x.abs().simd_le(f64x8::splat(LARGEST_EXPONENT)), move || each(x, f64::exp))
}

dispatched!(
    /// eˣ = 2ᵏ eʳ, with Taylor's series for eʳ. wide has this too, but cannot use an AVX2 that is found
    /// at run time, and so is no faster than eight plain calls in a default build.
    #[inline]
    fn exp_in_range(x: [f64; BATCH]) -> [f64; BATCH] {
        // Adding this leaves the nearest whole number in the last bits.
        const SHIFT: f64 = 1.5 * (1u64 << 52) as f64;
        // ln 2, in a part whose multiples are exact and the rest.
        const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_2e-6];
        // 1/2! to 1/13!.
        const TERMS: [f64; 12] = {
            let (mut terms, mut factorial, mut k) = ([0.0; 12], 1.0, 0);
            while k < 12 {
                factorial *= (k + 2) as f64;
                terms[k] = 1.0 / factorial;
                k += 1;
            }
            terms
        };
        let mut powers = [0.0; BATCH];
        for (power, x) in powers.iter_mut().zip(x) {
            let shifted = x.fast_mul_add(LOG2_E, SHIFT);
            let whole = SHIFT - shifted;
            let r = whole.fast_mul_add(LN_2[1], whole.fast_mul_add(LN_2[0], x));
            // In groups of two and four, which do not wait for each other.
            let (square, pair) = (r * r, |k: usize| r.fast_mul_add(TERMS[k + 1], TERMS[k]));
            let (fourth, four) =
                (square * square, |k: usize| square.fast_mul_add(pair(k + 2), pair(k)));
            let series = fourth.fast_mul_add(fourth.fast_mul_add(four(8), four(4)), four(0));
            let scale = f64::from_bits((shifted.to_bits() << 52).wrapping_add(1.0_f64.to_bits()));
            *power = (1.0 + square.fast_mul_add(series, r)) * scale;
        }
        powers
    }
);

#[inline]
pub fn ln(x: f64x8) -> f64x8 {
    mended(x.ln(), is_normal_and_positive(x), move || each(x, f64::ln))
}

#[inline]
pub fn powf(x: f64x8, exponent: f64x8) -> f64x8 {
    /// wide's power loses digits in proportion to the exponent.
    const LARGEST: f64 = 4.0;
    let fast = x.powf_simd(exponent);
    let moderate = exponent.abs().simd_le(f64x8::splat(LARGEST));
    let sound = is_normal_and_positive(x) & is_normal_and_positive(fast) & moderate;
    mended(fast, sound, move || each_pair(x, exponent, f64::powf))
}

#[inline]
pub fn sin_cos(x: f64x8) -> (f64x8, f64x8) {
    let ((sine, cosine), sound) = (x.sin_cos(), x.abs().simd_le(f64x8::splat(LARGEST_ANGLE)));
    (
        mended(sine, sound, move || each(x, f64::sin)),
        mended(cosine, sound, move || each(x, f64::cos)),
    )
}

#[cfg(test)]
mod tests {
    use proptest::{array::uniform8, prelude::*, test_runner::RngSeed};

    use super::*;

    /// The largest distance from the standard library's results, in units in the last place.
    fn units(found: f64x8, expected: f64x8) -> u64 {
        let pairs = found.to_array().into_iter().zip(expected.to_array());
        let apart = |(a, b): (f64, f64)| {
            if a == b || (a.is_nan() && b.is_nan()) { 0 } else { a.to_bits().abs_diff(b.to_bits()) }
        };
        pairs.map(apart).max().unwrap()
    }

    fn lanes(usual: core::ops::Range<f64>) -> impl Strategy<Value = f64x8> {
        let special = proptest::sample::select(
            &[0.0, -0.0, 1.0, -1.0, 1e-310, f64::INFINITY, -f64::INFINITY, f64::NAN][..],
        );
        uniform8(prop_oneof![12 => usual, 2 => -2.0..2.0, 1 => any::<f64>(), 1 => special])
            .prop_map(f64x8::from_array)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4000, rng_seed: RngSeed::Fixed(18), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn exponentials_and_logarithms_are_within_two_units(x in lanes(-750.0..750.0)) {
            let powers = each(x, f64::exp);
            prop_assert!(units(exp(x), powers) <= 2);
            prop_assert!(units(ln(powers), each(powers, f64::ln)) <= 2);
            prop_assert!(units(ln(x), each(x, f64::ln)) <= 2);
        }

        #[test]
        fn powers_are_within_two_units(x in lanes(-40.0..40.0), y in lanes(-6.0..6.0)) {
            for base in [x, each(x, f64::exp)] {
                prop_assert!(units(powf(base, y), each_pair(base, y, f64::powf)) <= 2);
            }
        }

        #[test]
        fn waves_are_within_two_units(x in lanes(-2e5..2e5)) {
            let (sine, cosine) = sin_cos(x);
            prop_assert!(units(sine, each(x, f64::sin)).max(units(cosine, each(x, f64::cos))) <= 2);
        }
    }
}
