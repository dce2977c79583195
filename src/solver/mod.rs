//! The builder, and the solver with its one driver loop.

#[cfg(feature = "std")]
mod adjoint;
mod aliases;
mod breaks;
mod builder;
mod choice;
mod clock;
mod constructors;
#[cfg(feature = "std")]
mod csv;
mod diagnosis;
mod dose;
mod driver;
mod events;
mod extras;
mod first_step;
mod global;
mod guard;
mod inputs;
mod integrator;
mod jumps;
#[cfg(feature = "alloc")]
mod large;
mod lost;
mod output;
mod pattern;
mod placement;
mod real_time;
mod resettle;
mod sensitivity;
mod slope;
mod split;
mod start;
#[cfg(feature = "alloc")]
mod trajectory;
mod unseen_jump;

#[cfg(feature = "std")]
pub use adjoint::{Adjoint, Loss};
#[cfg(feature = "alloc")]
pub use aliases::LargeOdeSolver;
pub use aliases::{ImplicitSolver, MassMatrixSolver, OdeSolver, SemiExplicitSolver, SolverOf};
pub use breaks::BreakPoints;
pub use builder::Builder;
pub use choice::{Chosen, IntoControl, Unset};
#[cfg(feature = "std")]
pub use csv::Csv;
pub use events::{Crossing, Detector, Event, Events, ParametricEvents, Response};
#[cfg(feature = "alloc")]
pub use events::{LargeDetector, LargeEvents, LargeParametricEvents};
pub use extras::{Extras, ExtrasFor, Off};
pub use guard::{Components, NonNegative};
pub use inputs::{IntoRows, IntoVector, PerComponent};
pub use integrator::{Integrator, IntegratorOf};
pub use output::{Grid, Samples};
pub use real_time::{Tick, TickCost};
#[cfg(feature = "alloc")]
pub use trajectory::Trajectory;

use core::fmt;

use crate::control::global::Watch;
use crate::control::steps::Steps;
use crate::control::survey::Survey;
use crate::control::{Capacity, Embedded, StepControl};
use crate::error::{Cause, Error, Number, Setting};
use crate::iteration::{Iteration, ModifiedNewton};
use crate::linalg::layout::Layout;
use crate::linalg::presence::Maybe;
use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::{Step, Stepper};
use crate::method::{Method, Radau};
use crate::problem::evaluator::{Gaps, Point};
use crate::problem::system::{BlockOf, Form, FormOf, Scratch, Shape, Vector};
use crate::problem::{Problem, Stats, System};
use crate::scalar::Real;
use breaks::Schedule;
use clock::Clock;
use events::Detect;
use guard::Guard;
use jumps::Jumps;
use sensitivity::Switches;

type StepperOf<P, M, I> =
    <M as Method>::Stepper<<P as System>::Real, <P as System>::Shape, <I as Iteration>::Matrix>;
type StepOf<P, M, I> =
    <StepperOf<P, M, I> as Stepper<<P as System>::Real, <P as System>::Shape>>::Step;
type WatchOf<P, M, I> = Watch<<P as System>::Real, <P as System>::Shape, StepOf<P, M, I>>;

/// A state by value: `[R; N]` for a problem of `N` unknowns, something indexed like a slice for a
/// semi-explicit one, and a `Vec` for a run-time size.
pub type State<P> = <BlockOf<P> as Size>::Owned<<P as System>::Real>;

/// A problem, a method, an iteration and a step control, compiled into one stepper.
///
/// Start with [`Solver::ode`], [`Solver::mass_matrix`], [`Solver::semi_explicit`] or
/// [`Solver::implicit`]. Stepping never allocates. After an error the solver still holds its last
/// accepted state, and can go on from there.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Oscillator;
///
/// impl Ode<2> for Oscillator {
///     fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
///         [v, -x]
///     }
/// }
///
/// let mut solver = Solver::ode(Oscillator, 0.0, [0.0, 1.0]).rtol(1e-9).build()?;
/// while solver.time() < 1.0 {
///     solver.step_toward(10.0)?;
/// }
/// let [x, _] = solver.interpolate(1.0)?;
/// assert!((x - 1.0_f64.sin()).abs() < 1e-8);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone)]
pub struct Solver<P, M = Radau, I = ModifiedNewton, C = Embedded, X = Extras>
where
    P: System,
    M: Method,
    I: Iteration,
    C: StepControl<P::Real>,
{
    problem: Problem<P>,
    stepper: StepperOf<P, M, I>,
    /// Kept to make another stepper, for a pattern that has grown.
    method: Maybe<Gaps<P>, M>,
    iteration: I,
    control: C,
    steps: Steps<P::Real, StepOf<P, M, I>, C::Slots>,
    watch: Maybe<<C::Slots as Capacity>::Companions, WatchOf<P, M, I>>,
    survey: Survey<P::Real, P::Shape>,
    jumps: Jumps<P::Real>,
    switches: Maybe<<P::Shape as Shape<P::Real>>::Sensitivities, Switches<P>>,
    clock: Clock<P::Real>,
    /// The state and its slope at the last restart.
    origin: [Vector<P::Real, P::Shape>; 2],
    /// What rounding has kept out of the state, in single precision.
    carry: Vector<P::Real, P::Shape>,
    status: Status,
    /// The steps in a row that only round-off has excused, at no useful length.
    crawls: u8,
    scratch: [Scratch<P::Real, P::Shape>; 2],
    extras: X,
}

/// Where the current state is, and whether a step can start from it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// At the end of the accepted step.
    Stepping,
    /// In `origin`, consistent with the model.
    Restarted,
    /// In `origin`, but the model may have changed since.
    Stale,
}

/// Why a call returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Stop {
    /// The solver is at the time asked for.
    Reached,
    /// One step was taken, and that time is still ahead.
    Stepped,
    /// The solver is at an event that asked to stop, with its jump made.
    Event(Event),
    /// An observer asked to stop.
    Cancelled,
}

/// The error for a solver at `time`, with a step of `size` on trial.
fn error_at<R: Real>(time: R, size: R, cause: Cause) -> Error {
    let number = |value: R| match const { size_of::<R>() } {
        4 => Number::Single(value.to_f32()),
        _ => Number::Double(value.to_f64()),
    };
    Error::new(number(time), number(size), cause)
}

/// Near the largest number, a polynomial may overflow between two finite ends.
fn check_dense<R: Real>(values: &[R]) -> Result<(), Cause> {
    match values.iter().all(|value| value.is_finite()) {
        true => Ok(()),
        false => Err(Cause::Unsuitable(
            "the dense output overflows here; check whether the solution blows up, or rescale it",
        )),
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
    /// The time of the current state.
    #[inline]
    pub fn time(&self) -> R {
        self.clock.time()
    }

    /// The current state; for a semi-explicit problem, x and then y.
    #[inline]
    pub fn state(&self) -> &[R] {
        &self.unknowns()[..self.problem.context.block_len()]
    }

    /// The current state, followed by its sensitivities.
    #[inline]
    fn unknowns(&self) -> &[R] {
        match self.steps.accepted() {
            Some(last) if self.status == Status::Stepping => {
                self.steps.slots()[usize::from(last)].step.end()
            }
            _ => &self.origin[0],
        }
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        self.problem.context.stats
    }

    /// The model.
    pub fn model(&self) -> &P::Model {
        self.problem.model.system.model()
    }

    /// The model, for changing its inputs or parameters between calls.
    ///
    /// No value or derivative of the old model is used again, and the next call first makes the
    /// algebraic variables consistent with the new one. The size and the order of the steps carry over.
    pub fn model_mut(&mut self) -> &mut P::Model {
        self.leave_step();
        self.status = Status::Stale;
        self.forget_global_error();
        self.extras.events().disturb(false);
        self.problem.model.system.model_mut()
    }

    /// Ends the solver, and gives the model back.
    pub fn into_model(self) -> P::Model {
        self.problem.model.system.into_model()
    }

    /// The length of the last accepted step, if there is one.
    pub fn step_size(&self) -> Option<R> {
        self.steps.interval().map(|interval| interval.size.abs())
    }

    /// The state at time `t` within the last step, from the dense output.
    ///
    /// For a run-time size this allocates the result; [`Solver::interpolate_into`] does not.
    pub fn interpolate(&self, t: R) -> Result<State<P>, Error> {
        let mut values = self.problem.context.layout.size().owned(R::ZERO);
        self.interpolate_into(t, values.as_mut()).map(|()| values)
    }

    /// As [`Solver::interpolate`], into a slice of the state's length.
    pub fn interpolate_into(&self, t: R, out: &mut [R]) -> Result<(), Error> {
        if out.len() != self.state().len() {
            return Err(self.error(Cause::Invalid(Setting::OutputLength)));
        }
        self.interpolate_leading(t, out)
    }

    /// As many of the unknowns as `out` holds: the state, and perhaps its sensitivities.
    fn interpolate_leading(&self, t: R, out: &mut [R]) -> Result<(), Error> {
        let within = |start: R| start.min(self.time()) <= t && t <= start.max(self.time());
        if t == self.time() {
            out.copy_from_slice(&self.unknowns()[..out.len()]);
        } else if self.steps.interval().is_some_and(|step| within(step.start)) {
            self.steps.evaluate(t, out);
            check_dense(out).map_err(|cause| self.error(cause))?;
            self.extras.guard().clip(out);
        } else {
            return Err(self.error(Cause::OutsideStep));
        }
        self.vouch_for(t)
    }

    /// Replaces the state at the current time, and corrects its algebraic variables. On an error
    /// the old state stays. Sensitivities start anew, with `values` as the initial values.
    pub fn set_state(&mut self, values: &[R]) -> Result<(), Error> {
        let moved = X::Events::ON && values != self.state();
        let time = self.model_time();
        self.leave_step();
        self.restart_from(time, values).map_err(|cause| self.error(cause))?;
        self.extras.events().disturb(moved);
        Ok(())
    }

    /// Starts anew from `x0` at `t0`, with the same model and settings. It costs less than a build,
    /// and the run that follows is the one that a new solver would make.
    pub fn reset(&mut self, t0: R, x0: &[R]) -> Result<(), Error> {
        let spent = core::mem::take(&mut self.problem.context.stats);
        self.leave_step();
        // An implicit equation may have several slopes, among which the guess chooses.
        let slope = FormOf::<R, P::Shape>::IS_IMPLICIT.then(|| self.origin[1].clone());
        let guess = self.problem.model.system.slope_guess();
        if slope.is_some() {
            self.origin[1].fill(R::ZERO);
            self.origin[1][..guess.len()].copy_from_slice(guess);
        }
        self.restart_from(t0, x0).map_err(|cause| {
            if let Some(slope) = slope {
                self.origin[1] = slope;
            }
            self.problem.context.stats = spent;
            self.error(cause)
        })?;
        self.steps.clear();
        self.clock.set(t0);
        self.survey.reset();
        self.extras.events().reset();
        self.extras.breaks().reset();
        self.extras.guard_mut().reset();
        Ok(())
    }

    /// Completes a solver that was just assembled, and makes its initial values consistent.
    #[inline]
    fn start(&mut self, allocator: &mut Allocator) -> Result<(), Error> {
        M::initialise::<R, P::Shape, I::Matrix>(
            &mut self.stepper,
            &self.problem.context,
            allocator,
        );
        M::reserve(&self.problem.model.system, allocator);
        allocator.check().map_err(|cause| self.error(cause))?;
        if P::SENSITIVITIES > 0 {
            self.problem
                .seed_sensitivities(&mut self.origin[0])
                .map_err(|cause| self.error(cause))?;
        }
        self.restart(self.time(), None).map_err(|cause| self.error(cause))?;
        self.begin_run(self.time());
        Ok(())
    }

    /// Drops even what bears only on the cost of a step, and sees what the model costs now.
    #[inline]
    fn begin_run(&mut self, time: R) {
        let (Problem { model, context, .. }, [state, slope]) = (&mut self.problem, &self.origin);
        model.measure(context, Point { time, state, slope });
        self.stepper.restart(context, &state[..context.block_len()]);
    }

    /// The current time, as the model is to see it.
    #[inline]
    fn model_time(&mut self) -> R {
        self.extras.breaks().inside(self.jumps.model_time(self.clock.time()))
    }

    fn error(&self, cause: Cause) -> Error {
        error_at(self.time(), R::ZERO, self.in_terms_of_state(cause))
            .naming(self.problem.culprits())
    }

    /// Copies the end of the accepted step to `origin`, since the next step will not continue it.
    fn leave_step(&mut self) {
        if let Some(last) = self.steps.accepted().filter(|_| self.status == Status::Stepping) {
            let step = &self.steps.slots()[usize::from(last)].step;
            self.origin[0].copy_from_slice(step.end());
            if let Some(slope) = step.end_slope() {
                self.origin[1].copy_from_slice(slope);
            }
        }
    }

    /// Makes `values` the state, if they can be made consistent at `time`.
    fn restart_from(&mut self, time: R, values: &[R]) -> Result<(), Cause> {
        if values.len() != self.state().len() {
            return Err(Cause::Invalid(Setting::State));
        }
        self.restart(time, Some(values))?;
        self.begin_run(time);
        self.forget_global_error();
        Ok(())
    }

    /// Starts afresh from `values`, or goes on from those in `origin`. On an error nothing has
    /// changed.
    #[inline]
    fn restart(&mut self, time: R, values: Option<&[R]>) -> Result<(), Cause> {
        let hopped = values.is_none() && self.switches.get().is_some_and(|it| it.displaced);
        if const { P::SENSITIVITIES > 0 } && values.is_none() {
            self.cross_switches(time)?;
        }
        while let Err(cause) = self.try_restart(time, values) {
            self.recover_from(cause)?;
        }
        if const { P::SENSITIVITIES > 0 } && hopped { self.check_guard_is_idle() } else { Ok(()) }
    }

    fn try_restart(&mut self, time: R, values: Option<&[R]>) -> Result<(), Cause> {
        {
            let (size, [state, slope]) = (self.problem.context.size, &mut self.scratch);
            let (mut state, mut slope) =
                (size.temporary(state, R::ZERO), size.temporary(slope, R::ZERO));
            state.copy_from_slice(&self.origin[0]);
            if let Some(values) = values {
                state[..values.len()].copy_from_slice(values);
            }
            slope.copy_from_slice(&self.origin[1]);
            if !time.is_finite() {
                return Err(Cause::Invalid(Setting::Time));
            }
            if !state.iter().chain(&*slope).all(|value| value.is_finite()) {
                return Err(Cause::Invalid(Setting::State));
            }
            if P::SENSITIVITIES > 0 && values.is_some() {
                self.problem.seed_sensitivities(&mut state)?;
            }
            self.problem.context.tolerance.validate(&state)?;
            self.problem.context.tolerance.forget_noise();
            let before = values.is_none().then_some(&*self.origin[1]);
            let outcome = self.problem.audited(|problem| match const { P::SENSITIVITIES > 0 } {
                true => {
                    problem.make_consistent_with_sensitivities(time, &mut state, &mut slope, before)
                }
                false => problem.make_consistent(time, &mut state, &mut slope),
            });
            let at = Point { time, state: &state, slope: &slope };
            self.problem.review_start::<M>(outcome, self.survey.spare_room(), at)?;
            if self.extras.guard().violated(&state, &self.problem.context.tolerance.atol).is_some()
            {
                return Err(Cause::Invalid(Setting::NonNegative));
            }
            self.extras.guard().clip(&mut state);
            self.origin[0].copy_from_slice(&state);
            self.origin[1].copy_from_slice(&slope);
        }
        self.status = Status::Restarted;
        if values.is_some() {
            self.problem.model.system.delays().fill(R::ZERO);
            self.carry.fill(R::ZERO);
            self.jumps = Jumps::NONE;
        }
        if let Some(switches) = self.switches.get_mut() {
            switches.settle(time, values.is_some());
        }
        self.jumps.restart();
        self.crawls = 0;
        self.survey.restart();
        self.problem.model.set_smooth(false);
        let context = &self.problem.context;
        self.stepper.resume(context, &self.origin[0][..context.block_len()]);
        self.control.restart();
        self.clock.restart();
        Ok(())
    }
}

impl<P, M, I, C, X: ExtrasFor<P>> fmt::Debug for Solver<P, M, I, C, X>
where
    P: System,
    M: Method,
    I: Iteration,
    C: StepControl<P::Real>,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("time", &self.time())
            .field("state", &self.state())
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
