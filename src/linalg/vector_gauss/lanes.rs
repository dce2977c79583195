//! One number per stage, as an entry of a matrix. The loops have a fixed length, so they vectorise.

use core::array;

use crate::linalg::entry::Entry;
use crate::scalar::{Lanes, Real};

impl<R: Real, const L: usize> Entry<R> for [R; L] {
    type Lanes = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn zero() -> Self {
        [R::ZERO; L]
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one() -> Self {
        [R::ONE; L]
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn opposite(self) -> Self {
        self.map(|lane| -lane)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum(self, other: Self) -> Self {
        self.plus(other)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flushed(self) -> Self {
        Lanes::<R>::flushed(self)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn product(self, other: Self) -> Self {
        self.times(other)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn eliminate(self, a: Self, b: Self) -> Self {
        self.minus_product(a, b)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reciprocal(self) -> Self {
        array::from_fn(|lane| R::ONE / self[lane])
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn magnitude(self) -> Self {
        self.absolute()
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn copy_lane(&mut self, from: &Self, lane: usize) {
        self[lane] = from[lane];
    }
}
