//! Thin smooth layers, in which sensitivities change as much as at a jump.

use super::switches::{FLANK, Switches, line_from, set_to_share};
use crate::control::StepControl;
use crate::error::Cause;
use crate::iteration::Iteration;
use crate::method::Method;
use crate::method::stepper::Interval;
use crate::problem::System;
use crate::problem::lost::displacement;
use crate::problem::sensitivity::scanner::with_equations;
use crate::scalar::Real;
use crate::solver::{ExtrasFor, Solver};

/// The tolerances that rounding may cost in one layer. The sum is a bound, and far above the real loss.
const MOST_BLUR: f32 = 100.0;
/// A step that loses less lies outside any layer.
const LEAST_BLUR: f32 = 1e-4;
/// The roundings by which a point is moved, so that the move is not itself lost in rounding.
const NUDGE: f32 = 4.0;

const BLURRED: Cause = Cause::Unsuitable(
    "the model has a ramp so thin that rounding blurs the sensitivities beyond the tolerance; write it \
     as an `if`, widen it, or raise `rtol`",
);

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// Whether the defect in the middle of a part of the last step shows that the sensitivities have missed it.
    pub(super) fn was_missed(&mut self, interval: &Interval<R>, [from, to]: [R; 2]) -> bool {
        let (middle, length) = ((from + to) * R::HALF, (to - from) * interval.size);
        let Some(Switches { scanner, .. }) = self.switches.get_mut() else { return false };
        set_to_share::<R, P, _, _>(&mut scanner.low, &self.steps, interval, middle);
        let (len, mut missed) = (self.problem.context.block_len(), false);
        self.visit_slopes(middle, &mut |context, _, i, [_, defect]| {
            missed |= i >= len && (defect * length).abs() * context.tolerance.weights()[i] > R::ONE;
        });
        missed
    }

    /// The share of the last step before a missed part that has been missed too. A tail may fall slowly.
    pub(super) fn flank(&mut self, interval: &Interval<R>, [from, to]: [R; 2]) -> R {
        let mut flank = (to - from) * R::from_f32(FLANK);
        while flank * R::TWO < from && self.was_missed(interval, [from - flank * R::TWO, from]) {
            flank *= R::TWO;
        }
        flank
    }

    /// Fails once the rounding of the state and the time has blurred a layer beyond the tolerance. The error
    /// test does not see that: it takes ever shorter steps, whose errors add up.
    pub(super) fn check_blur(
        &mut self,
        interval: &Interval<R>,
        suspect: bool,
    ) -> Result<(), Cause> {
        if !suspect && self.switches.get().is_none_or(|switches| switches.blur == R::ZERO) {
            return Ok(());
        }
        let [still, moved] = [0.0, NUDGE].map(|by| self.middle_defect(interval, R::from_f32(by)));
        let added = ((moved - still) * interval.size).abs() / R::from_f32(NUDGE);
        let Some(Switches { blur, .. }) = self.switches.get_mut() else { return Ok(()) };
        let within = added.is_finite() && added > R::from_f32(LEAST_BLUR);
        *blur = if within { *blur + added } else { R::ZERO };
        match *blur > R::from_f32(MOST_BLUR) {
            true => Err(BLURRED),
            false => Ok(()),
        }
    }

    /// Fails if a ramp lies between the anchor and the current state, seen at `time`. The solver has taken
    /// it for a jump, and left it out.
    pub(super) fn check_gap(&mut self, time: R) -> Result<(), Cause> {
        let Some(Switches { scanner, anchor, displaced, travel, .. }) = self.switches.get_mut()
        else {
            return Ok(());
        };
        if !*displaced && (anchor.time == time || anchor.time.is_nan()) {
            return Ok(());
        }
        let ([state, slope], system) = (&self.origin, &self.problem.model.system);
        let route = line_from(anchor, *displaced, (time, state, slope));
        let [from, to] = with_equations(system, |it| scanner.steepest_part(it, &route));
        let flank = (to - from) * R::from_f32(FLANK);
        route((from - flank).max(R::ZERO), &mut scanner.low);
        route((to + flank).min(R::ONE), &mut scanner.high);
        if (scanner.high.time - scanner.low.time).abs() > travel.abs() * R::EPSILON.sqrt() {
            return Ok(());
        }
        let tolerance = &self.problem.context.tolerance;
        let matters = |i: usize, [before, after]: [R; 2]| {
            let size = state[i].abs().max((before * *travel).abs());
            ((after - before) * *travel).abs() > tolerance.allowed(i, size) * R::from_f32(MOST_BLUR)
        };
        match with_equations(system, |it| scanner.spans_ramp(it, &matters)) {
            true => Err(BLURRED),
            false => Ok(()),
        }
    }

    /// An irregular sum of the sensitivities' weighted defects, so many `roundings` off the middle of the last step.
    fn middle_defect(&mut self, interval: &Interval<R>, roundings: R) -> R {
        let Some(Switches { scanner, .. }) = self.switches.get_mut() else { return R::ZERO };
        let site = &mut scanner.low;
        set_to_share::<R, P, _, _>(site, &self.steps, interval, R::HALF);
        for (i, value) in [&mut site.time].into_iter().chain(&mut *site.state).enumerate() {
            *value += displacement(i, *value, value.abs() * R::EPSILON * roundings);
        }
        let (len, mut sum) = (self.problem.context.block_len(), R::ZERO);
        self.visit_slopes(R::HALF, &mut |context, _, i, [_, defect]| {
            if i >= len {
                sum += displacement(i, R::ONE, defect * context.tolerance.weights()[i]);
            }
        });
        sum
    }
}
