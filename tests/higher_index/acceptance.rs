//! The default method on the standard problems of index 2 and 3.

use collocate::problem::System;
use collocate::{Builder, prelude::*};
use collocate_problems::higher_index::{IndexTwo, Pendulum, StabilisedPendulum, Trajectory};
use collocate_problems::{CarAxis, Problem, mescd, scd};

use crate::allocations::count_allocations;

/// The state at `end` for every rtol from 1e-3 to 1e-10, with the digits asked for.
fn solve_at_every_tolerance<S: System<Real = f64>>(
    name: &str,
    pose: impl Fn() -> Builder<S>,
    end: f64,
    mut check: impl FnMut(f64, &[f64]),
) {
    for digits in 3..=10 {
        let (solved, allocations) = count_allocations(|| {
            let mut solver = pose().rtol(10_f64.powi(-digits)).build()?;
            solver.advance_to(end).map(|_| solver)
        });
        let solver = solved.unwrap_or_else(|error| panic!("{name} at 1e-{digits}: {error}"));
        print!("{name} at 1e-{digits}: {} steps, ", solver.stats().steps);
        assert_eq!(allocations, 0);
        assert!(solver.stats().steps < 300);
        check(digits.into(), solver.state());
    }
}

/// A variable of index 2 or 3 may have only half the digits asked for.
fn check_digits(asked: f64, state: &[f64], reference: &[f64], index_one: usize) {
    let low = mescd(&state[..index_one], &reference[..index_one], 1.0);
    let high = mescd(&state[index_one..], &reference[index_one..], 1.0);
    println!("{low:.1} digits at index 1 and {high:.1} above");
    assert!(low >= asked - 1.0 && high >= asked / 2.0);
}

fn reference<P: IndexTwo<M, N>, const M: usize, const N: usize>() -> Vec<f64> {
    [&P::REFERENCE.0[..], &P::REFERENCE.1].concat()
}

fn pendulum() -> Builder<impl System<Real = f64>> {
    Solver::semi_explicit(Pendulum, 0.0, [1.0, 0.0, 0.0, 0.0], [0.0]).index(Pendulum::INDEX)
}

#[test]
fn pendulum_of_index_two() {
    let (x0, y0) = StabilisedPendulum::START;
    let pose = || Solver::semi_explicit(StabilisedPendulum, 0.0, x0, y0).index([1, 1, 1, 1, 2, 2]);
    solve_at_every_tolerance("pendulum, index 2", pose, 1.0, |asked, state| {
        check_digits(asked, state, &reference::<StabilisedPendulum, 4, 2>(), 4);
    });
}

#[test]
fn pendulum_of_index_three() {
    solve_at_every_tolerance("pendulum, index 3", pendulum, 1.0, |asked, state| {
        check_digits(asked, state, &reference::<StabilisedPendulum, 4, 2>()[..5], 2);
    });
}

#[test]
fn trajectory() {
    let (x0, y0) = Trajectory::START;
    let pose = || Solver::semi_explicit(Trajectory, 0.0, x0, y0).index([1, 1, 1, 1, 1, 1, 2, 2]);
    solve_at_every_tolerance("trajectory", pose, Trajectory::END_TIME, |asked, state| {
        check_digits(asked, state, &reference::<Trajectory, 6, 2>(), 6);
    });
}

#[test]
fn car_axis() {
    let mass = CarAxis::MASS.unwrap();
    let pose = || Solver::mass_matrix(CarAxis, mass, 0.0, CarAxis::START).index(CarAxis::INDEX);
    solve_at_every_tolerance("car axis", pose, CarAxis::END_TIME, |asked, state| {
        let positions = scd(&state[..4], &CarAxis::REFERENCE[..4]);
        println!("{positions:.1} digits in the positions");
        assert!(positions >= (asked - 2.0).min(6.0));
    });
}
