//! Settings do what they say, and a bad one is named.

use collocate::problem::OdeProblem;
use collocate::{Builder, Cause, Setting, prelude::*};
use collocate_problems::{Problem, Robertson};

use crate::{Forced, MILD};

fn mild() -> Builder<OdeProblem<Forced, 1>> {
    Solver::ode(MILD, 0.0, [0.0])
}

#[test]
fn a_bad_setting_is_named() {
    for bad in [f64::NAN, -1.0, f64::NEG_INFINITY] {
        for (builder, setting, name) in [
            (mild().rtol(bad), Setting::Rtol, "rtol"),
            (mild().atol(bad), Setting::Atol, "atol"),
            (mild().first_step(bad), Setting::FirstStep, "first_step"),
            (mild().max_step_size(bad), Setting::MaxStepSize, "max_step_size"),
            (mild().min_step_size(bad), Setting::MinStepSize, "min_step_size"),
            (mild().rtol(f64::INFINITY), Setting::Rtol, "rtol"),
            (mild().atol(f64::INFINITY), Setting::Atol, "atol"),
            (mild().atol(vec![1e-6; 2]), Setting::Atol, "atol"),
            (mild().first_step(0.0), Setting::FirstStep, "first_step"),
            (mild().max_step_size(0.0), Setting::MaxStepSize, "max_step_size"),
            (mild().max_step_size(1.0).min_step_size(2.0), Setting::MinStepSize, "min_step_size"),
            (mild().max_steps(0), Setting::MaxSteps, "max_steps"),
            (mild().index([2]), Setting::Index, "index"),
        ] {
            let error = builder.build().unwrap_err();
            assert_eq!(error.cause(), Cause::Invalid(setting));
            assert!(error.to_string().contains(name), "{error}");
        }
    }
    for bad in [0.0, -0.1, f64::NAN, f64::INFINITY] {
        let error = mild().control(Fixed::step(bad)).build().unwrap_err();
        assert_eq!(error.cause(), Cause::Invalid(Setting::FixedStep));
    }
    let error = mild().control(Embedded::default().limits(2.0, 0.5)).build().unwrap_err();
    assert_eq!(error.cause(), Cause::Invalid(Setting::Controller));
}

#[test]
fn a_tolerance_that_the_solution_outgrows_is_an_error() {
    let mut solver = mild().rtol(0.0).atol(1e-17).build().unwrap();
    let error = solver.advance_to(1.0).unwrap_err();
    assert_eq!(error.cause(), Cause::ToleranceUnreachable { component: 0 });
    assert!((solver.state()[0] - solver.time().sin()).abs() < 1e-15);
}

#[test]
fn step_sizes_keep_their_limits() {
    let mut solver = mild().first_step(1e-3).max_step_size(0.05).build().unwrap();
    assert_eq!(solver.step_toward(-2.0), Ok(Stop::Stepped));
    assert_eq!(solver.time(), -1e-3);
    while solver.time() > -2.0 {
        let before = solver.time();
        solver.step_toward(-2.0).unwrap();
        assert!(before - solver.time() <= 0.05 + 1e-15);
    }
    let error =
        mild().rtol(1e-12).min_step_size(5.0).build().unwrap().advance_to(50.0).unwrap_err();
    assert!(matches!(error.cause(), Cause::StepTooSmall(_)), "{error}");
}

#[test]
fn a_run_goes_on_after_its_step_limit() {
    let mut solver = mild().max_steps(5).build().unwrap();
    let error = solver.advance_to(30.0).unwrap_err();
    assert_eq!(
        (error.cause(), error.time(), solver.stats().steps),
        (Cause::StepLimit, solver.time(), 5)
    );
    assert!((0..100).any(|_| solver.advance_to(30.0).is_ok()));
    assert!((solver.state()[0] - 30_f64.sin()).abs() < 1e-6);
}

#[test]
fn each_component_gets_its_own_tolerance() {
    let relative_error_of_first = |atol: [f64; 3]| {
        let mut solver =
            Solver::ode(Robertson, 0.0, Robertson::START).rtol(1e-7).atol(atol).build().unwrap();
        solver.advance_to(Robertson::END_TIME).unwrap();
        ((solver.state()[0] / Robertson::REFERENCE[0] - 1.0).abs(), solver.stats().steps)
    };
    let (tight, loose) =
        (relative_error_of_first([1e-16, 1e-8, 1e-8]), relative_error_of_first([1e-8; 3]));
    assert!(tight.0 < 1e-7 && tight.1 > loose.1, "{tight:?} against {loose:?}");
}

#[test]
fn fixed_steps_run_the_default_method_to_round_off() {
    let mut solver =
        Solver::ode(Robertson, 0.0, Robertson::START).control(Fixed::step(0.01)).build().unwrap();
    solver.advance_to(40.0).unwrap();
    assert_eq!((solver.stats().steps, solver.stats().rejections), (4000, 0));
    // Hairer and Wanner's value at t = 40.
    assert!((solver.state()[0] - 0.715_827_068_7).abs() < 1e-9, "{solver:?}");
}
