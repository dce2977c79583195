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
    #[inline]
    fn accumulate(self, a: Self, b: Self) -> Self {
        self.eliminate(a.opposite(), b)
    }

    #[inline]
    fn is_zero(self) -> bool {
        Self::Lanes::splat(R::ZERO).all_at_least(self.magnitude())
    }
}

impl<R: Real> Entry<R> for R {
    type Lanes = R;

    #[inline]
    fn zero() -> R {
        R::ZERO
    }
    #[inline]
    fn one() -> R {
        R::ONE
    }
    #[inline]
    fn sum(self, other: R) -> R {
        self + other
    }
    #[inline]
    fn product(self, other: R) -> R {
        self * other
    }
    #[inline]
    fn eliminate(self, a: R, b: R) -> R {
        self.minus_product(a, b)
    }
    #[inline]
    fn flushed(self) -> R {
        Lanes::flushed(self)
    }
    #[inline]
    fn opposite(self) -> R {
        -self
    }
    #[inline]
    fn reciprocal(self) -> R {
        R::ONE / self
    }
    #[inline]
    fn magnitude(self) -> R {
        self.abs()
    }
    #[inline]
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

/// The same as arrays, so that a slice of reals can hold it. A plain `[R; 2]` would be two lanes.
pub type Parts<R> = [[R; 1]; 2];

/// Complex arithmetic on lanes `$V`, for a type that the macro `$parts` builds and takes apart.
macro_rules! complex_entry {
    ([$($generics:tt)*] $Type:ty, $V:ty, $parts:ident) => {
        impl<$($generics)*> Entry<R> for $Type {
            type Lanes = $V;

            #[inline]
            fn zero() -> Self {
                $parts!({ <$V>::splat(R::ZERO) }, { <$V>::splat(R::ZERO) })
            }
            #[inline]
            fn one() -> Self {
                $parts!({ <$V>::splat(R::ONE) }, { <$V>::splat(R::ZERO) })
            }
            #[inline]
            fn sum(self, $parts!(c, d): Self) -> Self {
                let $parts!(a, b) = self;
                $parts!({ a.plus(c) }, { b.plus(d) })
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn product(self, $parts!(c, d): Self) -> Self {
                let $parts!(a, b) = self;
                $parts!({ a.times(c).minus_product(b, d) }, { a.times(d).plus_product(b, c) })
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn eliminate(self, $parts!(a, b): Self, $parts!(c, d): Self) -> Self {
                let $parts!(re, im) = self;
                $parts!({ re.minus_product(a, c).plus_product(b, d) }, {
                    im.minus_product(b, c).minus_product(a, d)
                })
            }
            #[inline]
            fn flushed(self) -> Self {
                let $parts!(re, im) = self;
                $parts!({ Lanes::flushed(re) }, { Lanes::flushed(im) })
            }
            #[inline]
            fn opposite(self) -> Self {
                let $parts!(re, im) = self;
                $parts!({ re.negated() }, { im.negated() })
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn reciprocal(self) -> Self {
                let $parts!(re, im) = self;
                let square = re.times(re).plus_product(im, im);
                let [least, most] = [R::MIN_POSITIVE, R::MAX].map(<$V>::splat);
                if !(square.all_at_least(least) && most.all_at_least(square)) {
                    let Complex { re, im } = scaled_reciprocal::<R, $V>(Complex { re, im });
                    return $parts!(re, im);
                }
                let inverse = <$V>::splat(R::ONE).over(square);
                $parts!({ re.times(inverse) }, { im.negated().times(inverse) })
            }
            #[inline]
            fn magnitude(self) -> $V {
                let $parts!(re, im) = self;
                re.absolute().plus(im.absolute())
            }
            #[inline]
            fn copy_lane(&mut self, $parts!(a, b): &Self, lane: usize) {
                let $parts!(re, im) = self;
                re.set_lane(lane, a.lane(lane));
                im.set_lane(lane, b.lane(lane));
            }
        }
    };
}

macro_rules! in_fields {
    ($re:tt, $im:tt) => {
        Complex { re: $re, im: $im }
    };
}

macro_rules! in_arrays {
    ($re:tt, $im:tt) => {
        [[$re], [$im]]
    };
}

complex_entry!([R: Real, V: Lanes<R>] Complex<V>, V, in_fields);
complex_entry!([R: Real] Parts<R>, R, in_arrays);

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
