//! How closely a condition must hold, given the digits of the coefficients.

use crate::Extended;

/// The uncertainty of coefficients that are exact but for extended-precision arithmetic.
pub const EXACT: f64 = 1e-28;

/// The uncertainty of coefficients that were computed in `f64`.
pub const COMPUTED: f64 = 2e-15;

/// Published coefficients miss their conditions by up to some tens of units in the last place.
pub(crate) const SLACK: f64 = 50.0;

/// Beyond this, conditions that fail would pass.
pub(crate) const MAX_TOLERANCE: f64 = 1e-3;

/// The uncertainty of the decimal number `digits * 10^exponent`.
///
/// Short numbers such as 0.24 and binary fractions such as 0.171875 are exact. Any other is taken
/// to be rounded in its last place.
pub fn decimal_uncertainty(digits: u64, exponent: i32) -> f64 {
    let binary_fraction = digits < 10_000_000_000 && digits % 1250 == 625;
    if digits < 100_000 || exponent > -6 || binary_fraction {
        EXACT
    } else {
        libm::pow(10.0, exponent.into()).max(EXACT)
    }
}

/// The uncertainty of a coefficient whose printed form is lost, judged by its shortest decimal form.
pub(crate) fn apparent_uncertainty(value: Extended) -> f64 {
    let value = value.high().abs();
    let mut scale = 1.0;
    for places in 0..15 {
        let digits = libm::round(value * scale);
        if digits / scale == value {
            return decimal_uncertainty(digits as u64, -places).max(COMPUTED);
        }
        scale *= 10.0;
    }
    COMPUTED
}
