//! Arithmetic on rows of stage values, a vector register at a time.

use core::ops::Range;

use crate::scalar::{Lanes, Real};

/// The offsets of the groups of lanes that cover `stages`.
#[inline]
pub fn groups<R, V: Lanes<R>>(stages: Range<usize>) -> impl Iterator<Item = usize> {
    (stages.start / V::COUNT..stages.end.div_ceil(V::COUNT)).map(|group| group * V::COUNT)
}

/// One group of lanes of Σ `weights[j] columns[j]`, over j in `inputs`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn combine_group<R: Real, V: Lanes<R>, const W: usize, const C: usize>(
    columns: &[[R; C]; W],
    weights: &[R; W],
    inputs: Range<usize>,
    at: usize,
) -> V {
    if inputs.is_empty() {
        return V::splat(R::ZERO);
    }
    let term = |j: usize| (V::load(&columns[j][at..]), V::splat(weights[j]));
    let (column, weight) = term(inputs.start);
    let mut sum = column.times(weight);
    for j in inputs.start + 1..inputs.end {
        let (column, weight) = term(j);
        sum = sum.plus_product(column, weight);
    }
    sum
}

/// Sets the groups of `out` that cover `outputs` to Σ `weights[j] columns[j]`, over j in `inputs`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn combine<R: Real, V: Lanes<R>, const W: usize>(
    columns: &[[R; W]; W],
    weights: &[R; W],
    inputs: Range<usize>,
    outputs: Range<usize>,
    out: &mut [R; W],
) {
    for at in groups::<R, V>(outputs) {
        combine_group::<R, V, W, W>(columns, weights, inputs.clone(), at).store(&mut out[at..]);
    }
}

#[inline]
pub fn dot<R: Real, const W: usize>(a: &[R; W], b: &[R; W], over: Range<usize>) -> R {
    over.fold(R::ZERO, |sum, j| sum.plus_product(a[j], b[j]))
}
