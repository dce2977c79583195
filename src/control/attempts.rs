//! What a step control can ask of a method.

use super::global::Watch;
use super::global::companion_attempts::CompanionAttempts;
use super::steps::{Capacity, Steps};
use super::survey::{Obstacle, Survey};
use crate::error::Failure;
use crate::iteration::Iteration;
use crate::method::Profile;
use crate::method::stepper::{Interval, Start, Step, Stepper};
use crate::problem::system::{Sealed, System};
use crate::problem::{Norm, Problem};
use crate::scalar::{Lanes, Real};

/// A step taken but not committed. It is valid until the control gives its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trial(pub(crate) u8);

/// Trial steps over the interval that the driver proposes. The trait is sealed.
///
/// Places in the interval are given as shares of it, from 0 to 1. Errors and distances are in
/// units of the tolerance.
pub trait Attempts<R>: Sealed + CompanionAttempts<R> {
    /// What the method can do, at its current order.
    fn profile(&self) -> Profile;

    /// The length of the interval, negative when going back in time.
    fn step_size(&self) -> R;

    /// Steps from the solver's state, or from the end of the trial `after`, to the share `until`.
    fn attempt(&mut self, after: Option<Trial>, until: R) -> Result<Trial, Failure>;

    /// The state that a trial reached.
    fn end(&self, trial: Trial) -> &[R];

    /// The method's own estimate of the error of the latest attempt. Fails if that attempt did, or
    /// if the method has no estimate.
    fn embedded_error(&mut self, norm: Norm) -> Result<R, Failure>;

    /// How far apart two trials, each with those it came after, are at a share of the interval.
    fn distance(&mut self, trials: [Trial; 2], share: R, norm: Norm) -> R;

    /// Adds `factor` times (`trial` - `other`) to the end of `trial`.
    fn extrapolate(&mut self, trial: Trial, other: Trial, factor: R);

    /// Tells the method the outcome, and lets it amend the ratio of the next step size to this one,
    /// to keep its factors or to change its order.
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32;
}

/// The driver's side of [`Attempts`].
pub struct Trials<'a, P: System, S: Stepper<P::Real, P::Shape>, I, C: Capacity> {
    pub problem: &'a mut Problem<P>,
    pub stepper: &'a mut S,
    pub iteration: &'a I,
    pub steps: &'a mut Steps<P::Real, S::Step, C>,
    pub watch: Option<&'a mut Watch<P::Real, P::Shape, S::Step>>,
    pub interval: &'a Interval<P::Real>,
    /// The state and its slope, when they are not the end of the accepted step.
    pub restart: Option<[&'a [P::Real]; 2]>,
    /// One bit for each slot that holds a trial of this interval.
    pub tried: u32,
    pub latest: Option<Trial>,
    pub survey: &'a mut Survey<P::Real, P::Shape>,
    /// What the survey of the accepted trial found, once it is made.
    pub surveyed: Option<Option<Obstacle<P::Real>>>,
}

impl<P: System, S: Stepper<P::Real, P::Shape>, I, C: Capacity> Trials<'_, P, S, I, C> {
    /// Whether a control may accept this trial.
    #[inline]
    pub fn is_complete(&self, Trial(index): Trial) -> bool {
        self.tried & (1 << index) != 0
            && self.steps.slots()[usize::from(index)].until == P::Real::ONE
    }
}

impl<P: System, S: Stepper<P::Real, P::Shape>, I, C: Capacity> Sealed for Trials<'_, P, S, I, C> {}

impl<R, P, S, I, C> Attempts<R> for Trials<'_, P, S, I, C>
where
    R: Real,
    P: System<Real = R>,
    S: Stepper<R, P::Shape>,
    I: Iteration,
    C: Capacity,
{
    #[inline]
    fn profile(&self) -> Profile {
        self.stepper.profile()
    }

    #[inline]
    fn step_size(&self) -> R {
        self.interval.size
    }

    #[inline]
    fn attempt(&mut self, after: Option<Trial>, until: R) -> Result<Trial, Failure> {
        self.latest = None;
        let accepted = self.steps.accepted();
        let taken =
            self.steps.chain(accepted).fold(self.tried, |bits, (index, _)| bits | 1 << index);
        let free = taken.trailing_ones() as usize;
        let after = after.map(|Trial(index)| index).filter(|index| self.tried & (1 << index) != 0);
        let slots = self.steps.slots_mut();
        let from = after.map_or(R::ZERO, |index| slots[usize::from(index)].until);

        let (slot, start) = match (after.or(accepted), self.restart.filter(|_| after.is_none())) {
            (_, Some([state, slope])) => {
                let slot = slots.get_mut(free).ok_or(Failure::OutOfSlots)?;
                (slot, Start { state, slope: Some(slope), previous: None })
            }
            (previous, None) => {
                let indices = [free, previous.map_or(free, usize::from)];
                let [slot, previous] =
                    slots.get_disjoint_mut(indices).or(Err(Failure::OutOfSlots))?;
                (slot, Start::after(&previous.step))
            }
        };
        (slot.after, slot.until) = (after, until);
        let whole = after.is_none() && until == R::ONE;
        let interval = if whole { *self.interval } else { self.interval.part(from, until) };
        self.stepper.attempt(self.problem, self.iteration, start, &interval, &mut slot.step)?;
        self.tried |= 1 << free;
        self.latest = Some(Trial(free as u8));
        Ok(Trial(free as u8))
    }

    #[inline]
    fn end(&self, Trial(index): Trial) -> &[R] {
        self.steps.slots()[usize::from(index)].step.end()
    }

    #[inline]
    fn embedded_error(&mut self, norm: Norm) -> Result<R, Failure> {
        let latest = self.latest.filter(|_| self.stepper.profile().embedded_order.is_some());
        let Trial(index) = latest.ok_or(Failure::Inaccurate)?;
        self.stepper.embedded_error(
            self.problem,
            &self.steps.slots()[usize::from(index)].step,
            norm,
        )
    }

    fn distance(&mut self, [Trial(first), Trial(second)]: [Trial; 2], share: R, norm: Norm) -> R {
        let (origin, _) = self.steps.locate(first, R::ZERO);
        let end = self.steps.slots()[usize::from(first)].step.end();
        let tolerance = &mut self.problem.context.tolerance;
        tolerance
            .weigh(self.interval.size, |i| origin.value(R::ZERO, i).abs().larger(end[i].abs()));
        let (first, second) = (self.steps.locate(first, share), self.steps.locate(second, share));
        tolerance.measure(norm, |i| first.0.value(first.1, i) - second.0.value(second.1, i))
    }

    fn extrapolate(&mut self, Trial(trial): Trial, Trial(other): Trial, factor: R) {
        let both = self.steps.slots_mut().get_disjoint_mut([trial, other].map(usize::from));
        if let Ok([slot, other]) = both {
            for (value, &other) in slot.step.end_mut().iter_mut().zip(other.step.end()) {
                *value += factor * (*value - other);
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        self.stepper.advise(outcome, ratio)
    }
}
