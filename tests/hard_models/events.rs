//! Events that are narrow, that come just before a blow-up, or that alone end a run.

use collocate::prelude::*;
use collocate::{Cause, Setting};

use crate::models::Model;
use crate::{assert_right, exact};

/// A model with one condition on x.
#[derive(Clone, Copy)]
struct Watched(Model, Condition);

#[derive(Clone, Copy, Debug)]
enum Condition {
    Above(f64),
    /// Between two levels, by `min`, by `abs` and by `if`.
    Within([f64; 2], u8),
}

impl Ode<2> for Watched {
    fn rhs<T: Scalar>(&self, t: T, x: &[T; 2]) -> [T; 2] {
        self.0.rhs(t, x)
    }
}

impl Events<1> for Watched {
    fn conditions<T: Scalar>(&self, _: T, x: &[T]) -> [T; 1] {
        [match self.1 {
            Condition::Above(level) => x[0] - level,
            Condition::Within([low, high], 0) => (x[0] - low).min(high - x[0]),
            Condition::Within([low, high], 1) => {
                (high - low) / 2.0 - (x[0] - low.midpoint(high)).abs()
            }
            Condition::Within([low, high], _) => {
                T::from(if x[0] > low && x[0] < high { 1.0 } else { -1.0 })
            }
        }]
    }
}

macro_rules! watching {
    ($model:expr, $condition:expr, $start:expr) => {
        Solver::ode(Watched($model, $condition), 0.0, [$start, 0.0]).events([Crossing::Rising])
    };
}

over_methods! { every:
    fn h17_an_event_just_before_a_blow_up() {
        assert!((exact::firing_time(2.0, 20.0) - 14.742_005_051_6).abs() < 1e-9);
        for (slope, threshold) in [(2.0, 20.0), (2.0, 0.0), (1.5, 20.0), (2.0, 40.0), (3.0, 30.0)] {
            let mut solver = watching!(Model::Neuron(slope), Condition::Above(threshold), -70.0).method(METHOD).build()?;
            assert!(matches!(solver.advance_to(100.0)?, Stop::Event(_)));
            assert_right(solver.time(), exact::firing_time(slope, threshold));
            assert!((solver.state()[0] - threshold).abs() < 1e-4, "{solver:?}");
        }
    }

    fn h19_a_condition_with_a_kink() {
        let places = (0..34).map(|k| 18.0 + 0.53 * f64::from(k));
        for (low, width) in places.flat_map(|low| [1.0, 0.1, 1e-4].map(|width| (low, width))) {
            for style in 0..3 {
                let condition = Condition::Within([low, low + width], style);
                let mut solver = watching!(Model::Drift(0.4), condition, 0.0).method(METHOD).build()?;
                assert!(matches!(solver.advance_to(100.0)?, Stop::Event(_)), "{condition:?}");
                assert_right(solver.time(), low / 0.4);
            }
        }
    }

    fn h20_an_infinite_target_stops_at_the_event() {
        for (speed, target) in [(0.4, f64::INFINITY), (1e-9, f64::INFINITY), (-4e6, f64::NEG_INFINITY)] {
            let mut solver = watching!(Model::Drift(speed), Condition::Above(18.0), 0.0).method(METHOD).build()?;
            assert!(matches!(solver.advance_to(target)?, Stop::Event(_)));
            assert_right(solver.time() * speed, 18.0);
            let error = solver.advance_to(target).unwrap_err();
            assert!(error.to_string().contains("no event") && solver.stats().steps < 2000, "{error}");
            assert_eq!(solver.advance_to(f64::NAN).unwrap_err().cause(), Cause::Invalid(Setting::Time));
        }
    }

    fn an_event_on_a_switch_of_the_model() {
        let mut solver = watching!(Model::Threshold(1.0), Condition::Above(1.0), 0.0).method(METHOD).build()?;
        assert!(matches!(solver.advance_to(3.0)?, Stop::Event(_)));
        assert!((solver.time() - 1.0).abs() < 1e-12, "{solver:?}");
        assert_eq!(solver.advance_to(3.0)?, Stop::Reached);
        assert!((solver.state()[0] - 7.0).abs() < 1e-9, "{solver:?}");
    }
}

#[test]
fn samples_and_fixed_steps_take_an_infinite_target() {
    let start = || watching!(Model::Drift(0.4), Condition::Above(18.1), 0.0);
    let mut solver = start().build().unwrap();
    let times: Vec<f64> =
        solver.sample_every(f64::INFINITY, 10.0).map(|sample| sample.unwrap().0).collect();
    assert_eq!(times, [0.0, 10.0, 20.0, 30.0, 40.0]);
    let mut solver = start().control(Fixed::step(0.1)).build().unwrap();
    assert!(matches!(solver.advance_to(f64::INFINITY), Ok(Stop::Event(_))));
    assert_right(solver.time(), 45.25);
}
