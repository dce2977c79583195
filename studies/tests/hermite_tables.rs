//! Tables 1 to 4 of Kulikov, Merkulov and Khrustaleva: Arenstorf's orbit at fixed steps, with p = 2.

#[path = "../../tests/support/distance.rs"]
mod distance;

use collocate::Failure;
use collocate::iteration::{Options, StepEquations, matrix};
use collocate::prelude::*;
use collocate::scalar::Real;
use collocate_problems::{Arenstorf, Problem};
use distance::distance;

/// Each cell holds the corrections, the steps in thousands, and the error.
fn check_cells<I: Iteration>(exactly: impl Fn(u32) -> I, cells: &[(u32, u32, f64)]) {
    for &(count, thousands, expected) in cells {
        let control = Fixed::step(Arenstorf::END_TIME / f64::from(1000 * thousands));
        let builder = Solver::ode(Arenstorf, 0.0, Arenstorf::START).method(Hermite::<2>);
        let mut solver = builder.iteration(exactly(count)).control(control).build().unwrap();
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
