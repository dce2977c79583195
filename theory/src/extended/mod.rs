//! Double-double arithmetic.

mod arithmetic;
mod decimal;
mod exact;
mod exponential;
#[cfg(feature = "num-traits")]
mod num;
mod rounding;
mod series;
mod text;
mod trigonometry;

use core::cmp::Ordering;

/// A real number of about 31 digits, held as the sum of two `f64` values.
///
/// It has the range of `f64`, and its infinities, NaN and overflow behave as they do there. Below
/// about 1e-292 the low part underflows, and the precision falls gradually to that of `f64`.
/// The elementary functions are good to 30 digits, except where they say otherwise.
///
/// ```
/// # use collocate_theory::Extended;
/// let third = Extended::ONE / 3.0;
/// assert_eq!(format!("{third:.30}"), "0.333333333333333333333333333333");
/// let tenth: Extended = "0.1".parse()?;
/// assert!((10.0 * tenth - 1.0).abs() <= Extended::EPSILON);
/// # Ok::<(), core::num::ParseFloatError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Extended {
    // `high` is the sum rounded to `f64`, so comparing the fields in order compares the numbers.
    high: f64,
    low: f64,
}

impl Extended {
    /// Zero.
    pub const ZERO: Self = Self::exact(0.0);
    /// One.
    pub const ONE: Self = Self::exact(1.0);
    /// The relative precision, 2⁻¹⁰⁴ or about 4.9e-32.
    pub const EPSILON: Self = Self::exact(f64::EPSILON * f64::EPSILON);

    const fn exact(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    /// The exact sum of `high` and `low`, which may be any two numbers.
    #[inline]
    pub const fn from_parts(high: f64, low: f64) -> Self {
        if low == 0.0 {
            return Self::exact(high);
        }
        let (large, small) = if high.abs() < low.abs() { (low, high) } else { (high, low) };
        let sum = large + small;
        if sum.is_finite() {
            Self { high: sum, low: small - (sum - large) }
        } else {
            Self::exact(sum)
        }
    }

    /// The nearest `f64`.
    #[inline]
    pub const fn high(self) -> f64 {
        self.high
    }

    /// What is left after taking away [`high`](Self::high).
    #[inline]
    pub const fn low(self) -> f64 {
        self.low
    }

    /// Whether this is neither infinite nor NaN.
    #[inline]
    pub const fn is_finite(self) -> bool {
        self.high.is_finite()
    }

    /// Whether this is NaN.
    #[inline]
    pub const fn is_nan(self) -> bool {
        self.high.is_nan()
    }

    /// The absolute value.
    #[inline]
    pub fn abs(self) -> Self {
        if self.high.is_sign_negative() { -self } else { self }
    }

    /// The larger number. As in [`f64::max`], a NaN is ignored.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        if self < other || self.is_nan() { other } else { self }
    }

    /// The smaller number. As in [`f64::min`], a NaN is ignored.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        if self > other || self.is_nan() { other } else { self }
    }
}

impl From<f64> for Extended {
    #[inline]
    fn from(value: f64) -> Self {
        Self::exact(value)
    }
}

impl PartialEq<f64> for Extended {
    #[inline]
    fn eq(&self, other: &f64) -> bool {
        *self == Self::exact(*other)
    }
}

impl PartialOrd<f64> for Extended {
    #[inline]
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        self.partial_cmp(&Self::exact(*other))
    }
}
