//! The size of the first step.

use super::{ExtrasFor, Solver};
use crate::control::{Norm, StepControl};
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::method::stepper::Stepper;
use crate::problem::System;
use crate::problem::evaluator::Point;
use crate::problem::system::{Form, FormOf};
use crate::scalar::{Real, fast_log};

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// The user's first step, or a guess from the slope and from how fast the slope turns.
    ///
    /// If it turns at the rate ρ, the derivative of order q + 1 is about ρ^q times the slope, and
    /// the step is the one that brings that term to the tolerance. No unit of time enters.
    #[inline(never)]
    pub(super) fn first_step(&mut self, target: R) -> R {
        if let Some(size) = self.clock.limits.first {
            return size;
        }
        let (time, span) = (self.time(), target - self.time());
        self.leave_step();
        let ([state, slope], context) = (&self.origin, &mut self.problem.context);
        context.tolerance.weigh(R::ONE, |i| state[i].abs());
        let magnitude = context.tolerance.measure(Norm::Max, |i| state[i]).max(R::ONE);
        // The tolerances of a higher index widen as the step shrinks, so they ask for no short one.
        let index = |i: usize| context.tolerance.index(i);
        let lowest = (0..state.len()).map(index).min().unwrap_or(1);
        let speed = context
            .tolerance
            .measure(Norm::Max, |i| if index(i) == lowest { slope[i] } else { R::ZERO });
        let longest = match (context.tolerance.highest_index(), speed > R::ZERO) {
            // A needlessly short step would return round-off, and so would those that follow it.
            (2.., true) => R::MAX.sqrt(),
            (_, true) | (3.., false) => span.abs() * R::from_f32(1e-2),
            _ => span.abs() * R::from_f32(1e-6),
        };
        let probe = (R::from_f32(0.01) * magnitude / speed).min(longest);
        let cap = (probe * R::from_f32(100.0)).max(time.abs() * R::EPSILON * R::from_f32(100.0));
        if !FormOf::<R, P::Shape>::IS_ODE || self.status == super::Status::Stepping {
            return cap * R::from_f32(0.1);
        }

        let [ahead, turned] = &mut self.scratch;
        let (mut ahead, mut turned) =
            (context.size.temporary(ahead, R::ZERO), context.size.temporary(turned, R::ZERO));
        let signed = if span < R::ZERO { -probe } else { probe };
        ahead.iter_mut().enumerate().for_each(|(i, x)| *x = state[i] + signed * slope[i]);
        let at = Point { time: time + signed, state: &ahead, slope: &[] };
        self.problem.model.rhs(context, at, &mut turned);
        let rate = context.tolerance.measure(Norm::Max, |i| turned[i] - slope[i]) / (probe * speed);

        let profile = self.stepper.profile();
        let degree = profile.embedded_order.unwrap_or(profile.order) + 1;
        let size = R::from_f32(2.0 * fast_log::root((rate / speed).to_f32(), degree)) / rate;
        // A start from rest has no finite rate.
        if size > R::ZERO && size < cap { size } else { cap }
    }
}
