//! The one loop: propose a step, let the control judge it, commit or shrink.

use super::clock::Planned;
use super::global::Reach;
use super::{Footing, Solver, Stop, error_at};
use crate::control::{StepControl, Trials, Verdict};
use crate::error::{Cause, Error, Failure, Setting};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::problem::System;
use crate::scalar::Real;

impl<R, P, M, I, C> Solver<P, M, I, C>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
{
    /// Integrates to `t`, forwards or backwards, and lands on it exactly.
    ///
    /// The model is never evaluated beyond `t`, unless the tableau has a node outside [0, 1].
    pub fn advance_to(&mut self, t: R) -> Result<Stop, Error> {
        self.prepare(t)?;
        if self.controls_global_error() {
            return self.move_verified(t, Reach::Target);
        }
        let mut budget = self.clock.budget(t - self.time(), self.fixed_step());
        while self.time() != t {
            budget = budget.checked_sub(1).ok_or_else(|| self.error(Cause::StepLimit))?;
            self.step(t)?;
        }
        Ok(Stop::Reached)
    }

    /// Takes one accepted step toward `t`, and not past it.
    pub fn step_toward(&mut self, t: R) -> Result<Stop, Error> {
        self.prepare(t)?;
        if self.controls_global_error() {
            return self.move_verified(t, Reach::OneStep);
        }
        if self.time() != t {
            self.step(t)?;
        }
        Ok(if self.time() == t { Stop::Reached } else { Stop::Stepped })
    }

    /// The length of a step, if it is fixed.
    #[inline(always)]
    fn fixed_step(&self) -> Option<R> {
        self.control.fixed_step().map(|spacing| spacing * R::from_usize(M::GRID_POINTS))
    }

    fn prepare(&mut self, target: R) -> Result<(), Error> {
        if !(target - self.time()).is_finite() {
            return Err(self.error(Cause::Invalid(Setting::Time)));
        }
        if self.footing == Footing::Stale {
            let size = self.clock.size;
            self.restart(self.time(), None).map_err(|cause| self.error(cause))?;
            // The old size is a fair guess, and the error test still guards it.
            self.clock.size = size;
        }
        Ok(())
    }

    /// Takes one accepted step.
    #[inline(never)]
    pub(super) fn step(&mut self, target: R) -> Result<(), Error> {
        if let Some(size) = self.fixed_step() {
            let planned = self.clock.plan_fixed(target, size);
            return self.try_step(&planned).map(drop).map_err(|(failure, _)| {
                let gap = self.problem.model.pattern_holds().err();
                let cause = gap.unwrap_or(Cause::FixedStepFailed(failure));
                error_at(self.time(), planned.interval.size, cause)
            });
        }
        let reachable = self.problem.space.tolerance.check_reachable(self.state());
        reachable.map_err(|cause| self.error(cause))?;
        let mut wanted = match self.clock.size.take() {
            Some(size) => size,
            None => self.first_step(target),
        };
        loop {
            let planned = self.clock.plan_adaptive(target, wanted);
            let length = planned.interval.size.abs();
            match self.try_step(&planned) {
                Ok(ratio) => {
                    // A step cut short for a stop says nothing against the longer one.
                    let next = length * R::from_f32(if ratio > 1e-3 { ratio } else { 1e-3 });
                    let keep = planned.cut && ratio >= 1.0 && next < wanted;
                    self.clock.size = Some(if keep { wanted } else { next });
                    return Ok(());
                }
                Err((failure, ratio)) => {
                    self.problem.model.pattern_holds().map_err(|cause| self.error(cause))?;
                    let shortest = self.clock.shortest() * R::from_f32(1.1);
                    if length.min(wanted) <= shortest || failure == Failure::OutOfSlots {
                        let size = planned.interval.size;
                        return Err(error_at(self.time(), size, Cause::StepTooSmall(failure)));
                    }
                    wanted =
                        length.min(wanted) * R::from_f32(if ratio < 0.9 { ratio } else { 0.9 });
                }
            }
        }
    }

    /// Commits the step if the control accepts it. Either way returns the control's ratio.
    #[inline(always)]
    fn try_step(&mut self, planned: &Planned<R>) -> Result<f32, (Failure, f32)> {
        let [state, slope] = &self.origin;
        let mut trials = Trials {
            problem: &mut self.problem,
            stepper: &mut self.stepper,
            iteration: &self.iteration,
            steps: &mut self.steps,
            watch: self.watch.get_mut(),
            interval: &planned.interval,
            restart: (self.footing != Footing::Stepping).then_some((state, slope)),
            tried: 0,
            latest: None,
        };
        let rejection = match self.control.try_step(&mut trials) {
            _ if trials.problem.model.pattern_holds().is_err() => (Failure::Diverged, 0.5),
            Verdict::Accept { trial, ratio } if trials.is_complete(trial) => {
                self.steps.accept(trial.0, &planned.interval);
                self.clock.advance(planned);
                self.footing = Footing::Stepping;
                let space = &mut self.problem.space;
                space.stats.steps += 1;
                space.stats.round_off_steps += u64::from(space.tolerance.round_off_dominates);
                return Ok(ratio);
            }
            Verdict::Accept { .. } => (Failure::OutOfSlots, 0.5),
            Verdict::Reject { failure, ratio } => (failure, ratio),
        };
        self.problem.space.stats.rejections += 1;
        Err(rejection)
    }
}
