//! Dual numbers: first derivatives in several directions at once.
//!
//! Each operation takes the plain formula, and only if that is not finite looks for a 0·∞.

use crate::scalar::carrier::{Carrier, own_operators};
use crate::scalar::derivative::rules::Series;
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{Real, Scalar};

/// A value with its derivatives in `K` directions. It is a [`Scalar`] whenever `T` is.
///
/// ```
/// use collocate::scalar::{Dual, Scalar};
///
/// let x = Dual::from_parts(3.0, [1.0, 0.0]);
/// let y = Dual::from_parts(2.0, [0.0, 1.0]);
/// assert_eq!((x.powi(2) * y).into_parts(), (18.0, [12.0, 9.0]));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Dual<T, const K: usize> {
    value: T,
    pub(super) tangents: [T; K],
}

/// Builds and takes apart a dual number whose type generic code does not know.
pub trait DualParts<T, const K: usize> {
    fn from_parts(value: T, tangents: [T; K]) -> Self;
    fn into_parts(self) -> (T, [T; K]);

    /// The derivative in one direction.
    #[inline]
    fn tangent(&self, direction: usize) -> T
    where
        Self: Copy,
        T: Copy,
    {
        self.into_parts().1[direction]
    }
}

impl<T, const K: usize> Dual<T, K> {
    /// A value and its derivative in each direction.
    #[inline]
    pub const fn from_parts(value: T, tangents: [T; K]) -> Self {
        Self { value, tangents }
    }

    /// The value and its derivative in each direction.
    #[inline]
    pub fn into_parts(self) -> (T, [T; K]) {
        (self.value, self.tangents)
    }
}

impl<T, const K: usize> DualParts<T, K> for Dual<T, K> {
    #[inline]
    fn from_parts(value: T, tangents: [T; K]) -> Self {
        Self::from_parts(value, tangents)
    }
    #[inline]
    fn into_parts(self) -> (T, [T; K]) {
        self.into_parts()
    }
}

impl<R: Real, T: Scalar<R, Base = R>, const K: usize> Dual<T, K> {
    #[inline]
    fn build(value: T, tangent: impl Fn(usize) -> T) -> Self {
        let mut tangents = [value; K];
        for (i, slot) in tangents.iter_mut().enumerate() {
            *slot = tangent(i);
        }
        Self { value, tangents }
    }

    #[inline]
    fn constant(value: T) -> Self {
        Self { value, tangents: [T::from(R::ZERO); K] }
    }

    #[inline]
    fn tangents_are_finite(&self) -> bool {
        self.tangents.iter().fold(true, |all, tangent| all & tangent.parts_are_finite())
    }

    /// The quotient, with no care for 0·∞.
    #[inline]
    pub(crate) fn raw_div(self, other: Self) -> Self {
        let (value, inverse) = (self.value / other.value, other.value.recip());
        let tangent =
            |i: usize| (-value).raw_mul_add(other.tangents[i], self.tangents[i]).raw_mul(inverse);
        Self::build(value, tangent)
    }

    /// The chain rule, for a function with this `value` and `slope`.
    #[inline]
    fn chain(self, value: T, slope: T) -> Self {
        let result = Self::build(value, |i| self.tangents[i].raw_mul(slope));
        if result.tangents_are_finite() { result } else { self.singular_chain(value, slope) }
    }

    #[cold]
    fn singular_chain(self, value: T, slope: T) -> Self {
        if !self.value.value().is_finite() && value.value().is_finite() {
            return Self::constant(value);
        }
        let vertical = !slope.value().is_finite();
        Self::build(value, |i| match self.tangents[i] {
            tangent if tangent.parts_are_zero() || vertical && tangent == R::ZERO => {
                T::from(R::ZERO)
            }
            tangent => tangent * slope,
        })
    }

    #[cold]
    fn singular_product(self, other: Self) -> Self {
        // A zero value outweighs an infinite tangent only if it is smooth: x·√x, but not √x·√x.
        let term = |a: Self, b: Self, i: usize| {
            let vanishes = a.value.parts_are_zero() && a.tangents[i].parts_are_finite();
            if vanishes || b.tangents[i].parts_are_zero() {
                T::from(R::ZERO)
            } else {
                a.value * b.tangents[i]
            }
        };
        Self::build(self.value * other.value, |i| term(self, other, i) + term(other, self, i))
    }

    #[cold]
    fn singular_quotient(self, other: Self) -> Self {
        let inverse = other.value.recip();
        let product = self.singular_product(other.singular_chain(inverse, -inverse * inverse));
        Self { value: self.value / other.value, ..product }
    }
}

impl<R: Real, T: Scalar<R, Base = R>, const K: usize> ScalarParts for Dual<T, K> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = T::DERIVATIVE_ORDER + 1;

    #[inline]
    fn parts_are_finite(self) -> bool {
        self.value.parts_are_finite() & self.tangents_are_finite()
    }
    #[inline]
    fn parts_are_zero(self) -> bool {
        self.value.parts_are_zero() && self.is_constant()
    }
    #[inline]
    fn is_constant(self) -> bool {
        self.value.is_constant() && self.tangents.iter().all(|tangent| tangent.parts_are_zero())
    }
    #[inline]
    fn is_below(self, other: Self) -> bool {
        self.value.is_below(other.value)
    }
    #[inline]
    fn raw_mul(self, factor: Self) -> Self {
        Self::build(self.value.raw_mul(factor.value), |i| {
            self.value.raw_mul_add(factor.tangents[i], self.tangents[i].raw_mul(factor.value))
        })
    }
    #[inline]
    fn raw_mul_add(self, factor: Self, term: Self) -> Self {
        Self::build(self.value.raw_mul_add(factor.value, term.value), |i| {
            let partial = self.tangents[i].raw_mul_add(factor.value, term.tangents[i]);
            self.value.raw_mul_add(factor.tangents[i], partial)
        })
    }
}

impl<R: Real, T: Scalar<R, Base = R>, const K: usize> Carrier for Dual<T, K> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self::constant(T::from(value))
    }
    #[inline]
    fn to_real(self) -> R {
        self.value.value()
    }
    #[inline]
    fn negated(self) -> Self {
        Self::build(-self.value, |i| -self.tangents[i])
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        Self::build(self.value + other.value, |i| self.tangents[i] + other.tangents[i])
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        let product = self.raw_mul(other);
        if product.tangents_are_finite() { product } else { self.singular_product(other) }
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        let quotient = self.raw_div(other);
        if quotient.tangents_are_finite() { quotient } else { self.singular_quotient(other) }
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        Self { value: self.value + term, ..self }
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        let value = self.value * factor;
        if factor == R::ZERO {
            Self::constant(value)
        } else {
            Self::build(value, |i| self.tangents[i] * factor)
        }
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self::build(self.value / divisor, |i| self.tangents[i] / divisor)
    }
}

own_operators!([R: Real, T: Scalar<R, Base = R>, const K: usize] Dual<T, K>);

impl<R: Real, T: Scalar<R>, const K: usize> Series<R> for Dual<T, K>
where
    Self: Scalar<R>,
{
    type Part = T;
    type Lower = T;

    #[inline]
    fn head(self) -> T {
        self.value
    }
    #[inline]
    fn with_head(self, value: T) -> Self {
        Self { value, ..self }
    }
    #[inline]
    fn lower(self) -> T {
        self.value
    }
    #[inline]
    fn squared(self) -> Self {
        self.chain(self.value.powi(2), self.value + self.value)
    }
    #[inline]
    fn inverse(self, value: T, divisor: T) -> Self {
        self.chain(value, divisor.recip())
    }
    #[inline]
    fn exponential(self, value: T, slope: T) -> Self {
        self.chain(value, slope)
    }
    #[inline]
    fn riccati(self, value: T, slope: T, _sign: R) -> Self {
        self.chain(value, slope)
    }
    #[inline]
    fn oscillation(self, (sine, cosine): (T, T), sign: R) -> (Self, Self) {
        (self.chain(sine, cosine), self.chain(cosine, sine * sign))
    }
    #[inline]
    fn power(self, exponent: R, function: impl Fn(T) -> T) -> Self {
        let value = function(self.value);
        // A division is cheaper than a second power, but needs a value that has all its digits.
        let normal = (R::MIN_POSITIVE..=R::MAX).contains(&value.value().abs());
        let lower = if normal { value / self.value } else { self.value.powf(exponent - R::ONE) };
        self.chain(value, lower * exponent)
    }
    #[inline]
    fn square_root(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, R::HALF / root)
    }
    #[inline]
    fn cone(self, _other: Self) -> Self {
        Self::from(R::ZERO)
    }
}
