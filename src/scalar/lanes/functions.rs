//! Elementary functions of eight numbers at once, within two units in the last place.
//!
//! A lane outside the range in which the vector form is that good goes to the standard library, so
//! no lane's result depends on the others.

use core::array;

use wide::f64x8;

use super::BATCH;
use super::dispatch::dispatched;
use super::kernels::{self, LARGEST_EXPONENT};

/// Up to this exponent the error of a logarithm adds no more than a unit to that of a power.
const LARGEST_POWER: f64 = 8.0;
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
    let fast = f64x8::from_array(exponentials(x.to_array()));
    mended(fast, x.abs().simd_le(f64x8::splat(LARGEST_EXPONENT)), move || each(x, f64::exp))
}

#[inline]
pub fn ln(x: f64x8) -> f64x8 {
    mended(f64x8::from_array(logarithms(x.to_array())), is_normal_and_positive(x), move || {
        each(x, f64::ln)
    })
}

#[inline]
pub fn powf(x: f64x8, exponent: f64x8) -> f64x8 {
    let fast = f64x8::from_array(powers(x.to_array(), exponent.to_array()));
    let moderate = exponent.abs().simd_le(f64x8::splat(LARGEST_POWER));
    let sound = is_normal_and_positive(x) & is_normal_and_positive(fast) & moderate;
    mended(fast, sound, move || each_pair(x, exponent, f64::powf))
}

dispatched!(
    #[inline]
    fn exponentials(mut x: [f64; BATCH]) -> [f64; BATCH] {
        for lane in &mut x {
            *lane = kernels::exp(*lane, None);
        }
        x
    }
);

dispatched!(
    #[inline]
    fn logarithms(mut x: [f64; BATCH]) -> [f64; BATCH] {
        for lane in &mut x {
            *lane = kernels::ln(*lane).0;
        }
        x
    }
);

dispatched!(
    #[inline]
    fn powers(mut x: [f64; BATCH], exponents: [f64; BATCH]) -> [f64; BATCH] {
        for (lane, exponent) in x.iter_mut().zip(exponents) {
            *lane = kernels::pow(*lane, exponent);
        }
        x
    }
);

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
        fn powers_are_within_two_units(x in lanes(-40.0..40.0), y in lanes(-10.0..10.0)) {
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
