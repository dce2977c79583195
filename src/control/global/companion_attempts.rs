//! Attempts that take the companions over the same interval as the solver.

use super::companions::{COUNT, Parts};
use super::targets::{Grade, LEAST_UNITS};
use crate::control::{Capacity, Trial, Trials};
use crate::error::Failure;
use crate::iteration::Iteration;
use crate::method::stepper::{Interval, Start, Step, Stepper};
use crate::problem::Norm;
use crate::problem::system::System;
use crate::scalar::Real;

/// Probes join a pass once its local tolerance is within this factor of round-off.
const PROBED_HEADROOM: f32 = 3e5;

/// The part of [`Attempts`](crate::control::Attempts) that only the crate's own controls use. It
/// does nothing in a solver without companions.
pub trait CompanionAttempts<R> {
    /// Sets the local tolerances for the attempts that follow.
    #[doc(hidden)]
    fn set_grade(&mut self, grade: Grade);

    /// Tries the whole interval from the coarse solution. Returns the method's own estimate of the
    /// error, or if it has none, that which a jump of the model may have caused.
    #[doc(hidden)]
    fn attempt_coarse(&mut self) -> Result<R, Failure>;

    /// Does the same for the probes, if round-off is near enough to matter.
    #[doc(hidden)]
    fn attempt_probes(&mut self) -> Result<(), Failure>;

    /// The error that a jump of the model within `trial`, or those that it came after, may have
    /// caused. The whole step and its halves can misplace such a jump alike.
    #[doc(hidden)]
    fn jump_error(&mut self, trial: Trial) -> Result<R, Failure>;

    /// Accepts the companions' trials, along with the solver's.
    #[doc(hidden)]
    fn commit_companions(&mut self, accepted: Trial);

    /// Carries an ordinary run's estimate over an accepted step.
    #[doc(hidden)]
    fn propagate_error(&mut self, accepted: Trial);
}

impl<R, P, S, I, C> Trials<'_, P, S, I, C>
where
    R: Real,
    P: System<Real = R>,
    S: Stepper<R, P::Shape>,
    I: Iteration,
    C: Capacity,
{
    /// Steps companion `k` over `interval`, into trial `into`. One that is not yet live sets out
    /// from the coarse solution, and that from the solver's.
    fn attempt_companion(
        &mut self,
        k: usize,
        interval: &Interval<R>,
        into: usize,
    ) -> Result<(), Failure> {
        let Some(watch) = &mut self.watch else { return Ok(()) };
        let Parts { accepted, trials, seed: [state, slope] } = watch.companions.parts();
        let (own, last) = (accepted.get(k).or(accepted.first()), self.steps.last());
        let start = match (self.restart, own.or(last)) {
            (None, Some(step)) => Start::after(step),
            (None, None) => return Err(Failure::OutOfSlots),
            (Some(restart), _) => {
                state.copy_from_slice(restart[0]);
                slope.copy_from_slice(restart[1]);
                if let (Some(own), Some(last)) = (own, last) {
                    let offsets = own.end().iter().zip(last.end()).map(|(&own, &last)| own - last);
                    state.iter_mut().zip(offsets).for_each(|(value, offset)| *value += offset);
                    let consistent = self.problem.make_consistent(interval.first, state, slope);
                    consistent.or(Err(Failure::Diverged))?;
                }
                Start { state, slope: Some(slope), previous: None }
            }
        };
        self.stepper.attempt(self.problem, self.iteration, start, interval, &mut trials[into])
    }

    /// Takes the first companion over the interval in an even number of equal steps.
    fn attempt_in_parts(&mut self, parts: usize) -> Result<(), Failure> {
        let (whole, share) = (self.interval, |k| R::from_usize(k) / R::from_usize(parts));
        self.attempt_companion(0, &whole.part(R::ZERO, share(1)), 1)?;
        let Some(watch) = &mut self.watch else { return Ok(()) };
        let [even, odd, ..] = watch.companions.parts().trials;
        for k in 1..parts {
            let (from, into) = if k % 2 == 1 { (&*odd, &mut *even) } else { (&*even, &mut *odd) };
            let interval = whole.part(share(k), share(k + 1));
            self.stepper.attempt(
                self.problem,
                self.iteration,
                Start::after(from),
                &interval,
                into,
            )?;
        }
        Ok(())
    }

    /// Halves each of the solver's steps, with a tighter iteration, so that the solver's iteration
    /// error shows too.
    fn refine(&mut self, steps: usize) -> Result<(), Failure> {
        let tolerance = &mut self.problem.context.tolerance;
        let (share, least) = (Grade::Fine.share::<R>(), R::EPSILON * R::from_f32(LEAST_UNITS));
        tolerance.atol.iter_mut().for_each(|atol| *atol *= share);
        tolerance.rtol.iter_mut().for_each(|rtol| *rtol = (*rtol * share).max(least));
        let outcome =
            self.attempt_in_parts(2 * steps).or_else(|_| self.attempt_in_parts(16 * steps));
        if let Some(watch) = &mut self.watch {
            watch.targets.restore(&mut self.problem.context.tolerance);
        }
        outcome
    }
}

impl<R, P, S, I, C> CompanionAttempts<R> for Trials<'_, P, S, I, C>
where
    R: Real,
    P: System<Real = R>,
    S: Stepper<R, P::Shape>,
    I: Iteration,
    C: Capacity,
{
    fn set_grade(&mut self, grade: Grade) {
        if let Some(watch) = &self.watch {
            watch.targets.apply(grade, &mut self.problem.context.tolerance);
            self.problem.context.tolerance.set_iteration_floor(grade.share());
        }
    }

    fn attempt_coarse(&mut self) -> Result<R, Failure> {
        self.attempt_companion(0, self.interval, 0)?;
        let Some(watch) = &mut self.watch else { return Ok(R::ZERO) };
        watch.companions.tried = 1;
        let step = &watch.companions.parts().trials[0];
        match self.stepper.profile().embedded_order {
            Some(_) => self.stepper.embedded_error(self.problem, step, Norm::Max),
            None => self.stepper.jump_error(self.problem, step),
        }
    }

    fn attempt_probes(&mut self) -> Result<(), Failure> {
        let Some(watch) = &mut self.watch else { return Ok(()) };
        if watch.companions.live > 1 || watch.targets.headroom() < R::from_f32(PROBED_HEADROOM) {
            watch.companions.tried = COUNT;
            (1..COUNT).try_for_each(|k| self.attempt_companion(k, self.interval, k))?;
        }
        Ok(())
    }

    fn jump_error(&mut self, Trial(trial): Trial) -> Result<R, Failure> {
        self.steps.chain(Some(trial)).try_fold(R::ZERO, |most, (_, slot)| {
            Ok(most.max(self.stepper.jump_error(self.problem, &slot.step)?))
        })
    }

    fn commit_companions(&mut self, Trial(accepted): Trial) {
        if self.obstacle(Trial(accepted)).is_none()
            && let Some(watch) = &mut self.watch
        {
            let fine = self.steps.slots()[usize::from(accepted)].step.end();
            watch.commit(self.interval.size.abs(), fine);
        }
    }

    fn propagate_error(&mut self, Trial(accepted): Trial) {
        if self.obstacle(Trial(accepted)).is_some() {
            return;
        }
        let Some(watch) = self.watch.as_mut().filter(|watch| !watch.lost) else { return };
        (watch.companions.tried, watch.order) = (1, self.stepper.profile().order);
        let outcome = self.refine(self.steps.chain(Some(accepted)).count());
        if let Some(watch) = &mut self.watch {
            watch.companions.commit();
            watch.lost = outcome.is_err();
        }
    }
}

impl<'a, R, S: Step<R>> Start<'a, R, S> {
    /// The end of `step`.
    #[inline]
    pub(crate) fn after(step: &'a S) -> Self {
        Self { state: step.end(), slope: step.end_slope(), previous: Some(step) }
    }
}
