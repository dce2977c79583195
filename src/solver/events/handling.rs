//! The solver's side of events: stopping at one, applying it, and going on.

use super::condition::{Condition, Departure};
use super::count::Count;
use super::schedule::Progress;
use super::search::{Finding, SLOTS};
use super::tracker::{Change, Tracker};
use super::{Event, Response};
use crate::control::StepControl;
use crate::error::{Cause, Setting};
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::problem::System;
use crate::problem::evaluator::{Point, derivative, tangent};
use crate::problem::system::{Form, FormOf};
use crate::scalar::{Real, Scalar};
use crate::solver::guard::Guard;
use crate::solver::{ExtrasFor, Off, Solver, Status, check_dense};

/// The longest step after an event, in gaps since the one before. The errors of a far longer step's
/// dense output would swamp the motion between the two.
const MOST_GAPS: f32 = 1024.0;

/// The most entries of a schedule at one time. A `respond` that keeps adding one would never end.
const MOST_TIES: usize = 10_000;

type Visit<'a, R> = dyn FnMut(usize, &mut Condition<R>, [R; 2]) + 'a;
type Tangent<P> = <<P as System>::Real as Real>::Tangent;

/// What the driver asks of events. The defaults stand for none.
pub trait Detect<P: System>: Sized {
    const ON: bool = false;

    /// Whether an event at the current time is yet to be reported.
    #[inline]
    fn is_pending(&self, _model: &P::Model, _time: P::Real) -> bool {
        false
    }

    /// Notes that the user has changed the model, and perhaps the state.
    #[inline]
    fn disturb(&mut self, _state_too: bool) {}

    #[inline]
    fn reset(&mut self) {}

    /// The number of conditions, and the bytes that a clone takes from the heap at most.
    fn count(&self) -> usize {
        0
    }
    fn bytes(&self) -> usize {
        0
    }

    /// The model's conditions and its jump, with the parameters that `lift` gives.
    fn conditions<T: Scalar<P::Real>>(
        _: &P::Model,
        _t: T,
        _x: &[T],
        _lift: impl Fn(usize, P::Real) -> T,
        _out: &mut [T],
    ) {
    }
    fn jump<T: Scalar<P::Real>>(
        _: &P::Model,
        _: Event,
        _t: T,
        _x: &mut [T],
        _lift: impl Fn(usize, P::Real) -> T,
    ) {
    }

    /// Shows `visit` each condition on dual numbers, with the parameters that `lift` gives.
    fn visit_tangents(
        &mut self,
        _model: &P::Model,
        _t: Tangent<P>,
        _x: &[Tangent<P>],
        _lift: impl Fn(usize, P::Real) -> Tangent<P>,
        _visit: impl FnMut(usize, Tangent<P>),
    ) {
    }

    /// Takes a step toward `stop`, and goes back to the first event in it.
    #[inline]
    fn step<M: Method, I: Iteration, C: StepControl<P::Real>, X: ExtrasFor<P, Events = Self>>(
        solver: &mut Solver<P, M, I, C, X>,
        stop: P::Real,
    ) -> Result<(), crate::Error> {
        solver.step_to_jump(stop)
    }

    /// Applies the pending events, up to one that stops the call.
    #[inline]
    fn deliver<M: Method, I: Iteration, C: StepControl<P::Real>, X: ExtrasFor<P, Events = Self>>(
        _solver: &mut Solver<P, M, I, C, X>,
    ) -> Result<Option<Event>, Cause> {
        Ok(None)
    }
}

impl<P: System> Detect<P> for Off {}

impl<R: Real, P: System<Real = R>, Z: Count<P::Model, R>> Detect<P> for Tracker<Z, R> {
    const ON: bool = true;

    fn is_pending(&self, model: &P::Model, time: R) -> bool {
        self.search.conditions.iter().any(|condition| condition.pending)
            || self.progress.due(Z::schedule(model), time).is_some()
    }

    fn disturb(&mut self, state_too: bool) {
        self.change = self.change.max(if state_too { Change::State } else { Change::Model });
        self.progress.distrust();
    }

    fn reset(&mut self) {
        self.clear();
        self.progress = Progress::NONE;
    }

    fn count(&self) -> usize {
        self.count.len()
    }
    fn bytes(&self) -> usize {
        let samples = size_of::<([R; SLOTS], R::Tangent, R::Enclosure)>();
        self.count.len() * (size_of::<Condition<R>>() + samples)
    }

    fn conditions<T: Scalar<R>>(
        model: &P::Model,
        t: T,
        x: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        Z::conditions_lifted(model, t, x, lift, out);
    }
    fn jump<T: Scalar<R>>(
        model: &P::Model,
        event: Event,
        t: T,
        x: &mut [T],
        lift: impl Fn(usize, R) -> T,
    ) {
        Z::jump_lifted(model, event, t, x, lift);
    }

    fn visit_tangents(
        &mut self,
        model: &P::Model,
        t: R::Tangent,
        x: &[R::Tangent],
        lift: impl Fn(usize, R) -> R::Tangent,
        mut visit: impl FnMut(usize, R::Tangent),
    ) {
        let mut conditions = self.count.temporary(&mut self.duals, R::ZERO.into());
        Z::conditions_lifted(model, t, x, lift, &mut conditions);
        conditions.iter().enumerate().for_each(|(i, &condition)| visit(i, condition));
    }

    fn step<M: Method, I: Iteration, C: StepControl<R>, X: ExtrasFor<P, Events = Self>>(
        solver: &mut Solver<P, M, I, C, X>,
        stop: R,
    ) -> Result<(), crate::Error> {
        let stop = solver.keep_to_schedule(stop).map_err(|cause| solver.error(cause))?;
        if solver.conditions().is_empty() {
            return solver.step_to_jump(stop);
        }
        solver.resume_watch(stop > solver.time()).map_err(|cause| solver.error(cause))?;
        solver.step_to_jump(stop)?;
        solver.go_back_to_event().map_err(|cause| solver.error(cause))
    }

    fn deliver<M: Method, I: Iteration, C: StepControl<R>, X: ExtrasFor<P, Events = Self>>(
        solver: &mut Solver<P, M, I, C, X>,
    ) -> Result<Option<Event>, Cause> {
        let mut ties = 0;
        while let Some(event) = solver.next_event()? {
            ties += usize::from(event.index >= solver.conditions().len());
            if ties > MOST_TIES {
                return Err(Cause::Chatter { event: event.index });
            } else if solver.apply(event)? == Response::Stop {
                return Ok(Some(event));
            }
        }
        Ok(None)
    }
}

impl<R, P, M, I, C, X, Z> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events = Tracker<Z, R>>,
    Z: Count<P::Model, R>,
{
    #[inline]
    pub(super) fn conditions(&mut self) -> &mut [Condition<R>] {
        &mut self.extras.events().search.conditions
    }

    /// Where a step toward `stop` must end at the latest.
    #[inline]
    fn keep_to_schedule(&mut self, stop: R) -> Result<R, Cause> {
        let (now, times) = (self.time(), Z::schedule(self.problem.model.system.model()));
        if stop < now && !times.is_empty() {
            return Err(Cause::Invalid(Setting::Schedule));
        }
        let progress = &mut self.extras.events().progress;
        progress.check(times)?;
        Ok(progress.next(times, now).map_or(stop, |(_, time)| time.min(stop)))
    }

    /// Takes the first of the events at the current time.
    fn next_event(&mut self) -> Result<Option<Event>, Cause> {
        let Tracker { search, progress, .. } = self.extras.events();
        let count = search.conditions.len();
        if let Some((index, condition)) =
            search.conditions.iter_mut().enumerate().find(|it| it.1.pending)
        {
            if condition.take_chatter() {
                return Err(Cause::Chatter { event: index });
            }
            condition.pending = false;
            let longest = condition.gap * R::from_f32(MOST_GAPS);
            self.clock.size = self.clock.size.map(|size| size.min(longest));
            return Ok(Some(Event { index, rising: condition.rose }));
        }
        let times = Z::schedule(self.problem.model.system.model());
        progress.check(times)?;
        let Some(position) = progress.due(times, self.clock.time()) else { return Ok(None) };
        self.go_back_to(self.time())?;
        Ok(Some(Event { index: count + position, rising: true }))
    }

    /// Shows `visit` each condition with its position, its value at the current state, and its time
    /// derivative there if that is asked for.
    #[inline(never)]
    pub(super) fn visit_conditions(&mut self, with_rates: bool, visit: &mut Visit<'_, R>) {
        if with_rates {
            self.find_slope()
        } else {
            self.leave_step()
        }
        let (time, [state, slope]) = (self.clock.time(), &self.origin);
        let (context, evaluator) = (&self.problem.context, &mut self.problem.model);
        let (model, len) = (evaluator.system.model(), context.block_len());
        let Tracker { count, search, samples, duals, .. } = self.extras.events();
        let mut values = count.temporary(&mut samples[0], R::ZERO);
        let mut rates = count.temporary(duals, R::ZERO.into());
        Z::conditions(model, time, &state[..len], &mut values);
        if with_rates {
            let mut moving = context.size.temporary(&mut evaluator.duals[0], R::ZERO.into());
            (0..len).for_each(|i| moving[i] = tangent(state[i], slope[i]));
            Z::conditions(model, tangent(time, R::ONE), &moving[..len], &mut rates);
        }
        for (i, condition) in search.conditions.iter_mut().enumerate() {
            visit(i, condition, [values[i], derivative(rates[i])]);
        }
    }

    /// Takes the conditions' values anew, after a correction of the state.
    pub(super) fn correct_conditions(&mut self) {
        let time = self.time();
        self.visit_conditions(false, &mut |_, condition, [value, _]| {
            condition.correct(time, value)
        });
    }

    /// Finds each condition's side anew, if anything but a step has happened to it.
    fn resume_watch(&mut self, forward: bool) -> Result<(), Cause> {
        let tracker = self.extras.events();
        let change = core::mem::replace(&mut tracker.change, Change::Nothing);
        let reversed = core::mem::replace(&mut tracker.forward, forward) != forward;
        let approach = tracker.search.approach.take();
        if change == Change::Nothing && !reversed {
            return Ok(());
        }
        tracker.search.kinked = true;
        let mut at_zero = false;
        self.visit_conditions(false, &mut |_, it, [value, _]| at_zero |= it.is_at_zero(value));
        let departs = at_zero && !reversed;
        let jumped = departs && change == Change::State;
        let approach = approach.filter(|_| departs && !jumped);
        if let Some(time) = approach {
            self.compare_approach(time);
        }
        let mut outcome = Ok(());
        self.visit_conditions(jumped, &mut |i, condition, [value, rate]| {
            let rate = if forward { rate } else { -rate };
            // A bounce too small to resolve would be reflected the wrong way, through the floor.
            if core::mem::take(&mut condition.doubtful)
                && condition.is_at_zero(value)
                && jumped
                && condition.is_opposed_by(-rate)
            {
                outcome = Err(Cause::Chatter { event: i });
            }
            let mirrored = approach.is_some() && condition.approach < R::ZERO;
            let departure = match (departs, jumped) {
                (false, _) => Departure::Reversed,
                (true, true) => Departure::Jumped(rate),
                (true, false) => Departure::Onward { mirrored },
            };
            condition.resume(value, departure);
        });
        outcome
    }

    fn go_back_to_event(&mut self) -> Result<(), Cause> {
        let Some(&interval) = self.steps.interval() else { return Ok(()) };
        let (start, end) = (interval.start, self.time());
        match self.search_step(start, end) {
            Finding::Nothing => Ok(()),
            Finding::Undefined { after, index } => {
                self.go_back_to(after)?;
                self.stay_before_jump();
                Err(Cause::UndefinedEvent { event: index })
            }
            Finding::Event(time) => {
                self.go_back_to(time)?;
                self.sharpen_event();
                if self.stay_before_jump() {
                    self.correct_conditions();
                }
                if !FormOf::<R, P::Shape>::IS_ODE {
                    self.refresh()?;
                    self.correct_conditions();
                }
                self.doubt_quick_returns(end - start);
                Ok(())
            }
        }
    }

    /// Checks against the model each event that recurs within a step of the signed `size`.
    fn doubt_quick_returns(&mut self, size: R) {
        let is_quick = |condition: &Condition<R>| condition.pending && condition.gap < size.abs();
        if self.conditions().iter().any(is_quick) {
            self.visit_conditions(true, &mut |_, condition, [_, rate]| {
                condition.doubtful =
                    is_quick(condition) && condition.is_opposed_by(rate * size.signum());
            });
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
        if event.index >= self.conditions().len() {
            self.extras.events().progress.note_given(time);
        }
        self.extras.events().change = Change::Model.max(self.extras.events().change);
        if moved {
            self.extras.events().change = Change::State;
        }
        let state = &self.origin[0][..self.problem.context.block_len()];
        let response = Z::respond(self.problem.model.system.model_mut(), event, time, state);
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
        Z::jump(self.problem.model.system.model(), event, self.clock.time(), jumped);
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
        let time = self.model_time();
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
