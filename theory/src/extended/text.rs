//! Parsing and printing, in the syntax of `f64`.

use super::Extended;
use super::decimal::{Buffer, Decimal};
use core::fmt::{self, Formatter};
use core::num::ParseFloatError;
use core::str::FromStr;

/// Significant digits shown when no precision is asked for.
const SHOWN_DIGITS: i64 = 32;

impl FromStr for Extended {
    type Err = ParseFloatError;

    fn from_str(text: &str) -> Result<Self, ParseFloatError> {
        let high: f64 = text.parse()?;
        if !high.is_normal() {
            return Ok(Self::exact(high));
        }
        let rest = Decimal::read(text) + -Decimal::of(high);
        // One unit in the last place is the rounding of the two decimals.
        Ok(Self::from_parts(high, if rest.mantissa.abs() <= 1 { 0.0 } else { rest.to_f64() }))
    }
}

/// The digits of a number without its sign.
struct Digits {
    number: Decimal,
    decimals: i64,
    /// The power of ten taken out, in scientific notation.
    exponent: Option<i64>,
}

impl Digits {
    fn new(value: Extended, scientific: bool, precision: Option<usize>) -> Self {
        let exact = Decimal::of(value.high) + Decimal::of(value.low);
        let units = |number: Decimal| if scientific { number.leading_place() } else { 0 };
        let number = match precision {
            Some(decimals) => exact.rounded(units(exact) - decimals as i64),
            None => exact.rounded(exact.leading_place() + 1 - SHOWN_DIGITS).trimmed(),
        };
        let decimals = precision.map_or((units(number) - number.exponent).max(0), |n| n as i64);
        Self { number, decimals, exponent: scientific.then(|| units(number)) }
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let units = self.exponent.unwrap_or(0);
        for place in (units - self.decimals..=self.number.leading_place().max(units)).rev() {
            let point = if place == units - 1 { "." } else { "" };
            write!(f, "{point}{}", self.number.digit(place))?;
        }
        self.exponent.map_or(Ok(()), |exponent| write!(f, "e{exponent}"))
    }
}

impl Extended {
    fn print(self, f: &mut Formatter<'_>, scientific: bool) -> fmt::Result {
        if !self.is_finite() {
            return fmt::Display::fmt(&self.high, f);
        }
        let digits = Digits::new(self, scientific, f.precision());
        let positive = self.high.is_sign_positive();
        match Buffer::of(format_args!("{digits}")) {
            Some(buffer) => f.pad_integral(positive, "", buffer.text()),
            // Wider than any column, so it needs no padding.
            None if !positive => write!(f, "-{digits}"),
            None => write!(f, "{}{digits}", if f.sign_plus() { "+" } else { "" }),
        }
    }
}

impl fmt::Display for Extended {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.print(f, false)
    }
}

impl fmt::LowerExp for Extended {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.print(f, true)
    }
}

impl fmt::Debug for Extended {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.print(f, self.high != 0.0 && !(1e-4..1e16).contains(&self.high.abs()))
    }
}
