//! A result is within the tolerance, or the call says that it is not.

use crate::allocations::count_allocations;
use crate::models::{ALL, Plane::*, declined, distance};
use collocate::prelude::*;
use collocate_problems::{Arenstorf, Problem};

/// Asks each problem for its end and for seven times on the way, at tolerances from 1e-2 to
/// 10^-`$digits`. Down to 1e-6, only those that magnify round-off may be declined.
macro_rules! keeps_its_promise {
    ($name:ident, $method:expr, $digits:expr) => {
        #[test]
        fn $name() {
            let tolerances = (4..=2 * $digits).map(|k| 10f64.powf(-0.5 * f64::from(k)));
            for (problem, eps) in tolerances.flat_map(|eps| ALL.map(|problem| (problem, eps))) {
                for calls in [1, 7] {
                    let builder = problem.builder().method($method).max_steps(20_000);
                    let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
                    for t in problem.times(calls) {
                        if let Err(error) = solver.advance_to(t) {
                            let excused = eps < 1e-6 || problem.magnifies_round_off();
                            assert!(excused, "{problem:?} at {eps:e}: {error}");
                            break;
                        }
                        let error = problem.error(t, solver.state());
                        assert!(error <= eps, "{problem:?} at {eps:e}, t = {t}: {error:e}");
                        assert!(solver.global_error().unwrap() <= eps * (1.0 + 1e-6));
                    }
                }
            }
        }
    };
}

keeps_its_promise!(with_the_default_method, Radau, 13);
keeps_its_promise!(with_a_hermite_method, Hermite::<2>, 13);
keeps_its_promise!(with_a_method_that_has_no_estimate, Gauss::<3>, 10);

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

/// Swings between x = ±1 in parabolas, under a pull of constant size.
struct Relay;

impl Ode<2> for Relay {
    fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        [v, -2.0 * x.signum()]
    }
}

macro_rules! follows_the_relay {
    ($name:ident, $method:expr, $digits:expr) => {
        #[test]
        fn $name() {
            for eps in (40..20 * $digits).map(|k| 10f64.powf(-0.05 * f64::from(k))) {
                let builder = Solver::ode(Relay, 0.0, [1.0, 0.0]).method($method).max_steps(5000);
                let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
                solver.advance_to(8.5).unwrap_or_else(|error| panic!("at {eps:e}: {error}"));
                assert!(distance(solver.state(), &[0.75, -1.0]) < eps, "at {eps:e}");
            }
        }
    };
}

follows_the_relay!(jumps_that_the_state_sets_off_are_followed, Radau, 10);
follows_the_relay!(steps_grow_again_where_the_predictor_is_exact, Gauss::<2>, 7);

#[test]
fn round_off_in_the_model_is_counted() {
    // It grows to about 5e-10 here, although this method makes up for the rounding of its sums.
    let mut solved = 0;
    for eps in (0..300).map(|k| 1e-10 * 1.03_f64.powi(k)) {
        let builder = Repeller.builder().method(Hermite::<2>);
        let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
        if solver.advance_to(1.8).is_ok() {
            assert!(Repeller.error(1.8, solver.state()) < eps, "at {eps:e}");
            solved += 1;
        }
    }
    assert!((50..300).contains(&solved), "{solved}");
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
fn solutions_that_settle_in_the_wrong_place_are_not_believed() {
    // Round-off decides on which side of the ridge these end, and then every error fades.
    for k in 0..40 {
        let height = if k % 2 == 0 { 1e-22 } else { -1e-22 };
        let control = LocalGlobal::tolerance(1e-3 * 0.8_f64.powi(k));
        let mut solver = Solver::ode(Fork, 0.0, [height, 1.0]).control(control).build().unwrap();
        declined(solver.advance_to(25.0));
    }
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
