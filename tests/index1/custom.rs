//! An iteration and a step control written with public items only.

use crate::methods::assert_close;
use crate::scalar_models::SQUARE;
use collocate::control::{Attempts, Norm, Slots, Trial, Verdict};
use collocate::iteration::{StepEquations, matrix};
use collocate::scalar::Real;
use collocate::{Failure, prelude::*};

/// Newton's method with its first correction halved.
#[derive(Clone)]
struct Damped;

impl Iteration for Damped {
    type Matrix = matrix::Exact;

    fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
        for done in 0..10 {
            equations.residual();
            equations.linearise()?;
            let size = equations.solve()?;
            equations.update(if done == 0 { R::HALF } else { R::ONE });
            if size <= equations.goal().target {
                return Ok(());
            }
        }
        Err(Failure::Diverged)
    }
}

/// Compares one step with three thirds.
#[derive(Clone)]
struct Thirds;

impl Thirds {
    fn compare(attempts: &mut impl Attempts<f64>) -> Result<(Trial, f64), Failure> {
        let whole = attempts.attempt(None, 1.0)?;
        let first = attempts.attempt(None, 1.0 / 3.0)?;
        let second = attempts.attempt(Some(first), 2.0 / 3.0)?;
        let third = attempts.attempt(Some(second), 1.0)?;
        Ok((third, attempts.distance([third, whole], 1.0, Norm::Max)))
    }
}

impl StepControl<f64> for Thirds {
    type Slots = Slots<7>;

    fn try_step(&mut self, attempts: &mut impl Attempts<f64>) -> Verdict {
        match Self::compare(attempts) {
            Ok((trial, ..0.02)) => Verdict::Accept { trial, ratio: 2.0 },
            Ok((trial, ..=1.0)) => Verdict::Accept { trial, ratio: 1.0 },
            Ok(_) => Verdict::Reject { failure: Failure::Inaccurate, ratio: 0.5 },
            Err(failure) => Verdict::Reject { failure, ratio: 0.25 },
        }
    }
}

#[test]
fn a_users_iteration_and_control_solve_a_dae() {
    let builder = SQUARE.start(2.0, 0.0).first_step(1.0).method(Gauss::<2>);
    let mut solver = builder.iteration(Damped).control(Thirds).build().unwrap();
    solver.advance_to(2.0).unwrap();
    assert_close("custom", solver.state(), &[0.4, 0.16], 1e-8);
    let stats = solver.stats();
    assert!(stats.rejections > 0 && stats.steps < 200, "{stats:?}");
    assert!(stats.factorisations >= stats.iterations, "{stats:?}");
}
