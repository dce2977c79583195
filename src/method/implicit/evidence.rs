//! The stages' side of the rule in [`crate::iteration::evidence`].
//!
//! While the iteration runs, the probes hold the last stage's latest residual and the one before.

use super::equations::StageEquations;
use super::rows::combine_group;
use super::systems::Decoupled;
use super::weighing::Weighing;
use super::{Plan, Stages};
use crate::iteration::evidence::{Claim, Component, is_negligible, unresolved};
use crate::iteration::matrix::{Class, Matrix};
use crate::problem::context::Context;
use crate::problem::system::{Shape, System};
use crate::scalar::{Lanes, Real};

impl<R, D, P, K, F, L, G, const W: usize> StageEquations<'_, R, P, K, F, L, G, W>
where
    R: Real,
    D: Shape<R>,
    P: System<Real = R, Shape = D>,
    K: Matrix,
    F: Decoupled<R, D, W>,
    L: Plan,
    G: Weighing<R, D>,
{
    /// Keeps what the solve is about to overwrite.
    #[inline]
    pub(super) fn note_residual(&mut self) {
        let (last, len) = (self.range().end - 1, self.problem.context.block_len());
        let Stages { probes, correction, .. } = &mut *self.stages;
        for (probe, row) in probes[..len].iter_mut().zip(&**correction) {
            *probe = [row[last], probe[0]];
        }
    }

    /// Whether the model bears out the latest correction, of the given `size`.
    ///
    /// Where an estimate from the defect follows, that looks inside the step, and the last stage is
    /// enough unless every stage is asked for.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_borne_out(&mut self, size: R, every_stage: bool) -> bool {
        // The slopes of a singular block are taken from the model, which shows any error.
        if K::CLASS == Class::Simple || self.block().singular {
            return true;
        }
        if !self.is_guarded() {
            return !every_stage && is_negligible(self.unresolved_residual());
        }
        let (context, mut clear, widened) = (&self.problem.context, true, self.weighs_by_iterate());
        let differential = context.differential_rows().unwrap_or(0);
        for (i, [residual, before]) in
            self.stages.probes[..context.block_len()].iter_mut().enumerate()
        {
            let change = *residual * self.interval.size * context.tolerance.weights()[i];
            let negligible = i < differential && !widened && is_negligible(change);
            let evident = negligible | self.made.lowered(*residual, *before);
            *residual = if evident { R::ZERO } else { *residual };
            clear &= *residual == R::ZERO;
        }
        let (range, every_stage) =
            (self.range(), every_stage || !L::BY_DEFECT || context.fixed_steps());
        let last = range.end - 1;
        (clear || self.stage_holds(last, size))
            && (!every_stage || (range.start..last).all(|j| self.stage_holds(j, size)))
    }

    #[inline(never)]
    fn stage_holds(&mut self, j: usize, size: R) -> bool {
        let (range, start, inverse_h) = (self.range(), self.start, self.inverse_h);
        let widened = self.weighs_by_iterate();
        let Stages { formula, increments, slopes, correction, probes, scratch, times, .. } =
            &mut *self.stages;
        let claim = Claim::new(
            times[j],
            size,
            inverse_h,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |context: &Context<R, D>, i: usize| {
                let slope =
                    |row| combine_group::<R, R, W, W>(&formula.inverse, row, range.clone(), j);
                let known = if L::OFFSET_SLOPES { slopes[i][j] } else { R::ZERO };
                let mut tolerance = context.tolerance.weights()[i].recip();
                if widened {
                    // The iterate has no say in the tolerance by which it is believed.
                    let reached = (start[i] + increments[i][range.end - 1]).abs();
                    let allowed = |magnitude: R| context.tolerance.allowed(i, magnitude);
                    tolerance *= allowed(start[i].abs()) / allowed(reached.larger(start[i].abs()));
                }
                Component {
                    at: [start[i] + increments[i][j], known + slope(&increments[i]) * inverse_h],
                    correction: [correction[i][j], slope(&correction[i]) * inverse_h],
                    tolerance,
                }
            },
        );
        if j + 1 < range.end {
            claim.evaluate(self.problem, scratch, probes);
        }
        claim.holds(self.problem, scratch, probes)
    }

    /// How many tolerances the iterate may be off, by the residuals that the last two corrections
    /// left where they were. It takes no evaluation.
    #[inline]
    pub(super) fn unresolved_residual(&mut self) -> R {
        let (last, context) = (self.range().end - 1, &self.problem.context);
        let Stages { probes, increments, systems, .. } = &mut *self.stages;
        let Some(point) = systems.point(last).filter(|_| self.made.count > 1) else {
            return R::ZERO;
        };
        let size = |i: usize| self.start[i].abs() + increments[i][last].abs();
        unresolved(context, point, (self.inverse_h, size), probes)
    }
}
