//! The one loop: propose a step, let the control judge it, commit or shrink.

use core::hint::cold_path;

use super::breaks::Schedule;
use super::clock::Planned;
use super::events::Detect;
use super::global::Reach;
use super::guard::Guard;
use super::jumps::Retry;
use super::{Event, ExtrasFor, Solver, Status, Stop};
use crate::control::survey::Obstacle;
use crate::control::{StepControl, Trial, Trials, Verdict};
use crate::error::{Cause, Error, Failure, Setting};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::method::stepper::{Interval, Step};
use crate::problem::System;
use crate::problem::system::{Form, FormOf};
use crate::scalar::Real;

/// So many rejections in a row suggest that the fault lies with the start of the step.
const RESETTLE_AFTER: u8 = 3;

/// Why a step was not taken.
#[derive(Clone, Copy)]
pub struct Rejection<R> {
    pub failure: Failure,
    /// The shrinkage that the control asks for.
    ratio: f32,
    /// A trial that got to the end of the step, if any did.
    pub trial: Option<Trial>,
    pub obstacle: Option<Obstacle<R>>,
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
    /// Integrates to `t`, forwards or backwards, and lands on it exactly.
    ///
    /// An event may stop it earlier, and with events `t` may be infinite. The model is never evaluated beyond `t`, unless the tableau
    /// has a node outside [0, 1].
    pub fn advance_to(&mut self, t: R) -> Result<Stop, Error> {
        self.prepare(t)?;
        if self.controls_global_error() {
            return self.move_verified(t, Reach::Target);
        }
        let mut budget = self.budget(t);
        while self.is_short_of(t) {
            budget = budget.checked_sub(1).ok_or_else(|| self.out_of_steps())?;
            if let Some(event) = self.proceed(t)? {
                return Ok(Stop::Event(event));
            }
        }
        Ok(Stop::Reached)
    }

    /// Takes one accepted step toward `t`, and not past it.
    pub fn step_toward(&mut self, t: R) -> Result<Stop, Error> {
        self.prepare(t)?;
        if self.controls_global_error() {
            return self.move_verified(t, Reach::OneStep);
        }
        Ok(match self.proceed(t)? {
            Some(event) => Stop::Event(event),
            None if self.is_short_of(t) => Stop::Stepped,
            None => Stop::Reached,
        })
    }

    /// Whether a step or an event lies between here and `target`.
    #[inline]
    pub(super) fn is_short_of(&mut self, target: R) -> bool {
        self.time() != target || self.has_pending_event()
    }

    #[inline]
    fn has_pending_event(&mut self) -> bool {
        self.extras.events().is_pending(self.problem.model.system.model(), self.clock.time())
    }

    /// The number of steps that a call may take.
    #[inline]
    pub(super) fn budget(&self, target: R) -> u64 {
        match X::Events::ON {
            true => self.clock.budget_with_events(target - self.time(), self.fixed_step()),
            false => self.clock.budget(target - self.time(), self.fixed_step()),
        }
    }

    /// The length of a step, if it is fixed.
    #[inline]
    fn fixed_step(&self) -> Option<R> {
        self.control.fixed_step().map(|spacing| spacing * R::from_usize(M::GRID_POINTS))
    }

    pub(super) fn prepare(&mut self, target: R) -> Result<(), Error> {
        let until_event = X::Events::ON && target.abs() == R::INFINITY;
        if !(target - self.time()).is_finite() && !until_event {
            return Err(self.error(Cause::Invalid(Setting::Time)));
        }
        self.refresh().map_err(|cause| self.error(cause))
    }

    /// Restarts, if the state may not fit the model.
    #[inline]
    pub(super) fn refresh(&mut self) -> Result<(), Cause> {
        if self.status == Status::Stale {
            let (size, time) = (self.clock.size, self.model_time());
            self.restart(time, None)?;
            // The old size is a fair guess, and the error test still guards it.
            self.clock.size = size;
        }
        Ok(())
    }

    /// Takes one step, no further than the next break point or event, and applies the events at
    /// its end. Returns the one that stops the call, if any.
    #[inline]
    pub(super) fn proceed(&mut self, target: R) -> Result<Option<Event>, Error> {
        if self.time() != target && !self.has_pending_event() {
            if X::Events::ON && !target.is_finite() && self.time().abs() > R::MAX.sqrt() {
                return Err(self.error(Cause::Unsuitable(
                    "no event has stopped the run toward an infinite time; check that a condition \
                     reaches zero, or give a finite time",
                )));
            }
            let (stop, jumped) = self.extras.breaks().enter(self.clock.time(), target);
            if jumped {
                self.leave_step();
                (self.status, self.clock.size) = (Status::Stale, None);
            }
            if X::ANY {
                self.refresh().map_err(|cause| self.error(cause))?;
            }
            X::Events::step(self, stop)?;
            self.catch_up()?;
            self.review_step(target).map_err(|cause| self.error(cause))?;
        }
        X::Events::deliver(self).map_err(|cause| self.error(cause))
    }

    /// Takes one accepted step.
    #[inline(never)]
    pub(super) fn step(&mut self, target: R) -> Result<(), Error> {
        if let Some(size) = self.fixed_step() {
            let planned = self.clock.plan_fixed(target, size);
            while let Err(rejection) = self.try_step(&planned) {
                let gap = self.problem.model.pattern_holds().err();
                self.recover_from(gap.unwrap_or(Cause::FixedStepFailed(rejection.failure)))
                    .map_err(|cause| {
                        self.failure(cause, planned.interval.size, Some(&rejection))
                    })?;
            }
            return Ok(());
        }
        let reachable = self.problem.context.tolerance.check_reachable(self.unknowns());
        reachable.map_err(|cause| self.error(cause))?;
        let mut retry = Retry::FIRST;
        loop {
            let stop = self.cross_jumps(target, &mut retry)?;
            let wanted = match self.clock.size.take() {
                Some(size) => size,
                None => self.first_step(self.horizon(stop)),
            };
            let planned = self.clock.plan_adaptive(stop, wanted);
            self.survey.set_horizon(stop);
            let length = planned.interval.size.abs();
            match self.try_step(&planned) {
                Ok(ratio) => {
                    let mut next = length * R::from_f32(if ratio > 1e-3 { ratio } else { 1e-3 });
                    // A step cut short for a stop says nothing against the longer one.
                    if planned.cut && ratio >= 1.0 && next < wanted {
                        cold_path();
                        next = wanted;
                    }
                    self.clock.size = Some(next);
                    self.allow_for_obstacles(stop, length, &retry);
                    return if const { FormOf::<R, P::Shape>::IS_ODE } {
                        Ok(())
                    } else {
                        self.check_progress(planned.interval.size)
                    };
                }
                Err(rejection) => self.reconsider(&planned, wanted, &rejection, &mut retry)?,
            }
        }
    }

    /// At a higher index, round-off excuses any step that is short enough. An unstable method would
    /// go on in such steps for good.
    #[inline]
    fn check_progress(&mut self, size: R) -> Result<(), Error> {
        let tolerance = &self.problem.context.tolerance;
        let crawling = tolerance.highest_index() > 1
            && tolerance.round_off_dominates()
            && self.clock.is_hopeless(size.abs());
        self.crawls = if crawling { self.crawls.saturating_add(1) } else { 0 };
        match self.crawls {
            u8::MAX => Err(self.failure(Cause::StepTooSmall(Failure::Inaccurate), size, None)),
            _ => Ok(()),
        }
    }

    /// Chooses the next attempt after a rejection, unless there is no use in one.
    #[cfg_attr(not(target_os = "none"), inline(never))]
    fn reconsider(
        &mut self,
        planned: &Planned<R>,
        wanted: R,
        rejection: &Rejection<R>,
        retry: &mut Retry<R>,
    ) -> Result<(), Error> {
        if let Err(cause) = self.problem.model.pattern_holds() {
            self.clock.size = Some(wanted);
            return self.recover_from(cause).map_err(|cause| self.error(cause));
        }
        self.extras.guard_mut().take_verdict().map_err(|cause| self.error(cause))?;
        let (size, Rejection { failure, ratio, .. }) = (planned.interval.size, *rejection);
        let length = size.abs().min(wanted);
        let shorter = length * R::from_f32(if ratio < 0.9 { ratio } else { 0.9 });
        let Some(next) = self.avoid_obstacle(planned.interval, rejection, shorter, retry)? else {
            return Ok(());
        };
        if const { !FormOf::<R, P::Shape>::IS_ODE }
            && retry.rejections == RESETTLE_AFTER
            && self.resettle()
        {
            self.clock.size = Some(retry.longest);
            return Ok(());
        }
        // An event, or the turn before a pole, may lie within a rounding of the time.
        let worth_resolving = X::Events::ON || failure == Failure::Pole;
        let at_floor = length <= self.clock.shortest() * R::from_f32(1.1)
            && !(worth_resolving && self.clock.resolve_finely());
        if const { !FormOf::<R, P::Shape>::IS_ODE } && at_floor && self.leap(length, failure) {
            return Ok(());
        }
        if at_floor || failure == Failure::OutOfSlots {
            return Err(self.failure(Cause::StepTooSmall(failure), size, Some(rejection)));
        }
        self.clock.size = Some(next);
        Ok(())
    }

    /// A finite time toward `target`, for a first step to be measured against.
    pub(super) fn horizon(&self, target: R) -> R {
        match X::Events::ON && !target.is_finite() {
            true => self.time() + self.time().abs().max(R::ONE) * target.signum(),
            false => target,
        }
    }

    /// Commits the step if the control accepts it and nothing stands in its way, and returns the
    /// control's ratio.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_step(&mut self, planned: &Planned<R>) -> Result<f32, Rejection<R>> {
        let interval = &self.seen_from_inside(planned.interval);
        let [state, slope] = &self.origin;
        let mut trials = Trials {
            problem: &mut self.problem,
            stepper: &mut self.stepper,
            iteration: &self.iteration,
            steps: &mut self.steps,
            watch: self.watch.get_mut(),
            interval,
            restart: (self.status != Status::Stepping).then_some([state, slope]),
            tried: 0,
            latest: None,
            survey: &mut self.survey,
            surveyed: None,
        };
        let verdict = self.control.try_step(&mut trials);
        let (mut trial, mut obstacle) = (trials.latest.filter(|&it| trials.is_complete(it)), None);
        let (failure, ratio) = match verdict {
            _ if trials.problem.model.pattern_holds().is_err() => (Failure::Diverged, 0.5),
            Verdict::Accept { trial: accepted, ratio } if trials.is_complete(accepted) => {
                (trial, obstacle) = (Some(accepted), trials.obstacle(accepted));
                match obstacle {
                    Some(obstacle) => (obstacle.failure(), 0.5),
                    None if self.guard_admits(accepted) => {
                        self.commit(accepted, planned);
                        return Ok(ratio);
                    }
                    None => (Failure::Negative, 0.5),
                }
            }
            Verdict::Accept { .. } => (Failure::OutOfSlots, 0.5),
            Verdict::Reject { failure, ratio } => (failure, ratio),
        };
        self.problem.context.stats.rejections += 1;
        self.switches.get_mut().into_iter().for_each(|it| it.suspect(planned.interval.end));
        Err(Rejection { failure, ratio, trial, obstacle })
    }

    /// Keeps the model's times at the two ends off the break points, and the jumps that were found.
    #[inline]
    pub(super) fn seen_from_inside(&mut self, interval: Interval<R>) -> Interval<R> {
        let (interval, breaks) = (self.jumps.seen_from_inside(interval), self.extras.breaks());
        Interval {
            first: breaks.inside(interval.first),
            last: breaks.inside(interval.last),
            ..interval
        }
    }

    #[inline]
    fn guard_admits(&mut self, Trial(index): Trial) -> bool {
        !X::Guard::ON || {
            let last = self.steps.last().filter(|_| self.status == Status::Stepping);
            let start = last.map_or(&*self.origin[0], Step::end);
            let end = self.steps.slots()[usize::from(index)].step.end();
            self.extras.guard_mut().admits(start, end, &self.problem.context.tolerance.atol)
        }
    }

    #[inline]
    pub(super) fn commit(&mut self, Trial(index): Trial, planned: &Planned<R>) {
        self.steps.accept(index, &planned.interval);
        if const { size_of::<R>() == 4 } {
            self.carry_rounding(index);
        }
        self.clock.advance(planned);
        self.status = Status::Stepping;
        self.problem.model.system.delays().fill(R::ZERO);
        let context = &mut self.problem.context;
        context.stats.steps += 1;
        context.stats.round_off_steps += u64::from(context.tolerance.round_off_dominates());

        if X::Guard::ON && self.extras.guard().needs_clipping(self.state()) {
            self.extras.guard().clip(self.steps.slots_mut()[usize::from(index)].step.end_mut());
            if !FormOf::<R, P::Shape>::IS_ODE {
                // The constraints must follow.
                self.leave_step();
                self.status = Status::Stale;
            }
        }
    }

    /// Adds up the changes that are too small for the state to hold, until they are not.
    fn carry_rounding(&mut self, last: u8) {
        let slots = self.steps.slots_mut();
        for (i, carry) in self.carry.iter_mut().enumerate() {
            let mut part = Some(last);
            while let Some(slot) = part.map(|index| &mut slots[usize::from(index)]) {
                *carry += slot.step.take_rounding(i, part != Some(last));
                part = slot.after;
            }
            let step = &mut slots[usize::from(last)].step;
            let change = (step.end()[i] + *carry) - step.end()[i];
            if change.is_finite() {
                step.disturb(i, R::ZERO, change);
                *carry -= change;
            }
        }
    }
}
