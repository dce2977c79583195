//! The four operations, roots and whole powers.
//!
//! Sums, products and roots are twofloat's. Its quotient of two double-doubles is not used: in 0.8.4 it
//! rounds a residual that has to be exact, which leaves 16 digits.

use super::Extended;
use core::iter::Sum;
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use twofloat::TwoFloat;

impl Extended {
    #[cfg_attr(not(debug_assertions), inline)]
    pub(super) fn pair(self) -> TwoFloat {
        TwoFloat::new_add(self.high, self.low)
    }

    /// `precise`, except that twofloat knows neither infinities nor the sign of zero: there the
    /// same operation in `f64`, `plain`, has the answer.
    #[cfg_attr(not(debug_assertions), inline)]
    fn settle(precise: TwoFloat, plain: f64) -> Self {
        let (high, low) = precise.into();
        if high.is_finite() && high != 0.0 { Self { high, low } } else { Self::exact(plain) }
    }

    /// The square root; NaN below zero.
    pub fn sqrt(self) -> Self {
        Self::settle(self.pair().sqrt(), libm::sqrt(self.high))
    }

    /// The cube root.
    pub fn cbrt(self) -> Self {
        Self::settle(self.pair().cbrt(), libm::cbrt(self.high))
    }

    /// √(x² + y²), without overflow on the way.
    pub fn hypot(self, other: Self) -> Self {
        let plain = libm::hypot(self.high, other.high);
        if plain == 0.0 || !plain.is_finite() {
            return Self::exact(plain);
        }
        let doublings = libm::ilogb(plain);
        let (x, y) = (self.scaled(-doublings), other.scaled(-doublings));
        (x * x + y * y).sqrt().scaled(doublings)
    }

    /// `self` · 2^`doublings`.
    pub(super) fn scaled(self, doublings: i32) -> Self {
        let high = libm::scalbn(self.high, doublings);
        Self::from_parts(
            high,
            if high.is_finite() { libm::scalbn(self.low, doublings) } else { 0.0 },
        )
    }

    /// A whole power, by repeated squaring. The relative error grows in proportion to `exponent`.
    pub fn powi(self, exponent: i32) -> Self {
        let mut square = if exponent < 0 { 1.0 / self } else { self };
        let mut power = Self::ONE;
        let mut bits = exponent.unsigned_abs();
        while bits != 0 {
            if bits & 1 == 1 {
                power *= square;
            }
            square *= square;
            bits >>= 1;
        }
        power
    }
}

impl Neg for Extended {
    type Output = Self;
    #[cfg_attr(not(debug_assertions), inline)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for Extended {
    type Output = Self;
    #[cfg_attr(not(debug_assertions), inline)]
    fn add(self, other: Self) -> Self {
        Self::settle(self.pair() + other.pair(), self.high + other.high)
    }
}

impl Sub for Extended {
    type Output = Self;
    #[cfg_attr(not(debug_assertions), inline)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Extended {
    type Output = Self;
    #[cfg_attr(not(debug_assertions), inline)]
    fn mul(self, other: Self) -> Self {
        Self::settle(self.pair() * other.pair(), self.high * other.high)
    }
}

impl Div for Extended {
    type Output = Self;
    /// Long division, with three `f64` values for digits.
    fn div(self, other: Self) -> Self {
        let divisor = other.pair();
        let first = self.high / other.high;
        let rest = self.pair() - divisor * first;
        let second = rest.hi() / other.high;
        let third = (rest - divisor * second).hi() / other.high;
        Self::settle(TwoFloat::new_add(first, second) + third, first)
    }
}

macro_rules! mixed_and_assigning {
    ($($Op:ident $op:ident $Assign:ident $assign:ident),*) => {$(
        impl $Op<f64> for Extended {
            type Output = Self;
            #[cfg_attr(not(debug_assertions), inline)]
            fn $op(self, other: f64) -> Self {
                self.$op(Self::exact(other))
            }
        }

        impl $Op<Extended> for f64 {
            type Output = Extended;
            #[cfg_attr(not(debug_assertions), inline)]
            fn $op(self, other: Extended) -> Extended {
                Extended::exact(self).$op(other)
            }
        }

        impl $Assign for Extended {
            #[cfg_attr(not(debug_assertions), inline)]
            fn $assign(&mut self, other: Self) {
                *self = self.$op(other);
            }
        }

        impl $Assign<f64> for Extended {
            #[cfg_attr(not(debug_assertions), inline)]
            fn $assign(&mut self, other: f64) {
                *self = self.$op(other);
            }
        }
    )*};
}

mixed_and_assigning!(
    Add add AddAssign add_assign,
    Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign
);

impl Sum for Extended {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
