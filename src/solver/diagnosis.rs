//! Naming the component that held a solve back.

use super::driver::Rejection;
use super::{ExtrasFor, Solver, error_at};
use crate::control::survey::{Obstacle, position_of_largest};
use crate::control::{StepControl, Trial};
use crate::error::{Cause, Error, Failure};
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::method::stepper::{Step, Stepper};
use crate::problem::System;
use crate::problem::evaluator::Point;
use crate::problem::system::{Form, FormOf};
use crate::scalar::Real;

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    #[cold]
    pub(super) fn out_of_steps(&mut self) -> Error {
        self.failure(Cause::StepLimit, R::ZERO, None)
    }

    /// The error for a step of the signed `size` that cannot be taken.
    #[cold]
    #[cfg_attr(target_os = "none", inline(always))]
    pub(super) fn failure(
        &mut self,
        cause: Cause,
        size: R,
        rejection: Option<&Rejection<R>>,
    ) -> Error {
        let cause = self.blame_loss(cause);
        let component = match rejection.map(|rejection| (rejection.failure, rejection.obstacle)) {
            _ if matches!(cause, Cause::OutsidePattern { .. } | Cause::LostDerivative { .. })
                || !self.is_guarded() =>
            {
                None
            }
            Some((Failure::OutOfSlots | Failure::OutOfFill | Failure::Singular, _)) => None,
            Some((_, Some(Obstacle::Pole(_, i) | Obstacle::Growth(i)))) => Some(i),
            Some((_, Some(Obstacle::StateJump(_, jump)))) => Some(jump.equation),
            Some((Failure::NotFinite, _)) => {
                self.undefined_ahead(size).or(self.least_accurate(None))
            }
            Some((Failure::Diverged, _)) => self.most_corrected().or(self.least_accurate(None)),
            _ => self.least_accurate(rejection.and_then(|rejection| rejection.trial)),
        };
        let len = self.problem.context.block_len();
        let of_dae =
            !FormOf::<R, P::Shape>::IS_ODE && self.problem.context.tolerance.highest_index() == 1;
        error_at(self.time(), size, cause).held_back_by(component.map(|i| i % len), of_dae)
    }

    /// The component that is least like a cubic, in a trial or else in the last step.
    fn least_accurate(&self, trial: Option<Trial>) -> Option<usize> {
        let last = trial.map(|Trial(index)| index).or(self.steps.accepted())?;
        let (step, context) = (&self.steps.slots()[usize::from(last)].step, &self.problem.context);
        position_of_largest(context.size.len(), |i| {
            let weighted = |(k, weight): (usize, f32)| {
                step.value(R::from_f32(k as f32 * 0.25), i) * R::from_f32(weight)
            };
            // A little of the change itself, since some dense outputs are cubics.
            let difference: R = [1.0 - 1.0 / 1024.0, -4.0, 6.0, -4.0, 1.0 + 1.0 / 1024.0]
                .into_iter()
                .enumerate()
                .map(weighted)
                .sum();
            difference.abs() * context.tolerance.weights()[i]
        })
    }

    fn most_corrected(&mut self) -> Option<usize> {
        let (matrix, context) = (self.stepper.matrix()?, &self.problem.context);
        position_of_largest(context.size.len(), |i| {
            matrix.correction(i) * context.tolerance.weights()[i]
        })
    }

    /// The first equation that is not finite a few steps of the signed `size` along the slope.
    fn undefined_ahead(&mut self, size: R) -> Option<usize> {
        self.leave_step();
        let ([state, slope], context) = (&self.origin, &mut self.problem.context);
        let [ahead, rates] = &mut self.scratch;
        let mut ahead = context.size.temporary(ahead, R::ZERO);
        let mut rates = context.size.temporary(rates, R::ZERO);
        ahead.copy_from_slice(state);
        for time in [self.clock.time(), self.clock.time() + size] {
            self.problem.model.rhs(context, Point { time, state: &ahead, slope }, &mut rates);
            if let Some(i) = rates.iter().position(|rate| !rate.is_finite()) {
                return Some(i);
            }
            let moving =
                ahead.iter_mut().zip(&*rates).take(context.differential_rows().unwrap_or(0));
            moving.for_each(|(x, &rate)| *x += rate * size * R::from_f32(4.0));
        }
        None
    }
}
