//! Global control under each way of moving a solver and reading it.

use crate::models::{Plane::*, declined, distance};
use collocate::prelude::*;

#[test]
fn an_observer_sees_no_abandoned_pass() {
    let (mut solver, mut latest) = (Dip.solver(1e-6), 0.0);
    let stop = solver.advance_observed(3.15, |solver| {
        assert!(solver.time() > latest);
        for share in [0.2, 0.5, 0.7, 1.0] {
            let t = (1.0 - share) * latest + share * solver.time();
            assert!(Dip.error(t, &solver.interpolate(t).unwrap()) < 1e-6, "at {t}");
        }
        latest = solver.time();
        Response::Continue
    });
    assert_eq!((stop, latest), (Ok(Stop::Reached), 3.15));
    assert!(solver.stats().abandoned_passes > 0);
}

#[test]
fn samples_are_within_the_tolerance_until_one_is_declined() {
    let mut solver = Repeller.solver(1e-6);
    let mut samples: Vec<_> = solver.sample_every(4.0, 0.125).collect();
    declined(samples.pop().unwrap());
    assert!(samples.len() > 12);
    for (k, sample) in samples.into_iter().enumerate() {
        let (t, state) = sample.unwrap();
        assert_eq!(t, k as f64 * 0.125);
        assert!(Repeller.error(t, &state) < 1e-6, "at {t}");
    }
}

#[test]
fn many_calls_start_over_only_a_few_times() {
    let mut solver = Repeller.solver(1e-3);
    for k in 1..=2000 {
        solver.advance_to(f64::from(k) * 1e-3).unwrap();
        assert!(Repeller.error(solver.time(), solver.state()) < 1e-3);
    }
    assert!(solver.stats().abandoned_passes < 10 && solver.stats().steps < 3000);
}

#[test]
fn time_may_run_backwards_and_turn() {
    let mut solver = Twist.solver(1e-8);
    for t in [-40.0, -10.0, 25.0, 0.0] {
        solver.advance_to(t).unwrap();
        assert!(Twist.error(t, solver.state()) < 1e-8, "at {t}");
    }
}

#[test]
fn the_error_counts_from_a_new_state() {
    // In one piece this interval would magnify errors by e^60.
    let mut solver = Repeller.solver(1e-6);
    for k in 1..=6 {
        let t = f64::from(k);
        solver.advance_to(t).unwrap();
        assert!(Repeller.error(t, solver.state()) < 1e-6);
        solver.set_state(&Repeller.exact(t)).unwrap();
        assert_eq!(solver.global_error(), Some(0.0));
    }
}

#[test]
fn a_new_pass_does_not_go_back_before_a_change_of_model() {
    let mut solver = Oscillator.solver(1e-6);
    solver.advance_to(0.1).unwrap();
    let [x, y] = [solver.state()[0], solver.state()[1]];
    *solver.model_mut() = Dip;
    solver.advance_to(3.1).unwrap();
    assert!(solver.stats().abandoned_passes > 0);
    assert!(distance(solver.state(), &[x * Dip.exact(3.1)[0] / Dip.exact(0.1)[0], y]) < 1e-6);
}

#[test]
fn a_reset_solver_runs_as_a_new_one() {
    let (mut used, mut new) = (Repeller.solver(1e-5), Repeller.solver(1e-5));
    declined(used.advance_to(4.0));
    used.reset(0.0, &Repeller.exact(0.0)).unwrap();
    used.advance_to(1.5).unwrap();
    new.advance_to(1.5).unwrap();
    assert_eq!((used.state(), used.stats()), (new.state(), new.stats()));
}

/// [`Dip`], with a pulse of growth from t = 0.5 to 0.501.
struct Kicked;

impl Ode<1> for Kicked {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        let pulse = if (0.5..0.501).contains(&t.value()) { 100.0 } else { 0.0 };
        [(pulse - 25.0 * t.cos()) * x]
    }
}

fn error_after_the_kick(t: f64, state: &[f64]) -> f64 {
    distance(state, &[Dip.exact(t)[0] * 0.1_f64.exp()])
}

#[test]
fn every_pass_stops_at_the_break_points() {
    let builder = Solver::ode(Kicked, 0.0, [1.0]).break_points([0.5, 0.501]);
    let mut solver = builder.control(LocalGlobal::tolerance(1e-6)).build().unwrap();
    solver.advance_to(0.5).unwrap();
    solver.advance_to(3.15).unwrap();
    assert!(solver.stats().abandoned_passes > 0);
    assert!(error_after_the_kick(3.15, solver.state()) < 1e-6);
}

#[test]
fn an_estimate_is_carried_across_break_points() {
    let builder = Solver::ode(Kicked, 0.0, [1.0]).break_points([0.5, 0.501]).method(Gauss::<2>);
    let mut solver = builder.control(Estimated::new(Fixed::step(0.01))).build().unwrap();
    solver.advance_to(1.0).unwrap();
    let ratio = solver.global_error().unwrap() / error_after_the_kick(1.0, solver.state());
    assert!((ratio - 1.0).abs() < 0.02, "{ratio}");
}
