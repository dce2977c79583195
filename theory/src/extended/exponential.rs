//! Exponentials, logarithms, real powers and hyperbolic functions.

use super::Extended;
use super::series::{reduce, taylor};
use core::f64::consts;

const LN_2_PARTS: [f64; 3] = [consts::LN_2, 2.3190468138462996e-17, 5.707708438416212e-34];
const LN_2: Extended = Extended::from_parts(LN_2_PARTS[0], LN_2_PARTS[1]);
const LN_10: Extended = Extended::from_parts(consts::LN_10, -2.1707562233822494e-16);

/// From here on, 1/x² is lost beside 1.
const LARGE: f64 = 1e20;

impl Extended {
    /// eˣ.
    pub fn exp(self) -> Self {
        if !(-750.0..710.0).contains(&self.high) {
            return Self::exact(libm::exp(self.high));
        }
        let (doublings, rest) = reduce(self, LN_2_PARTS);
        (1.0 + rest.small_exp_m1()).scaled(doublings as i32)
    }

    /// 2ˣ.
    pub fn exp2(self) -> Self {
        if !(-1080.0..1025.0).contains(&self.high) {
            return Self::exact(libm::exp2(self.high));
        }
        let doublings = libm::round(self.high);
        ((self - doublings) * LN_2).exp().scaled(doublings as i32)
    }

    /// eˣ − 1, accurate near 0.
    pub fn exp_m1(self) -> Self {
        if self.high.abs() < 0.35 { self.small_exp_m1() } else { self.exp() - 1.0 }
    }

    fn small_exp_m1(self) -> Self {
        self * taylor(self, 1, 1, 22)
    }

    /// The natural logarithm.
    pub fn ln(self) -> Self {
        let (doublings, rest) = self.split_logarithm();
        doublings * LN_2 + rest
    }

    /// The logarithm to base 2.
    pub fn log2(self) -> Self {
        let (doublings, rest) = self.split_logarithm();
        doublings + rest / LN_2
    }

    /// The logarithm to base 10.
    pub fn log10(self) -> Self {
        self.ln() / LN_10
    }

    /// A whole n and a small r with ln x = n·ln 2 + r.
    fn split_logarithm(self) -> (f64, Self) {
        let doublings = libm::round(libm::log2(self.high));
        if !doublings.is_finite() {
            return (doublings, Self::ZERO);
        }
        (doublings, (self.scaled(-doublings as i32) - 1.0).ln_1p())
    }

    /// ln(1 + x), accurate near 0.
    pub fn ln_1p(self) -> Self {
        if !(-0.5..0.5).contains(&self.high) {
            return (1.0 + self).ln();
        }
        // One Newton step doubles the digits of the guess.
        let guess = Self::exact(libm::log1p(self.high));
        let reached = guess.exp_m1();
        guess - (reached - self) / (1.0 + reached)
    }

    /// A real power. The relative error is about `EPSILON` times the logarithm of the result.
    pub fn powf(self, exponent: Self) -> Self {
        if self == 0.0 || self == 1.0 || !self.is_finite() || !exponent.is_finite() {
            return Self::exact(libm::pow(self.high, exponent.high));
        }
        let is_whole = |x: Self| x == x.floor();
        if is_whole(exponent) && exponent.high.abs() <= 16.0 {
            return self.powi(exponent.high as i32);
        }
        if self < 0.0 && is_whole(exponent) {
            let size = (-self).powf(exponent);
            return if is_whole(0.5 * exponent) { size } else { -size };
        }
        (exponent * self.ln()).exp()
    }

    /// The hyperbolic sine.
    pub fn sinh(self) -> Self {
        if self.high.abs() > 40.0 {
            return self.cosh().with_sign_of(self);
        }
        let growth = self.abs().exp_m1();
        (0.5 * (growth + growth / (growth + 1.0))).with_sign_of(self)
    }

    /// The hyperbolic cosine.
    pub fn cosh(self) -> Self {
        if self.high.abs() > 700.0 {
            // eˣ overflows a little before its half does.
            let root = (0.5 * self.abs()).exp();
            return 0.5 * root * root;
        }
        let growth = self.abs().exp();
        0.5 * (growth + 1.0 / growth)
    }

    /// The hyperbolic tangent.
    pub fn tanh(self) -> Self {
        let decay = (-2.0 * self.abs()).exp_m1();
        (decay / (decay + 2.0)).with_sign_of(self)
    }

    /// The inverse hyperbolic sine.
    pub fn asinh(self) -> Self {
        let size = self.abs();
        if size > LARGE {
            return (size.ln() + LN_2).with_sign_of(self);
        }
        (size + size * size / (1.0 + size.hypot(Self::ONE))).ln_1p().with_sign_of(self)
    }

    /// The inverse hyperbolic cosine.
    pub fn acosh(self) -> Self {
        if self > LARGE {
            return self.ln() + LN_2;
        }
        let excess = self - 1.0;
        (excess + excess.sqrt() * (self + 1.0).sqrt()).ln_1p()
    }

    /// The inverse hyperbolic tangent.
    pub fn atanh(self) -> Self {
        let size = self.abs();
        (0.5 * (2.0 * size / (1.0 - size)).ln_1p()).with_sign_of(self)
    }
}
