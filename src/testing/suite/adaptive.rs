//! Properties of adaptive solves: the error that each step adds, at its end and within it.

use super::run::Setup;
use super::spiral::{Kind, Spiral};
use super::subject::Claims;
use super::{Outcome, Trial, require};
use crate::scalar::Extended;

const END: f64 = 2.0;
/// The tolerances that a step may add to the error at its end. Estimates are only asymptotic.
const END_SLACK: f64 = 10.0;
/// And within it, where the controls aim at ten.
const DENSE_SLACK: f64 = 20.0;
/// Bounds the rate at which the problems magnify an error that is already there.
const GROWTH_RATE: f64 = 3.0;
/// Far more than a method of order 1 needs.
const MOST_STEPS: u64 = 10_000;
/// The stiffness that a method for problems that are not stiff is put to.
const MILD_STIFFNESS: f64 = 20.0;

impl Trial<'_> {
    /// From 1e-3 down to what the order reaches in about a hundred steps, or the digits allow.
    pub(super) fn tolerance(&self) -> f64 {
        self.tolerance_for(self.claims.order)
    }

    fn tolerance_for(&self, order: usize) -> f64 {
        let decades = self.level * 1.5 * (order.clamp(1, 6) - 1) as f64;
        libm::pow(10.0, -3.0 - decades).max(10.0 * self.claims.dense_rounding)
    }

    pub(super) fn ends_are_accurate(&self, problem: &mut Spiral) -> Outcome {
        self.solve(self.adaptive(problem), &[1.0]).map(drop)
    }

    pub(super) fn dense_output_is_accurate(&self, problem: &mut Spiral) -> Outcome {
        self.solve(self.adaptive(problem), &[0.1, 0.3, 0.5, 0.8]).map(drop)
    }

    /// What order means for a control: four more digits take ten times the steps, as the reference
    /// method's estimate has order 3.
    pub(super) fn follows_the_tolerance(&self, problem: &mut Spiral) -> Outcome {
        let loose = libm::pow(10.0, -3.0 - 2.0 * self.level);
        let steps = |tolerance| self.solve(Setup::new(*problem, Some(tolerance)), &[1.0]);
        let (few, many) = (steps(loose)?, steps(1e-4 * loose)?);
        require(
            many <= 30 * few.max(10),
            format_args!(
                "{few} steps at the tolerance {loose:.1e} become {many} for four more digits"
            ),
        )
    }

    fn adaptive(&self, problem: &mut Spiral) -> Setup {
        let stiffness = problem.stiffness;
        if problem.kind == Kind::Stiff && self.stable_reach(stiffness) < stiffness {
            problem.stiffness = stiffness.min(MILD_STIFFNESS);
        }
        let Claims { order, stage_order, .. } = *self.claims;
        let order = if problem.kind == Kind::Autonomous || problem.kind == Kind::Driven {
            order
        } else {
            order.min(stage_order + 1)
        };
        Setup::new(*problem, Some(self.tolerance_for(order)))
    }

    /// Checks the error at these shares of each step, and returns the number of steps.
    pub(super) fn solve(&self, setup: Setup, shares: &[f64]) -> Outcome<u64> {
        let mut run = (self.suite.build)(setup)?;
        let tolerance =
            setup.tolerance.filter(|_| !self.claims.has_fixed_steps).unwrap_or(f64::INFINITY);
        let mut carried = 0.0;
        while run.now() < END {
            let start = run.now();
            run.step(END)?;
            let h = run.now() - start;
            carried *= 1.0 + GROWTH_RATE * h.high();
            for &share in shares {
                let (time, slack) = match share {
                    1.0 => (run.now(), END_SLACK),
                    _ => (start + h * Extended::from(share), DENSE_SLACK),
                };
                let added = (run.error_at(time)? - carried) / tolerance;
                let [start, end, time] = [start, run.now(), time].map(Extended::high);
                require(
                    added <= slack,
                    format_args!(
                        "the step from {start:.4} to {end:.4} adds {added:.0} times the tolerance \
                         {tolerance:.1e} to the error at t = {time:.4}"
                    ),
                )?;
            }
            carried = run.error_at(run.now())?;
            require(
                run.work().steps < MOST_STEPS || self.claims.has_fixed_steps,
                format_args!(
                    "{MOST_STEPS} steps at the tolerance {tolerance:.1e} do not reach t = {END}"
                ),
            )?;
        }
        Ok(run.work().steps)
    }
}
