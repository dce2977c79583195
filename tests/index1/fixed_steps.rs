//! Fixed steps on the problem of Kulikov and Thomsen, against an independent computation.

use crate::methods::assert_close;
use collocate::iteration::Predictor;
use collocate::{Cause, Error, Failure, prelude::*};
use collocate_problems::kulikov_thomsen::{INTERVAL, measure, solution, start};

/// Where y = f(x, y) contracts, by 0.244 or better.
const CONTRACTING: [f64; 2] = [2.0, 2.3];

fn error<const S: usize>(iteration: impl Iteration, [t0, end]: [f64; 2], steps: u32) -> f64
where
    Gauss<S>: Tableau<S>,
{
    let control = Fixed::step((end - t0) / f64::from(steps));
    let solver = start(t0).method(Gauss::<S>).iteration(iteration).control(control).build();
    let outcome = measure(solver.unwrap(), end).unwrap();
    assert_eq!(outcome.steps, u64::from(steps));
    outcome.error
}

/// The order from 16 to 32 steps and the error at 32, for two stages and for three.
fn check_row(iteration: impl Iteration, expected: [(f64, f64); 2]) {
    let two = [16, 32].map(|steps| error::<2>(iteration.clone(), INTERVAL, steps));
    let three = [16, 32].map(|steps| error::<3>(iteration.clone(), INTERVAL, steps));
    for ([coarse, fine], (order, error)) in [two, three].into_iter().zip(expected) {
        let observed = (coarse / fine).log2();
        assert!((observed - order).abs() < 0.1, "order {observed} against {order}");
        assert!((fine / error - 1.0).abs() < 0.02, "error {fine:e} against {error:e}");
    }
}

#[test]
fn newton_as_one_system() {
    let rows = [
        [(1.95, 7.651e-2), (1.95, 7.651e-2)],
        [(3.99, 1.117e-5), (4.08, 1.223e-5)],
        [(4.00, 2.226e-6), (5.99, 1.296e-10)],
    ];
    (1..).zip(rows).for_each(|(count, row)| check_row(Newton::exactly(count).one_system(), row));
}

#[test]
fn modified_newton_as_one_system() {
    let rows = [
        [(1.95, 7.651e-2), (1.95, 7.651e-2)],
        [(3.00, 4.979e-3), (3.00, 4.980e-3)],
        [(3.81, 8.760e-6), (3.78, 7.762e-6)],
        [(4.02, 2.252e-6), (4.96, 1.071e-7)],
        [(4.00, 2.226e-6), (5.94, 5.968e-10)],
        [(4.00, 2.226e-6), (5.98, 1.289e-10)],
    ];
    for (count, row) in (1..).zip(rows) {
        check_row(ModifiedNewton::exactly(count).one_system(), row);
    }
}

#[test]
fn iterating_to_the_tolerance_gives_the_methods_own_result() {
    let converged = [(4.00, 2.226e-6), (5.99, 1.296e-10)];
    for predictor in [Predictor::Trivial, Predictor::Extrapolating] {
        check_row(Newton::default().predictor(predictor), converged);
        check_row(Newton::default().predictor(predictor).one_system(), converged);
        check_row(ModifiedNewton::default().predictor(predictor), converged);
        check_row(ModifiedNewton::default().predictor(predictor).one_system(), converged);
    }
}

#[test]
fn the_split_solve_leaves_a_smaller_iteration_error() {
    let errors = [
        (error::<2>(Newton::exactly(2), INTERVAL, 64), 2.68e-7),
        (error::<2>(Newton::exactly(2).one_system(), INTERVAL, 64), 7.05e-7),
        (error::<2>(ModifiedNewton::exactly(2), INTERVAL, 64), 4.32e-5),
        (error::<2>(ModifiedNewton::exactly(2).one_system(), INTERVAL, 64), 6.23e-4),
    ];
    assert!(
        errors.iter().all(|(ours, expected)| (ours / expected - 1.0).abs() < 0.02),
        "{errors:?}"
    );
}

#[test]
fn an_extrapolating_predictor_is_worth_an_iteration() {
    for once in [ModifiedNewton::exactly(1), ModifiedNewton::exactly(1).one_system()] {
        let trivial = error::<2>(once, INTERVAL, 64);
        let extrapolated = error::<2>(once.predictor(Predictor::Extrapolating), INTERVAL, 64);
        assert!(extrapolated < trivial / 5.0, "{extrapolated:e} against {trivial:e}");
    }
}

#[test]
fn simple_iteration_where_the_constraint_contracts() {
    let rows = [
        (2, [2.076e-2, 1.009e-2, 4.973e-3, 2.469e-3]),
        (4, [6.787e-4, 2.887e-4, 1.315e-4, 6.250e-5]),
        (24, [4.124e-8, 2.582e-9, 1.614e-10, 1.009e-11]),
    ];
    for (count, row) in rows {
        for (steps, expected) in [32, 64, 128, 256].into_iter().zip(row) {
            let ours = error::<2>(Simple::exactly(count).one_system(), CONTRACTING, steps);
            assert!((ours / expected - 1.0).abs() < 0.02, "N = {count}, K = {steps}: {ours:e}");
        }
    }
    for simple in [Simple::default(), Simple::default().one_system()] {
        let ours = error::<2>(simple, CONTRACTING, 32);
        assert!((ours / 4.124e-8 - 1.0).abs() < 0.02, "{ours:e}");
    }
}

/// Runs simple iteration on the paper's interval, where it would be drawn to the other root of the
/// second constraint.
fn simple_failure(simple: Simple, control: impl StepControl<f64>, rtol: f64) -> Error {
    let builder = start(INTERVAL[0]).rtol(rtol).method(Gauss::<2>);
    let mut solver = builder.iteration(simple).control(control).build().unwrap();
    let error = solver.advance_to(INTERVAL[1]).unwrap_err();
    assert_close("after the failure", solver.state(), &solution(INTERVAL[0]), 1e-14);
    assert!(solver.stats().evaluations < 100_000, "{error}: {solver:?}");
    error
}

#[test]
fn simple_iteration_fails_where_the_constraint_does_not_contract() {
    for simple in [Simple::default(), Simple::default().one_system()] {
        for rtol in [1e-2, 1e-6, 1e-10] {
            for step in [0.3, 0.05, 1e-2, 1e-3, 1e-5] {
                let error = simple_failure(simple, Fixed::step(step), rtol);
                assert_eq!(error.cause(), Cause::FixedStepFailed(Failure::Diverged));
            }
            let error = simple_failure(simple, Richardson::default(), rtol);
            assert_eq!(error.cause(), Cause::StepTooSmall(Failure::Diverged));
        }
    }
}
