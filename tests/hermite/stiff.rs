use crate::allocations::count_allocations;
use crate::{Toy, distance, forced};
use collocate::prelude::*;
use collocate_problems::{Hires, Problem, Robertson};

/// Solves with the defaults, and holds each step and its interior to a far tighter Radau run.
fn check<const N: usize>(
    model: impl Ode<N> + Copy,
    start: [f64; N],
    end: f64,
    atol: f64,
    known: u64,
) {
    let rtol = 1e-6;
    let builder = || Solver::ode(model, 0.0, start);
    let mut solver = builder().rtol(rtol).atol(atol).method(Hermite::<1>).build().unwrap();
    let mut judge = builder().rtol(1e-11).atol(1e-5 * atol).build().unwrap();
    while solver.time() < end {
        let (from, before) = (solver.time(), solver.state().to_vec());
        judge.reset(from, &before).unwrap();
        assert_eq!(count_allocations(|| solver.step_toward(end).unwrap()).1, 0);
        for share in [0.1, 0.3, 0.5, 0.8, 1.0] {
            let time = solver.time().min(from + share * (solver.time() - from));
            judge.advance_to(time).unwrap();
            let values = solver.interpolate(time).unwrap();
            for (i, truth) in judge.state().iter().enumerate() {
                let allowed = atol + rtol * truth.abs().max(before[i].abs());
                let excess = (values[i] - truth).abs() / allowed;
                assert!(excess < if share < 1.0 { 10.0 } else { 3.0 }, "{excess} at t = {time}");
            }
        }
    }
    let steps = solver.stats().steps;
    println!("{steps} steps to t = {end}");
    assert!(2 * steps <= 3 * known, "{:?}", solver.stats());
}

// The known step counts are those of a separate program that renews its matrix at every correction.

#[test]
fn van_der_pol() {
    check(Toy::VanDerPol, [2.0, 0.0], 2000.0, 1e-6, 201);
}

#[test]
fn robertson() {
    check(Robertson, Robertson::START, 40.0, 1e-10, 31);
    check(Robertson, Robertson::START, 1e5, 1e-10, 59);
}

#[test]
fn hires() {
    check(Hires, Hires::START, Hires::END_TIME, 1e-10, 68);
}

#[test]
fn transients_do_not_build_up_over_eleven_decades() {
    let builder = Solver::ode(Robertson, 0.0, Robertson::START).rtol(1e-6).atol(1e-16);
    let mut solver = builder.method(Hermite::<1>).build().unwrap();
    solver.advance_to(Robertson::END_TIME).unwrap();
    assert!(collocate_problems::scd(solver.state(), &Robertson::REFERENCE) > 4.5);
    assert!(solver.stats().steps < 200, "{:?}", solver.stats());
}

/// The ends of a stiff step are nearly exact whatever its size, so only the interior tells.
fn check_forced<const P: usize>(iteration: impl Iteration, control: impl StepControl<f64> + Copy) {
    for stiffness in [0.0, 1.0, 1e2, 1e4, 1e6] {
        let builder =
            Solver::ode(Toy::Forced { stiffness }, 0.0, forced(0.0)).rtol(1e-7).atol(1e-7);
        let builder = builder.method(Hermite::<P>).iteration(iteration.clone());
        let mut solver = builder.control(control).build().unwrap();
        for time in (1..=400).map(|k| f64::from(k) / 20.0) {
            while solver.time() < time {
                solver.step_toward(20.0).unwrap();
            }
            let error = distance(&solver.interpolate(time).unwrap(), &forced(time));
            assert!(error < 2e-6, "{error:e} at t = {time}, p = {P}, stiffness {stiffness}");
        }
        assert!(solver.stats().steps < 400, "p = {P}, {stiffness}: {:?}", solver.stats());
    }
}

#[test]
fn dense_output_holds_at_any_stiffness() {
    check_forced::<1>(ModifiedNewton::default(), Richardson::default());
    check_forced::<1>(ModifiedNewton::default(), Embedded::default());
    check_forced::<1>(Newton::default(), Richardson::default());
    check_forced::<4>(ModifiedNewton::default(), Richardson::default());
}
