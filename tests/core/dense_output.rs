//! The tolerance holds between the steps as well as at their ends.

use collocate::{Cause, prelude::*};

use crate::{Forced, MILD};

#[test]
fn meets_the_tolerance_however_stiff_the_problem() {
    for stiffness in [0.0, 1.0, 1e2, 1e4, 1e8, 1e14] {
        for tolerance in [1e-3, 1e-5, 1e-8, 1e-11] {
            let model = Forced { stiffness, frequency: 10.0 };
            let mut solver =
                Solver::ode(model, 0.0, [0.0]).rtol(0.0).atol(tolerance).build().unwrap();
            for sample in 0..=1000 {
                let t = 0.003 * f64::from(sample);
                while solver.time() < t {
                    solver.step_toward(3.0).unwrap();
                }
                let error = (solver.interpolate(t).unwrap()[0] - (10.0 * t).sin()).abs();
                assert!(
                    error < 2.0 * tolerance,
                    "λ {stiffness:e}, {tolerance:e}: {error:e} at {t}"
                );
            }
        }
    }
}

#[test]
fn reads_only_the_last_step() {
    let mut solver = Solver::ode(MILD, 0.0, [0.0]).build().unwrap();
    assert_eq!(solver.interpolate(0.0), Ok([0.0]));
    assert_eq!(solver.interpolate(0.1).unwrap_err().cause(), Cause::OutsideStep);
    solver.advance_to(20.0).unwrap();
    for outside in [0.0, 20.001, f64::NAN] {
        assert_eq!(solver.interpolate(outside).unwrap_err().cause(), Cause::OutsideStep);
    }
}

#[test]
fn turns_round_and_comes_back() {
    let mut solver = Solver::ode(MILD, 0.0, [0.0]).rtol(1e-10).atol(1e-12).build().unwrap();
    for t in [2.0, 0.5, 0.500_000_001, -1.0, 3.0] {
        assert_eq!(solver.advance_to(t), Ok(Stop::Reached));
        assert_eq!(solver.time(), t);
        assert!((solver.state()[0] - t.sin()).abs() < 1e-9, "at {t}");
    }
}

/// x' = 0 before `at`, and 1 after.
struct Ramp {
    at: f64,
}

impl Ode<1> for Ramp {
    fn rhs<T: Scalar>(&self, t: T, _: &[T; 1]) -> [T; 1] {
        [T::from(if t < self.at { 0.0 } else { 1.0 })]
    }
}

#[test]
fn an_undeclared_jump_is_resolved_wherever_it_falls_in_a_step() {
    for place in 1..300 {
        let at = f64::from(place) / 300.0;
        let mut solver = Solver::ode(Ramp { at }, 0.0, [1.0]).rtol(1e-8).build().unwrap();
        solver.advance_to(1.0).unwrap();
        let error = (solver.state()[0] - (2.0 - at)).abs();
        assert!(error < 1e-7, "jump at {at}: {error:e}");
    }
}
