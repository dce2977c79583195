//! Any iteration, stopped after a number of corrections.

use crate::error::Failure;
use crate::iteration::{Goal, Iteration, Options, Predictor, StepEquations};
use crate::problem::system::Sealed;
use crate::scalar::Real;

/// The iteration is asked for no less than this many units of round-off. Corrections stall a few
/// units above it, and a plain test of convergence should not fail for that.
const NOISE: f32 = 64.0;

#[derive(Clone)]
pub struct Limited<I> {
    pub iteration: I,
    pub count: Option<u32>,
}

impl<I: Iteration> Iteration for Limited<I> {
    type Matrix = I::Matrix;

    fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
        let mut equations = Countdown { equations, left: self.count };
        let outcome = self.iteration.solve(&mut equations);
        if equations.left == Some(0) { Ok(()) } else { outcome }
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
    left: Option<u32>,
}

impl<E> Sealed for Countdown<'_, E> {}

impl<R: Real, E: StepEquations<R>> StepEquations<R> for Countdown<'_, E> {
    fn goal(&self) -> Goal<R> {
        let goal = self.equations.goal();
        Goal { target: goal.target.max(goal.round_off * R::from_f32(NOISE)), ..goal }
    }

    fn residual(&mut self) {
        self.equations.residual();
    }

    fn linearise(&mut self) -> Result<(), Failure> {
        self.equations.linearise()
    }

    fn linearise_lazily(&mut self) -> Result<bool, Failure> {
        match self.left {
            Some(_) => self.linearise().map(|()| true),
            None => self.equations.linearise_lazily(),
        }
    }

    fn solve(&mut self) -> Result<R, Failure> {
        if self.left == Some(0) { Ok(R::ZERO) } else { self.equations.solve() }
    }

    fn update(&mut self, share: R) {
        if self.left != Some(0) {
            self.left = self.left.map(|left| left - 1);
            self.equations.update(share);
        }
    }

    fn confirm(&mut self, stalled: bool) -> bool {
        self.left.is_some() || self.equations.confirm(stalled)
    }

    fn relative_change(&self, least: R, roundings: f32) -> R {
        if self.left.is_some() { R::ZERO } else { self.equations.relative_change(least, roundings) }
    }

    fn doubt(&mut self) -> R {
        self.equations.doubt()
    }
}
