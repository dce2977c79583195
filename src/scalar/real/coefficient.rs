//! Constants that serve every real type.

use collocate_theory::Extended;

/// A constant of a method, held to about 31 digits and already rounded for each real type.
///
/// An `f32` solver therefore needs no `f64` arithmetic to read it.
///
/// ```
/// use collocate::scalar::Coefficient;
///
/// const THIRD: Coefficient = Coefficient::ratio(1, 3);
/// assert_eq!(THIRD.to_f64(), 1.0 / 3.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coefficient {
    high: f64,
    low: f64,
    single: f32,
}

impl Coefficient {
    /// Zero.
    pub const ZERO: Self = Self::new(0.0);

    /// Exactly `value`. For a fraction that `f64` cannot hold, use [`ratio`](Self::ratio).
    pub const fn new(value: f64) -> Self {
        Self::from_parts(value, 0.0)
    }

    /// The exact sum of `high` and `low`.
    pub const fn from_parts(high: f64, low: f64) -> Self {
        let sum = Extended::from_parts(high, low);
        Self { high: sum.high(), low: sum.low(), single: sum.high() as f32 }
    }

    /// A fraction, to the full precision. A zero denominator gives an infinity or NaN.
    pub const fn ratio(numerator: i128, denominator: i128) -> Self {
        if numerator == 0 || denominator == 0 {
            return Self::new(numerator as f64 / denominator as f64);
        }
        // Binary long division, until the quotient has more bits than two `f64` values hold.
        let (dividend, divisor) = (numerator.unsigned_abs(), denominator.unsigned_abs());
        let (mut quotient, mut rest) = (dividend / divisor, dividend % divisor);
        let mut unit = if (numerator < 0) == (denominator < 0) { 1.0 } else { -1.0 };
        while quotient < 1 << 112 {
            let bit = 2 * rest >= divisor;
            quotient = 2 * quotient + bit as u128;
            rest = 2 * rest - if bit { divisor } else { 0 };
            unit *= 0.5;
        }
        let high = quotient as f64;
        let low = quotient.wrapping_sub(high as u128) as i128 as f64;
        Self::from_parts(high * unit, low * unit)
    }

    /// The nearest `f64`.
    #[inline]
    pub const fn to_f64(self) -> f64 {
        self.high
    }

    #[inline]
    pub(crate) const fn to_f32(self) -> f32 {
        self.single
    }
}

impl From<f64> for Coefficient {
    fn from(value: f64) -> Self {
        Self::new(value)
    }
}

impl From<Extended> for Coefficient {
    fn from(value: Extended) -> Self {
        Self::from_parts(value.high(), value.low())
    }
}

impl From<Coefficient> for Extended {
    #[inline]
    fn from(coefficient: Coefficient) -> Self {
        Self::from_parts(coefficient.high, coefficient.low)
    }
}
