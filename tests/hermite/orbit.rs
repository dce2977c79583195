//! Arenstorf's orbit with adaptive steps, and the paper's Tables 5 and 6.

use crate::distance;
use collocate::{Cause, prelude::*};
use collocate_problems::{Arenstorf, Problem};

macro_rules! orbit {
    ($p:literal) => {
        Solver::ode(Arenstorf, 0.0, Arenstorf::START).method(Hermite::<$p>)
    };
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
