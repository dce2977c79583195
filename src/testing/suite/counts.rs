//! The bound on the number of corrections, from both sides.

use super::orders::{MARGIN, Observed};
use super::run::{Setup, distance};
use super::spiral::Spiral;
use super::{Outcome, Trial, require};
use crate::error::Cause;

impl Trial<'_> {
    pub(super) fn meets_the_count_bound(&self, problem: &mut Spiral) -> Outcome {
        let counted =
            |count| Setup { count: Some(count), ..Setup::new(*problem, Some(self.tolerance())) };
        let demand = |count| match (self.suite.build)(counted(count)) {
            Ok(_) => Ok(None),
            Err(error) => match error.cause() {
                Cause::TooFewIterations { needed } => Ok(Some(needed)),
                _ => Err(error),
            },
        };
        let needed = demand(1)?.unwrap_or(1);
        require(
            demand(needed)?.is_none() && (needed == 1 || demand(needed - 1)? == Some(needed)),
            format_args!("an adaptive run must accept {needed} corrections, and refuse one fewer"),
        )?;
        if self.claims.is_control {
            return self.solve(counted(needed), &[1.0]).map(drop);
        }
        self.keeps_its_count(*problem)?;

        // An error estimate is valid if the iteration errs less than the step does.
        let power = self.claims.order + 2;
        let what = std::format!("the error that {needed} corrections leave");
        self.iteration_error(*problem, needed, power)?.require(&what)?;
        if self.claims.bound_is_sharp && needed > 1 {
            let order = self
                .iteration_error(*problem, needed - 1, power)?
                .orders()
                .reduce(f64::min)
                .unwrap_or(0.0);
            require(
                order < power as f64 - MARGIN,
                format_args!(
                    "the bound is {needed} corrections, but one fewer leaves only h^{order:.1}"
                ),
            )?;
        }
        Ok(())
    }

    /// The solver plans on the count that an iteration declares.
    fn keeps_its_count(&self, problem: Spiral) -> Outcome {
        let Some(declared) = self.claims.count else { return Ok(()) };
        let mut run = (self.suite.build)(Setup::new(problem, None))?;
        run.step(0.05)?;
        let made = run.work().iterations;
        require(
            made == u64::from(declared),
            format_args!("it declares {declared} corrections, but makes {made}"),
        )
    }

    /// How far a step with `count` corrections is from one that is solved to round-off.
    fn iteration_error(&self, problem: Spiral, count: u32, power: usize) -> Outcome<Observed> {
        let setup = Setup::new(problem, None);
        let mut runs = [
            (self.suite.build)(Setup { count: Some(count), ..setup })?,
            self.suite.converged.as_ref().unwrap_or(&self.suite.build)(setup)?,
        ];
        Observed::measure(power, 0.0, |h| {
            let [counted, solved] = runs.each_mut().map(|run| {
                run.rewind()?;
                run.step(h)?;
                run.at(run.now())
            });
            Ok(distance(counted?, solved?))
        })
    }
}
