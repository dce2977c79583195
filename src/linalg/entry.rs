//! What a matrix can hold: reals, complex numbers, or several of those factorised in lockstep.

use crate::scalar::{Lanes, Real};

/// One entry of [`Lanes::COUNT`] matrices of the same shape.
pub trait Entry<R: Real>: Copy {
    /// One real per matrix.
    type Lanes: Lanes<R>;

    fn zero() -> Self;
    fn one() -> Self;
    fn sum(self, other: Self) -> Self;
    fn product(self, other: Self) -> Self;
    /// `self - a b`.
    fn eliminate(self, a: Self, b: Self) -> Self;
    fn opposite(self) -> Self;
    /// Zero in place of each subnormal part.
    fn flushed(self) -> Self;
    fn reciprocal(self) -> Self;
    /// Within a factor √2 of the modulus.
    fn magnitude(self) -> Self::Lanes;
    /// Overwrites the entry of one matrix.
    fn copy_lane(&mut self, from: &Self, lane: usize);

    /// `self + a b`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn accumulate(self, a: Self, b: Self) -> Self {
        self.eliminate(a.opposite(), b)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_zero(self) -> bool {
        Self::Lanes::splat(R::ZERO).all_at_least(self.magnitude())
    }
}

impl<R: Real> Entry<R> for R {
    type Lanes = R;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn zero() -> R {
        R::ZERO
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one() -> R {
        R::ONE
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum(self, other: R) -> R {
        self + other
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn product(self, other: R) -> R {
        self * other
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn eliminate(self, a: R, b: R) -> R {
        self.minus_product(a, b)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flushed(self) -> R {
        Lanes::flushed(self)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn opposite(self) -> R {
        -self
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reciprocal(self) -> R {
        R::ONE / self
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn magnitude(self) -> R {
        self.abs()
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn copy_lane(&mut self, from: &R, _: usize) {
        *self = *from;
    }
}

/// A complex number in each lane.
#[derive(Clone, Copy)]
pub struct Complex<V> {
    pub re: V,
    pub im: V,
}

impl<R: Real, V: Lanes<R>> Entry<R> for Complex<V> {
    type Lanes = V;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn zero() -> Self {
        Self { re: V::splat(R::ZERO), im: V::splat(R::ZERO) }
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one() -> Self {
        Self { re: V::splat(R::ONE), im: V::splat(R::ZERO) }
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum(self, other: Self) -> Self {
        Self { re: self.re.plus(other.re), im: self.im.plus(other.im) }
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn product(self, other: Self) -> Self {
        Self {
            re: self.re.times(other.re).minus_product(self.im, other.im),
            im: self.re.times(other.im).plus_product(self.im, other.re),
        }
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn eliminate(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.minus_product(a.re, b.re).plus_product(a.im, b.im),
            im: self.im.minus_product(a.im, b.re).minus_product(a.re, b.im),
        }
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flushed(self) -> Self {
        Self { re: self.re.flushed(), im: self.im.flushed() }
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn opposite(self) -> Self {
        Self { re: self.re.negated(), im: self.im.negated() }
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reciprocal(self) -> Self {
        let square = self.re.times(self.re).plus_product(self.im, self.im);
        let in_range =
            square.all_at_least(V::splat(R::MIN_POSITIVE)) && V::splat(R::MAX).all_at_least(square);
        if !in_range {
            return scaled_reciprocal(self);
        }
        let inverse = V::splat(R::ONE).over(square);
        Self { re: self.re.times(inverse), im: self.im.negated().times(inverse) }
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn magnitude(self) -> V {
        self.re.absolute().plus(self.im.absolute())
    }
    #[inline]
    fn copy_lane(&mut self, from: &Self, lane: usize) {
        self.re.set_lane(lane, from.re.lane(lane));
        self.im.set_lane(lane, from.im.lane(lane));
    }
}

/// A complex number as arrays, so that a slice of reals can hold it. A plain `[R; 2]` would be
/// two lanes.
pub type Parts<R> = [[R; 1]; 2];

impl<R: Real> Entry<R> for Parts<R> {
    type Lanes = R;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn zero() -> Self {
        [[R::ZERO]; 2]
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one() -> Self {
        [[R::ONE], [R::ZERO]]
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum(self, other: Self) -> Self {
        parts(complex(self).sum(complex(other)))
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn product(self, other: Self) -> Self {
        parts(complex(self).product(complex(other)))
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn eliminate(self, a: Self, b: Self) -> Self {
        parts(complex(self).eliminate(complex(a), complex(b)))
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flushed(self) -> Self {
        parts(complex(self).flushed())
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn opposite(self) -> Self {
        parts(complex(self).opposite())
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reciprocal(self) -> Self {
        parts(complex(self).reciprocal())
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn magnitude(self) -> R {
        complex(self).magnitude()
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn copy_lane(&mut self, from: &Self, _: usize) {
        *self = *from;
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn complex<R>([[re], [im]]: Parts<R>) -> Complex<R> {
    Complex { re, im }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn parts<R>(Complex { re, im }: Complex<R>) -> Parts<R> {
    [[re], [im]]
}

/// The reciprocal of a number whose square overflows or underflows.
#[cold]
fn scaled_reciprocal<R: Real, V: Lanes<R>>(z: Complex<V>) -> Complex<V> {
    let scale = z.magnitude();
    let (re, im) = (z.re.over(scale), z.im.over(scale));
    let divisor = re.times(re).plus_product(im, im).times(scale);
    Complex { re: re.over(divisor), im: im.negated().over(divisor) }
}

/// Exchanges two entries of one of the matrices.
#[inline]
pub fn swap_lane<R: Real, E: Entry<R>>(entries: &mut [E], i: usize, j: usize, lane: usize) {
    let (first, second) = (entries[i], entries[j]);
    entries[i].copy_lane(&second, lane);
    entries[j].copy_lane(&first, lane);
}
