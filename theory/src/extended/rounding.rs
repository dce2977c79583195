//! Signs, whole numbers and neighbours.

use super::Extended;

impl Extended {
    /// 1 or −1 by the sign, even of a zero; NaN for NaN.
    pub fn signum(self) -> Self {
        Self::exact(self.high.signum())
    }

    pub(super) fn with_sign_of(self, sign: Self) -> Self {
        if self.high.is_sign_negative() == sign.high.is_sign_negative() { self } else { -self }
    }

    /// The nearest whole number that is not larger.
    pub fn floor(self) -> Self {
        let high = libm::floor(self.high);
        Self::from_parts(high, if high == self.high { libm::floor(self.low) } else { 0.0 })
    }

    /// The nearest whole number that is not smaller.
    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    /// The nearest whole number that is no further from zero.
    pub fn trunc(self) -> Self {
        self.abs().floor().with_sign_of(self)
    }

    /// The nearest whole number, with halves away from zero.
    pub fn round(self) -> Self {
        let whole = self.trunc();
        if (self - whole).abs() >= 0.5 { whole + self.signum() } else { whole }
    }

    /// The next larger number on a grid of 105 bits.
    pub fn next_up(self) -> Self {
        let size = self.high.abs();
        if !self.is_finite() || self.high == f64::MAX {
            return Self::exact(self.high.next_up());
        }
        self + libm::scalbn(1.0, libm::ilogb(size).max(-970) - 104)
    }

    /// The next smaller number on a grid of 105 bits.
    pub fn next_down(self) -> Self {
        -(-self).next_up()
    }
}
