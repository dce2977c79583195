//! When to look for a lost derivative: wherever a result rests on it, and when a solve fails.

use super::{ExtrasFor, Solver};
use crate::control::{Norm, StepControl};
use crate::error::{Cause, Failure};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::method::stepper::{Step, Stepper};
use crate::problem::evaluator::Point;
use crate::problem::lost::{Demand, Loss, Room, THOROUGH};
use crate::problem::system::{Form, FormOf};
use crate::problem::{Problem, System};
use crate::scalar::Real;
use crate::scalar::watch::Source;

/// The steps from one look for a stall to the next. Most solves end before the first.
const STALL_PERIOD: u64 = 4096;
/// A run has not stalled if it would end within this many steps at its present pace, or its limit.
const HOPELESS_STEPS: f32 = 1e6;
/// Nor has it if a step moves some component by this share of its scale.
const CREEP: f32 = 1e-2;
/// A lost derivative limits the iteration only if its product with the step is above this.
const STIFF: f32 = 0.1;

/// Whether results, and not just the speed, rest on the model's derivatives.
const fn rests_on_derivatives<P: System, M: Method>() -> bool {
    P::SENSITIVITIES > 0 || (THOROUGH && M::TIME_DERIVATIVES > 0)
}

fn refusal<R>(loss: Option<Loss<R>>) -> Result<(), Cause> {
    match loss {
        None => Ok(()),
        Some(Loss { row, rate: Some(_), .. }) => Err(Cause::LostDerivative { equation: row }),
        Some(_) => Err(Cause::Unsuitable(
            "plain code has no higher derivatives, which Hermite methods and constraints above index \
             2 need; use the default method, or compute that equation on `T`",
        )),
    }
}

/// What sensitivities demand. A tiny parameter is also moved far enough to show.
pub(super) fn demands_of_sensitivities<R: Real>(
    parameters: &[R],
    time_scale: R,
) -> impl Iterator<Item = Demand<R>> + use<R> {
    let tiny = parameters.iter().any(|value| value.abs() < R::from_f32(1e-2));
    let scales = [R::ZERO, R::ONE].into_iter().take(1 + usize::from(tiny));
    scales.map(move |parameter_scale| Demand { parameter_scale, time_scale, ..Demand::FIRST })
}

impl<R: Real, P: System<Real = R>> Problem<P> {
    /// Whether the model's own derivatives steer the iteration.
    fn needs_jacobian(&self, at: Point<'_, R>) -> bool {
        !self.context.fixed_point_form()
            && !self.model.system.supply_jacobian(at.time, at.state, &mut [])
    }

    fn check_derivatives<M: Method>(
        &mut self,
        room: &mut Room<'_, R, P::Shape>,
        at: Point<'_, R>,
        time_scale: R,
    ) -> Result<(), Cause> {
        if P::SENSITIVITIES > 0 {
            for demand in demands_of_sensitivities(self.model.system.parameters(), R::ZERO) {
                refusal(self.find_loss(room, at, demand, &|_, _| true))?;
            }
        }
        for order in (1..=2).filter(|_| M::TIME_DERIVATIVES > 0) {
            // One derivative is enough for P = 1, but not one from differences.
            let needed = order as usize <= M::TIME_DERIVATIVES;
            let counts = |_: &Self, loss: Loss<R>| needed || loss.rate.is_none();
            refusal(self.find_loss(
                room,
                at,
                Demand { order, time_scale, ..Demand::FIRST },
                &counts,
            ))?;
        }
        Ok(())
    }

    /// Refuses a start that rests on a lost derivative, and blames one for a start that failed.
    #[inline]
    pub(super) fn review_start<M: Method>(
        &mut self,
        outcome: Result<(), Cause>,
        mut room: Room<'_, R, P::Shape>,
        at: Point<'_, R>,
    ) -> Result<(), Cause> {
        if const { rests_on_derivatives::<P, M>() } && outcome.is_ok() {
            // The time waits for the first step, which shows the interval that the model is defined on.
            self.check_derivatives::<M>(&mut room, at, R::ZERO)?;
        }
        if const { !THOROUGH || FormOf::<R, P::Shape>::IS_ODE } {
            return outcome;
        }
        let index = i32::from(self.context.tolerance.highest_index());
        match outcome {
            Ok(()) if index > 1 && !self.context.fixed_point_form() => {
                // The constraints are differentiated index - 1 times, and the rest once less.
                let counts = |it: &Self, loss: Loss<R>| it.is_constraint(loss) || index > 3;
                for order in 1..index.min(3) {
                    for time_scale in [R::ONE, R::EPSILON.sqrt()] {
                        let demand = Demand { order, time_scale, ..Demand::FIRST };
                        refusal(self.find_loss(&mut room, at, demand, &counts))?;
                    }
                }
                Ok(())
            }
            Err(
                cause @ (Cause::NotIndexOne
                | Cause::Inconsistent
                | Cause::IndexTooLow { .. }
                | Cause::OffConstraints { .. }
                | Cause::SingularModel),
            ) if self.needs_jacobian(at) => {
                let counts =
                    |it: &Self, loss| it.is_constraint(loss) || cause == Cause::SingularModel;
                let timed = matches!(cause, Cause::OffConstraints { .. });
                let time_scale = if timed { R::ONE } else { R::ZERO };
                let demand = Demand { offset: R::from_f32(1e-2), time_scale, ..Demand::FIRST };
                refusal(self.find_loss(&mut room, at, demand, &counts)).and(outcome)
            }
            _ => outcome,
        }
    }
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
    fn find_loss(
        &mut self,
        demand: Demand<R>,
        counts: &dyn Fn(&Problem<P>, Loss<R>) -> bool,
    ) -> Option<Loss<R>> {
        self.leave_step();
        let at = Point { time: self.model_time(), state: &self.origin[0], slope: &self.origin[1] };
        self.problem.find_loss(&mut self.survey.spare_room(), at, demand, counts)
    }

    /// Refuses to go on from a step that has lost a derivative which results rest on, and looks for a
    /// stall now and then.
    #[inline]
    pub(super) fn review_step(&mut self, target: R) -> Result<(), Cause> {
        // A step may end in another branch than the one that was surveyed.
        let hidden = Source::RELEASED | Source::OPAQUE;
        if rests_on_derivatives::<P, M>() && self.survey.may_have(hidden | Source::BRANCHED) {
            let back = self.way_back().unwrap_or(R::ZERO);
            self.leave_step();
            let time = self.model_time();
            let at = Point { time, state: &self.origin[0], slope: &self.origin[1] };
            self.problem.check_derivatives::<M>(&mut self.survey.spare_room(), at, back)?;
            if P::SENSITIVITIES > 0 && self.survey.may_have(hidden) {
                self.check_unseen_jump()?;
            }
        }
        match THOROUGH && self.problem.context.stats.steps.is_multiple_of(STALL_PERIOD) {
            true => self.check_pace(target),
            false => Ok(()),
        }
    }

    /// A scale that moves the time into the last step, unless that is too short to hold a probe.
    fn way_back(&self) -> Option<R> {
        let shortest = self.time().abs() * R::EPSILON.sqrt() * R::from_f32(16.0);
        self.steps.interval().map(|last| -last.size).filter(|size| size.abs() > shortest)
    }

    /// The slopes of algebraic variables come from the derivatives of the constraints.
    pub(super) fn check_constraint_derivatives(&mut self) -> Result<(), Cause> {
        let demand = Demand { time_scale: self.way_back().unwrap_or(R::ONE), ..Demand::FIRST };
        refusal(self.find_loss(demand, &Problem::is_constraint))
    }

    #[cold]
    fn check_pace(&mut self, target: R) -> Result<(), Cause> {
        let most =
            R::from_usize(self.clock.limits.count.unwrap_or(0)).max(R::from_f32(HOPELESS_STEPS));
        let hopeless =
            self.step_size().is_some_and(|size| (target - self.time()).abs() > size * most);
        if hopeless { refusal(self.find_stall()) } else { Ok(()) }
    }

    fn is_steered_by_model(&mut self) -> bool {
        let at = Point { time: self.time(), state: self.state(), slope: &[] };
        self.problem.needs_jacobian(at) && self.stepper.matrix().is_some()
    }

    /// The lost derivative that keeps the steps short, if any.
    fn find_stall(&mut self) -> Option<Loss<R>> {
        let (size, step) = self.step_size().zip(self.steps.last())?;
        let tolerance = &self.problem.context.tolerance;
        let moved =
            |i| (step.end()[i] - step.value(R::ZERO, i)) / tolerance.scale(i, step.end()[i]);
        let creeps = Norm::Max.of(self.state().len(), moved) < R::from_f32(CREEP);
        let chosen =
            self.control.fixed_step().is_some() || size > self.clock.limits.largest * R::HALF;
        if !creeps || chosen || !self.is_steered_by_model() {
            return None;
        }
        self.leave_step();
        let (time, [state, slope]) = (self.model_time(), &self.origin);
        let stiff = |it: &Problem<P>, Loss { row, rate, .. }: Loss<R>| {
            let scale = it.context.tolerance.scale(row, state[row]);
            !FormOf::<R, P::Shape>::IS_ODE
                || rate.is_some_and(|rate| rate * size > scale * R::from_f32(STIFF))
        };
        let at = Point { time, state, slope };
        self.problem.find_loss(&mut self.survey.spare_room(), at, Demand::FIRST, &stiff)
    }

    /// Names a lost derivative in place of the failure that it explains.
    #[inline]
    pub(super) fn blame_loss(&mut self, cause: Cause) -> Cause {
        let loss = match cause {
            _ if !THOROUGH => None,
            Cause::StepLimit => self.find_stall(),
            Cause::StepTooSmall(failure) | Cause::FixedStepFailed(failure) => {
                let explained = matches!(failure, Failure::Diverged | Failure::Singular)
                    && self.is_steered_by_model();
                if explained { self.find_loss(Demand::FIRST, &|_, _| true) } else { None }
            }
            _ => None,
        };
        refusal(loss).err().unwrap_or(cause)
    }
}
