//! The paper's tables: Arenstorf's orbit with p = 2.

use crate::distance;
use collocate::iteration::{Options, StepEquations, matrix};
use collocate::prelude::*;
use collocate::scalar::Real;
use collocate::{Cause, Failure};
use collocate_problems::{Arenstorf, Problem};

macro_rules! orbit {
    ($p:literal) => {
        Solver::ode(Arenstorf, 0.0, Arenstorf::START).method(Hermite::<$p>)
    };
}

/// Each cell holds the corrections, the steps in thousands, and the error.
fn check_cells<I: Iteration>(exactly: impl Fn(u32) -> I, cells: &[(u32, u32, f64)]) {
    for &(count, thousands, expected) in cells {
        let control = Fixed::step(Arenstorf::END_TIME / f64::from(1000 * thousands));
        let mut solver = orbit!(2).iteration(exactly(count)).control(control).build().unwrap();
        solver.advance_to(Arenstorf::END_TIME).unwrap();
        let error = distance(solver.state(), &Arenstorf::START);
        let close = (error - expected).abs() <= 0.002 * expected + 1e-9;
        assert!(close, "N = {count}, K = {thousands}000: {error:e} for {expected:e}");
    }
}

#[test]
fn table_1_newton() {
    #[rustfmt::skip]
    check_cells(Newton::exactly, &[
        (1, 10, 2.068), (2, 10, 2.193e-2), (2, 20, 6.138e-5), (2, 40, 1.587e-7),
        (3, 10, 2.582e-4), (3, 20, 2.059e-7), (4, 40, 6.727e-11),
    ]);
}

#[test]
fn table_2_modified_newton() {
    #[rustfmt::skip]
    check_cells(ModifiedNewton::exactly, &[
        (2, 40, 8.422e-3), (3, 10, 3.716e-3), (3, 20, 2.582e-5), (4, 10, 4.660e-4),
        (5, 10, 2.589e-4), (5, 40, 6.726e-11),
    ]);
}

#[test]
fn table_3_simple_iteration() {
    #[rustfmt::skip]
    check_cells(Simple::exactly, &[
        (4, 40, 8.004e-3), (5, 20, 6.712e-3), (6, 20, 1.655e-4), (8, 20, 4.420e-6),
        (10, 10, 2.817e-4),
    ]);
}

/// Simplified Newton with its matrix renewed for every correction.
#[derive(Clone)]
struct Renewed(u32);

impl Iteration for Renewed {
    type Matrix = matrix::Simplified;

    fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
        for _ in 0..self.0 {
            equations.residual();
            equations.linearise()?;
            equations.solve()?;
            equations.update(R::ONE);
        }
        Ok(())
    }

    fn options(&self) -> Options {
        SimplifiedNewton::exactly(self.0).options()
    }
}

/// The printed matrix does not give the printed table. These values are from a separate program.
#[test]
fn table_4_simplified_newton() {
    #[rustfmt::skip]
    check_cells(SimplifiedNewton::exactly, &[
        (2, 40, 1.225e-2), (2, 80, 3.890e-4), (3, 20, 4.368e-4), (3, 40, 5.957e-6),
        (4, 10, 5.052e-4), (5, 10, 2.543e-4),
    ]);
    #[rustfmt::skip]
    check_cells(Renewed, &[
        (2, 40, 1.875e-2), (2, 80, 9.796e-4), (3, 20, 6.035e-4), (3, 40, 9.341e-6),
        (4, 10, 2.517e-5), (5, 10, 2.594e-4),
    ]);
}

fn check_local_control(iteration: impl Iteration) {
    for eps in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7] {
        // The paper bounds the error of the whole step, which is 2⁸ times that of the halves.
        let builder = orbit!(2).rtol(0.0).atol(eps / 256.0).iteration(iteration.clone());
        let control = Richardson::default().extrapolate().end_points_only();
        let mut solver = builder.control(control).build().unwrap();
        solver.advance_to(Arenstorf::END_TIME).unwrap();
        let error = distance(solver.state(), &Arenstorf::START);
        assert!(error <= 200.0 * eps, "{error:e} at {eps:e}");
    }
}

#[test]
fn table_5_local_control() {
    check_local_control(Simple::exactly(9));
    check_local_control(Newton::exactly(3));
    check_local_control(ModifiedNewton::exactly(5));
    check_local_control(SimplifiedNewton::exactly(5));
}

#[test]
fn table_6_global_control() {
    for eps in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10] {
        let mut solver = orbit!(2).control(LocalGlobal::tolerance(eps)).build().unwrap();
        match solver.advance_to(Arenstorf::END_TIME) {
            Ok(_) => assert!(distance(solver.state(), &Arenstorf::REFERENCE) <= eps, "at {eps:e}"),
            Err(error) => {
                let declined = matches!(error.cause(), Cause::AccuracyNotReached { .. });
                assert!(declined && eps < 1e-9, "{error} at {eps:e}");
            }
        }
    }
}

#[test]
fn too_few_corrections_are_refused() {
    let refusal = orbit!(2).iteration(SimplifiedNewton::exactly(4)).build().unwrap_err();
    assert_eq!(refusal.cause(), Cause::TooFewIterations { needed: 5 });
}

#[test]
fn a_smooth_problem_needs_hardly_any_factors() {
    let builder = orbit!(5).rtol(1e-12).atol(1e-12);
    let mut solver = builder.control(Embedded::default()).build().unwrap();
    solver.advance_to(Arenstorf::END_TIME).unwrap();
    assert!(distance(solver.state(), &Arenstorf::REFERENCE) < 2e-10);
    let stats = solver.stats();
    assert!(stats.steps < 200 && stats.factorisations < stats.steps / 20, "{stats:?}");
}

/// Neither what the iteration leaves at a loose tolerance nor round-off at a tight one may pass for
/// the method's error.
#[test]
fn the_steps_follow_the_order_at_every_tolerance() {
    let steps = [1e-3, 1e-6, 1e-9, 1e-12, 1e-15].map(|tolerance| {
        let builder = orbit!(5).rtol(tolerance).atol(tolerance);
        let mut solver = builder.control(Embedded::default()).build().unwrap();
        solver.advance_to(Arenstorf::END_TIME).unwrap();
        solver.stats().steps as f64
    });
    // An estimate of order 12 takes 1000^(1/13) = 1.7 times the steps for three more digits.
    assert!(steps.windows(2).all(|pair| (1.2..1.9).contains(&(pair[1] / pair[0]))), "{steps:?}");
}
