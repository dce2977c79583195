//! A tableau's coefficients in the solver's number type, and the sums of slopes that they weigh.

use core::ops::Deref;

use crate::method::stepper::Interval;
use crate::scalar::{Coefficient, Real};
use crate::tableau::Scheme;

/// Fewer components are summed one by one. In one register they would all wait for the slowest,
/// which costs Arenstorf's orbit a third more time.
const FEWEST_IN_GROUPS: usize = 8;

/// The part of a [`Scheme`] that serves stages taken one after another. Matrices are `[row][column]`.
#[derive(Clone)]
pub struct Weights<R, const S: usize> {
    pub nodes: [R; S],
    pub a: [[R; S]; S],
    pub b: [R; S],
    pub error: [R; S],
    pub dense: [[R; S]; S],
    /// The number of rows of `dense` in use.
    pub terms: usize,
}

impl<R: Real, const S: usize> Weights<R, S> {
    pub const BLANK: Self = {
        let row = [R::ZERO; S];
        Self { nodes: row, a: [row; S], b: row, error: row, dense: [row; S], terms: 0 }
    };

    pub fn load(&mut self, scheme: &Scheme<Coefficient, S>) {
        let convert = |row: &[Coefficient; S]| row.map(R::from_coefficient);
        (self.nodes, self.b) = (convert(&scheme.nodes), convert(&scheme.b));
        self.error = convert(&scheme.error_weights);
        for i in 0..S {
            (self.a[i], self.dense[i]) = (convert(&scheme.a[i]), convert(&scheme.dense[i]));
        }
        self.terms = self.dense.iter().rposition(|row| *row != [R::ZERO; S]).map_or(0, |k| k + 1);
    }

    /// The time of stage `i`, which a node outside [0, 1] puts outside the step.
    #[inline]
    pub fn time(&self, i: usize, interval: &Interval<R>) -> R {
        let node = self.nodes[i];
        let inside = node >= R::ZERO && node <= R::ONE;
        if inside { interval.time_at(node) } else { interval.start + node * interval.size }
    }
}

/// Hands `take` each of the `len` components of Σ weights_j slopes_j.
///
/// Zero weights are not skipped, so a slope that is not finite always shows in the sum.
// Without forced inlining `take` is not vectorised, and a const `len` does not prune the groups.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn combine<R: Real>(
    len: usize,
    weights: &[R],
    slopes: &[impl Deref<Target = [R]>],
    mut take: impl FnMut(usize, R),
) {
    let mut first = 0;
    // A group of components stays in registers while the stages pass by.
    macro_rules! groups_of {
        ($($width:literal),*) => {$(
            while len - first >= $width {
                let mut sums = [R::ZERO; $width];
                for (&weight, slope) in weights.iter().zip(slopes) {
                    let slope = &slope[first..first + $width];
                    for k in 0..$width {
                        sums[k] = weight.fast_mul_add(slope[k], sums[k]);
                    }
                }
                for (k, sum) in sums.into_iter().enumerate() {
                    take(first + k, sum);
                }
                first += $width;
            }
        )*};
    }
    if len >= FEWEST_IN_GROUPS {
        groups_of!(32, 16, 8, 4, 2);
    }
    groups_of!(1);
}
