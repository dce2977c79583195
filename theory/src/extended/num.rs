//! The traits of num-traits that a scalar needs.

use super::Extended;
use num_traits::{Num, One, ParseFloatError, Zero};

impl Zero for Extended {
    fn zero() -> Self {
        Self::ZERO
    }
    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }
}

impl One for Extended {
    fn one() -> Self {
        Self::ONE
    }
}

/// Only decimal text is read to the full precision.
impl Num for Extended {
    type FromStrRadixErr = ParseFloatError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseFloatError> {
        match text.parse() {
            Ok(precise) if radix == 10 => Ok(precise),
            _ => f64::from_str_radix(text, radix).map(Self::exact),
        }
    }
}
