//! The look for a jump inside plain code, or on `value()`, which sensitivities cannot cross.
//!
//! The error test gets the state over such a jump by a very short step, in which the jump is most of
//! an equation's departure from a straight line. The sensitivities would miss that its time moves.

use super::{ExtrasFor, Solver};
use crate::control::StepControl;
use crate::control::survey::position_of_largest;
use crate::error::Cause;
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::problem::System;
use crate::problem::lost::displacement;
use crate::scalar::Real;

/// The share of a step that is left out at each end, where a declared event may lie.
const MARGIN: f32 = 1e-4;
/// An equation jumps if its bend outlasts so many halvings. No stage has seen so narrow a feature.
const HALVINGS: u32 = 16;
/// The share of the first bend that must be left. A curve keeps a quarter at each halving, and a
/// kink half.
const LASTING: f32 = 1.0 / 64.0;

/// How far the middle of three evenly spaced values is from the line through the others.
fn bend<R: Real>([before, middle, after]: [R; 3]) -> R {
    (middle - (before + after) * R::HALF).abs()
}

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// Fails if the last step has crossed a jump whose place depends on the state or on a varied
    /// parameter.
    #[inline(never)]
    pub(super) fn check_unseen_jump(&mut self) -> Result<(), Cause> {
        let Some(&interval) = self.steps.interval() else { return Ok(()) };
        // A jump that the step was cut at has been followed.
        let cut_at = self.switches.get().map_or(R::ONE, |switches| switches.cut_at);
        let reached = interval.share_at(self.time()).min(cut_at);
        let (context, system) = (&self.problem.context, &self.problem.model.system);
        let (size, len, mut evaluations) = (context.size, context.block_len(), 0);
        let [mut state, mut before, mut after] =
            self.survey.spare_vectors().each_mut().map(|room| size.temporary(room, R::ZERO));
        let mut rates = size.temporary(&mut self.scratch[0], R::ZERO);
        // The equations at a share of the step, with the inputs moved by a share of their scales.
        let mut evaluate = |share: R, moved: R, out: &mut [R]| {
            let state = &mut state[..len];
            self.steps.evaluate_at(share, state);
            for (i, x) in state.iter_mut().enumerate() {
                *x += moved * displacement(i, *x, context.tolerance.scale(i, *x));
            }
            let lift = |j, value: R| match system.is_varied(j) {
                true if value == R::ZERO => moved,
                true => value + moved * displacement(len + j, value, value.abs()),
                false => value,
            };
            evaluations += 1;
            system.own_rhs_lifted(
                interval.time_at(share),
                state,
                &self.origin[1],
                lift,
                &mut out[..len],
            );
        };

        let mut ends = [R::from_f32(MARGIN) * reached, R::from_f32(1.0 - MARGIN) * reached];
        evaluate(ends[0], R::ZERO, &mut before);
        evaluate(ends[1], R::ZERO, &mut after);
        evaluate(reached * R::HALF, R::ZERO, &mut rates);
        let suspect = position_of_largest(len, |i| {
            bend([before[i], rates[i], after[i]]) * context.tolerance.weights()[i]
        });
        let jumps = suspect.is_some_and(|row| {
            let mut values = [before[row], rates[row], after[row]];
            let least = bend(values) * R::from_f32(LASTING);
            let mut equation = |share, moved| {
                evaluate(share, moved, &mut rates);
                rates[row]
            };
            let narrow = (0..HALVINGS).all(|_| {
                let quarter = (ends[1] - ends[0]) * R::from_f32(0.25);
                let left = [values[0], equation(ends[0] + quarter, R::ZERO), values[1]];
                let right = [values[1], equation(ends[1] - quarter, R::ZERO), values[2]];
                let middle = ends[0] + quarter + quarter;
                (ends, values) = match bend(left) > bend(right) {
                    true => ([ends[0], middle], left),
                    false => ([middle, ends[1]], right),
                };
                bend(values) > least
            });
            narrow && {
                // Unless the jump is in time alone, one of two opposite moves crosses it.
                let (jump, share) = (values[2] - values[0], R::EPSILON.sqrt().sqrt());
                let [up, down] = [share, -share].map(|moved| equation(ends[0], moved) - values[0]);
                let above_rounding = jump.abs() > (up - down).abs() * share * share;
                above_rounding && (up + down - jump).abs() < jump.abs() * R::HALF
            }
        });
        self.problem.context.stats.evaluations += evaluations;
        match jumps {
            true => Err(Cause::Unsuitable(
                "the last step has crossed a jump in plain code or on `value()`, which the \
                 sensitivities have missed; write its condition on `T`",
            )),
            false => Ok(()),
        }
    }
}
