//! Poles, jumps and pulses that nobody declared.

use std::f64::consts::{PI, SQRT_2};

use collocate::prelude::*;
use collocate::{Cause, Failure};

use crate::models::{Model, SHAPES, Shape, dae, ode, reached};
use crate::{DEFAULT_TOLERANCES, assert_right, excess};

/// b' = 0.01, 0 = H - 1e-14/H + b.
struct Titration;

impl SemiExplicit<1, 1> for Titration {
    fn rhs<T: Scalar>(&self, _: T, _: &[T; 1], _: &[T; 1]) -> [T; 1] {
        [T::from(0.01)]
    }
    fn constraint<T: Scalar>(&self, _: T, &[base]: &[T; 1], &[acid]: &[T; 1]) -> [T; 1] {
        [acid - 1e-14 / acid + base]
    }
}

over_methods! { every:
    fn h06_bacteria_stop_when_the_substrate_is_gone() {
        let [substrate, bacteria] = reached!(ode(Model::Monod(1e-4), [50.0, 0.1]).method(METHOD), 24.0)?;
        assert_right(substrate, 0.0);
        assert_right(bacteria, 25.1);
    }

    fn h07_a_saturated_decay_stops_at_zero() {
        let model = Model::Saturation { constant: 1e-7, hill: 1 };
        assert_right(reached!(ode(model, [1.0, 0.0]).method(METHOD), 10.0)?[0], 0.0);
    }

    fn h09_a_jump_in_time_is_stepped_to() {
        for time in (0..40).map(|k| 4.38 + 0.137 * f64::from(k - 31)) {
            let [x, _] = reached!(ode(Model::Switch(time), [1.0, 0.0]).method(METHOD), 10.0)?;
            assert!(excess(x, 11.0 - time, DEFAULT_TOLERANCES) < 2.0, "{x} after a jump at {time}");
        }
    }

    fn h10_a_short_pulse_is_found_however_it_is_written() {
        for (shape, by_state) in SHAPES.into_iter().flat_map(|shape| [(shape, false), (shape, true)]) {
            let model = Model::Pulse { shape, from: 0.1, width: 0.005, by_state };
            assert_right(reached!(ode(model, [0.0; 2]).method(METHOD), 100.0)?[0], 5.0);
        }
    }

    fn h11_no_crest_is_passed_over() {
        let model = Model::Detector { gain: 1000.0, amplitude: 10.0, angular: 100.0 * PI, leak: 10.0 };
        // From DOP853 with short steps.
        assert_right(reached!(ode(model, [0.0; 2]).method(METHOD), 0.8)?[0], 8.322_141_2);
    }

    fn a_jump_in_the_state_is_crossed_in_either_direction() {
        let mut solver = ode(Model::Threshold(1.0), [0.0; 2]).method(METHOD).build()?;
        let mut trajectory = Trajectory::new();
        solver.advance_recorded(3.0, &mut trajectory)?;
        for time in (0..=3000).map(|k| f64::from(k) / 1000.0).chain([1.0 - 1e-7, 1.0 + 1e-7]) {
            let exact = time.max(3.0 * time - 2.0);
            assert!((trajectory.at(time)?[0] - exact).abs() < 1e-11, "at {time}");
        }
        solver.advance_to(0.0)?;
        assert!(solver.state()[0].abs() < 1e-11 && solver.stats().steps < 60, "{solver:?}");
    }

    fn a_jump_at_either_end_of_a_call_is_no_trouble() {
        let mut solver = ode(Model::Switch(1.0), [0.0; 2]).method(METHOD).build()?;
        for time in [1.0, 1f64.next_up(), 2.0, 1.0, 0.0, 1f64.next_down(), 3.0] {
            solver.advance_to(time)?;
            assert!((solver.state()[0] - (time - 1.0).max(0.0)).abs() < 1e-13, "{solver:?}");
        }
        assert_right(reached!(ode(Model::Switch(0.0), [0.0; 2]).method(METHOD), 1.0)?[0], 1.0);
    }

    fn a_pole_in_time_is_not_crossed() {
        let error = reached!(ode(Model::TimePole, [0.0; 2]).rtol(0.1).atol(0.1).method(METHOD), 3.0).unwrap_err();
        assert!(matches!(error.cause(), Cause::StepTooSmall(_)), "{error}");
        assert!((error.time() - SQRT_2).abs() < 1e-9 && error.component() == Some(1), "{error}");
    }

    fn a_removable_singularity_is_no_pole() {
        for start in [0.3, 1.0, 2.7] {
            // The even part of x / (eˣ - 1) is x/2 coth x/2, whose integral needs no more terms.
            let terms = (1..200_000).map(|k| 2.0 * PI * f64::from(k));
            let exact = 2.0 * start + terms.map(|w| 4.0 * (start - w * (start / w).atan())).sum::<f64>();
            let mut solver = ode(Model::Removable, [start, 0.0]).method(METHOD).build()?;
            solver.advance_to(2.0 * start)?;
            assert_right(solver.state()[1], exact);
            assert!(solver.stats().steps < 100, "{solver:?}");
        }
    }

    fn fixed_steps_refuse_a_pole() {
        if crate::is_bdf(METHOD) {
            return Ok(());
        }
        let model = Model::Saturation { constant: 1e-7, hill: 1 };
        let error = reached!(ode(model, [1.0, 0.0]).method(METHOD).control(Fixed::step(0.3)), 9.0).unwrap_err();
        assert_eq!((error.cause(), error.component()), (Cause::FixedStepFailed(Failure::Pole), Some(0)));
    }

    fn sliding_is_a_prompt_error() {
        for (start, push) in [(1.0, 0.0), (-0.3, 0.7), (0.0, -0.5)] {
            let mut solver = ode(Model::Relay { push }, [start, 0.0]).method(METHOD).build()?;
            let error = solver.advance_to(10.0).unwrap_err();
            assert_eq!((error.cause(), error.component()), (Cause::Sliding, Some(0)));
            assert_right(error.time(), start / (f64::signum(start) - push));
            assert!(solver.stats().evaluations < 20_000, "{solver:?}");
        }
    }
}

over_methods! { every dae:
    fn h08_a_titration_stays_on_its_side_of_the_pole() {
        let mut solver = Solver::semi_explicit(Titration, 0.0, [-0.1], [0.1]).atol(1e-18).method(METHOD).build()?;
        solver.advance_to(20.0)?;
        assert!(excess(solver.state()[1], 1e-13, [1e-6, 1e-18]) < 100.0, "{solver:?}");
    }

    fn jumps_in_constraints_are_crossed() {
        assert_right(reached!(dae(Model::Switch(4.38), [1.0, 0.0]).method(METHOD), 10.0)?[0], 6.62);
        assert_right(reached!(dae(Model::Switch(0.0), [1.0, 0.0]).method(METHOD), 10.0)?[0], 11.0);
        assert_right(reached!(dae(Model::Threshold(1.0), [0.0; 2]).method(METHOD), 3.0)?[0], 7.0);
        let model = Model::Pulse { shape: Shape::Comparisons, from: 0.1, width: 0.005, by_state: false };
        assert_right(reached!(dae(model, [0.0; 2]).method(METHOD), 100.0)?[0], 5.0);
        let error = reached!(dae(Model::Relay { push: 0.5 }, [1.0, 0.0]).method(METHOD), 10.0).unwrap_err();
        assert_eq!(error.cause(), Cause::Sliding);
    }
}

#[test]
fn explicit_methods_and_global_control_find_pulses_too() {
    let model =
        Model::Pulse { shape: Shape::Comparisons, from: 30.0, width: 0.005, by_state: false };
    let explicit = ode(model, [0.0; 2]).method(collocate::tableau::DormandPrince);
    assert_right(reached!(explicit, 100.0).unwrap()[0], 5.0);
    let [x, _] =
        reached!(ode(model, [0.0; 2]).control(LocalGlobal::tolerance(1e-8)), 100.0).unwrap();
    assert!((x - 5.0).abs() < 1e-8, "{x}");
}

#[test]
fn a_jump_is_not_lost_where_the_sides_are_equal() -> Result<(), collocate::Error> {
    for shift in 0..20 {
        let from = 0.540_182_833_430_544_2 + 0.37 * f64::from(shift);
        let (shape, width) = (crate::models::Shape::Distance, 1.293_901_335_461_841_5e-4);
        let builder =
            crate::models::dae(Model::Pulse { shape, from, width, by_state: true }, [0.0; 2]);
        let rtol = 3.076_759_749_155_254_7e-6;
        let mut solver = builder.rtol(rtol).atol(rtol * 1e-3).build()?;
        solver.advance_to(100.0)?;
        assert_right(solver.state()[0], 5.0);
    }
    Ok(())
}

#[test]
fn a_pulse_is_not_taken_for_the_rounding_of_its_start() -> Result<(), collocate::Error> {
    for shift in 0..20 {
        let from = 0.622_666_362_450_855_6 + 0.37 * f64::from(shift);
        let (shape, width) = (crate::models::Shape::Parabola, 1.499_118_879_638_298_2e-4);
        let builder =
            crate::models::dae(Model::Pulse { shape, from, width, by_state: true }, [0.0; 2]);
        let (rtol, method) = (4.016_336_605_699_556e-6, collocate::tableau::Esdirk43);
        let mut solver = builder.rtol(rtol).atol(rtol * 1e-3).method(method).build()?;
        solver.advance_to(100.0)?;
        assert_right(solver.state()[0], 5.0);
    }
    Ok(())
}

/// Pulse-width modulation by a sawtooth, with a mean of 1.
struct Modulated {
    duty: f64,
}

impl Ode<1> for Modulated {
    fn rhs<T: Scalar>(&self, t: T, _: &[T; 1]) -> [T; 1] {
        let phase = t / 0.37 - (t / 0.37).floor();
        [T::from(if phase > 0.3 && phase < 0.3 + self.duty { 1.0 / self.duty } else { 0.0 })]
    }
}

#[test]
fn a_sawtooth_is_followed_without_bisection() -> Result<(), collocate::Error> {
    for duty in [0.5, 1e-2, 1e-5] {
        let mut solver = Solver::ode(Modulated { duty }, 0.0, [0.0]).build()?;
        solver.advance_to(3.7)?;
        assert_right(solver.state()[0], 3.7);
        // Bisecting each of the ten teeth would take 1,400 more.
        assert!(solver.stats().evaluations < 2500, "{solver:?}");
    }
    Ok(())
}
