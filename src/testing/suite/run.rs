//! A solver behind one interface, so that the properties are compiled once for all subjects.

use std::boxed::Box;

use super::spiral::{Kind, Spiral};
use crate::control::global::Demand;
use crate::control::{Attempts, Fixed, Profile, StepControl, Verdict};
use crate::error::{Cause, Error};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::problem::{Stats, System};
use crate::scalar::{Coefficient, Extended, Real};
use crate::solver::{Builder, Solver};

/// Longer than any step that the suite asks for, so that a fixed step goes straight to its target.
const STRIDE: f64 = 8.0;
/// Bounds the work of a solve that can get no further.
const SHORTEST_STEP: f64 = 1e-12;

/// How to build a solver.
#[derive(Clone, Copy)]
pub struct Setup {
    pub problem: Spiral,
    /// The absolute tolerance of the subject's control. Without one, each call is a single step.
    pub tolerance: Option<f64>,
    /// A fixed number of corrections.
    pub count: Option<u32>,
    pub first_step: Option<f64>,
}

impl Setup {
    pub fn new(problem: Spiral, tolerance: Option<f64>) -> Self {
        Self { problem, tolerance, count: None, first_step: None }
    }
}

pub trait Run {
    fn problem(&self) -> Spiral;
    fn set_problem(&mut self, problem: Spiral);
    /// Goes back to t = 0.
    fn rewind(&mut self) -> Result<(), Error>;
    fn step(&mut self, target: f64) -> Result<(), Error>;
    fn now(&self) -> Extended;
    /// The dense output. An ODE's third component is zero.
    fn at(&self, time: Extended) -> Result<[Extended; 3], Error>;
    fn work(&self) -> Stats;
}

impl dyn Run + '_ {
    /// The largest error of any component.
    pub fn error_at(&self, time: Extended) -> Result<f64, Error> {
        let mut exact = self.problem().solution::<Extended, _>(time);
        if self.problem().kind != Kind::Constrained {
            exact[2] = Extended::ZERO;
        }
        Ok(distance(self.at(time)?, exact))
    }
}

pub fn distance(x: [Extended; 3], y: [Extended; 3]) -> f64 {
    crate::problem::Norm::Max.of(3, |i| (x[i] - y[i]).high())
}

fn widen<R: Real>(x: R) -> Extended {
    Extended::from_parts(x.to_f64(), (x - R::from_f64(x.to_f64())).to_f64())
}

impl<R, P, M, I, C> Run for Solver<P, M, I, C>
where
    R: Real,
    P: System<Real = R, Model = Spiral>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
{
    fn problem(&self) -> Spiral {
        *self.model()
    }

    fn set_problem(&mut self, problem: Spiral) {
        *self.model_mut() = problem;
    }

    fn rewind(&mut self) -> Result<(), Error> {
        let start = self.model().solution::<R, R>(R::ZERO);
        self.reset(R::ZERO, &start[..self.state().len()])
    }

    fn step(&mut self, target: f64) -> Result<(), Error> {
        self.step_toward(R::from_f64(target)).map(drop)
    }

    fn now(&self) -> Extended {
        widen(self.time())
    }

    fn at(&self, time: Extended) -> Result<[Extended; 3], Error> {
        let (time, mut values) = (R::from_coefficient(Coefficient::from(time)), [R::ZERO; 3]);
        self.interpolate_into(time, &mut values[..self.state().len()])?;
        Ok(values.map(widen))
    }

    fn work(&self) -> Stats {
        self.stats()
    }
}

/// A control or fixed steps in one type, since each type of solver is slow to compile.
#[derive(Clone)]
struct Optional<C>(Option<C>);

impl<R: Real, C: StepControl<R>> StepControl<R> for Optional<C> {
    type Slots = C::Slots;

    fn try_step(&mut self, attempts: &mut impl Attempts<R>) -> Verdict {
        match &mut self.0 {
            Some(control) => control.try_step(attempts),
            None => Fixed::step(R::from_f64(STRIDE)).try_step(attempts),
        }
    }

    fn check(&self, method: &Profile) -> Result<(), Cause> {
        self.0.as_ref().map_or(Ok(()), |control| control.check(method))
    }

    fn fixed_step(&self) -> Option<R> {
        self.0.as_ref().map_or(Some(R::from_f64(STRIDE)), C::fixed_step)
    }

    fn restart(&mut self) {
        self.0.iter_mut().for_each(C::restart);
    }

    fn global_demand(&self) -> Option<Demand<R>> {
        self.0.as_ref()?.global_demand()
    }
}

pub fn build<R: Real>(
    setup: Setup,
    method: impl Method + 'static,
    iteration: impl Iteration + 'static,
    control: impl StepControl<R> + 'static,
) -> Result<Box<dyn Run>, Error> {
    let (problem, control) = (setup.problem, Optional(setup.tolerance.map(|_| control)));
    let [x, y, w] = problem.solution::<R, R>(R::ZERO);
    if problem.kind == Kind::Constrained {
        let builder = Solver::semi_explicit(problem, R::ZERO, [x, y], [w]).method(method);
        Ok(Box::new(configure(builder, setup).iteration(iteration).control(control).build()?))
    } else {
        let builder = Solver::split_ode(problem, R::ZERO, [x, y]).method(method);
        Ok(Box::new(configure(builder, setup).iteration(iteration).control(control).build()?))
    }
}

fn configure<R: Real, P: System<Real = R>, M: Method>(
    builder: Builder<P, M>,
    setup: Setup,
) -> Builder<P, M> {
    let Some(tolerance) = setup.tolerance else { return builder };
    let builder = builder.rtol(R::ZERO).atol(R::from_f64(tolerance));
    let builder = builder.min_step_size(R::from_f64(SHORTEST_STEP));
    match setup.first_step {
        Some(size) => builder.first_step(R::from_f64(size)),
        None => builder,
    }
}
