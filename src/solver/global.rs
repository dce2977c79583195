//! Global error control: judging a result, and starting over when it falls short.
//!
//! A shorter step cannot remove error that is already made, so a new pass begins at the anchor, the
//! initial values of the problem. The tolerance only ever tightens, each time by a good factor, so
//! many calls together repeat no more passes than one call could.

use super::breaks::Schedule;
use super::{ExtrasFor, Solver, Stop};
use crate::control::StepControl;
use crate::control::global::Excess;
use crate::error::{Cause, Error};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::method::stepper::{Step, Stepper};
use crate::problem::System;
use crate::scalar::Real;

/// The shares of a step at which its dense output is judged.
const INTERIOR: [f32; 4] = [0.07, 0.31, 0.58, 0.86];
/// The factor on the estimate there, which leaves room for the times between them.
const INTERIOR_MARGIN: f32 = 2.0;
/// The most passes of one call that may end in round-off or in a failed step. With many, one would
/// pass by chance.
const MOST_DOUBTFUL_PASSES: u32 = 3;

/// The round-off, in tolerances, from which a new pass could succeed only by a lucky sample of it.
const HOPELESS_ROUND_OFF: f32 = 0.5;

/// How far a call goes, and so what it vouches for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// To the target, for the state there.
    Target,
    /// One step, for all of its dense output.
    OneStep,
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
    /// The estimated error of the current state: the largest [`Solver::global_error_in`] of any
    /// component.
    pub fn global_error(&self) -> Option<R> {
        (0..self.state().len())
            .try_fold(R::ZERO, |most, i| Some(most.max(self.global_error_in(i)?)))
    }

    /// The estimated magnitude of the error in one component of the current state, since the last
    /// `build`, `reset`, `set_state` or `model_mut`.
    ///
    /// It is `None` unless the control is [`LocalGlobal`](crate::LocalGlobal) or
    /// [`Estimated`](crate::Estimated), and with the latter also once the error is too large to
    /// follow on the solver's steps.
    pub fn global_error_in(&self, component: usize) -> Option<R> {
        let watch = self.watch.get()?;
        let value = *self.steps.last().map_or(self.state(), Step::end).get(component)?;
        match self.controls_global_error() {
            true => Some(watch.bound(R::ONE, component, value)[0]),
            false => watch.estimate(component, value),
        }
    }

    /// Whether a call may start over from the initial values. If so, nothing may change the state
    /// or reach the user from within a call.
    #[inline]
    pub(super) fn controls_global_error(&self) -> bool {
        self.control.global_demand().is_some()
    }

    /// Makes the current state the start of a new problem, from which the error counts.
    #[inline]
    pub(super) fn forget_global_error(&mut self) {
        if let Some(watch) = self.watch.get_mut() {
            watch.forget(&mut self.problem.context.tolerance);
        }
        if self.controls_global_error() {
            // Nothing is left to judge its dense output by.
            self.steps.clear();
        }
    }

    /// Under global control, refuses a time of the last step at which the error is too large.
    #[inline]
    pub(super) fn vouch_for(&self, t: R) -> Result<(), Error> {
        let Some(interval) = self.steps.interval().filter(|_| self.controls_global_error()) else {
            return Ok(());
        };
        let excess = self.excess_at(if t == self.time() { R::ONE } else { interval.share_at(t) });
        if excess.total <= 1.0 { Ok(()) } else { Err(self.shortfall(excess)) }
    }

    /// Moves toward `target` in as many passes as the global tolerance needs.
    pub(super) fn move_verified(&mut self, target: R, reach: Reach) -> Result<Stop, Error> {
        self.begin_call()?;
        let from = if reach == Reach::OneStep { self.time() } else { target };
        let mut outcome = self.run_to(from, 1);
        let mut doubtful = 0;
        loop {
            if outcome.is_ok() && from != target {
                outcome = self.step_of_pass(target);
            }
            let excess = self.excess_over(if from == target { &[] } else { &INTERIOR });
            match outcome {
                Ok(()) if excess.total <= 1.0 => {
                    return Ok(if self.time() == target { Stop::Reached } else { Stop::Stepped });
                }
                Ok(()) if excess.is_noise() && excess.round_off > HOPELESS_ROUND_OFF => {
                    return Err(self.shortfall(excess));
                }
                Ok(()) => doubtful += u32::from(excess.is_noise()),
                // A solution that has strayed may meet a singularity that the true one does not.
                Err(error)
                    if matches!(error.cause(), Cause::StepTooSmall(_)) && excess.total > 1.0 =>
                {
                    doubtful += 1;
                }
                Err(error) => return Err(error),
            }
            let order = self.stepper.profile().order;
            let watch = self.watch.get_mut().filter(|_| doubtful < MOST_DOUBTFUL_PASSES);
            let Some(calls) = watch.and_then(|w| w.tighten(excess, order).then_some(w.calls))
            else {
                return Err(outcome.err().unwrap_or_else(|| self.shortfall(excess)));
            };
            self.problem.context.stats.abandoned_passes += 1;
            self.extras.breaks().reset();
            outcome = self.begin_pass().and_then(|()| self.run_to(from, calls));
        }
    }

    /// Sets the anchor, if this is the first call of a problem.
    fn begin_call(&mut self) -> Result<(), Error> {
        let time = self.time();
        let Some(watch) = self.watch.get_mut() else { return Ok(()) };
        watch.calls += 1;
        if watch.anchor_time.is_some() {
            return Ok(());
        }
        watch.anchor_time = Some(time);
        watch.anchor.iter_mut().zip(&self.origin).for_each(|(to, from)| to.copy_from_slice(from));
        self.begin_pass()
    }

    fn begin_pass(&mut self) -> Result<(), Error> {
        let Some(watch) = self.watch.get_mut() else { return Ok(()) };
        let time = watch.anchor_time.unwrap_or(self.clock.time());
        watch.begin_pass(&mut self.problem.context.tolerance);
        self.origin.iter_mut().zip(&watch.anchor).for_each(|(to, from)| to.copy_from_slice(from));
        self.status = super::Status::Restarted;
        self.steps.clear();
        self.clock.set(time);
        let time = self.model_time();
        self.restart(time, None).map(|()| self.begin_run(time)).map_err(|cause| self.error(cause))
    }

    /// Takes one step, no further than the next break point. There are no events to report.
    fn step_of_pass(&mut self, target: R) -> Result<(), Error> {
        self.proceed(target).map(drop)
    }

    /// Steps to `t`, within the step limit of that many calls.
    fn run_to(&mut self, t: R, calls: u64) -> Result<(), Error> {
        let mut budget = self.clock.budget(t - self.time(), None).saturating_mul(calls);
        while self.time() != t {
            budget = budget.checked_sub(1).ok_or_else(|| self.out_of_steps())?;
            self.step_of_pass(t)?;
        }
        Ok(())
    }

    fn excess_at(&self, share: R) -> Excess {
        let (Some(watch), Some(last)) = (self.watch.get(), self.steps.accepted()) else {
            return Excess::NONE;
        };
        let (step, within) = self.steps.locate(last, share);
        watch.excess(share, |i| step.value(within, i))
    }

    /// The largest estimate at the end of the last step and at the given shares of it.
    fn excess_over(&self, shares: &[f32]) -> Excess {
        shares.iter().fold(self.excess_at(R::ONE), |most, &share| {
            let inside = self.excess_at(R::from_f32(share));
            most.max(Excess { total: inside.total * INTERIOR_MARGIN, ..inside })
        })
    }

    fn shortfall(&self, excess: Excess) -> Error {
        self.error(Cause::AccuracyNotReached { tolerances: excess.total })
    }
}
