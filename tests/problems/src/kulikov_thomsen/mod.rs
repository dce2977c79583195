//! The experiments of G. Yu. Kulikov and P. G. Thomsen, "Convergence and implementation of implicit
//! Runge-Kutta methods for DAEs".

mod printed;
mod study;

pub use printed::{COUNTS, PRINTED, Printed, TOLERANCES};
pub use study::{Estimate, Study};

use collocate::method::Method;
use collocate::problem::SemiExplicitProblem;
use collocate::scalar::{Real, Scalar};
use collocate::{Builder, Error, Iteration, SemiExplicit, Solver, StepControl};

/// The paper's interval of time.
pub const INTERVAL: [f64; 2] = [1.0708712, 1.4123836];

/// Problem (4.1). As in the paper, time is a third differential unknown.
#[derive(Clone, Copy, Debug)]
pub struct Model;

/// [`Model`] as a solver holds it.
pub type Posed<R> = SemiExplicitProblem<Model, 3, 2, R>;

impl<R: Real> SemiExplicit<3, 2, R> for Model {
    fn rhs<T: Scalar<R>>(&self, _: T, &[_, x2, t]: &[T; 3], &[y1, y2]: &[T; 2]) -> [T; 3] {
        let growth = ((y2 - R::ONE) * R::from_f64(5.0)).exp();
        [t * growth * x2 * R::from_f64(10.0), -(t + t) * y1.ln(), T::from(R::ONE)]
    }

    fn constraint<T: Scalar<R>>(&self, _: T, &[x1, x2, _]: &[T; 3], &[y1, y2]: &[T; 2]) -> [T; 2] {
        [y1 - x1.powf(R::ONE / R::from_f64(5.0)), y2 - (x2 * x2 + y2 * y2) * R::HALF]
    }
}

/// The exact state at time `t`.
pub fn solution<R: Real>(t: R) -> [R; 5] {
    let (sin, cos) = (t * t).sin_cos();
    [(sin * R::from_f64(5.0)).exp(), cos, t, sin.exp(), sin + R::ONE]
}

/// A solver's builder, on the exact solution at `t0`.
pub fn start<R: Real>(t0: R) -> Builder<Posed<R>> {
    let [x1, x2, t, y1, y2] = solution(t0);
    Solver::semi_explicit(Model, t0, [x1, x2, t], [y1, y2])
}

/// What the paper measures of a run.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// The number of accepted steps.
    pub steps: u64,
    /// The largest absolute error over all components and grid points.
    pub error: f64,
}

/// Runs `solver` to `end`, comparing every step with the exact solution.
pub fn measure<R: Real, M: Method, I: Iteration, C: StepControl<R>>(
    mut solver: Solver<Posed<R>, M, I, C>,
    end: R,
) -> Result<Outcome, Error> {
    let mut error = R::ZERO;
    while solver.time() != end {
        solver.step_toward(end)?;
        let pairs = solver.state().iter().zip(solution(solver.time()));
        error = pairs.fold(error, |most, (&value, exact)| most.max((value - exact).abs()));
    }
    Ok(Outcome { steps: solver.stats().steps, error: error.to_f64() })
}
