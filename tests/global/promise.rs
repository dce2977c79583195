//! A result is within the tolerance, or the call says that it is not.

use crate::allocations::count_allocations;
use crate::models::{Plane::*, declined, distance};
use collocate::prelude::*;
use collocate_problems::{Arenstorf, Problem};

#[test]
fn local_control_alone_would_not_keep_it() {
    let mut solver = Dip.builder().rtol(1e-6).atol(1e-6).build().unwrap();
    solver.advance_to(3.15).unwrap();
    assert!(Dip.error(3.15, solver.state()) > 1e-5);

    let mut solver = Dip.solver(1e-6);
    solver.advance_to(3.15).unwrap();
    assert!(Dip.error(3.15, solver.state()) < 1e-6);
    assert!(solver.stats().abandoned_passes > 0);
}

#[test]
fn a_jump_is_not_lost_between_the_stages_of_an_explicit_method() {
    for eps in (8..40).map(|k| 10f64.powf(-0.25 * f64::from(k))) {
        let builder = Jump.builder().method(collocate::tableau::DormandPrince);
        let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
        solver.advance_to(2.5).unwrap();
        assert!(Jump.error(2.5, solver.state()) < eps, "at {eps:e}");
    }
}

#[test]
fn at_order_one_the_distance_is_the_error() {
    let control = LocalGlobal::tolerance(1e-2);
    let mut solver = Oscillator.builder().method(RadauIIA::<1>).control(control).build().unwrap();
    solver.advance_to(6.0).unwrap();
    let error = Oscillator.error(6.0, solver.state());
    assert!((1e-4..solver.global_error().unwrap()).contains(&error), "{error:e}");
}

/// Table 6 of Kulikov, Merkulov and Khrustaleva. At 1e-10 round-off has the last word.
#[test]
fn the_arenstorf_orbit_closes_within_each_tolerance() {
    for eps in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10] {
        let builder = Solver::ode(Arenstorf, 0.0, Arenstorf::START).method(Hermite::<2>);
        let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
        let outcome = solver.advance_to(Arenstorf::END_TIME);
        if eps < 1e-9 && outcome.is_err() {
            declined(outcome);
        } else {
            assert!(outcome.is_ok(), "at {eps:e}: {outcome:?}");
            assert!(distance(solver.state(), &Arenstorf::REFERENCE) <= eps, "at {eps:e}");
        }
    }
}

#[test]
fn a_refusal_says_what_was_reached() {
    // Round-off alone grows by e^25, to about 1e-6.
    let mut solver = Repeller.solver(1e-10);
    let tolerances = declined(solver.advance_to(2.5));
    let (error, estimate) = (Repeller.error(2.5, solver.state()), solver.global_error().unwrap());
    assert_eq!(solver.time(), 2.5);
    assert!((tolerances * 1e-10 / estimate - 1.0).abs() < 1e-3);
    assert!(error < estimate && estimate < 1e-3, "{error:e}, {estimate:e}");
    assert!(solver.stats().abandoned_passes <= 5);

    // Neither asking again nor reading the dense output gets the state accepted.
    declined(solver.interpolate(2.5));
    for _ in 0..20 {
        declined(solver.advance_to(2.5));
    }
    solver.advance_to(0.5).unwrap();
    assert!(Repeller.error(0.5, solver.state()) < 1e-10);
}

#[test]
fn a_pole_is_never_passed() {
    let mut solver = Pole.solver(1e-6);
    assert!(solver.advance_to(2.0).is_err());
    assert!((solver.time() - 1.0).abs() < 1e-6);
}

#[test]
fn nothing_is_allocated() {
    let (passes, allocations) = count_allocations(|| {
        let mut solver = Dip.solver(1e-6);
        solver.advance_to(3.15).unwrap();
        let mut hermite =
            Twist.builder().method(Hermite::<2>).control(LocalGlobal::default()).build().unwrap();
        hermite.advance_to(10.0).unwrap();
        let mut estimated = Twist.builder().control(Estimated::default()).build().unwrap();
        estimated.advance_to(10.0).unwrap();
        solver.stats().abandoned_passes
    });
    assert!(passes > 0);
    assert_eq!(allocations, 0);
}
