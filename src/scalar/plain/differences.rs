//! Derivatives by differences, with no knowledge of any scale.
//!
//! No one step serves all results. One in proportion to the input suits a result that bends on the
//! input's own scale, but is lost in the rounding of a result that has larger terms. So each step is
//! taken twice, at unequal lengths: the two slopes cancel the curvature, and their disagreement, the
//! doubt, shows whether the step was too long or too short. While a result is in doubt, the steps
//! go down and then up a ladder of lengths.
//!
//! A small doubt can mislead in two ways. A very short step may miss a whole term, as of eˣ - 1, and
//! a long one may pass over a small feature, as of x / (K + x). So where a longer step conflicts with
//! a shorter, a very short one from its far end tells whether the routine resolves such steps.

use core::array;

use crate::scalar::Real;

/// The numbers of room for each result.
pub const ROOM: usize = 7;

/// The second step over the first. It is irrational, so that two roundings seldom give one slope.
const SECOND_STEP: f32 = 0.618_034;
/// From this doubt on, a step has seen a kink, a jump or nothing at all.
const USELESS: f32 = 0.1;
/// The doubt that counts as settled, in relative steps. That of xᵖ is 0.8 |p - 1|.
const SETTLED: f32 = 4.0;
/// Two slopes conflict if they differ by this many times their doubts.
const CONFLICT: f32 = 8.0;
/// The share of a conflict within which a probe sides with the short steps. With more, a fine ripple
/// would pass for rounding.
const BLIND: f32 = 0.01;

pub type Routine<'a, R> = dyn Fn(&[R], &mut [R]) + 'a;

pub struct Differences<'a, R> {
    routine: &'a Routine<'a, R>,
    point: &'a mut [R],
    /// The results at the point, after the two steps, a little beyond the first, and part of the way.
    base: &'a [R],
    shifted: [&'a mut [R]; 4],
    steps: [R; 2],
    slopes: &'a mut [R],
    /// Zero marks a result that is closed.
    doubts: &'a mut [R],
    /// The factor from one length of step to the next, ε^(1/8). The relative step is its cube.
    rung: R,
}

impl<'a, R: Real> Differences<'a, R> {
    /// `room` starts with the results at `point`.
    pub fn new(routine: &'a Routine<'a, R>, point: &'a mut [R], room: &'a mut [R]) -> Self {
        let mut parts = room.chunks_mut((room.len() / ROOM).max(1));
        let [base, first, second, beyond, partway, slopes, doubts] =
            array::from_fn(|_| parts.next().unwrap_or_default());
        let (shifted, rung) = ([first, second, beyond, partway], R::EPSILON.sqrt().sqrt().sqrt());
        Self { routine, point, base, shifted, steps: [R::ZERO; 2], slopes, doubts, rung }
    }

    /// The derivatives of all results to input `j`. They are finite: one that does not exist is 0,
    /// and at a kink it is that of the gentler side.
    pub fn column(&mut self, j: usize) -> &[R] {
        let (size, rung) = (self.point[j].abs(), self.rung);
        let (relative, first) = (rung.powi(3), rung.powi(3) * size.max(rung.powi(5)));
        self.sample(j, first);
        for i in 0..self.base.len() {
            (self.slopes[i], self.doubts[i]) = self.estimate(i);
            if (size >= rung && self.is_flat(i)) || !self.base[i].is_finite() {
                self.doubts[i] = R::ZERO;
            }
        }
        self.close_settled(first);

        let (mut length, shortest) = (first * rung, size.max(first) * rung.powi(6) * R::HALF);
        while length > shortest
            && (0..self.base.len()).any(|i| self.is_unsettled(i) && !self.is_flat(i))
        {
            self.sample(j, length);
            for i in 0..self.base.len() {
                let unknown = self.doubts[i] >= R::from_f32(USELESS);
                if self.is_unsettled(i) && (unknown || !self.conflicts(i)) {
                    self.keep_better(i);
                }
            }
            length *= rung;
        }

        if size < rung {
            self.close_linear(j, relative);
        }
        let (mut length, longest) = (first / rung, size.max(R::ONE) * rung * rung * R::TWO);
        while length < longest && self.doubts.iter().any(|&doubt| doubt > R::ZERO) {
            self.climb(j, length);
            self.close_settled(length);
            length /= rung;
        }
        self.slopes
    }

    fn is_unsettled(&self, i: usize) -> bool {
        self.doubts[i] > self.rung.powi(3) * R::from_f32(SETTLED)
    }

    /// Closes the settled results, if steps of this `length` would show beside a term of millions.
    fn close_settled(&mut self, length: R) {
        for i in 0..self.base.len() {
            if length > self.rung.powi(4) * R::HALF && !self.is_unsettled(i) {
                self.doubts[i] = R::ZERO;
            }
        }
    }

    /// Closes the results that keep their slope over a long step, as most do, and saves the climb.
    fn close_linear(&mut self, j: usize, length: R) {
        let step = self.shift(j, length * self.point[j].signum(), 2);
        for (i, doubt) in self.doubts.iter_mut().enumerate() {
            let secant = (self.shifted[2][i] - self.base[i]) / step;
            if (secant - self.slopes[i]).abs() <= secant.abs() * self.rung.powi(4) {
                *doubt = R::ZERO;
            }
        }
    }

    /// Whether the latest steps contradict the slope so far.
    fn conflicts(&self, i: usize) -> bool {
        let (slope, doubt) = self.estimate(i);
        let margin = doubt * slope.abs() + self.doubts[i] * self.slopes[i].abs();
        (slope - self.slopes[i]).abs() > margin * R::from_f32(CONFLICT)
    }

    fn keep_better(&mut self, i: usize) {
        let (slope, doubt) = self.estimate(i);
        if doubt < self.doubts[i] {
            (self.slopes[i], self.doubts[i]) = (slope, doubt);
        }
    }

    /// Tries steps that are longer than any so far.
    fn climb(&mut self, j: usize, length: R) {
        self.sample(j, length);
        let ([a, b], mut probes) = (self.steps, None);
        for i in 0..self.base.len() {
            let (slope, doubt) = self.estimate(i);
            if self.doubts[i] == R::ZERO || doubt >= R::from_f32(USELESS) {
                continue;
            } else if !self.conflicts(i) {
                self.keep_better(i);
                continue;
            }
            let [probe, part] = *probes.get_or_insert_with(|| {
                [
                    self.shift(j, a + a * self.rung.powi(3), 2) - a,
                    self.shift(j, a * self.rung.sqrt(), 3),
                ]
            });
            let [first, second, beyond, partway] =
                self.shifted.each_ref().map(|results| results[i]);
            let chord = if a.signum() == b.signum() { (first - second) / (a - b) } else { slope };
            let (local, conflict) = ((beyond - first) / probe, (slope - self.slopes[i]).abs());
            // A probe that is blind sees what the short steps saw, or else one whole rounding.
            let moved = ((local - self.slopes[i]).abs() / conflict).to_f32();
            let sighted = !self.is_unsettled(i) && (BLIND..1.0 / BLIND).contains(&moved);
            if sighted || (local - chord).abs() < conflict * R::HALF {
                self.doubts[i] = R::ZERO;
            } else if doubt < self.rung
                && ((partway - self.base[i]) / part - slope).abs() < conflict * R::from_f32(0.25)
            {
                // A step across an inflection or a ripple may have a small doubt by chance, but it is not
                // straight part of the way too.
                (self.slopes[i], self.doubts[i]) = (slope, doubt);
            }
        }
    }

    /// Takes two steps of about this `length`: to both sides, unless one leaves the routine's domain
    /// or comes near zero.
    fn sample(&mut self, j: usize, length: R) {
        let mut step = length * self.point[j].signum();
        let mut two_sided = length < self.point[j].abs() * R::HALF;
        self.steps[0] = self.shift(j, step, 0);
        if !self.is_defined(0) {
            (step, two_sided) = (-step, false);
            self.steps[0] = self.shift(j, step, 0);
        }
        step *= R::from_f32(SECOND_STEP);
        self.steps[1] = self.shift(j, if two_sided { -step } else { step }, 1);
        if two_sided && !self.is_defined(1) {
            self.steps[1] = self.shift(j, step, 1);
        }
    }

    /// Evaluates a `step` away, and returns that step as it was rounded.
    fn shift(&mut self, j: usize, step: R, slot: usize) -> R {
        let x = self.point[j];
        self.point[j] = x + step;
        (self.routine)(self.point, self.shifted[slot]);
        core::mem::replace(&mut self.point[j], x) - x
    }

    fn is_defined(&self, slot: usize) -> bool {
        self.shifted[slot]
            .iter()
            .zip(self.base)
            .all(|(new, old)| new.is_finite() || !old.is_finite())
    }

    fn is_flat(&self, i: usize) -> bool {
        self.shifted[0][i] == self.base[i] && self.shifted[1][i] == self.base[i]
    }

    /// The slope of result `i` by the latest steps, and its doubt.
    fn estimate(&self, i: usize) -> (R, R) {
        let [a, b] = self.steps;
        let [p, q] = [0, 1].map(|k| (self.shifted[k][i] - self.base[i]) / self.steps[k]);
        let (gentle, steep) = if p.abs() < q.abs() { (p, q) } else { (q, p) };
        let rounding = self.base[i].abs() * R::EPSILON / a.abs();
        let doubt = ((p - q).abs() + rounding) / steep.abs();
        let slope = p + (q - p) * (a / (a - b));
        if doubt < R::from_f32(USELESS) && slope.is_finite() {
            return (slope, doubt + R::EPSILON);
        }
        // Like slopes of opposite sign are those of a crest, and anything on one side is curvature.
        let kinked = p.signum() == q.signum() || steep.abs() > gentle.abs() * R::from_f32(CONFLICT);
        let usable = kinked && a.signum() != b.signum() && gentle.is_finite();
        (if usable { gentle } else { R::ZERO }, R::from_f32(USELESS))
    }
}
