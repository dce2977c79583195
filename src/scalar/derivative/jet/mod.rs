//! Truncated Taylor series.
//!
//! The recurrences are those of Griewank and Walther, *Evaluating Derivatives*, chapter 13. A NaN
//! or an infinity anywhere in one reaches its last coefficient, so one look at that decides whether
//! the slower code in `singular` is needed.

mod arithmetic;
mod functions;
mod singular;

use crate::scalar::{Real, Scalar};
use core::ops::Range;

/// A value with `P` further Taylor coefficients. It is a [`Scalar`] whenever `T` is.
///
/// The coefficient of tᵏ is the k-th derivative divided by k!. An operation costs O(`P`²).
///
/// ```
/// use collocate::scalar::{Jet, Scalar};
///
/// let t = Jet::from_parts(0.0, [1.0, 0.0, 0.0]);
/// assert_eq!(t.exp().into_parts(), (1.0, [1.0, 0.5, 1.0 / 6.0]));
/// ```
///
/// A root of a series that starts at tᵐ needs more coefficients than the jet has: √(t²·u) depends
/// on one more of t²·u than it yields. The missing ones count as zero.
#[derive(Clone, Copy, Debug)]
pub struct Jet<T, const P: usize> {
    value: T,
    coefficients: [T; P],
}

/// Builds and takes apart a jet whose type generic code does not know.
pub trait JetParts<T, const P: usize> {
    fn from_parts(value: T, coefficients: [T; P]) -> Self;
    fn into_parts(self) -> (T, [T; P]);
}

impl<T, const P: usize> Jet<T, P> {
    /// A value and the coefficients of t, t², and so on.
    #[inline]
    pub const fn from_parts(value: T, coefficients: [T; P]) -> Self {
        Self { value, coefficients }
    }

    /// The value and the coefficients of t, t², and so on.
    #[inline]
    pub fn into_parts(self) -> (T, [T; P]) {
        (self.value, self.coefficients)
    }
}

impl<T, const P: usize> JetParts<T, P> for Jet<T, P> {
    #[inline]
    fn from_parts(value: T, coefficients: [T; P]) -> Self {
        Self::from_parts(value, coefficients)
    }
    #[inline]
    fn into_parts(self) -> (T, [T; P]) {
        self.into_parts()
    }
}

/// Calls `step` for k = 1 to `P`. The compiler does not unroll triangular loops by itself; with
/// the outer one written out, the inner ones have fixed lengths and it does.
#[cfg_attr(not(debug_assertions), inline(always))]
fn each_order<const P: usize>(mut step: impl FnMut(usize)) {
    macro_rules! written_out {
        ($($k:literal)*) => {$(
            if const { $k <= P } {
                step($k);
            }
        )*};
    }
    written_out!(1 2 3 4 5 6 7 8 9 10);
    if const { P > 10 } {
        (11..P + 1).for_each(step);
    }
}

impl<R: Real, T: Scalar<R, Base = R>, const P: usize> Jet<T, P> {
    #[inline]
    fn constant(value: T) -> Self {
        Self { value, coefficients: [T::from(R::ZERO); P] }
    }

    /// The coefficient of tᵏ.
    #[inline]
    fn at(&self, k: usize) -> T {
        if k == 0 { self.value } else { self.coefficients[k - 1] }
    }

    /// The series whose coefficient of tᵏ is `next` of k and of the series so far.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn recur(value: T, next: impl Fn(&Self, usize) -> T) -> Self {
        let mut series = Self::constant(value);
        each_order::<P>(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| series.coefficients[k - 1] = next(&series, k),
        );
        series
    }

    /// The series whose coefficient of tᵏ is `coefficient(k)`, where that is too short to unroll.
    #[inline]
    fn build(value: T, coefficient: impl Fn(usize) -> T) -> Self {
        Self { value, coefficients: core::array::from_fn(|i| coefficient(i + 1)) }
    }

    /// `start` plus the terms aⱼ·bₖ₋ⱼ for j in `terms`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn accumulate(start: T, a: &Self, b: &Self, k: usize, terms: Range<usize>) -> T {
        let mut sum = start;
        for j in terms {
            sum = a.at(j).raw_mul_add(b.at(k - j), sum);
        }
        sum
    }

    /// The terms aⱼ·bₖ₋ⱼ for j below `end`, which is at least 1.
    #[inline]
    fn convolve(a: &Self, b: &Self, k: usize, end: usize) -> T {
        Self::accumulate(a.value.raw_mul(b.at(k)), a, b, k, 1..end)
    }

    /// The coefficient of tᵏ in the square, without the terms that hold one below `first`.
    #[inline]
    fn square_at(&self, k: usize, first: usize) -> T {
        let middle = self.at(k / 2);
        if 2 * first == k {
            return middle.raw_mul(middle);
        }
        let outer = self.at(first).raw_mul(self.at(k - first));
        let half = Self::accumulate(outer, self, self, k, first + 1..k.div_ceil(2));
        if k.is_multiple_of(2) { middle.raw_mul_add(middle, half + half) } else { half + half }
    }

    /// `self` if it is finite, otherwise what `mend` makes of it and of the operands.
    #[inline]
    fn or_mended(self, [a, b]: [Self; 2], mend: impl Fn(Self, Self, Self) -> Self) -> Self {
        // The slow call takes addresses. Giving it copies lets the originals stay in registers.
        if P == 0 || self.at(P).parts_are_finite() {
            self
        } else {
            mend(self.copied(), a.copied(), b.copied()).copied()
        }
    }

    #[inline]
    fn copied(self) -> Self {
        Self::recur(self.value, |_, k| self.at(k))
    }
}
