//! Any iteration, stopped after a number of corrections.

use crate::error::Failure;
use crate::iteration::{Goal, Iteration, Options, Predictor, StepEquations};
use crate::problem::system::Sealed;
use crate::scalar::Real;

#[derive(Clone)]
pub struct Limited<I> {
    pub iteration: I,
    pub count: Option<u32>,
}

impl<I: Iteration> Iteration for Limited<I> {
    type Matrix = I::Matrix;

    fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
        let Some(left) = self.count else { return self.iteration.solve(equations) };
        let mut equations = Countdown { equations, left };
        let outcome = self.iteration.solve(&mut equations);
        if equations.left == 0 { Ok(()) } else { outcome }
    }

    fn options(&self) -> Options {
        let own = self.iteration.options();
        let counted = Options {
            count: self.count,
            predictor: Predictor::Trivial,
            allow_too_few: false,
            ..own
        };
        if self.count.is_some() { counted } else { own }
    }
}

/// Equations that look solved once no corrections are left.
struct Countdown<'a, E> {
    equations: &'a mut E,
    left: u32,
}

impl<E> Sealed for Countdown<'_, E> {}

impl<R: Real, E: StepEquations<R>> StepEquations<R> for Countdown<'_, E> {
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
        if self.left == 0 { Ok(R::ZERO) } else { self.equations.solve() }
    }

    fn update(&mut self, share: R) {
        if let Some(left) = self.left.checked_sub(1) {
            self.left = left;
            self.equations.update(share);
        }
    }
}
