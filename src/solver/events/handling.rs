//! The solver's side of events: stopping at one, applying it, and going on.

use core::array;

use super::condition::{Condition, Departure};
use super::search::{Change, Conditions, Detector, Finding, Path};
use super::{Event, Events, Response};
use crate::control::StepControl;
use crate::error::{Cause, Setting};
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::problem::System;
use crate::problem::evaluator::{Point, derivative, tangent};
use crate::problem::system::{Form, FormOf};
use crate::scalar::Real;
use crate::solver::breaks::Schedule;
use crate::solver::guard::Guard;
use crate::solver::{ExtrasFor, Off, Solver, Status, check_dense};

/// The longest step after an event, in gaps since the one before. The errors of a far longer step's
/// dense output would swamp the motion between the two.
const MOST_GAPS: f32 = 1024.0;

/// What the driver asks of events. The defaults stand for none.
pub trait Detect<P: System>: Sized {
    const ON: bool = false;

    /// Whether an event at the current time is yet to be reported.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_pending(&self) -> bool {
        false
    }

    /// Notes that the user has changed the model, and perhaps the state.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn disturb(&mut self, _state_too: bool) {}

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reset(&mut self) {}

    /// Takes a step toward `stop`, and goes back to the first event in it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step<M: Method, I: Iteration, C: StepControl<P::Real>, X: ExtrasFor<P, Events = Self>>(
        solver: &mut Solver<P, M, I, C, X>,
        stop: P::Real,
    ) -> Result<(), crate::Error> {
        solver.step(stop)
    }

    /// Applies the pending events, up to one that stops the call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deliver<M: Method, I: Iteration, C: StepControl<P::Real>, X: ExtrasFor<P, Events = Self>>(
        _solver: &mut Solver<P, M, I, C, X>,
    ) -> Result<Option<Event>, Cause> {
        Ok(None)
    }
}

impl<P: System> Detect<P> for Off {}

impl<R: Real, P: System<Real = R, Model: Events<K, R>>, const K: usize> Detect<P>
    for Detector<K, R>
{
    const ON: bool = true;

    fn is_pending(&self) -> bool {
        self.conditions.iter().any(|condition| condition.pending)
    }

    fn disturb(&mut self, state_too: bool) {
        self.change = self.change.max(if state_too { Change::State } else { Change::Model });
    }

    fn reset(&mut self) {
        self.clear();
    }

    fn step<M: Method, I: Iteration, C: StepControl<R>, X: ExtrasFor<P, Events = Self>>(
        solver: &mut Solver<P, M, I, C, X>,
        stop: R,
    ) -> Result<(), crate::Error> {
        solver.resume_watch(stop > solver.time()).map_err(|cause| solver.error(cause))?;
        solver.step(stop)?;
        solver.go_back_to_event().map_err(|cause| solver.error(cause))
    }

    fn deliver<M: Method, I: Iteration, C: StepControl<R>, X: ExtrasFor<P, Events = Self>>(
        solver: &mut Solver<P, M, I, C, X>,
    ) -> Result<Option<Event>, Cause> {
        for index in 0..K {
            let condition = &mut solver.extras.events().conditions[index];
            if !condition.pending {
                continue;
            }
            if condition.take_chatter() {
                return Err(Cause::Chatter { event: index });
            }
            condition.pending = false;
            let longest = condition.gap * R::from_f32(MOST_GAPS);
            solver.clock.size = solver.clock.size.map(|size| size.min(longest));
            let event = Event { index, rising: condition.rose };
            if solver.apply(event)? == Response::Stop {
                return Ok(Some(event));
            }
        }
        Ok(None)
    }
}

impl<R, P, M, I, C, X, const K: usize> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R, Model: Events<K, R>>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events = Detector<K, R>>,
{
    /// Finds each condition's side anew, if anything but a step has happened to it.
    fn resume_watch(&mut self, forward: bool) -> Result<(), Cause> {
        let detector = self.extras.events();
        let change = core::mem::replace(&mut detector.change, Change::Nothing);
        let reversed = core::mem::replace(&mut detector.forward, forward) != forward;
        let approach = detector.approach.take();
        if change == Change::Nothing && !reversed {
            return Ok(());
        }
        self.extras.events().kinked = true;
        let values = self.model().conditions(self.time(), self.state());
        let conditions = &self.extras.events().conditions;
        let at_zero = (0..K).any(|i| conditions[i].is_at_zero(values[i]));
        let departures: [_; K] = match approach {
            _ if reversed || !at_zero => [Departure::Reversed; K],
            _ if change == Change::State => {
                self.rates().map(|rate| Departure::Jumped(if forward { rate } else { -rate }))
            }
            Some(then) => {
                let now = self.at(then.time);
                array::from_fn(|i| Departure::Onward {
                    mirrored: now[i] * then.values[i] < R::ZERO,
                })
            }
            None => [Departure::Onward { mirrored: false }; K],
        };
        let mut outcome = Ok(());
        for (i, condition) in self.extras.events().conditions.iter_mut().enumerate() {
            // A bounce too small to resolve would be reflected the wrong way, through the floor.
            if core::mem::take(&mut condition.doubtful)
                && condition.is_at_zero(values[i])
                && matches!(departures[i], Departure::Jumped(rate) if condition.is_opposed_by(-rate))
            {
                outcome = Err(Cause::Chatter { event: i });
            }
            condition.resume(values[i], departures[i]);
        }
        outcome
    }

    /// The time derivatives of the conditions at the current state.
    pub(super) fn rates(&mut self) -> [R; K] {
        self.find_slope();
        let at = Point { time: self.time(), state: &self.origin[0], slope: &self.origin[1] };
        let (context, evaluator) = (&self.problem.context, &mut self.problem.model);
        let mut state = context.size.temporary(&mut evaluator.duals[0], tangent(R::ZERO, R::ZERO));
        let state = &mut state[..context.block_len()];
        state.iter_mut().enumerate().for_each(|(i, x)| *x = tangent(at.state[i], at.slope[i]));
        evaluator.system.model().conditions(tangent(at.time, R::ONE), state).map(derivative)
    }

    fn go_back_to_event(&mut self) -> Result<(), Cause> {
        let Some(&interval) = self.steps.interval() else { return Ok(()) };
        let mut detector = self.extras.events().clone();
        let (start, end) = (interval.start, self.time());
        let finding = detector.search(Path { start, end, conditions: &mut *self });
        *self.extras.events() = detector;
        match finding {
            Finding::Nothing => Ok(()),
            Finding::Undefined { after, index } => {
                self.go_back_to(after)?;
                Err(Cause::UndefinedEvent { event: index })
            }
            Finding::Event(time) => {
                self.go_back_to(time)?;
                self.sharpen_event();
                if !FormOf::<R, P::Shape>::IS_ODE {
                    self.refresh()?;
                    let values = self.model().conditions(time, self.state());
                    let conditions = self.extras.events().conditions.iter_mut();
                    conditions.zip(values).for_each(|(c, value)| c.correct(time, value));
                }
                self.doubt_quick_returns(end - start);
                Ok(())
            }
        }
    }

    /// Checks against the model each event that recurs within a step of the signed `size`.
    fn doubt_quick_returns(&mut self, size: R) {
        let is_quick = |condition: &Condition<R>| condition.pending && condition.gap < size.abs();
        if self.extras.events().conditions.iter().any(is_quick) {
            let rates = self.rates();
            for (condition, rate) in self.extras.events().conditions.iter_mut().zip(rates) {
                condition.doubtful =
                    is_quick(condition) && condition.is_opposed_by(rate * size.signum());
            }
        }
    }

    /// Gives up the part of the last step beyond `time`.
    fn go_back_to(&mut self, time: R) -> Result<(), Cause> {
        self.leave_step();
        if time != self.time() {
            self.steps.evaluate(time, &mut self.origin[0]);
            if let Err(cause) = check_dense(&self.origin[0]) {
                // The end of the step is the only state to be had.
                self.leave_step();
                self.extras.events().clear();
                return Err(cause);
            }
            self.extras.guard().clip(&mut self.origin[0]);
            self.clock.go_back_to(time);
        }
        self.status = Status::Stale;
        Ok(())
    }

    /// Lets the model jump and respond, and starts afresh from what results.
    fn apply(&mut self, event: Event) -> Result<Response, Cause> {
        let time = self.time();
        let moved = match P::SENSITIVITIES {
            0 => self.jump(event)?,
            _ => self.jump_with_sensitivities(event)?,
        };
        self.extras.events().change = Change::Model.max(self.extras.events().change);
        if moved {
            self.extras.events().change = Change::State;
        }
        let state = &self.origin[0][..self.problem.context.block_len()];
        let response = self.problem.model.system.model_mut().respond(event, time, state);
        self.status = Status::Stale;
        self.refresh()?;
        Ok(response)
    }

    /// Returns whether the state changed.
    pub(super) fn jump(&mut self, event: Event) -> Result<bool, Cause> {
        let context = &self.problem.context;
        let state = &mut self.origin[0][..context.block_len()];
        let mut jumped = context.size.temporary(&mut self.scratch[0], R::ZERO);
        let jumped = &mut jumped[..state.len()];
        jumped.copy_from_slice(state);
        self.problem.model.system.model().jump(event, self.clock.time(), jumped);
        if !jumped.iter().all(|value| value.is_finite()) {
            return Err(Cause::Invalid(Setting::State));
        }
        let moved = jumped != state;
        state.copy_from_slice(jumped);
        Ok(moved)
    }

    /// Puts the slope of every variable into `origin`, as far as it can be had.
    pub(super) fn find_slope(&mut self) {
        self.leave_step();
        let context = &self.problem.context;
        if FormOf::<R, P::Shape>::IS_IMPLICIT
            && (context.tolerance.highest_index() > 1 || context.fixed_point_form())
        {
            return;
        }
        let time = self.extras.breaks().inside(self.clock.time());
        let [state, slope] = &mut self.origin;
        self.problem.find_slope(time, state, slope);
        if !slope.iter().all(|value| value.is_finite()) {
            // At higher index only the differential rows tell.
            let context = &mut self.problem.context;
            let known = context.differential_rows().is_some();
            if known {
                self.problem.model.rhs(context, Point { time, state, slope: &[] }, slope);
            }
            for (i, value) in slope.iter_mut().enumerate() {
                if !known || context.is_algebraic(i) || !value.is_finite() {
                    *value = R::ZERO;
                }
            }
        }
    }
}
