//! The little complex arithmetic that roots and stability functions need.

use core::ops::{Add, Div, Mul, Sub};

use crate::Extended;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Complex {
    pub re: Extended,
    pub im: Extended,
}

impl Complex {
    pub const ZERO: Self = Self::real(Extended::ZERO);

    pub const fn real(re: Extended) -> Self {
        Self { re, im: Extended::ZERO }
    }

    pub fn new(re: f64, im: f64) -> Self {
        Self { re: re.into(), im: im.into() }
    }

    pub fn size(self) -> f64 {
        libm::hypot(self.re.high(), self.im.high())
    }
}

impl Add for Complex {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Complex {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Mul for Complex {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

impl Div for Complex {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        // Scaled, so that the square of the divisor cannot overflow.
        let scale = 1.0 / other.size();
        let conjugate = Self { re: other.re * scale, im: -other.im * scale };
        let (numerator, denominator) = (self * conjugate, (other * conjugate).re);
        Self { re: numerator.re / denominator, im: numerator.im / denominator }
    }
}
