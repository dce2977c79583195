//! Sensitivities across events, whose times move with what is varied.

use collocate::prelude::*;
use collocate::{Cause, Error};

use crate::allocations::count_allocations;
use crate::closed_forms::ball;
use crate::models::{Law, ode};
use crate::{assert_matches, seeded};

over_methods! { odes:
    fn a_bouncing_ball() {
        let start = ode(Law::Ball, [9.81, 0.8], 10.0).events([Crossing::Falling]);
        let mut solver = start.method(METHOD).build()?;
        for t in [1.0, 2.0, 4.0, 6.5, 11.0] {
            solver.advance_to(t)?;
            assert_matches(solver.state(), solver.sensitivities(), ball(t, [9.81, 0.8, 10.0]));
        }
    }

    fn a_switch_of_the_model_by_itself_or_by_the_caller() {
        for switches in [true, false] {
            let start = ode(Law::Heating { switches }, [2.0, 3.0], 0.5).events([Crossing::Rising]);
            let mut solver = start.method(METHOD).build()?;
            while solver.advance_to(2.0)? != Stop::Reached {
                solver.model_mut().model = Law::Cooling;
            }
            let [p, q, x0] = seeded([2.0, 3.0, 0.5]);
            let exact = [q * ((q - x0) / p - 2.0).exp(), 0.0.into()];
            assert_matches(solver.state(), solver.sensitivities(), exact);
        }
    }

    fn a_dose_whose_time_and_size_are_parameters() {
        for sign in [1.0, -1.0] {
            let start = ode(Law::Dosed, [0.7 * sign, 3.0], 0.5).events([Crossing::Either]);
            let mut solver = start.method(METHOD).build()?;
            solver.advance_to(2.0 * sign)?;
            let [p, q, x0] = seeded([0.7 * sign, 3.0, 0.5]);
            let exact = [(x0 + q * p.exp()) * (-2.0 * sign).exp(), 0.0.into()];
            assert_matches(solver.state(), solver.sensitivities(), exact);
        }
    }
}

#[test]
fn a_change_after_the_event_has_a_time_that_does_not_move() -> Result<(), Error> {
    let start = ode(Law::Heating { switches: false }, [2.0, 3.0], 0.5);
    let mut solver = start.events([Crossing::Rising]).build()?;
    assert!(matches!(solver.advance_to(1.5)?, Stop::Event(_)));
    solver.advance_to(1.5)?;
    solver.model_mut().model = Law::Cooling;
    solver.advance_to(2.0)?;
    let [p, _, x0] = seeded([2.0, 3.0, 0.5]);
    let exact = [(x0 + 1.5 * p) * (-0.5_f64).exp(), 0.0.into()];
    assert_matches(solver.state(), solver.sensitivities(), exact);
    Ok(())
}

#[test]
fn a_condition_with_no_slope_is_an_error() -> Result<(), Error> {
    let mut solver = ode(Law::Stair, [2.0, 0.0], 0.5).events([Crossing::Rising]).build()?;
    let error = solver.advance_to(1.0).unwrap_err();
    assert!(matches!(error.cause(), Cause::Unsuitable(why) if why.contains("event")), "{error}");
    let [p, _, x0] = seeded([2.0, 0.0, 0.5]);
    assert_matches(solver.state(), solver.sensitivities(), [x0 + 0.25 * p, 0.0.into()]);
    Ok(())
}

#[test]
fn nothing_is_allocated() {
    let (outcome, allocations) = count_allocations(|| {
        ode(Law::Ball, [9.81, 0.8], 10.0).events([Crossing::Falling]).build()?.advance_to(11.0)
    });
    assert_eq!((outcome, allocations), (Ok(Stop::Reached), 0));
}
