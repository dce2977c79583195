//! The guard against negative values.

use collocate::prelude::*;
use collocate::{Cause, Error, Setting};

use crate::assert_equals;
use crate::rig::{Law, Rig};

/// Falls at unit rate to nearly zero, where an overshoot passes a pole and falls for ever.
fn saturated() -> Rig {
    Rig::new(Law::Saturated, 1e-7)
}

over_methods! { odes:
    fn an_overshoot_does_not_run_away() {
        let start = saturated().ode(0.0, [1.0, 0.0]).rtol(1e-3).atol(1e-8);
        let mut solver = start.max_step_size(0.05).method(METHOD).non_negative(0..2).build()?;
        for sample in solver.sample_every(3.0, 0.01) {
            let (t, [x, _]) = sample?;
            assert!(x >= 0.0 && (x - (1.0 - t).max(0.0)).abs() < 1e-2, "{x} at {t}");
        }
        assert!(solver.stats().steps < 2000, "{:?}", solver.stats());
    }

    fn a_decay_stays_above_zero_in_a_trajectory() {
        let start = Rig::new(Law::Lag, 0.0).ode(0.0, [1.0, 0.0]);
        let mut trajectory = Trajectory::new();
        start.method(METHOD).non_negative(0..2).build()?.advance_recorded(1e3, &mut trajectory)?;
        for t in (0..1000).map(f64::from) {
            assert!(trajectory.at(t)?[0] >= 0.0);
            assert_equals(trajectory.at(t)?[0], (-t).exp());
        }
    }

    fn a_model_that_heads_below_zero_is_an_error() {
        let start = Rig::new(Law::Drift, -1.0).ode(0.0, [1.0, 0.0]);
        let mut solver = start.method(METHOD).non_negative(0..2).build()?;
        assert_eq!(solver.advance_to(2.0).unwrap_err().cause(), Cause::Negative { component: 0 });
        assert_equals(solver.time(), 1.0);
        solver.model_mut().input = 1.0;
        solver.advance_to(2.0)?;
        assert_equals(solver.state()[0], 1.0);
    }
}

over_methods! { daes:
    fn the_constraints_hold_beside_it() {
        let start = saturated().dae(0.0, [1.0, 0.0]).rtol(1e-3).atol(1e-8);
        let mut solver = start.method(METHOD).non_negative(0..3).build()?;
        solver.advance_to(3.0)?;
        assert!(solver.state().iter().all(|&value| value >= 0.0), "{solver:?}");
        assert_equals(solver.state()[0], 0.0);
        assert_equals(solver.state()[2], 0.0);
    }
}

/// At zero the corrections are pure round-off, which must not pass for a slow iteration and hold
/// the steps just short enough to be clipped for ever.
#[test]
fn heading_below_zero_is_noticed_at_any_atol() -> Result<(), Error> {
    for atol in (0..40).map(|k| 1e-14 * 1.3_f64.powi(k)) {
        let start = Rig::new(Law::Drift, -1.0).ode(0.0, [1.0, 0.0]).atol(atol).max_steps(1000);
        let error = start.non_negative(0..2).build()?.advance_to(2.0).unwrap_err();
        assert_eq!(error.cause(), Cause::Negative { component: 0 }, "at {atol:e}");
    }
    Ok(())
}

#[test]
fn other_components_are_free() -> Result<(), Error> {
    let mut solver = Rig::new(Law::Drift, -1.0).ode(0.0, [1.0, 0.0]).non_negative(1..2).build()?;
    solver.advance_to(3.0)?;
    assert_equals(solver.state()[0], -2.0);
    Ok(())
}

#[test]
fn negative_values_and_unknown_positions_are_refused() -> Result<(), Error> {
    let build = |x0, positions| saturated().ode(0.0, [x0, 0.0]).non_negative(positions).build();
    for error in [
        build(-1.0, 0..2).unwrap_err(),
        build(1.0, 0..3).unwrap_err(),
        build(1.0, 0..2)?.set_state(&[1.0, -1.0]).unwrap_err(),
    ] {
        assert_eq!(error.cause(), Cause::Invalid(Setting::NonNegative));
    }
    Ok(())
}
