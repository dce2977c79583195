//! One number per stage, as an entry of a matrix. The loops have a fixed length, so they vectorise.

use core::array;

use crate::linalg::entry::Entry;
use crate::scalar::{Lanes, Real};

impl<R: Real, const L: usize> Entry<R> for [R; L] {
    type Lanes = Self;

    #[inline]
    fn zero() -> Self {
        [R::ZERO; L]
    }
    #[inline]
    fn one() -> Self {
        [R::ONE; L]
    }
    #[inline]
    fn opposite(self) -> Self {
        self.map(|lane| -lane)
    }
    #[inline]
    fn sum(self, other: Self) -> Self {
        self.plus(other)
    }
    #[inline]
    fn flushed(self) -> Self {
        Lanes::<R>::flushed(self)
    }
    #[inline]
    fn product(self, other: Self) -> Self {
        self.times(other)
    }
    #[inline]
    fn eliminate(self, a: Self, b: Self) -> Self {
        self.minus_product(a, b)
    }
    #[inline]
    fn reciprocal(self) -> Self {
        array::from_fn(|lane| R::ONE / self[lane])
    }
    #[inline]
    fn magnitude(self) -> Self {
        self.absolute()
    }
    #[inline]
    fn copy_lane(&mut self, from: &Self, lane: usize) {
        self[lane] = from[lane];
    }
}
