//! Exponentials, logarithms and powers with no branch, so that a loop over lanes is vectorised.
//!
//! wide has these too. But it cannot use an AVX2 that is found at run time, and in 1.8 its powers are
//! off by 23 units in the last place for exponents up to 1, and by 180 for those up to 8.

use core::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use crate::scalar::Real;

/// Up to here eˣ is a normal number.
pub const LARGEST_EXPONENT: f64 = 708.0;
/// ln 2, in a part whose multiples are exact and the rest.
const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_2e-6];
/// Adding this leaves the nearest whole number in the last bits.
const SHIFT: f64 = 1.5 * (1u64 << 52) as f64;

/// The series (eʳ - 1 - r)/r² = 1/2! + r/3! + …, and (2 atanh s - 2s)/s³ = 2/3 + 2s²/5 + ….
const SERIES: [[f64; 12]; 2] = {
    let (mut series, mut factorial, mut k) = ([[0.0; 12]; 2], 1.0, 0);
    while k < 12 {
        factorial *= (k + 2) as f64;
        (series[0][k], series[1][k]) = (1.0 / factorial, 2.0 / (2 * k + 3) as f64);
        k += 1;
    }
    series
};

/// In groups of two and four, which do not wait for each other (Estrin).
#[inline(always)]
fn polynomial(terms: &[f64; 12], x: f64) -> f64 {
    let (square, pair) = (x * x, |k: usize| x.fast_mul_add(terms[k + 1], terms[k]));
    let (fourth, four) = (square * square, |k: usize| square.fast_mul_add(pair(k + 2), pair(k)));
    fourth.fast_mul_add(fourth.fast_mul_add(four(8), four(4)), four(0))
}

/// e to the power `x` + `rest` = 2ᵏ eʳ, up to [`LARGEST_EXPONENT`].
#[inline(always)]
pub fn exp(x: f64, rest: Option<f64>) -> f64 {
    let shifted = x.fast_mul_add(LOG2_E, SHIFT);
    let (minus_k, scale) =
        (SHIFT - shifted, (shifted.to_bits() << 52).wrapping_add(1.0_f64.to_bits()));
    let exact = minus_k.fast_mul_add(LN_2[0], x);
    let r = match rest {
        Some(rest) => exact + minus_k.fast_mul_add(LN_2[1], rest),
        None => minus_k.fast_mul_add(LN_2[1], exact),
    };
    (1.0 + (r * r).fast_mul_add(polynomial(&SERIES[0], r), r)) * f64::from_bits(scale)
}

/// The logarithm of a normal positive number, and what rounding took from it, to within 2e-17.
///
/// With x = 2ᵏ (1 + f) and s = f/(2 + f), it is k ln 2 + 2 atanh s, of which k ln 2 + f is exact.
#[inline(always)]
pub fn ln(x: f64) -> (f64, f64) {
    let lowest = FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1.0_f64.to_bits() - lowest);
    let k = f64::from_bits(SHIFT.to_bits() | bits >> 52) - (SHIFT + 1023.0);
    let f = f64::from_bits((bits & ((1 << 52) - 1)) + lowest) - 1.0;
    let (s, half_square) = (f / (2.0 + f), 0.5 * f * f);
    let small = s.fast_mul_add(
        (s * s).fast_mul_add(polynomial(&SERIES[1], s * s), half_square),
        k * LN_2[1],
    ) - half_square;
    let (large, lost) = ordered_sum(k * LN_2[0], f);
    ordered_sum(large, small + lost)
}

/// The sum and its rounding error, if `a` is zero or the larger.
#[inline(always)]
fn ordered_sum(a: f64, b: f64) -> (f64, f64) {
    (a + b, b - (a + b - a))
}

/// `x` to the power `y`; NaN if that is not a normal number.
#[inline(always)]
pub fn pow(x: f64, y: f64) -> f64 {
    // The product of two leading halves is exact.
    let leading = |value: f64| f64::from_bits(value.to_bits() & !0 << 27);
    let (log, lost) = ln(x);
    let product = leading(y) * leading(log);
    let rest = leading(y) * (log - leading(log)) + (y - leading(y)) * log + y * lost;
    if product.abs() <= LARGEST_EXPONENT { exp(product, Some(rest)) } else { f64::NAN }
}
