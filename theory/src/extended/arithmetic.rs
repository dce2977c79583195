//! The four operations, roots and whole powers.

use super::Extended;
use super::exact::{Pair, product, sum, two_sum};
use core::iter::{Product, Sum};
use core::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

impl Extended {
    #[inline]
    fn pair(self) -> Pair {
        (self.high, self.low)
    }

    /// The precise result, except that pairs know neither infinities nor the sign of zero: there
    /// the same operation in `f64`, `plain`, has the answer.
    #[inline]
    fn settle((high, low): Pair, plain: f64) -> Self {
        if high.is_finite() && high != 0.0 { Self { high, low } } else { Self::exact(plain) }
    }

    /// The square root; NaN below zero.
    pub fn sqrt(self) -> Self {
        let root = libm::sqrt(self.high);
        let rest = libm::fma(-root, root, self.high) + self.low;
        Self::settle(two_sum(root, rest / (2.0 * root)), root)
    }

    /// The cube root.
    pub fn cbrt(self) -> Self {
        let plain = libm::cbrt(self.high);
        let newton = |root: Self| root + (self / (root * root) - root) / 3.0;
        Self::settle(newton(newton(Self::exact(plain))).pair(), plain)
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
        Self::settle(sum(self.pair(), other.pair()), self.high + other.high)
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
        Self::settle(product(self.pair(), other.pair()), self.high * other.high)
    }
}

impl Div for Extended {
    type Output = Self;
    /// Long division, with three `f64` values for digits.
    fn div(self, other: Self) -> Self {
        let less = |rest: Pair, digit: f64| sum(rest, product(other.pair(), (-digit, 0.0)));
        let first = self.high / other.high;
        let rest = less(self.pair(), first);
        let second = rest.0 / other.high;
        let third = less(rest, second).0 / other.high;
        Self::settle(sum(two_sum(first, second), (third, 0.0)), first)
    }
}

impl Rem for Extended {
    type Output = Self;
    /// With the sign of `self`, and to about a rounding of `self`.
    fn rem(self, other: Self) -> Self {
        let (size, period) = (self.abs(), other.abs());
        if size < period {
            return self;
        }
        let rest = size - period * (size / period).floor();
        // The rounded quotient may be one off.
        let rest = if rest < 0.0 { rest + period } else { rest };
        let rest = if rest < 0.0 || rest >= period { Self::ZERO } else { rest };
        rest.with_sign_of(self)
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
    Div div DivAssign div_assign,
    Rem rem RemAssign rem_assign
);

impl Sum for Extended {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl<'a> Sum<&'a Self> for Extended {
    fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
        terms.copied().sum()
    }
}

impl Product for Extended {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}

impl<'a> Product<&'a Self> for Extended {
    fn product<I: Iterator<Item = &'a Self>>(factors: I) -> Self {
        factors.copied().product()
    }
}
