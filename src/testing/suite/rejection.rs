//! What a rejected step must not change.

use super::run::{Setup, distance};
use super::spiral::Spiral;
use super::{Broken, Outcome, Trial, require};

/// A first step far too long for the tolerance.
const RASH_STEP: f64 = 4.0;
/// A target so far that no step is cut or stretched for it.
const FAR: f64 = 100.0;
/// The share of the tolerance by which two solves of the same equations may differ.
const ITERATION_ERROR: f64 = 0.2;

impl Trial<'_> {
    pub(super) fn leaves_no_trace(&self, problem: &mut Spiral) -> Outcome {
        let setup = Setup::new(*problem, Some(self.tolerance()));
        if !self.claims.has_fixed_steps {
            // Rejections for the error, and then for a failed iteration.
            self.matches_a_fresh_solver(setup, f64::INFINITY)?;
            problem.wall = 0.3;
            self.matches_a_fresh_solver(setup, problem.wall)?;
        }
        self.survives_a_failure(setup, problem)
    }

    fn matches_a_fresh_solver(&self, setup: Setup, wall: f64) -> Outcome {
        let mut walled = Setup { first_step: Some(RASH_STEP), ..setup };
        walled.problem.wall = wall;
        let mut tried = (self.suite.build)(walled)?;
        tried.step(FAR)?;
        let (h, rejections) = (tried.now().high(), tried.work().rejections);
        let mut fresh = (self.suite.build)(Setup { first_step: Some(h), ..setup })?;
        fresh.step(FAR)?;
        if fresh.work().rejections > 0 {
            // An iteration on the edge may converge with one Jacobian and not with another.
            return require(
                !self.claims.is_control,
                format_args!(
                    "after {rejections} rejections it accepts a step of {h:.4}, which a fresh solver rejects"
                ),
            );
        }
        let end = tried.now().min(fresh.now());
        for time in [end * 0.4, end] {
            let apart = distance(tried.at(time)?, fresh.at(time)?) / self.tolerance();
            require(
                apart <= ITERATION_ERROR,
                format_args!(
                    "after {rejections} rejections a step of {h:.4} is {apart:.1} tolerances from a fresh solver's"
                ),
            )?;
        }
        Ok(())
    }

    fn survives_a_failure(&self, setup: Setup, problem: &mut Spiral) -> Outcome {
        let mut run = (self.suite.build)(setup)?;
        run.step(FAR)?;
        problem.wall = run.now().high();
        run.set_problem(*problem);
        // A method whose nodes are all 0 or less takes a step before it meets the wall.
        for _ in 0..8 {
            let (time, state) = (run.now(), run.at(run.now())?);
            if run.step(FAR).is_err() {
                let unchanged = run.now() == time && run.at(time)? == state;
                require(
                    unchanged,
                    format_args!("a failed step has changed the time or the state"),
                )?;
                run.set_problem(setup.problem);
                return Ok(run.step(FAR)?);
            }
        }
        Err(Broken("it accepts steps on which the model gives NaN".into()))
    }
}
