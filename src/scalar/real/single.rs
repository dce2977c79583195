//! The functions for which libm's `f32` version computes in `f64`, written without it.
//!
//! Most microcontrollers have no `f64` unit, and its emulation is large and slow. The error is at
//! most 2 units in the last place, and 4 for `tan` and `asin`; `fma` is rounded once.

#[cfg_attr(feature = "std", expect(unused_imports, reason = "only the tests are built"))]
pub use libm::{
    acosf as acos, acoshf as acosh, asinhf as asinh, atan2f as atan2, atanf as atan,
    atanhf as atanh, ceilf as ceil, coshf as cosh, expf as exp, expm1f as expm1, floorf as floor,
    log1pf as log1p, log2f as log2, log10f as log10, logf as log, powf as pow, roundf as round,
    sinhf as sinh, sqrtf as sqrt, tanhf as tanh, truncf as trunc,
};

use crate::scalar::fast_log;

/// 2²²⁴ · 2/π, the high half first.
const TWO_OVER_PI: [u128; 2] =
    [0xa2f9_836e_4e44_1529_fc27_57d1, 0xf534_ddc0_db62_9599_3c43_9041_fe51_63ab];
/// 2⁶² · π/2.
const HALF_PI: i128 = 0x6487_ed51_10b4_611a;

/// 2 to a power from -126 to 127.
const fn two_to(power: i32) -> f32 {
    f32::from_bits(((127 + power) as u32) << 23)
}

/// A finite number other than zero as m · 2ᵉ, with 2²³ ≤ |m| < 2²⁴.
fn split(x: f32) -> (i32, i32) {
    let (fraction, exponent) = libm::frexpf(x);
    ((fraction * two_to(24)) as i32, exponent - 24)
}

/// The nearest whole number of quarter turns in |x|, modulo 4, and the angle that is left.
///
/// Only 96 bits of 2/π matter: those before give whole turns (Payne and Hanek).
fn reduce(x: f32) -> (u32, f32) {
    if x.abs() <= core::f32::consts::FRAC_PI_4 {
        return (0, x.abs());
    } else if !x.is_finite() {
        return (0, f32::NAN);
    }
    let ((mantissa, exponent), [high, low]) = (split(x.abs()), TWO_OVER_PI);
    let window = match 130 - exponent {
        shift @ ..128 => high << (128 - shift) | low >> shift,
        shift => high >> (shift - 128),
    };
    // In units of 2⁻⁶⁴ turns.
    let angle = (window.wrapping_mul(mantissa as u128) >> 32) as u64;
    let left = (i128::from((angle << 2) as i64) * HALF_PI) >> 64;
    ((angle.wrapping_add(1 << 61) >> 62) as u32, left as i64 as f32 * two_to(-62))
}

/// The sine of so many quarter turns and an angle of at most π/4, by Taylor series.
fn sine(quarters: u32, angle: f32) -> f32 {
    let square = angle * angle;
    let series = |terms: &[f32]| terms.iter().rev().fold(0.0, |sum, term| (sum + term) * square);
    let value = match quarters % 2 {
        0 => angle + angle * series(&[-1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0]),
        _ => 1.0 + series(&[-0.5, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40_320.0, -1.0 / 3_628_800.0]),
    };
    if quarters % 4 < 2 { value } else { -value }
}

pub fn sin(x: f32) -> f32 {
    let (quarters, angle) = reduce(x);
    sine(quarters, angle) * x.signum()
}

pub fn cos(x: f32) -> f32 {
    let (quarters, angle) = reduce(x);
    sine(quarters + 1, angle)
}

pub fn tan(x: f32) -> f32 {
    let (quarters, angle) = reduce(x);
    sine(quarters, angle) / sine(quarters + 1, angle) * x.signum()
}

pub fn asin(x: f32) -> f32 {
    atan2(x, sqrt((1.0 - x) * (1.0 + x)))
}

pub fn exp2(x: f32) -> f32 {
    pow(2.0, x)
}

pub fn cbrt(x: f32) -> f32 {
    if x == 0.0 || !x.is_finite() {
        return x;
    }
    let (x, scale) = if x.is_normal() { (x, 1.0) } else { (x * two_to(24), two_to(-8)) };
    let newton = |root: f32| root - (root - x / (root * root)) / 3.0;
    newton(newton(fast_log::root(x, 3).copysign(x))) * scale
}

pub fn hypot(x: f32, y: f32) -> f32 {
    let scale = match x.abs().max(y.abs()) {
        f32::INFINITY => return f32::INFINITY,
        larger if larger > two_to(50) => two_to(-90),
        larger if larger < two_to(-50) => two_to(90),
        _ => 1.0,
    };
    let (x, y) = (x * scale, y * scale);
    sqrt(x * x + y * y) / scale
}

pub fn fma(x: f32, factor: f32, term: f32) -> f32 {
    if !x.is_finite() || !factor.is_finite() || x == 0.0 || factor == 0.0 {
        return x * factor + term;
    } else if term == 0.0 {
        return x * factor;
    } else if !term.is_finite() {
        return term;
    }
    let [x, factor, term] = [x, factor, term].map(split).map(|(m, e)| (i128::from(m), e));
    let product = (x.0 * factor.0, x.1 + factor.1);
    let (upper, lower) = if product.1 > term.1 { (product, term) } else { (term, product) };
    // From further below, a part only breaks ties, and does that just as well from here.
    let gap = (upper.1 - lower.1).min(70);
    let (sum, exponent) = ((upper.0 << gap) + lower.0, upper.1 - gap);

    let size = sum.unsigned_abs();
    let dropped = (104 - size.leading_zeros() as i32).max(-149 - exponent).clamp(0, 126);
    let nearest_even = (2 * size + (1 << dropped) - 1 + (size >> dropped & 1)) >> (dropped + 1);
    let magnitude = libm::scalbnf(nearest_even as u32 as f32, exponent + dropped);
    if sum < 0 { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    const SPECIAL: [f32; 10] = [
        0.0,
        -0.0,
        1.0,
        -1.0,
        1e-45,
        f32::MAX,
        f32::INFINITY,
        -f32::INFINITY,
        f32::NAN,
        7.729179e28,
    ];

    /// Numbers of every size and sign. The last special one is next to a multiple of π/2.
    fn samples(count: u32) -> impl Iterator<Item = f32> + Clone {
        SPECIAL.into_iter().chain((1..count).map(|k| f32::from_bits(k.wrapping_mul(0x9e37_79b9))))
    }

    fn is_within(units: u32, found: f32, exact: f32) -> bool {
        found.to_bits().abs_diff(exact.to_bits()) <= units || (found.is_nan() && exact.is_nan())
    }

    #[test]
    fn functions_agree_with_those_of_f64() {
        let check = |name, units, single: fn(f32) -> f32, double: fn(f64) -> f64| {
            for x in samples(300_000) {
                assert!(is_within(units, single(x), double(x.into()) as f32), "{name}({x:e})");
            }
        };
        check("sin", 2, super::sin, libm::sin);
        check("cos", 2, super::cos, libm::cos);
        check("tan", 4, super::tan, libm::tan);
        check("asin", 4, super::asin, libm::asin);
        check("exp2", 1, super::exp2, libm::exp2);
        check("cbrt", 1, super::cbrt, libm::cbrt);
    }

    #[test]
    fn hypot_neither_overflows_nor_underflows() {
        for (x, y) in samples(600).flat_map(|x| samples(600).map(move |y| (x, y))) {
            let exact = libm::hypot(x.into(), y.into()) as f32;
            assert!(is_within(1, super::hypot(x, y), exact), "hypot({x:e}, {y:e})");
        }
    }

    #[test]
    fn fma_rounds_once() {
        // Short mantissas make ties.
        let numbers =
            || samples(120).chain(samples(120).map(|x| f32::from_bits(x.to_bits() & !0x7ff)));
        for (x, y) in numbers().flat_map(|x| numbers().map(move |y| (x, y))) {
            for term in samples(30).chain([-x * y, (-x * y).next_up(), x * y * 3e-8]) {
                let exact = libm::fmaf(x, y, term);
                assert!(is_within(0, super::fma(x, y, term), exact), "{x:e} * {y:e} + {term:e}");
            }
        }
    }
}
