//! The solver's time and step size, and the cutting of steps to land on a stop.

use core::hint::cold_path;

use crate::error::{Cause, Setting};
use crate::method::stepper::Interval;
use crate::scalar::Real;

/// Accepted steps per call, unless `max_steps` says otherwise. A fixed step is the user's own
/// statement of the work, so its limit only catches a slip of the exponent.
const ADAPTIVE_STEPS: u64 = 1_000_000;
const FIXED_STEPS: u64 = 100_000_000;

/// The user's limits on the steps.
#[derive(Clone, Copy)]
pub struct Limits<R> {
    pub first: Option<R>,
    pub smallest: R,
    pub largest: R,
    pub count: Option<usize>,
}

impl<R: Real> Limits<R> {
    pub fn none() -> Self {
        Self { first: None, smallest: R::ZERO, largest: R::INFINITY, count: None }
    }

    pub fn validate(&self) -> Result<(), Cause> {
        let setting = if self.first.is_some_and(|first| !(first > R::ZERO && first.is_finite())) {
            Setting::FirstStep
        } else if self.largest <= R::ZERO || self.largest.is_nan() {
            Setting::MaxStepSize
        } else if !((R::ZERO..=self.largest).contains(&self.smallest) && self.smallest.is_finite())
        {
            Setting::MinStepSize
        } else if self.count == Some(0) {
            Setting::MaxSteps
        } else {
            return Ok(());
        };
        Err(Cause::Invalid(setting))
    }
}

#[derive(Clone)]
pub struct Clock<R> {
    time: R,
    /// What rounding has kept out of `time`, so that it does not drift over many steps.
    carry: R,
    restarted_at: R,
    /// The length of the next step, once one is known.
    pub size: Option<R>,
    pub limits: Limits<R>,
}

/// A step to try.
pub struct Planned<R> {
    pub interval: Interval<R>,
    /// Whether it is shorter than the control asked for.
    pub cut: bool,
    carry: R,
}

impl<R: Real> Clock<R> {
    pub fn new(time: R, limits: Limits<R>) -> Self {
        Self { time, carry: R::ZERO, restarted_at: time, size: None, limits }
    }

    #[inline]
    pub fn time(&self) -> R {
        self.time
    }

    pub fn set(&mut self, time: R) {
        *self = Self::new(time, self.limits);
    }

    /// Returns to a time within the last step.
    pub fn go_back_to(&mut self, time: R) {
        (self.time, self.carry) = (time, R::ZERO);
    }

    pub fn restart(&mut self) {
        (self.restarted_at, self.size) = (self.time, None);
    }

    /// Lets steps be shorter than the spacing of the times, as after a restart. Returns whether they
    /// could not be before.
    pub fn resolve_finely(&mut self) -> bool {
        let coarse = self.shortest();
        self.restarted_at = self.time;
        self.shortest() < coarse
    }

    /// Whether steps of this `length` would never get as far again as since the restart.
    pub fn is_hopeless(&self, length: R) -> bool {
        length < (self.time - self.restarted_at).abs() * R::EPSILON.sqrt() * R::from_f32(1e-2)
    }

    /// The budget of a call whose fixed steps may be cut short by events, over and over.
    pub fn budget_with_events(&self, span: R, fixed_step: Option<R>) -> u64 {
        match (self.budget(span, fixed_step), fixed_step) {
            (0, Some(_)) if !span.is_finite() => FIXED_STEPS,
            (u64::MAX, Some(size)) if self.limits.count.is_none() => {
                u64::from((span.abs() / size).to_f32() as u32) + ADAPTIVE_STEPS
            }
            (budget, _) => budget,
        }
    }

    /// The number of steps that a call to cover `span` may take.
    pub fn budget(&self, span: R, fixed_step: Option<R>) -> u64 {
        match (self.limits.count, fixed_step) {
            (Some(count), _) => count as u64,
            (None, None) => ADAPTIVE_STEPS,
            (None, Some(size)) if span.abs() > size * R::from_f32(FIXED_STEPS as f32) => 0,
            (None, Some(_)) => u64::MAX,
        }
    }

    /// The shortest adaptive step: a few spacings of the times here, below which a pole could be
    /// stepped over. Only the transient right after a restart may be resolved more finely.
    #[inline]
    pub fn shortest(&self) -> R {
        let spacing = R::EPSILON * self.time.abs();
        let just_restarted = (self.time - self.restarted_at).abs() < spacing * R::from_f32(64.0);
        let resolved = if just_restarted { spacing * R::EPSILON } else { spacing };
        let least = resolved * R::TWO + R::MIN_POSITIVE / R::EPSILON;
        if least > self.limits.smallest { least } else { self.limits.smallest }
    }

    /// The next step of an adaptive run. It stretches or halves rather than leave a sliver.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plan_adaptive(&self, target: R, wanted: R) -> Planned<R> {
        let (shortest, largest) = (self.shortest(), self.limits.largest);
        let remaining = self.remaining(target).abs();
        // Most steps are clear of every limit, and need not wait for the choices below.
        if shortest < wanted && wanted < largest && wanted * R::from_f32(1.5) <= remaining {
            return self.resolved(self.stride(target, wanted, false));
        }
        cold_path();
        let size = if wanted < largest { wanted } else { largest };
        let size = if size > shortest { size } else { shortest };
        if remaining <= size * R::from_f32(1.05) && (remaining <= largest || remaining <= size) {
            return self.land(target, remaining < size);
        }
        let cut = remaining < size * R::from_f32(1.5);
        self.resolved(self.stride(target, if cut { remaining * R::HALF } else { size }, cut))
    }

    /// Where the times can resolve the step, makes it end on one exactly.
    #[inline]
    fn resolved(&self, mut planned: Planned<R>) -> Planned<R> {
        let Interval { start, end, size, .. } = planned.interval;
        if planned.carry.abs() < size.abs() * R::from_f32(1e-3) {
            (planned.interval.size, planned.carry) = (end - start - self.carry, R::ZERO);
        } else {
            cold_path();
        }
        planned
    }

    /// The next step of a fixed-step run. A remainder that is only rounding joins the last step.
    #[inline]
    pub fn plan_fixed(&self, target: R, size: R) -> Planned<R> {
        let scale = target.abs().max((target - self.restarted_at).abs());
        let rounding = (R::EPSILON * R::from_f32(4.0) * scale).min(size * R::HALF);
        match self.remaining(target).abs() <= size + rounding {
            true => self.land(target, false),
            false => self.stride(target, size, false),
        }
    }

    #[inline]
    fn remaining(&self, target: R) -> R {
        target - self.time - self.carry
    }

    #[inline]
    fn land(&self, target: R, cut: bool) -> Planned<R> {
        let interval = Interval::new(self.time, target, self.remaining(target));
        Planned { interval, cut, carry: R::ZERO }
    }

    #[inline]
    fn stride(&self, target: R, length: R, cut: bool) -> Planned<R> {
        let size = if target < self.time { -length } else { length };
        let total = size + self.carry;
        let end = self.time + total;
        if end == target {
            cold_path();
            return self.land(target, cut);
        }
        let carry = total - (end - self.time);
        Planned { interval: Interval::new(self.time, end, size), cut, carry }
    }

    #[inline]
    pub fn advance(&mut self, step: &Planned<R>) {
        (self.time, self.carry) = (step.interval.end, step.carry);
    }
}
