//! Bounds on a quantity over a piece of a step.

use core::array;

use crate::scalar::{Lanes, Real};

/// Where a piece is sampled. The second and fourth lie near the ends, where a transient bends most.
pub const SHARES: [f32; 5] = [0.0, 0.125, 0.5, 0.875, 1.0];
/// The share of the spread of the sampled curvatures by which the true ones may exceed them.
const SPREAD_MARGIN: f32 = 0.4;

/// A quantity x(θ) for θ from 0 to 1, known in two ways.
///
/// The range comes from interval arithmetic. It holds whatever happens between the samples, and is
/// tight for sums and products of positive terms. The samples see terms cancel, and so bound a
/// difference far better, provided that the quantity is smooth.
#[derive(Clone, Copy, Debug)]
pub struct Span<R> {
    /// x at the [`SHARES`], to the bit as plain numbers would have it.
    pub samples: [R; 5],
    pub range: [R; 2],
}

#[inline]
pub fn smaller<R: Real>(a: R, b: R) -> R {
    if a < b { a } else { b }
}

#[inline]
pub fn hull<R: Real>([a, b]: [R; 2]) -> [R; 2] {
    [smaller(a, b), a.larger(b)]
}

impl<R: Real> Span<R> {
    /// A smooth curve through these samples.
    #[inline]
    pub fn through(samples: [R; 5]) -> Self {
        let span = Self { samples, range: [-R::INFINITY, R::INFINITY] };
        Self { range: span.smooth_bounds(), ..span }
    }

    #[inline]
    pub fn ends(&self) -> [R; 2] {
        [self.samples[0], self.samples[4]]
    }

    /// The least and the greatest sample.
    #[inline]
    pub fn extent(&self) -> [R; 2] {
        let widen = |[low, high]: [R; 2], &x: &R| [smaller(x, low), x.larger(high)];
        self.samples[1..4].iter().fold(hull(self.ends()), widen)
    }

    /// If x is smooth, it lies between the parabolas chord + b θ (1 - θ) for these two b.
    #[inline]
    fn bends(&self) -> [R; 2] {
        let [start, end] = self.ends();
        let [a, b, c]: [R; 3] = array::from_fn(|k| {
            let share = SHARES[k + 1];
            let off = self.samples[k + 1] - start - R::from_f32(share) * (end - start);
            off * R::from_f32(1.0 / (share * (1.0 - share)))
        });
        let (least, most) = (smaller(a, smaller(b, c)), a.larger(b.larger(c)));
        let margin = (most - least) * R::from_f32(SPREAD_MARGIN);
        let rounding = start.abs().larger(end.abs()) * R::EPSILON * R::from_f32(32.0);
        if most.larger(-least) <= rounding { [R::ZERO; 2] } else { [least - margin, most + margin] }
    }

    /// The tightest limits that are known, if x is smooth.
    #[inline]
    pub fn smooth_bounds(&self) -> [R; 2] {
        let (ends, [least, most]) = (self.ends(), self.bends());
        let (low, high) = (lowest(ends, -least), -lowest(ends.map(|end| -end), most));
        [low.larger(self.range[0]), smaller(high, self.range[1])]
    }

    /// For a smooth x that starts at zero or above: a share before which it is not below zero, and
    /// one by which it has been, or is likeliest to be if it does not end across.
    pub fn bracket(&self, ends_across: bool) -> [R; 2] {
        let ([start, end], [least, most]) = (self.ends(), self.bends());
        match ends_across {
            true if start == R::ZERO => [R::ZERO; 2],
            true if end == R::ZERO => [first_zero([start, end], -least), R::ONE],
            true => [first_zero([start, end], -least), R::ONE - first_zero([-end, -start], most)],
            // Two zeros close together are ill-conditioned, and nothing would show one passed over.
            false => {
                let deepest = R::HALF + R::HALF * (end - start) / least;
                let by = if deepest > R::ZERO { smaller(deepest, R::ONE) } else { R::ONE };
                [first_zero([start, end], -least) * R::from_f32(63.0 / 64.0), by]
            }
        }
    }
}

/// The least value of chord - `sag` θ (1 - θ).
#[inline]
fn lowest<R: Real>([start, end]: [R; 2], sag: R) -> R {
    let rise = end - start;
    match sag <= rise.abs() {
        true => smaller(start, end),
        false => (start + end) * R::HALF - (sag + rise * (rise / sag)) * R::from_f32(0.25),
    }
}

/// Its first zero, in the form that does not cancel; or 0 if that cannot be told.
fn first_zero<R: Real>([start, end]: [R; 2], sag: R) -> R {
    let fall = R::ONE + (sag - end) / start;
    let zero = R::TWO / (fall + (fall * fall - R::from_f32(4.0) * sag / start).sqrt());
    if zero > R::ZERO { smaller(zero, R::ONE) } else { R::ZERO }
}
