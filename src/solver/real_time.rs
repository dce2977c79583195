//! Ticks: fixed steps whose work has a known bound, however the model changes between them.

use core::cell::Cell;

use super::{Solver, error_at};
use crate::control::{Fixed, StepControl, Trial};
use crate::error::{Cause, Error, Failure};
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Goal, Iteration, Options, Predictor, StepEquations};
use crate::method::RungeKutta;
use crate::method::implicit::step::evaluates_again;
use crate::method::runge_kutta::Source;
use crate::method::stepper::{Start, Stepper};
use crate::problem::System;
use crate::problem::system::{Form, FormOf, Sealed};
use crate::scalar::Real;
use crate::tableau::StageKind;

/// What [`Solver::tick`] knows of the step that it took.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Tick {
    /// The iteration's last correction, in units of the tolerance: the largest over all components
    /// and stages. Where corrections are small only because the matrix is far stiffer than the model,
    /// it is the change that the unresolved equation still calls for, and infinite for a constraint.
    ///
    /// At 1 or less the iteration has settled. Above that, the state may still be off by about as
    /// many tolerances. A lone correction is the whole change of the state, so judging takes two or
    /// more. The error that comes from the step size is no part of it.
    pub correction: f32,
}

/// The most work that one [`Solver::tick`] does, counted as in [`Stats`](crate::Stats).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct TickCost {
    /// Evaluations of the model, not counting those that make up a Jacobian.
    pub evaluations: u64,
    /// Jacobians.
    pub jacobians: u64,
    /// Factorisations of an iteration matrix.
    pub factorisations: u64,
    /// Corrections, each with one solve.
    pub iterations: u64,
}

impl<R, P, T, const S: usize, I> Solver<P, RungeKutta<T, S>, I, Fixed<R>>
where
    R: Real,
    P: System<Real = R>,
    T: Source<S>,
    I: Iteration,
{
    /// Takes one fixed step forward in real time, for no more than [`tick_cost`](Self::tick_cost).
    ///
    /// The solver needs a tableau, an iteration made by `exactly(n)`, and [`Fixed`] steps. A tick
    /// reuses nothing of the one before and tries nothing twice, so inputs may change through
    /// [`model_mut`](Self::model_mut) before each. A DAE is not first made consistent with them: the
    /// step itself ends on the new constraints.
    ///
    /// After an error the time and the state are as they were.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// struct Lag { input: f32 }
    ///
    /// impl Ode<1, f32> for Lag {
    ///     fn rhs<T: Scalar<f32>>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] {
    ///         [50.0 * (self.input - x)]
    ///     }
    /// }
    ///
    /// let mut plant = Solver::ode(Lag { input: 0.0 }, 0.0, [0.0])
    ///     .method(RadauIIA::<2>)
    ///     .iteration(ModifiedNewton::exactly(2))
    ///     .control(Fixed::step(1e-3))
    ///     .build()?;
    /// assert_eq!(plant.tick_cost()?.evaluations, 4);
    /// for _ in 0..1000 {
    ///     plant.model_mut().input = 3.0 * (1.0 - plant.state()[0]);
    ///     assert!(plant.tick()?.correction < 1.0);
    /// }
    /// assert!((plant.state()[0] - 0.75).abs() < 1e-5);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn tick(&mut self) -> Result<Tick, Error> {
        self.corrections_per_tick().map_err(|cause| self.error(cause))?;
        let planned =
            self.clock.plan_fixed(R::INFINITY, self.control.fixed_step().unwrap_or(R::ZERO));
        self.leave_step();
        let [state, slope] = &self.origin;
        let slope = FormOf::<R, P::Shape>::IS_IMPLICIT.then_some(&**slope);
        let start = Start { state, slope, previous: None };
        let free = u8::from(self.steps.accepted() == Some(0));
        let step = &mut self.steps.slots_mut()[usize::from(free)].step;

        let last = Cell::new(0.0);
        let iteration = Watched { iteration: &self.iteration, last: &last };
        let outcome =
            self.stepper.attempt(&mut self.problem, &iteration, start, &planned.interval, step);
        if let Err(cause) =
            self.problem.model.pattern_holds().and(outcome.map_err(Cause::FixedStepFailed))
        {
            self.problem.context.stats.rejections += 1;
            let (time, size) = (self.time(), planned.interval.size);
            self.recover_from(cause).map_err(|cause| error_at(time, size, cause))?;
            return self.tick();
        }
        self.commit(Trial(free), &planned);
        self.cross_jumps_in_tick()?;
        Ok(Tick { correction: last.get() })
    }

    /// The worst case of a [`tick`](Self::tick), or why this solver cannot tick.
    ///
    /// For s fully implicit, stiffly accurate stages and `ModifiedNewton::exactly(n)` it is s n
    /// evaluations, one Jacobian and one factorisation, and above index 1 one evaluation more.
    pub fn tick_cost(&self) -> Result<TickCost, Error> {
        let count = u64::from(self.corrections_per_tick().map_err(|cause| self.error(cause))?);
        let again = evaluates_again::<R, P::Shape>(self.stepper.facts(), self.iteration.options());
        // Above index 1, the estimate of round-off may ask how the model changes with time.
        let evaluations = u64::from(self.problem.context.tolerance.highest_index() > 1);
        let mut cost = TickCost { evaluations, jacobians: 0, factorisations: 0, iterations: 0 };
        let mut first = 0;
        while first < S {
            let (kind, end) = self.stepper.block(first);
            let width = (end - first) as u64;
            first = end;
            if kind == StageKind::Explicit {
                cost.evaluations += width;
                continue;
            }
            let (jacobians, factorisations) = match I::Matrix::CLASS {
                Class::Simple => (0, 0),
                Class::Newton => (width * count, count),
                Class::ModifiedNewton | Class::SimplifiedNewton => (1, 1),
            };
            cost.evaluations += width * (count + u64::from(again || kind == StageKind::Singular));
            cost.jacobians += jacobians;
            cost.factorisations += factorisations;
            cost.iterations += count;
        }
        Ok(cost)
    }

    #[inline]
    fn corrections_per_tick(&self) -> Result<u32, Cause> {
        let facts = self.stepper.facts();
        // Only such a step neither reads the old algebraic variables nor has to seek the new ones.
        let lands_on_constraints = facts.stiffly_accurate && facts.explicit_stages == 0;
        if !FormOf::<R, P::Shape>::IS_ODE
            && (!lands_on_constraints || self.problem.context.fixed_point_form())
        {
            return Err(Cause::Unsuitable(
                "`tick` on a DAE needs a stiffly accurate tableau with no explicit stage, such as \
                 `RadauIIA`, and on an implicit problem a Newton iteration",
            ));
        }
        let Options { count, predictor, .. } = self.iteration.options();
        count.filter(|_| predictor == Predictor::Trivial).ok_or(Cause::Unsuitable(
            "`tick` needs a fixed count of corrections from the trivial predictor, such as \
             `ModifiedNewton::exactly(2)`",
        ))
    }
}

/// An iteration that notes the largest last correction of the systems that it solves.
#[derive(Clone)]
struct Watched<'a, I> {
    iteration: &'a I,
    last: &'a Cell<f32>,
}

impl<I: Iteration> Iteration for Watched<'_, I> {
    type Matrix = I::Matrix;

    #[inline]
    fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
        let mut watched = WatchedEquations { equations, last: R::ZERO };
        self.iteration.solve(&mut watched)?;
        let last = watched.last.max(watched.equations.doubt());
        self.last.set(self.last.get().max(last.to_f32()));
        Ok(())
    }

    #[inline]
    fn options(&self) -> Options {
        self.iteration.options()
    }
}

struct WatchedEquations<'a, E, R> {
    equations: &'a mut E,
    last: R,
}

impl<E, R> Sealed for WatchedEquations<'_, E, R> {}

impl<R: Real, E: StepEquations<R>> StepEquations<R> for WatchedEquations<'_, E, R> {
    fn goal(&self) -> Goal<R> {
        self.equations.goal()
    }

    fn residual(&mut self) {
        self.equations.residual();
    }

    fn linearise(&mut self) -> Result<(), Failure> {
        self.equations.linearise()
    }

    fn solve(&mut self) -> Result<R, Failure> {
        self.equations.solve().inspect(|&size| self.last = size)
    }

    fn update(&mut self, share: R) {
        self.equations.update(share);
    }

    fn confirm(&mut self, stalled: bool) -> bool {
        self.equations.confirm(stalled)
    }

    fn doubt(&mut self) -> R {
        self.equations.doubt()
    }
}
