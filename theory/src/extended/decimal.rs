//! Decimal numbers of 37 digits: the go-between of text and double-doubles.
//!
//! `core` converts an `f64` exactly in both directions, so only the sum or difference of two
//! decimals is left to do here.

use core::fmt::{self, Write};
use core::ops::{Add, Neg};

/// As many digits as an `i128` holds with room for a sum.
const DIGITS: usize = 37;

/// `mantissa` · 10^`exponent`.
#[derive(Clone, Copy)]
pub(super) struct Decimal {
    pub mantissa: i128,
    pub exponent: i64,
}

impl Decimal {
    /// The leading digits of `text`, which `f64` has accepted as a finite number.
    pub fn read(text: &str) -> Self {
        let full = 10_i128.pow(DIGITS as u32 - 1);
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let fraction = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let mut exponent = exponent.parse().unwrap_or(0) - fraction as i64;
        let mut mantissa = 0;
        for digit in digits.bytes().filter(u8::is_ascii_digit) {
            if mantissa < full {
                mantissa = 10 * mantissa + i128::from(digit - b'0');
            } else {
                exponent += 1;
            }
        }
        while mantissa != 0 && mantissa < full {
            mantissa *= 10;
            exponent -= 1;
        }
        Self { mantissa: if text.starts_with('-') { -mantissa } else { mantissa }, exponent }
    }

    /// The leading digits of a finite `value`.
    pub fn of(value: f64) -> Self {
        Self::read(Buffer::of(format_args!("{value:.*e}", DIGITS - 1)).unwrap_or_default().text())
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        let buffer = Buffer::of(format_args!("{}e{}", self.mantissa, self.exponent));
        buffer.unwrap_or_default().text().parse().unwrap_or(f64::NAN)
    }

    /// The power of ten of the first digit.
    pub fn leading_place(self) -> i64 {
        self.mantissa.abs().checked_ilog10().map_or(0, |log| self.exponent + i64::from(log))
    }

    /// The digit that counts 10^`place`.
    pub fn digit(self, place: i64) -> i128 {
        power_of_ten(place - self.exponent).map_or(0, |unit| self.mantissa.abs() / unit % 10)
    }

    /// The nearest multiple of 10^`place`, with ties to even.
    pub fn rounded(self, place: i64) -> Self {
        if place <= self.exponent {
            return self;
        }
        let mantissa = power_of_ten(place - self.exponent).map_or(0, |unit| {
            let (whole, rest) = (self.mantissa.div_euclid(unit), self.mantissa.rem_euclid(unit));
            whole + i128::from(rest + (whole & 1) > unit / 2)
        });
        Self { mantissa, exponent: place }
    }

    /// The same number without zeros at the end of the mantissa.
    pub fn trimmed(mut self) -> Self {
        if self.mantissa == 0 {
            self.exponent = 0;
        }
        while self.mantissa != 0 && self.mantissa % 10 == 0 {
            self.mantissa /= 10;
            self.exponent += 1;
        }
        self
    }
}

fn power_of_ten(exponent: i64) -> Option<i128> {
    10_i128.checked_pow(exponent.try_into().ok()?)
}

impl Add for Decimal {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        if other.mantissa == 0 {
            return self;
        }
        let exponent = self.exponent.max(other.exponent);
        Self {
            mantissa: self.rounded(exponent).mantissa + other.rounded(exponent).mantissa,
            exponent,
        }
    }
}

impl Neg for Decimal {
    type Output = Self;
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

/// A short string on the stack.
pub(super) struct Buffer {
    bytes: [u8; 128],
    len: usize,
}

impl Buffer {
    /// The formatted text, if it fits.
    pub fn of(text: fmt::Arguments<'_>) -> Option<Self> {
        let mut buffer = Self::default();
        buffer.write_fmt(text).ok().map(|()| buffer)
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len]).unwrap_or_default()
    }
}

impl Default for Buffer {
    fn default() -> Self {
        Self { bytes: [0; 128], len: 0 }
    }
}

impl Write for Buffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.len + text.len();
        self.bytes.get_mut(self.len..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.len = end;
        Ok(())
    }
}
