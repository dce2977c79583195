//! Norms, inner products and sums of long vectors.
//!
//! A compiler may not reorder a sum of floats, so a reduction keeps several partial results by hand.

use crate::scalar::{Lanes, Real};

/// The length of the pieces, whose partial results fill two vector registers.
const PIECE: usize = 8;

/// The two halves of a piece.
#[inline]
fn halves<R: Real>(piece: &[R; PIECE]) -> [R::Four; 2] {
    [R::Four::load(&piece[..4]), R::Four::load(&piece[4..])]
}

#[inline]
fn total<R: Real>([first, second]: [R::Four; 2]) -> R {
    let sum = first.plus(second);
    (sum.lane(0) + sum.lane(1)) + (sum.lane(2) + sum.lane(3))
}

/// The largest of `|values[i] weights[i]|`; NaN if any is.
pub fn largest_weighted<R: Real>(values: &[R], weights: &[R]) -> R {
    let (values, weights) = (values.as_chunks(), weights[..values.len()].as_chunks());
    let [mut largest, mut sums] = [[R::Four::splat(R::ZERO); 2]; 2];
    for (values, weights) in values.0.iter().zip(weights.0) {
        let (values, weights) = (halves(values), halves(weights));
        let sizes =
            [values[0].times(weights[0]).absolute(), values[1].times(weights[1]).absolute()];
        largest = [largest[0].larger(sizes[0]), largest[1].larger(sizes[1])];
        sums = [sums[0].plus(sizes[0]), sums[1].plus(sizes[1])];
    }
    let (mut largest, mut sum) = (largest[0].larger(largest[1]).largest_lane(), total::<R>(sums));
    for size in values.1.iter().zip(weights.1).map(|(&value, &weight)| (value * weight).abs()) {
        (largest, sum) = (largest.larger(size), sum + size);
    }
    if sum.is_nan() { sum } else { largest }
}

/// The inner product of two vectors, each multiplied by `scale` times the `weights`.
#[cfg(feature = "alloc")]
pub fn weighted_dot<R: Real>(a: &[R], b: &[R], weights: &[R], scale: R) -> R {
    #[inline]
    fn term<R: Real, V: Lanes<R>>(a: V, b: V, weight: V, scale: R) -> V {
        let weight = weight.times(V::splat(scale));
        a.times(weight).times(b.times(weight))
    }
    let (b, weights) = (b[..a.len()].as_chunks(), weights[..a.len()].as_chunks());
    let (a, mut sums) = (a.as_chunks(), [R::Four::splat(R::ZERO); 2]);
    for ((a, b), weights) in a.0.iter().zip(b.0).zip(weights.0) {
        let (a, b, weights) = (halves(a), halves(b), halves(weights));
        sums = [
            sums[0].plus(term(a[0], b[0], weights[0], scale)),
            sums[1].plus(term(a[1], b[1], weights[1], scale)),
        ];
    }
    let rest =
        a.1.iter().zip(b.1).zip(weights.1).map(|((&a, &b), &weight)| term(a, b, weight, scale));
    total::<R>(sums) + rest.sum::<R>()
}

/// `sum += factor · term`.
#[inline]
pub fn add_multiple<R: Real>(sum: &mut [R], factor: R, term: &[R]) {
    sum.iter_mut().zip(term).for_each(|(sum, &term)| *sum = sum.plus_product(factor, term));
}
