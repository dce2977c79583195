//! Putting the algebraic variables back on the constraints, when no step can start from them.
//!
//! A step holds each variable to its own tolerance. Where a constraint is very steep in x, as √x is
//! at zero, the y that belongs to the step's x may still be many tolerances from the step's y. A
//! shorter step then cannot move x far enough, and only makes the jump in y look worse.

use super::{ExtrasFor, Solver, Status};
use crate::control::{Norm, StepControl};
use crate::error::Failure;
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::problem::System;
use crate::problem::evaluator::Point;
use crate::scalar::Real;

/// An offset of fewer tolerances than this fails no error test, whatever the weight of the start.
const LEAST_OFFSET: f32 = 0.03;
/// The length of a leap, as a share of the problem's time scale: an offset of a tolerance is slight in it.
const LEAP_STRIDE: f32 = 1e-3;

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// Starts afresh if the state of an index-1 DAE is off its constraints. Returns whether it was.
    #[cold]
    pub(super) fn resettle(&mut self) -> bool {
        let context = &self.problem.context;
        if self.status != Status::Stepping || context.tolerance.highest_index() > 1 {
            return false;
        }
        self.leave_step();
        if !self.settles_nearby() {
            return false;
        }
        self.status = Status::Stale;
        let restarted = self.refresh().is_ok();
        if !restarted {
            self.status = Status::Stepping;
        }
        restarted
    }

    /// At a higher index a step must remove the offset from the constraints, however short it is. So
    /// once the steps have shrunk to this `length`, only a longer one can help. Returns whether to try that.
    #[cold]
    pub(super) fn leap(&mut self, length: R, failure: Failure) -> bool {
        let (tolerance, time) = (&self.problem.context.tolerance, self.time());
        let longer = length * R::from_f32(LEAP_STRIDE) / tolerance.stride(length);
        let due = tolerance.highest_index() > 1
            && failure != Failure::Pole
            && longer > length
            && (self.jumps.leap.is_nan() || (time - self.jumps.leap).abs() > longer);
        if due {
            (self.jumps.leap, self.clock.size) = (time, Some(longer));
        }
        due
    }

    /// Whether the consistent point is noticeably far away, and yet on the same branch: then the
    /// defect falls on the way to it. Past a fold or a pole it would rise.
    fn settles_nearby(&mut self) -> bool {
        let (time, size) = (self.model_time(), self.problem.context.size);
        let ([given, guess], [state, slope]) = (&mut self.origin, &mut self.scratch);
        let (mut state, mut slope) =
            (size.temporary(state, R::ZERO), size.temporary(slope, R::ZERO));
        let least = R::from_f32(LEAST_OFFSET);
        // A failed iteration may have left any weights.
        self.problem.context.tolerance.weigh(R::ONE, |i| given[i].abs());
        state.copy_from_slice(given);
        slope.copy_from_slice(guess);
        if self.problem.make_consistent(time, &mut state, &mut slope).is_err()
            || self.problem.context.tolerance.measure(Norm::Max, |i| state[i] - given[i]) <= least
        {
            return false;
        }
        state.iter_mut().zip(&**given).for_each(|(x, &given)| *x = (*x + given) * R::HALF);
        let [at_start, halfway, _] = self.survey.spare_vectors();
        let (mut at_start, mut halfway) =
            (size.temporary(at_start, R::ZERO), size.temporary(halfway, R::ZERO));
        let (model, context) = (&self.problem.model, &mut self.problem.context);
        model.defect(context, Point { time, state: given, slope: &slope }, &mut at_start);
        model.defect(context, Point { time, state: &state, slope: &slope }, &mut halfway);
        let first = context.differential_rows().unwrap_or(0);
        let mut rows = at_start.iter().zip(&*halfway).skip(first);
        let noise =
            Norm::Max.of(size.len() - first, |i| at_start[first + i]) * R::EPSILON.sqrt().sqrt();
        rows.all(|(start, half)| half.abs() <= start.abs().max(noise))
    }
}
