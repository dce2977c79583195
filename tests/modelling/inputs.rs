//! Break points, and inputs that change between calls.

use collocate::prelude::*;
use collocate::tableau::Dirk5;
use collocate::{Cause, Error, Setting};

use crate::assert_equals;
use crate::rig::{EITHER, Law, Reaction, Rig, Watch};

/// The state of a lag after a time with a constant input.
fn lagged(x: f64, input: f64, time: f64) -> f64 {
    input + (x - input) * (-time).exp()
}

over_methods! { odes:
    fn a_square_wave_that_the_model_times_in_its_own_way() {
        let times: Vec<_> = (0..=50).map(|k| f64::from(k) * 0.1).collect();
        let start = Rig::new(Law::Square(0.1), 0.0).ode(0.0, [0.0; 2]);
        let mut solver = start.method(METHOD).break_points(times).build()?;
        for (t, exact) in [(4.95, 0.05), (0.3, 0.1), (0.0, 0.0), (5.0, 0.0)] {
            solver.advance_to(t)?;
            assert!((solver.state()[0] - exact).abs() < 1e-12, "{solver:?}");
        }
        assert_eq!(solver.stats().rejections, 0, "a stage saw the wrong side");
    }

    fn a_control_loop() {
        let mut solver = Rig::new(Law::Lag, 0.0).ode(0.0, [0.0; 2]).method(METHOD).build()?;
        let mut exact = 0.0;
        for tick in 1..=40 {
            let input = if exact < 0.5 { 30.0 } else { -20.0 };
            solver.model_mut().input = input;
            solver.advance_to(f64::from(tick) * 0.05)?;
            exact = lagged(exact, input, 0.05);
            assert_equals(solver.state()[0], exact);
        }
    }

    fn nothing_of_the_old_model_is_carried_across() {
        let build = |rig: Rig, t0, x0| rig.ode(t0, x0).method(METHOD).control(Fixed::step(0.125)).build();
        let mut changed = build(Rig::new(Law::Saturated, 0.01), 0.0, [2.0, 0.0])?;
        changed.advance_to(1.0)?;
        *changed.model_mut() = Rig::new(Law::Swing, 0.0);
        let mut new = build(Rig::new(Law::Swing, 0.0), 1.0, changed.interpolate(1.0)?)?;
        changed.advance_to(2.0)?;
        new.advance_to(2.0)?;
        assert_eq!(changed.state(), new.state());
    }
}

over_methods! { daes:
    fn an_algebraic_variable_jumps_with_the_input() {
        let mut solver = Rig::new(Law::Lag, 1.0).dae(0.0, [1.0, 0.0]).method(METHOD).build()?;
        let mut exact = 1.0;
        for (t, input) in [(0.0, 3.0), (0.5, -2.0), (1.0, 0.0), (1.5, 5.0)] {
            solver.model_mut().input = input;
            for sample in solver.sample_at(t + 0.5, [t, t + 0.01, t + 0.5]) {
                let (time, state) = sample?;
                assert_equals(state[2], input * lagged(exact, input, time - t));
            }
            exact = lagged(exact, input, 0.5);
        }
    }
}

#[test]
fn a_block_method_drops_its_history() -> Result<(), Error> {
    let start = Rig::new(Law::Lag, 1.0).ode(0.0, [0.0; 2]).method(Block::<3, 4>);
    let mut solver = start.control(Fixed::step(0.01)).build()?;
    solver.advance_to(0.3)?;
    solver.model_mut().input = -50.0;
    solver.advance_to(0.6)?;
    assert_equals(solver.state()[0], lagged(lagged(0.0, 1.0, 0.3), -50.0, 0.3));
    Ok(())
}

#[test]
fn an_input_that_makes_no_sense_can_be_taken_back() -> Result<(), Error> {
    let mut solver = Rig::new(Law::Lag, 1.0).ode(0.0, [0.0; 2]).build()?;
    solver.advance_to(1.0)?;
    solver.model_mut().input = f64::NAN;
    assert_eq!(
        solver.advance_to(2.0).unwrap_err().cause(),
        Cause::UndefinedAtStart { component: 0 }
    );
    solver.model_mut().input = 1.0;
    solver.advance_to(2.0)?;
    assert_equals(solver.state()[0], lagged(0.0, 1.0, 2.0));
    Ok(())
}

#[test]
fn an_event_on_a_break_point_is_reported_once() -> Result<(), Error> {
    let rig = Rig::new(Law::Square(1.0), 0.0).watching(&[Watch::Time(1.0)], Reaction::Nothing);
    let mut solver = rig.ode(0.0, [0.0; 2]).events(EITHER).break_points([1.0]).build()?;
    solver.advance_to(1.75)?;
    solver.model().assert_log([(1.0, 0, true)]);
    assert_equals(solver.state()[0], 0.25);
    Ok(())
}

#[test]
fn break_points_may_repeat_touch_or_lie_elsewhere() -> Result<(), Error> {
    let times = vec![-5.0, 1.0, 1.0, 1.0_f64.next_up(), 9.0];
    let mut solver =
        Rig::new(Law::Square(1.0), 0.0).ode(0.0, [0.0; 2]).break_points(times).build()?;
    solver.advance_to(1.75)?;
    assert_equals(solver.state()[0], 0.25);
    Ok(())
}

#[test]
fn bad_break_points_and_stages_beyond_them_are_refused() {
    let start = || Rig::new(Law::Lag, 1.0).ode(0.0, [0.0; 2]);
    for times in [vec![2.0, 1.0], vec![f64::NAN], vec![0.0, f64::INFINITY]] {
        let error = start().break_points(times).build().unwrap_err();
        assert_eq!(error.cause(), Cause::Invalid(Setting::BreakPoints));
    }
    let error = start().method(Dirk5).break_points([1.0]).build().unwrap_err();
    assert!(error.to_string().contains("outside the step"), "{error}");
}
