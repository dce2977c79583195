//! How a solver starts: with its index detected, from rough values, or at rest.

use super::choice::{ControlChoice, IterationChoice};
use super::guard::Guard;
use super::pattern::widen;
use super::{Builder, ExtrasFor, Solver};
use crate::control::StepControl;
use crate::error::{Cause, Error, Setting};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::problem::system::Vector;
use crate::problem::{Problem, System};
use crate::scalar::Real;

impl<R: Real, P: System<Real = R>, M: Method, I, C, X> Builder<P, M, I, C, X> {
    /// Finds the index of each variable from the equations, in place of [`index`](Self::index).
    /// [`Solver::indices`] tells what it found.
    ///
    /// It looks again at every restart, so the index may change at a break point or an event. Only
    /// the default method can go on at a higher index than it was built with.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// struct Pendulum;
    ///
    /// impl SemiExplicit<4, 1> for Pendulum {
    ///     fn rhs<T: Scalar>(&self, _t: T, &[x, y, u, v]: &[T; 4], &[pull]: &[T; 1]) -> [T; 4] {
    ///         [u, v, -pull * x, -pull * y - 1.0]
    ///     }
    ///     fn constraint<T: Scalar>(&self, _t: T, &[x, y, ..]: &[T; 4], _: &[T; 1]) -> [T; 1] {
    ///         [x * x + y * y - 1.0]
    ///     }
    /// }
    ///
    /// let builder = Solver::semi_explicit(Pendulum, 0.0, [0.0, -1.0, 2.0, 0.0], [0.0]);
    /// let solver = builder.detect_index().build()?;
    /// assert_eq!(solver.indices(), [1, 1, 2, 2, 3]);
    /// assert!((solver.state()[4] - 5.0).abs() < 1e-12); // the weight and the centripetal force
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn detect_index(mut self) -> Self {
        self.setup.starts.detects_index = true;
        self
    }

    /// Moves a state that is off the constraints onto them, however far, where it would otherwise be
    /// refused with [`Cause::OffConstraints`]. This holds at the start and at every restart.
    ///
    /// The state moves as an impulse of the constraint forces would move it: a mechanism keeps the
    /// momentum that the constraints leave free, and a circuit the charge that no source supplies.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// /// Masses of 1 and 3 that are hooked together.
    /// struct Wagons;
    ///
    /// impl SemiExplicit<2, 1> for Wagons {
    ///     fn rhs<T: Scalar>(&self, _t: T, _: &[T; 2], &[pull]: &[T; 1]) -> [T; 2] {
    ///         [-pull, pull / 3.0]
    ///     }
    ///     fn constraint<T: Scalar>(&self, _t: T, &[u, v]: &[T; 2], _: &[T; 1]) -> [T; 1] {
    ///         [u - v]
    ///     }
    /// }
    ///
    /// let builder = Solver::semi_explicit(Wagons, 0.0, [4.0, 0.0], [0.0]).detect_index();
    /// let solver = builder.project_onto_constraints().build()?;
    /// assert!((solver.state()[0] - 1.0).abs() < 1e-12);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn project_onto_constraints(mut self) -> Self {
        self.setup.starts.projects = true;
        self
    }

    /// As [`build`](Self::build), but starts from a steady state, such as a circuit's operating
    /// point: one where every slope is zero with the time held at its initial value.
    ///
    /// The initial values are a guess, which may be poor. They also give the totals: every weighted
    /// sum of the variables that the equations conserve keeps its value. The search follows the
    /// motion roughly, so it tends to the state that the model would settle in. If the motion does
    /// not settle, as in an oscillator, it finds an unstable state or fails with
    /// [`Cause::NoSteadyState`].
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// /// 2 A ⇌ B
    /// struct Dimer;
    ///
    /// impl Ode<2> for Dimer {
    ///     fn rhs<T: Scalar>(&self, _t: T, &[a, b]: &[T; 2]) -> [T; 2] {
    ///         let rate = a * a - b;
    ///         [-2.0 * rate, rate]
    ///     }
    /// }
    ///
    /// let solver = Solver::ode(Dimer, 0.0, [10.0, 0.0]).build_steady()?;
    /// assert!((solver.state()[0] - 2.0).abs() < 1e-9); // a + 2 b is still 10
    /// assert!((solver.state()[1] - 4.0).abs() < 1e-9);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    #[expect(clippy::type_complexity, reason = "the solver's type is the point of the signature")]
    pub fn build_steady(self) -> Result<Solver<P, C::Method, I::Iteration, C::Control, X>, Error>
    where
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P>,
    {
        self.build_from::<true>()
    }
}

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
{
    /// The index of each variable of a DAE, as declared or as last detected. Empty for an ODE. See
    /// [`Builder::detect_index`] for an example.
    pub fn indices(&self) -> &[u8] {
        let context = &self.problem.context;
        context.tolerance.indices().get(..context.block_len()).unwrap_or(&[])
    }
}

type Origin<P> = [Vector<<P as System>::Real, <P as System>::Shape>; 2];

/// Refuses what no search can start from.
fn check_start<R: Real, P: System<Real = R>>(
    problem: &Problem<P>,
    time: R,
    [state, slope]: &Origin<P>,
) -> Result<(), Cause> {
    if !time.is_finite() {
        Err(Cause::Invalid(Setting::Time))
    } else if !state.iter().chain(&**slope).all(|value| value.is_finite()) {
        Err(Cause::Invalid(Setting::State))
    } else {
        problem.context.tolerance.validate(state)
    }
}

pub(super) fn detect_index<R: Real, P: System<Real = R>>(
    problem: &mut Problem<P>,
    time: R,
    origin: &mut Origin<P>,
    most_index: u8,
) -> Result<(), Cause> {
    check_start(problem, time, origin)?;
    let [state, slope] = origin;
    // A later call to `index` would have ended the detection, so these are from an earlier one.
    loop {
        problem.context.tolerance.set_indices(|_| 1);
        problem.detect_index(time, state, slope, most_index);
        let gap = problem.model.pattern_holds().err();
        if gap.is_none_or(|cause| widen(problem, cause, |_, _| Ok(())).is_err()) {
            return Ok(());
        }
    }
}

pub(super) fn find_steady_state<R: Real, P: System<Real = R>>(
    problem: &mut Problem<P>,
    time: R,
    origin: &mut Origin<P>,
    guard: &impl Guard,
) -> Result<(), Cause> {
    if P::SENSITIVITIES > 0 {
        return Err(Cause::Unsuitable(
            "`build_steady` does not find the sensitivities of a steady state; build without them, \
             or advance until they settle",
        ));
    }
    check_start(problem, time, origin)?;
    let [state, slope] = origin;
    while let Err(cause) = problem.find_steady_state((time, state, slope), guard.guarded()) {
        widen(problem, cause, |_, _| Ok(()))?;
    }
    Ok(())
}
