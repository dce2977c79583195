//! The Taylor expansions that the elementary functions are made of.
//!
//! If y' = g·x', then k·yₖ is the coefficient of tᵏ in g·(t·x'), which needs g only below order k.

use super::{Jet, each_order};
use crate::scalar::derivative::rules::Series;
use crate::scalar::{Coefficient, Real, Scalar};

impl<R: Real, T: Scalar<R, Base = R>, const P: usize> Jet<T, P> {
    const RECIPROCALS: [Coefficient; P] = {
        let mut table = [Coefficient::ZERO; P];
        let mut i = 0;
        while i < P {
            table[i] = Coefficient::ratio(1, i as i128 + 1);
            i += 1;
        }
        table
    };

    /// `sum` / k.
    #[inline]
    fn share(sum: T, k: usize) -> T {
        sum * R::from_coefficient(Self::RECIPROCALS[k - 1])
    }

    /// t·x'.
    #[inline]
    fn rates(self) -> Self {
        Self::build(T::from(R::ZERO), |k| self.at(k) * R::from_usize(k))
    }

    /// The y with y' = g·x', where `slope_at` gives a coefficient of g from y to the same order.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flow(self, value: T, slope: T, slope_at: impl Fn(&Self, usize) -> T) -> Self {
        let rates = self.rates();
        let (mut y, mut slopes) = (Self::constant(value), Self::constant(slope));
        each_order::<P>(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| {
                y.coefficients[k - 1] = Self::share(Self::convolve(&slopes, &rates, k, k), k);
                slopes.coefficients[k - 1] = slope_at(&y, k);
            },
        );
        y.checked(self)
    }

    /// The power that starts with `value`, from x·y' = `exponent`·y·x'.
    #[inline]
    pub(super) fn raw_power(self, exponent: R, value: T) -> Self {
        let inverse = self.value.recip();
        let relative = Self::build(inverse, |k| self.at(k).raw_mul(inverse));
        Self::recur(
            value,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |y, k| {
                let weighted = |j: usize| {
                    relative.at(k - j) * (exponent * R::from_usize(k - j) - R::from_usize(j))
                };
                let mut sum = value.raw_mul(weighted(0));
                for j in 1..k {
                    sum = y.at(j).raw_mul_add(weighted(j), sum);
                }
                Self::share(sum, k)
            },
        )
    }

    /// `self`, a function of `argument`, with any 0·∞ resolved.
    #[inline]
    fn checked(self, argument: Self) -> Self {
        self.or_mended([argument; 2], |y, x, _| y.singular_function(x))
    }
}

impl<R: Real, T: Scalar<R>, const P: usize> Series<R> for Jet<T, P>
where
    Self: Scalar<R>,
{
    type Part = T;
    type Lower = Self;

    #[inline]
    fn head(self) -> T {
        self.value
    }
    #[inline]
    fn with_head(self, value: T) -> Self {
        Self { value, ..self }
    }
    #[inline]
    fn lower(self) -> Self {
        self
    }
    #[inline]
    fn squared(self) -> Self {
        let square = Self::recur(
            self.value.powi(2),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |_, k| self.square_at(k, 0),
        );
        square.or_mended([self; 2], |_, x, _| x.singular_product(x))
    }
    #[inline]
    fn inverse(self, value: T, divisor: Self) -> Self {
        let rates = self.rates().raw_quotient(divisor, T::from(R::ZERO));
        Self::build(value, |k| Self::share(rates.at(k), k)).checked(self)
    }
    #[inline]
    fn exponential(self, value: T, slope: T) -> Self {
        self.flow(value, slope, Self::at)
    }
    #[inline]
    fn riccati(self, value: T, slope: T, sign: R) -> Self {
        self.flow(value, slope, |y, k| y.square_at(k, 0) * sign)
    }
    #[inline]
    fn oscillation(self, (sine, cosine): (T, T), sign: R) -> (Self, Self) {
        let rates = self.rates();
        let (mut s, mut c) = (Self::constant(sine), Self::constant(cosine));
        each_order::<P>(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| {
                s.coefficients[k - 1] = Self::share(Self::convolve(&c, &rates, k, k), k);
                c.coefficients[k - 1] = Self::share(Self::convolve(&s, &rates, k, k), k) * sign;
            },
        );
        (s.checked(self), c.checked(self))
    }
    #[inline]
    fn power(self, exponent: R, function: impl Fn(T) -> T) -> Self {
        let power = self.raw_power(exponent, function(self.value));
        power.or_mended([self; 2], |y, x, _| y.singular_power(x, exponent, &function))
    }
    #[inline]
    fn square_root(self) -> Self {
        // The root of x/x₀ starts at 1, so its recurrence need not wait for the root of x₀.
        let (value, scale) = (self.value.sqrt(), R::HALF / self.value);
        let unit = Self::recur(
            T::from(R::ONE),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |y, k| {
                let mut sum = self.at(k).raw_mul(scale);
                if k.is_multiple_of(2) {
                    sum = y.at(k / 2).raw_mul_add(y.at(k / 2) * -R::HALF, sum);
                }
                for j in (1..k.div_ceil(2)).rev() {
                    sum = (-y.at(j)).raw_mul_add(y.at(k - j), sum);
                }
                sum
            },
        );
        let root = Self::build(value, |k| unit.at(k).raw_mul(value));
        root.or_mended([self; 2], |y, x, _| y.singular_power(x, R::HALF, T::sqrt))
    }
    #[cold]
    fn cone(self, other: Self) -> Self {
        match self.first_order().into_iter().chain(other.first_order()).min() {
            Some(order) => self.lowered(order).hypot(other.lowered(order)).raised(order),
            None => Self::from(R::ZERO),
        }
    }
}
