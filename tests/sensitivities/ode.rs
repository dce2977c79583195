//! Smooth ODEs, restarts, and what is refused.

use collocate::prelude::*;
use collocate::{Cause, Error, Setting};

use crate::closed_forms::{chain, logistic};
use crate::models::{Law, ode};
use crate::{ATOL, RTOL, assert_matches};

over_methods! { odes:
    fn a_chain_of_decays_mild_or_stiff() {
        for [p, q] in [[1.0, 3.0], [0.5, 1e4]] {
            let mut solver = ode(Law::Chain, [p, q], 2.0).method(METHOD).build()?;
            for t in [0.0, 1e-3, 0.7, 5.0] {
                solver.advance_to(t)?;
                assert_matches(solver.state(), solver.sensitivities(), chain(t, [p, q, 2.0]));
            }
        }
    }

    fn logistic_growth_in_either_direction_and_between_steps() {
        for end in [4.0, -2.0] {
            let mut solver = ode(Law::Logistic, [1.5, 3.0], 0.25).method(METHOD).build()?;
            let mut samples = solver.sample_every(end, 0.1);
            while let Some((t, state)) = samples.next().transpose()? {
                let found = samples.solver().interpolate_sensitivities(t)?;
                assert_matches(&state, found, logistic(t, [1.5, 3.0, 0.25]));
            }
            assert_eq!(solver.time(), end);
        }
    }

    fn they_are_controlled_where_the_state_is_at_rest() {
        let mut solver = ode(Law::Logistic, [1.5, 3.0], 0.0).method(METHOD).build()?;
        solver.advance_to(4.0)?;
        assert_matches(solver.state(), solver.sensitivities(), logistic(4.0, [1.5, 3.0, 0.0]));
    }
}

#[test]
fn other_methods_iterations_and_controls() -> Result<(), Error> {
    let start = || ode(Law::Logistic, [1.5, 3.0], 0.25);
    let exact = logistic(3.0, [1.5, 3.0, 0.25]);
    let mut solver = start().method(Gauss::<2>).iteration(Newton::default()).build()?;
    solver.advance_to(3.0)?;
    assert_matches(solver.state(), solver.sensitivities(), exact);
    let mut solver = start().method(Block::<3, 4>).control(Fixed::step(0.005)).build()?;
    solver.advance_to(3.0)?;
    assert_matches(solver.state(), solver.sensitivities(), exact);
    Ok(())
}

#[test]
fn they_share_the_jacobians_and_factors_of_the_state() -> Result<(), Error> {
    let mut with = ode(Law::Chain, [0.5, 1e4], 2.0).build()?;
    let plain = Solver::ode(Parametric::new(Law::Chain, [0.5, 1e4]), 0.0, [2.0, 0.0]);
    let mut plain = plain.rtol(RTOL).atol(ATOL).build()?;
    with.advance_to(5.0)?;
    plain.advance_to(5.0)?;
    let (with, plain) = (with.stats(), plain.stats());
    assert!(2 * with.factorisations <= 3 * plain.factorisations, "{with:?} {plain:?}");
    assert!(with.jacobians <= with.steps + with.rejections, "{with:?}");
    Ok(())
}

#[test]
fn a_reset_with_new_parameters_is_a_new_solver() -> Result<(), Error> {
    let mut used = ode(Law::Logistic, [1.0, 2.0], 1.0).build()?;
    used.advance_to(1.0)?;
    *used.model_mut() = Parametric::new(Law::Chain, [0.5, 1e4]);
    used.reset(0.0, &[2.0, 0.0])?;
    let mut new = ode(Law::Chain, [0.5, 1e4], 2.0).build()?;
    used.advance_to(5.0)?;
    new.advance_to(5.0)?;
    assert_eq!((used.sensitivities(), used.stats()), (new.sensitivities(), new.stats()));
    Ok(())
}

#[test]
fn a_new_state_is_a_new_initial_value() -> Result<(), Error> {
    let mut solver = ode(Law::Chain, [1.0, 3.0], 2.0).build()?;
    solver.advance_to(1.0)?;
    assert!(solver.set_state(&[f64::NAN, 0.0]).is_err());
    assert_matches(solver.state(), solver.sensitivities(), chain(1.0, [1.0, 3.0, 2.0]));
    solver.set_state(&[5.0, 0.0])?;
    solver.advance_to(3.0)?;
    assert_matches(solver.state(), solver.sensitivities(), chain(2.0, [1.0, 3.0, 5.0]));
    Ok(())
}

#[test]
fn a_purely_relative_tolerance_is_enough() -> Result<(), Error> {
    let mut solver = ode(Law::Chain, [1.0, 3.0], 2.0).atol([0.0, ATOL]).build()?;
    solver.advance_to(2.0)?;
    assert_matches(solver.state(), solver.sensitivities(), chain(2.0, [1.0, 3.0, 2.0]));
    Ok(())
}

#[test]
fn what_cannot_be_varied_is_refused() {
    for (vary, p) in
        [(Vary::Parameter(2), 1.0), (Vary::Initial(2), 1.0), (Vary::Parameter(0), f64::NAN)]
    {
        let start = Solver::ode(Parametric::new(Law::Chain, [p, 3.0]), 0.0, [1.0, 0.0]);
        let error = start.sensitivities([vary; 3]).build().unwrap_err();
        assert_eq!(error.cause(), Cause::Invalid(Setting::Sensitivities));
    }
}

#[test]
fn what_would_be_wrong_is_refused() {
    let start = || ode(Law::Chain, [1.0, 3.0], 2.0);
    for (error, word) in [
        (ode(Law::Root, [0.0, 1.0], 1.0).build().unwrap_err(), "not finite"),
        (start().iteration(ModifiedNewton::exactly(20)).build().unwrap_err(), "fixed count"),
        (start().control(Estimated::default()).build().unwrap_err(), "global error"),
    ] {
        assert!(matches!(error.cause(), Cause::Unsuitable(why) if why.contains(word)), "{error}");
    }
}
