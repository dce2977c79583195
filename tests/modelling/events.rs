//! Finding, ordering and applying events.

use std::f64::consts::PI;

use collocate::prelude::*;
use collocate::tableau::Rk4;
use collocate::{Cause, Error, Setting};

use crate::allocations::count_allocations;
use crate::rig::{EITHER, FALLING, Law, Reaction, Rig, Watch};
use crate::{ATOL, RTOL, assert_equals};

const BOUNCES: [(f64, usize, bool); 4] =
    [(2.0, 0, false), (3.0, 0, false), (3.5, 0, false), (3.75, 0, false)];

fn drift(watches: &[Watch], reaction: Reaction) -> Rig {
    Rig::new(Law::Drift, 1.0).watching(watches, reaction)
}

over_methods! { odes:
    fn directions_count_in_the_order_of_travel() {
        for sign in [1.0, -1.0] {
            let rig = Rig::new(Law::Swing, 0.0).watching(&[Watch::Level(0, 0.0); 3], Reaction::Nothing);
            let crossings = [Crossing::Rising, Crossing::Falling, Crossing::Either];
            let mut solver = rig.ode(0.0, [1.0, 0.0]).method(METHOD).events(crossings).build()?;
            assert_eq!(solver.advance_to(6.0 * sign)?, Stop::Reached);
            let (first, second) = (0.5 * PI * sign, 1.5 * PI * sign);
            let expected = [(first, 1, false), (first, 2, false), (second, 0, true), (second, 2, true)];
            solver.model().assert_log(expected);
        }
    }

    fn events_of_one_step_come_by_time_and_ties_by_index() {
        let rig = drift(&[Watch::Time(0.7), Watch::Level(0, 0.3), Watch::Time(0.3)], Reaction::Nothing);
        let start = rig.stopping().ode(0.0, [0.0; 2]).first_step(1.0);
        let mut solver = start.method(METHOD).events(EITHER).build()?;
        let mut stops = Vec::new();
        while let Stop::Event(event) = solver.advance_to(1.0)? {
            stops.push(event.index);
        }
        assert_eq!(stops, [1, 2, 0]);
        solver.model().assert_log([(0.3, 1, true), (0.3, 2, true), (0.7, 0, true)]);
    }

    fn a_condition_that_swings_faster_than_the_solution() {
        let start = drift(&[Watch::Wave(100.0)], Reaction::Nothing).ode(0.0, [0.0; 2]);
        let mut solver = start.method(METHOD).events(EITHER).build()?;
        solver.advance_to(10.0)?;
        solver.model().assert_log((1..=318).map(|k| (f64::from(k) * PI / 100.0, 0, k % 2 == 0)));
    }

    fn an_event_at_the_end_of_a_call_is_reported_once() {
        let start = drift(&[Watch::Time(1.0)], Reaction::Nothing).ode(0.0, [0.0; 2]);
        let mut solver = start.method(METHOD).events(EITHER).build()?;
        for t in [1.0, 1.0, 2.0] {
            solver.advance_to(t)?;
            solver.model().assert_log([(1.0, 0, true)]);
        }
    }

    fn the_precision_of_a_root_follows_the_scale_of_time() {
        for (t0, unit) in [(0.0, 1e-15), (0.0, 1e15), (1e9, 1.0), (-1e-6, 1e-12)] {
            let watches = [Watch::Level(0, 0.4), Watch::Level(0, 0.4001)];
            let rig = Rig::new(Law::Drift, 1.0 / unit).watching(&watches, Reaction::Nothing);
            let mut solver = rig.ode(t0, [0.0; 2]).method(METHOD).events(EITHER).build()?;
            solver.advance_to(t0 + unit)?;
            let log = &solver.model().log;
            assert_eq!(log.len(), 2, "{log:?}");
            for (&(time, _), level) in log.iter().zip([0.4, 0.4001]) {
                let allowed = 1e-12 * unit + 4.0 * f64::EPSILON * t0.abs();
                assert!((time - (t0 + level * unit)).abs() <= allowed, "{time} from {t0}");
            }
        }
    }

    fn a_thermostat_changes_its_own_model() {
        let rig = Rig::new(Law::Lag, 1.0).watching(&[Watch::Band(-0.5, 0.5)], Reaction::Reverse);
        let mut solver = rig.ode(0.0, [-0.5, 0.0]).method(METHOD).events(EITHER).build()?;
        solver.advance_to(10.0)?;
        solver.model().assert_log((1..=9).map(|k| (f64::from(k) * 3_f64.ln(), 0, k % 2 == 1)));
    }

    fn a_ball_that_comes_to_rest_is_an_error() {
        for (restitution, crossings) in [(0.5, EITHER), (0.5, FALLING), (0.9, FALLING), (0.0, FALLING)] {
            let start = Rig::ball(restitution).ode(0.0, [0.0, 10.0]);
            let mut solver = start.method(METHOD).events(crossings).build()?;
            assert_eq!(solver.advance_to(30.0).unwrap_err().cause(), Cause::Chatter { event: 0 });
            assert!((solver.time() - 2.0 / (1.0 - restitution)).abs() < 1e-4, "{solver:?}");
            assert_equals(solver.state()[0], 0.0);
        }
    }

    fn a_relay_without_hysteresis_is_an_error() {
        let watches = [Watch::Level(0, 0.3), Watch::Step(0.3), Watch::Level(0, 1e3 + 0.3)];
        for (watch, x0) in watches.into_iter().zip([0.0, 0.0, 1e3]) {
            let start = drift(&[Watch::Never, watch], Reaction::Reverse).ode(0.0, [x0, 0.0]);
            let mut solver = start.method(METHOD).events(EITHER).build()?;
            assert_eq!(solver.advance_to(1.0).unwrap_err().cause(), Cause::Chatter { event: 1 });
            assert_equals(solver.time(), 0.3);
        }
    }
}

over_methods! { daes:
    fn an_algebraic_variable_raises_events_and_follows_jumps() {
        let rig = Rig::new(Law::Lag, 2.0).watching(&[Watch::Level(2, 2.0)], Reaction::Place(0.25));
        let mut solver = rig.stopping().dae(0.0, [0.25, 0.0]).method(METHOD).events(EITHER).build()?;
        while solver.advance_to(2.0)? != Stop::Reached {
            assert_equals(solver.state()[2], 0.5);
        }
        solver.model().assert_log((1..=3).map(|k| (f64::from(k) * 1.75_f64.ln(), 0, true)));
    }
}

#[test]
fn the_ball_with_other_methods_and_forms() -> Result<(), Error> {
    macro_rules! bounce {
        ($($start:expr),*) => {$(
            let mut solver = $start.events(EITHER).build()?;
            solver.advance_to(3.8)?;
            solver.model().assert_log(BOUNCES);
            assert_equals(solver.state()[0], 0.01875);
        )*};
    }
    let ball = || Rig::ball(0.5).ode(0.0, [0.0, 10.0]);
    // Here the height is watched through the algebraic variable.
    let hidden = Rig::ball(0.5).watching(&[Watch::Level(2, 0.0)], Reaction::Bounce(0.5));
    bounce!(
        ball().method(Gauss::<2>),
        ball().method(Rk4).control(Fixed::step(0.3)),
        ball().method(Block::<3, 4>).control(Fixed::step(0.07))
    );
    let start = Solver::implicit(hidden, 0.0, [0.0, 10.0, 0.0], [0.0; 3]);
    let mut solver = start.rtol(RTOL).atol(ATOL).events(EITHER).build()?;
    solver.advance_to(3.8)?;
    solver.model().assert_log(BOUNCES.map(|(time, index, _)| (time, index, true)));
    Ok(())
}

#[test]
fn bounces_too_small_for_a_fixed_step_never_go_through_the_floor() -> Result<(), Error> {
    for (size, restitution) in [(0.3, 0.5), (0.01, 0.5), (0.05, 0.9), (0.2, 0.1)] {
        for law in [Law::Thrust, Law::Drag] {
            let start = Rig { law, ..Rig::ball(restitution) }.ode(0.0, [0.0, 10.0]).max_steps(5000);
            let mut solver =
                start.method(Gauss::<2>).control(Fixed::step(size)).events(FALLING).build()?;
            let outcome = solver.advance_to(30.0);
            assert!(solver.state()[0].abs() < 1e-3, "{outcome:?} with {solver:?}");
        }
    }
    Ok(())
}

#[test]
fn a_condition_that_jumps_through_zero() -> Result<(), Error> {
    let start = drift(&[Watch::Step(0.3)], Reaction::Place(0.0)).ode(0.0, [0.0; 2]);
    let mut solver = start.events(EITHER).build()?;
    solver.advance_to(1.0)?;
    solver.model().assert_log([0.3, 0.6, 0.9].map(|time| (time, 0, true)));
    Ok(())
}

#[test]
fn turning_round_at_an_event_does_not_repeat_it() -> Result<(), Error> {
    let rig = drift(&[Watch::Level(0, 0.3), Watch::Level(0, 0.1)], Reaction::Nothing);
    let mut solver = rig.stopping().ode(0.2, [0.2, 0.0]).events(EITHER).build()?;
    solver.advance_to(1.0)?;
    while solver.advance_to(0.0)? != Stop::Reached {}
    solver.model().assert_log([(0.3, 0, true), (0.1, 1, false)]);
    Ok(())
}

#[test]
fn a_change_of_sign_by_the_caller_is_no_event() -> Result<(), Error> {
    let start = drift(&[Watch::Level(0, 5.0)], Reaction::Nothing).ode(0.0, [0.0; 2]);
    let mut solver = start.events(EITHER).build()?;
    solver.advance_to(1.0)?;
    solver.set_state(&[6.0, 0.0])?;
    solver.advance_to(2.0)?;
    solver.model_mut().watches[0] = Watch::Level(0, 7.5);
    solver.advance_to(3.0)?;
    solver.model().assert_log([(2.5, 0, true)]);
    Ok(())
}

#[test]
fn an_undefined_condition_or_jump_is_an_error() -> Result<(), Error> {
    for (watch, reaction, cause) in [
        (Watch::Partial(0.5), Reaction::Nothing, Cause::UndefinedEvent { event: 0 }),
        (Watch::Level(0, 0.5), Reaction::Place(f64::NAN), Cause::Invalid(Setting::State)),
    ] {
        let mut solver = drift(&[watch], reaction).ode(0.0, [0.0; 2]).events(EITHER).build()?;
        assert_eq!(solver.advance_to(1.0).unwrap_err().cause(), cause);
        assert!(solver.time() <= 0.5 + 1e-12);
        assert_equals(solver.state()[0], solver.time());
    }
    Ok(())
}

#[test]
fn global_control_is_refused() {
    let start = Rig::ball(0.5).ode(0.0, [0.0, 10.0]).control(LocalGlobal::tolerance(1e-6));
    let error = start.events(EITHER).build().unwrap_err();
    assert!(error.to_string().contains("across events"), "{error}");
}

#[test]
fn events_break_points_the_guard_and_samples_allocate_nothing() {
    let ball = Rig { log: Vec::with_capacity(4), ..Rig::ball(0.5) };
    let (samples, allocations) = count_allocations(|| {
        let start = ball.dae(0.0, [0.0, 10.0]).events(FALLING).break_points([1.0]);
        start.non_negative([]).build().unwrap().sample_every(3.8, 0.1).flatten().count()
    });
    assert_eq!((samples, allocations), (39, 0));
}
