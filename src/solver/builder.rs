//! The settings of a solver, and their checks.

use core::mem;
use core::ops::DerefMut;

use super::breaks::Schedule;
use super::choice::{Chosen, ControlChoice, IntoControl, IterationChoice, Unset};
use super::clock::{Clock, Limits};
use super::events::Detect;
use super::guard::Guard;
use super::jumps::Jumps;
use super::sensitivity::Switches;
use super::{Extras, ExtrasFor, PerComponent, Solver, Status, error_at};
use super::{sensitivity, start};
use crate::control::global::{self, Watch};
use crate::control::steps::Steps;
use crate::control::survey::Survey;
use crate::control::{Capacity, StepControl};
use crate::error::{Cause, Error, Setting};
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Iteration, Options};
use crate::linalg::layout::{Layout, Needs};
use crate::linalg::presence::Maybe;
use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::Stepper;
use crate::method::{IntoMethod, Method, Profile, Radau};
use crate::problem::context::{Context, Stepping};
use crate::problem::start::StartOptions;
use crate::problem::system::{BlockOf, Form, FormOf, Vector};
use crate::problem::tolerance::Tolerance;
use crate::problem::{Problem, System};
use crate::scalar::Real;

/// The settings of a [`Solver`], given in any order. [`Builder::build`] checks them.
///
/// ```
/// use collocate::prelude::*;
/// # struct Oscillator;
/// # impl Ode<2> for Oscillator {
/// #     fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] { [v, -x] }
/// # }
/// let mut solver = Solver::ode(Oscillator, 0.0, [0.0, 1.0])
///     .rtol(1e-8)
///     .atol([1e-10, 1e-8])
///     .max_step_size(0.5)
///     .method(RadauIIA::<3>)
///     .build()?;
/// solver.advance_to(3.0)?;
/// assert!((solver.state()[0] - 3.0_f64.sin()).abs() < 1e-8);
/// # Ok::<(), collocate::Error>(())
/// ```
#[must_use = "a builder does nothing until `build` is called"]
pub struct Builder<P: System, M = Radau, I = Unset, C = Unset, X = Extras> {
    pub(super) setup: Setup<P>,
    pub(super) method: M,
    pub(super) iteration: I,
    pub(super) control: C,
    pub(super) extras: X,
}

/// The settings that do not change the builder's type.
pub(super) struct Setup<P: System> {
    pub system: P,
    pub time: P::Real,
    /// The initial state and slope.
    pub origin: [Vector<P::Real, P::Shape>; 2],
    pub tolerance: Tolerance<P::Real, P::Shape>,
    pub limits: Limits<P::Real>,
    pub allocator: Allocator,
    /// The first setting that was found wrong when it was given.
    pub fault: Option<Setting>,
    pub starts: StartOptions,
}

impl<R: Real, P: System<Real = R>> Builder<P> {
    /// `state` comes in two parts, to be joined.
    #[inline]
    pub(super) fn new(system: P, time: R, state: [&[R]; 2], slope: &[R]) -> Self {
        let (size, mut allocator) = (system.size(), Allocator::default());
        let mut origin =
            [size.vector(R::ZERO, &mut allocator), size.vector(R::ZERO, &mut allocator)];
        copy_front(copy_front(&mut origin[0], state[0]), state[1]);
        copy_front(&mut origin[1], slope);
        let fault = (state[0].len() + state[1].len() != size.len()).then_some(Setting::State);
        let tolerance = Tolerance::new(size, &mut allocator);
        let (limits, starts) = (Limits::none(), StartOptions::default());
        let setup = Setup { system, time, origin, tolerance, limits, allocator, fault, starts };
        Self { setup, method: Radau, iteration: Unset, control: Unset, extras: Extras::NONE }
    }
}

impl<R: Real, P: System<Real = R>, M: Method, I, C, X> Builder<P, M, I, C, X> {
    #[inline]
    fn require(mut self, valid: bool, setting: Setting) -> Self {
        self.setup.fault = self.setup.fault.or((!valid).then_some(setting));
        self
    }

    /// The relative tolerance, for all components or for each: 1e-6 by default, 1e-4 in `f32`.
    ///
    /// Each step keeps the error of component i below `atol[i] + rtol[i] |x[i]|`.
    #[inline]
    pub fn rtol(mut self, rtol: impl PerComponent<R, BlockOf<P>>) -> Self {
        let len = self.setup.system.block_len();
        let fits;
        (self.setup.tolerance.rtol, fits) =
            overwritten::<P, _>(self.setup.tolerance.rtol, len, rtol);
        self.require(fits, Setting::Rtol)
    }

    /// The absolute tolerance, for all components or for each: 1e-9 by default, 1e-6 in `f32`.
    ///
    /// Values below it may be wrong in every digit, and in sign.
    #[inline]
    pub fn atol(mut self, atol: impl PerComponent<R, BlockOf<P>>) -> Self {
        let len = self.setup.system.block_len();
        let fits;
        (self.setup.tolerance.atol, fits) =
            overwritten::<P, _>(self.setup.tolerance.atol, len, atol);
        self.require(fits, Setting::Atol)
    }

    /// The index of each variable of a DAE: 1, 2 or 3, or more with fixed steps. By default all are 1.
    /// One number stands for every variable. [`detect_index`](Self::detect_index) finds them instead.
    ///
    /// In constrained mechanics, positions have index 1, velocities 2 and multipliers 3. The
    /// tolerance of a variable of index k is widened by h^-(k-1), with h in units of the problem's
    /// own time scale. So an index that is declared too high costs accuracy.
    pub fn index(mut self, index: impl PerComponent<u8, BlockOf<P>>) -> Self {
        self.setup.starts.detects_index = false;
        let (tolerance, len) = (&mut self.setup.tolerance, self.setup.system.block_len());
        let write = |places: &mut [u8]| {
            index.write(own_block(places, len)) && places.iter().all(|&index| index >= 1)
        };
        let valid = match tolerance.declare_indices(write) {
            Some(valid) => valid,
            None => {
                let mut given = self.setup.system.size().vector(1, &mut self.setup.allocator);
                index.write(own_block(&mut given, len)) && given.iter().all(|&index| index == 1)
            }
        };
        self.require(valid, Setting::Index)
    }

    /// The most steps that one call may accept: by default a million, or 10⁸ fixed steps.
    #[inline]
    pub fn max_steps(mut self, count: usize) -> Self {
        self.setup.limits.count = Some(count);
        self
    }

    /// The length of the first adaptive step, which is otherwise found from the model.
    #[inline]
    pub fn first_step(mut self, size: R) -> Self {
        self.setup.limits.first = Some(size);
        self
    }

    /// The longest adaptive step.
    #[inline]
    pub fn max_step_size(mut self, size: R) -> Self {
        self.setup.limits.largest = size;
        self
    }

    /// The shortest adaptive step, other than one cut to reach a stop. If it fails, so does the solve.
    #[inline]
    pub fn min_step_size(mut self, size: R) -> Self {
        self.setup.limits.smallest = size;
        self
    }

    /// The method, in place of [`Radau`]. Each brings a default iteration and control that work.
    #[inline]
    pub fn method<Kind, T: IntoMethod<Kind>>(self, method: T) -> Builder<P, T::Method, I, C, X> {
        let Self { setup, iteration, control, extras, .. } = self;
        Builder { setup, method: method.into_method(), iteration, control, extras }
    }

    /// How the equations of a step are solved.
    #[inline]
    pub fn iteration<T: Iteration>(self, iteration: T) -> Builder<P, M, Chosen<T>, C, X> {
        let Self { setup, method, control, extras, .. } = self;
        Builder { setup, method, iteration: Chosen(iteration), control, extras }
    }

    /// How step sizes are chosen.
    #[inline]
    pub fn control<Kind, T: IntoControl<R, Kind>>(
        self,
        control: T,
    ) -> Builder<P, M, I, T::Choice, X> {
        let Self { setup, method, iteration, extras, .. } = self;
        Builder { setup, method, iteration, control: control.into_choice(), extras }
    }

    /// Checks the settings and their combination, and makes the initial values consistent.
    #[inline]
    #[expect(clippy::type_complexity, reason = "the solver's type is the point of the signature")]
    pub fn build(self) -> Result<Solver<P, C::Method, I::Iteration, C::Control, X>, Error>
    where
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P>,
    {
        self.build_from::<false>()
    }

    /// Builds from the initial values, or from the `STEADY` state that they lead to.
    #[inline]
    #[expect(clippy::type_complexity, reason = "as for `build`")]
    pub(super) fn build_from<const STEADY: bool>(
        mut self,
    ) -> Result<Solver<P, C::Method, I::Iteration, C::Control, X>, Error>
    where
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P>,
    {
        let (time, mut allocator) = (self.setup.time, mem::take(&mut self.setup.allocator));
        // Unoptimised, `map_err` and `?` would each leave copies of the solver on the stack.
        match self.assemble::<STEADY, _>(&mut allocator, |solver| solver) {
            Ok(mut solver) => {
                solver.start(&mut allocator)?;
                Ok(solver)
            }
            Err(cause) => Err(error_at(time, R::ZERO, cause)),
        }
    }

    /// Checks the settings, and hands `place` a solver that is yet to be started.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn assemble<const STEADY: bool, Placed>(
        self,
        allocator: &mut Allocator,
        place: impl FnOnce(Solver<P, C::Method, I::Iteration, C::Control, X>) -> Placed,
    ) -> Result<Placed, Cause>
    where
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P>,
    {
        let (method, control) = self.control.resolve(self.method);
        self.setup.assemble::<STEADY, _, _, _, _, _>(
            method,
            self.iteration.resolve(),
            control,
            self.extras,
            allocator,
            place,
        )
    }
}

impl<R: Real, P: System<Real = R>> Setup<P> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn assemble<
        const STEADY: bool,
        M: Method,
        I: Iteration,
        C: StepControl<R>,
        X: ExtrasFor<P>,
        Placed,
    >(
        self,
        method: M,
        iteration: I,
        control: C,
        mut extras: X,
        allocator: &mut Allocator,
        place: impl FnOnce(Solver<P, M, I, C, X>) -> Placed,
    ) -> Result<Placed, Cause> {
        let Self { system, time, mut origin, tolerance, limits, fault, mut starts, .. } = self;
        allocator.check()?;
        fault.map_or(Ok(()), |setting| Err(Cause::Invalid(setting)))?;
        limits.validate()?;

        let mut layout = system.layout(time, &origin[0], allocator)?;
        // Sensitivities are for index 1 alone, so a start with them has nothing to detect.
        starts.detects_index &= P::SENSITIVITIES == 0 && !FormOf::<R, P::Shape>::IS_ODE;
        let one_real_matrix = M::has_one_real_matrix::<I::Matrix>(iteration.options())
            && C::FOLLOWS_METHOD
            && origin[0].len() == layout.size().len()
            && tolerance.highest_index() == 1
            && !starts.detects_index;
        layout.plan(Needs {
            one_real_matrix,
            pivots: STEADY || FormOf::<R, P::Shape>::IS_IMPLICIT,
        })?;
        let stepping = Stepping {
            break_points: X::Breaks::ON,
            fixed_steps: control.fixed_step().is_some(),
            fixed_point_form: FormOf::<R, P::Shape>::IS_IMPLICIT
                && I::Matrix::CLASS == Class::Simple,
        };
        let context = Context::new(&system, layout, (tolerance, stepping), allocator);
        allocator.check()?;
        extras.breaks().validate()?;
        extras.guard().validate(context.block_len())?;
        if !context.mass_is_finite() {
            return Err(Cause::Invalid(Setting::MassMatrix));
        }

        let mut problem = Problem::new(system, context, allocator);
        allocator.check()?;
        problem.configure_starts(starts, extras.guard().guarded());
        if const { STEADY } {
            start::find_steady_state(&mut problem, time, &mut origin, extras.guard())?;
        }
        if const { !FormOf::<R, P::Shape>::IS_ODE } && starts.detects_index {
            let adapts = !C::Slots::HAS_COMPANIONS && I::Matrix::CLASS != Class::Simple;
            let most_index = if adapts { M::ADAPTS_TO_INDEX } else { 1 };
            start::detect_index(&mut problem, time, &mut origin, most_index)?;
        }

        let context = &mut problem.context;
        if context.tolerance.highest_index() > 3 && !context.fixed_steps() {
            return Err(Cause::Invalid(Setting::Index));
        }
        if P::SENSITIVITIES > 0 {
            sensitivity::check_suitable(context, iteration.options(), C::Slots::HAS_COMPANIONS)?;
        }
        let stepper = method.stepper(context, iteration.options(), allocator)?;
        control.check(&stepper.profile())?;
        check_count(iteration.options(), &stepper.profile(), context.fixed_steps())?;

        let steps = Steps::new(|| stepper.blank_step(context, allocator));
        if C::Slots::HAS_COMPANIONS && (X::Events::ON || X::Guard::ON) {
            return Err(Cause::Unsuitable(
                "the global error cannot be followed across events or the corrections of \
                 `non_negative`; use a local control, or solve piece by piece",
            ));
        } else if C::Slots::HAS_COMPANIONS {
            global::check_index(context.tolerance.highest_index())?;
        }
        let blank = |context: &_, allocator: &mut _| stepper.blank_step(context, allocator);
        let watch = Maybe::new(|| Watch::new(context, control.global_demand(), blank, allocator));
        let scratch = core::array::from_fn(|_| context.size.scratch(R::ZERO, allocator));
        let (survey, carry) =
            (Survey::new(context.size, allocator), context.size.vector(R::ZERO, allocator));
        let switches =
            Maybe::new(|| Switches::new(&problem.model.system, context.layout.size(), allocator));
        let (clock, status) = (Clock::new(time, limits), Status::Stale);
        Ok(place(Solver {
            problem,
            stepper,
            method: Maybe::new(|| method),
            iteration,
            control,
            steps,
            watch,
            survey,
            jumps: Jumps::NONE,
            switches,
            crawls: 0,
            clock,
            origin,
            carry,
            status,
            scratch,
            extras,
        }))
    }
}

/// Takes the vector by value, so that the rest of the builder needs no place on the stack.
#[inline]
fn overwritten<P: System, V: DerefMut<Target = [P::Real]>>(
    mut values: V,
    len: usize,
    given: impl PerComponent<P::Real, BlockOf<P>>,
) -> (V, bool) {
    let fits = given.write(own_block(&mut values, len));
    (values, fits)
}

/// Copies as many values as fit, and returns the places that are left.
#[inline]
fn copy_front<'a, T: Copy>(places: &'a mut [T], values: &[T]) -> &'a mut [T] {
    let (front, rest) = places.split_at_mut(values.len().min(places.len()));
    front.copy_from_slice(&values[..front.len()]);
    rest
}

/// The values that belong to the model's own state, and not to its sensitivities.
#[inline]
fn own_block<T>(values: &mut [T], len: usize) -> &mut [T] {
    let len = len.min(values.len());
    &mut values[..len]
}

/// Too few corrections make two formulas err alike, so that their difference hides the error.
fn check_count(options: Options, method: &Profile, fixed_steps: bool) -> Result<(), Cause> {
    match (options.count, method.iterations_needed) {
        (Some(0), _) => Err(Cause::Invalid(Setting::Iterations)),
        _ if fixed_steps || options.allow_too_few => Ok(()),
        (Some(count), Some(needed)) if count < needed => Err(Cause::TooFewIterations { needed }),
        (Some(_), None) => Err(Cause::Unsuitable(
            "no fixed count of this iteration keeps the error estimate valid on a DAE; iterate to \
             the tolerance, or opt in with `allow_too_few`",
        )),
        _ => Ok(()),
    }
}
