//! The Jacobian-free solve of x + ξ(x', t) = 0.
//!
//! If each of r groups of variables depends only on the slopes of later groups, every sweep
//! X ← -ξ settles one more group, whatever the guess (Bulatov). The residual need not fall before
//! the last sweep, so none but that one is judged.

use crate::error::Failure;
use crate::iteration::StepEquations;
use crate::iteration::matrix::Matrix;
use crate::linalg::size::Size;
use crate::method::implicit::equations::StageEquations;
use crate::method::implicit::systems::Decoupled;
use crate::method::implicit::weighing::Weighing;
use crate::method::implicit::{Plan, Stages};
use crate::problem::evaluator::Point;
use crate::problem::system::System;
use crate::problem::{Norm, Problem};
use crate::scalar::Real;

impl<R, P, K, F, L, G, const W: usize> StageEquations<'_, R, P, K, F, L, G, W>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
    L: Plan,
    G: Weighing<R, P::Shape>,
{
    /// Makes `count` sweeps, and checks that they solved the equations.
    pub fn iterate_fixed_point(&mut self, count: u32) -> Result<(), Failure> {
        for _ in 0..count {
            self.set_slope_terms();
            self.range().for_each(|j| self.settle(j));
            self.problem.context.stats.iterations += 1;
        }
        self.judge_round_off(count);
        self.residual();
        self.range().try_for_each(|j| self.check_solved(j))
    }

    /// Sets stage `j` to -ξ, from the slopes in the rows of the correction. Taking ξ as F at x = 0
    /// keeps the rounding errors of a wild iterate out of the next.
    fn settle(&mut self, j: usize) {
        let Problem { model, context, .. } = &mut *self.problem;
        let Stages { increments, correction, times, scratch: [zero, slope, value], .. } =
            &mut *self.stages;
        let mut zero = context.size.temporary(zero, R::ZERO);
        let mut slope = context.size.temporary(slope, R::ZERO);
        let mut value = context.size.temporary(value, R::ZERO);
        zero.fill(R::ZERO);
        slope.iter_mut().zip(&**correction).for_each(|(slope, row)| *slope = row[j]);
        model.rhs(context, Point { time: times[j], state: &zero, slope: &slope }, &mut value);
        for (i, row) in increments.iter_mut().enumerate() {
            row[j] = value[i] - self.start[i];
        }
    }

    /// Passes the rounding of the last stage through the slopes, from each group to the next.
    fn judge_round_off(&mut self, groups: u32) {
        self.set_slope_terms();
        let (last, Problem { model, context, .. }) = (self.range().end - 1, &mut *self.problem);
        let Stages { formula, correction, times, scratch: [slope, noise, passed], .. } =
            &mut *self.stages;
        let mut slope = context.size.temporary(slope, R::ZERO);
        let mut noise = context.size.temporary(noise, R::ZERO);
        let mut passed = context.size.temporary(passed, R::ZERO);
        slope.iter_mut().zip(&**correction).for_each(|(slope, row)| *slope = row[last]);
        let gain = Norm::Max.of(L::STAGES, |j| formula.inverse[j][last]) / self.interval.size;
        let at = Point { time: times[last], state: self.start, slope: &slope };
        passed.fill(R::ZERO);
        for _ in 1..groups {
            for (i, noise) in noise.iter_mut().enumerate() {
                *noise = gain * (passed[i] + R::EPSILON * self.start[i].abs());
            }
            model.sensitivity(context, at, (R::ZERO, |i| noise[i]), |i, rate| {
                passed[i] = rate.abs()
            });
        }
        let dominates = |i: usize| passed[i] > context.tolerance.allowed(i, self.start[i].abs());
        context.tolerance.note_round_off((0..passed.len()).any(dominates));
    }

    /// One more sweep would change stage `j` by its residual.
    fn check_solved(&self, j: usize) -> Result<(), Failure> {
        let Stages { increments, correction, .. } = &*self.stages;
        let magnitude = |i: usize| self.start[i].abs() + increments[i][j].abs();
        let rounding = Norm::Max.of(self.start.len(), magnitude) * R::EPSILON * R::from_f32(16.0);
        let allowed = |i| self.problem.context.tolerance.allowed(i, magnitude(i)) + rounding;
        match Norm::Max.of(self.start.len(), |i| correction[i][j] / allowed(i)) {
            excess if excess <= R::ONE => Ok(()),
            excess if excess.is_finite() => Err(Failure::Unsettled),
            _ => Err(Failure::NotFinite),
        }
    }
}
