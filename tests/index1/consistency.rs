//! Algebraic variables are corrected at the start and after every change, or the error says why not.

use crate::methods::{assert_close, for_each_method};
use crate::scalar_models::{SATURATION, SQUARE, Small, THERMAL_VOLTAGE};
use collocate::{Cause, prelude::*};

#[test]
fn the_guess_is_corrected_at_any_scale_of_the_constraint() {
    for scale in [1.0, -1e-30, 1e30] {
        for_each_method!(Small::Square { scale }.start(2.0, 0.0), |name, built| {
            let mut solver = built.unwrap();
            assert_eq!(solver.state()[0], 2.0);
            assert_close(name, &solver.interpolate(0.0).unwrap(), &[2.0, 4.0], 1e-15);
            solver.advance_to(2.0).unwrap();
            assert_close(name, solver.state(), &[0.4, 0.16], 2e-7);
            solver.advance_to(1.0).unwrap();
            assert_close(name, solver.state(), &[2.0 / 3.0, 4.0 / 9.0], 1e-6);
        });
    }
}

#[test]
fn a_constraint_without_a_root_is_an_error() {
    for (guess, rtol) in [(0.0, 1e-8), (1.0, 1e-8), (-1e6, 1e-8), (1e-9, 1e-3), (3.0, 0.5)] {
        let error = Small::NoRoot.start(2.0, guess).rtol(rtol).build().unwrap_err();
        assert_eq!(error.cause(), Cause::Inconsistent, "from {guess}");
    }
    // No voltage drives more than the saturation current backwards.
    let error = Small::Diode { conductance: 0.0 }.start(-1e-3, 0.5).build().unwrap_err();
    assert_eq!(error.cause(), Cause::Inconsistent);
}

#[test]
fn an_undeclared_higher_index_is_named() {
    for (x, z) in [(0.0, 1.0), (0.0, 0.0), (1.0, 5.0)] {
        assert_eq!(Small::IndexTwo.start(x, z).build().unwrap_err().cause(), Cause::NotIndexOne);
    }
}

#[test]
fn a_guess_may_be_singular_or_far_off() {
    let cases = [
        (Small::Root, 4.0, 0.0, 2.0),
        (Small::Root, 4.0, -1e-12, -2.0),
        (Small::Root, 4.0, 1e30, 2.0),
        (Small::Logarithm, 1.0, 0.0, 1_f64.exp()),
        (Small::Logarithm, -5.0, 1e3, (-5_f64).exp()),
        (Small::Arctangent, 1.0, 1e3, 1.0),
    ];
    for (model, x, guess, z) in cases {
        let name = format!("{model:?} from {guess}");
        assert_close(&name, model.start(x, guess).build().expect(&name).state(), &[x, z], 1e-12);
    }
}

#[test]
fn a_diode_finds_its_operating_point_from_afar() {
    for conductance in [0.0, 1e-12, 1e-3] {
        let current = SATURATION * (0.7 / THERMAL_VOLTAGE).exp_m1() + conductance * 0.7;
        for guess in [-12.0, -5.0, -1.0, 0.0, 1.0, 5.0, 15.0] {
            let name = format!("{conductance} S from {guess} V");
            let solver = Small::Diode { conductance }.start(current, guess).build().expect(&name);
            assert_close(&name, solver.state(), &[current, 0.7], 1e-12);
        }
    }
}

#[test]
fn a_new_state_is_corrected_and_a_refused_one_changes_nothing() {
    for_each_method!(Small::Root.start(4.0, 1.0), |name, built| {
        let mut solver = built.unwrap();
        solver.advance_to(1.0).unwrap();
        let before = solver.state().to_vec();
        assert_eq!(solver.set_state(&[-1.0, 1.0]).unwrap_err().cause(), Cause::Inconsistent);
        assert_eq!(solver.reset(0.0, &[-1.0, 1.0]).unwrap_err().cause(), Cause::Inconsistent);
        assert_eq!((solver.time(), solver.state()), (1.0, &*before));
        solver.advance_to(2.0).unwrap();
        assert_close(name, solver.state(), &[1.0, 1.0], 1e-7);

        solver.set_state(&[9.0, 1.0]).unwrap();
        assert_close(name, solver.state(), &[9.0, 3.0], 1e-14);
        solver.advance_to(4.0).unwrap();
        assert_close(name, solver.state(), &[4.0, 2.0], 1e-7);
    });
}

#[test]
fn a_changed_model_is_made_consistent_again() {
    for_each_method!(Small::Root.start(4.0, 2.0), |name, built| {
        let mut solver = built.unwrap();
        solver.advance_to(1.0).unwrap();
        *solver.model_mut() = Small::NoRoot;
        assert_eq!(solver.advance_to(2.0).unwrap_err().cause(), Cause::Inconsistent);
        *solver.model_mut() = SQUARE;
        solver.advance_to(2.0).unwrap();
        let x = 2.25 / 3.25;
        assert_close(name, solver.state(), &[x, x * x], 2e-7);
    });
}

#[test]
fn an_impasse_ends_the_solve_where_it_is() {
    for_each_method!(Small::Drained.start(1.0, 0.0), |name, built| {
        let mut solver = built.unwrap();
        let error = solver.advance_to(2.0).expect_err(name);
        assert!((error.time() - 1.0).abs() < 1e-6, "{name}: {error}");
        assert!(solver.stats().steps < 100_000, "{name}: {solver:?}");
    });
}

#[test]
fn a_tolerance_below_the_round_off_of_a_constraint_does_not_stall() {
    for_each_method!(
        Small::Remainder.start(1.0, 0.0).atol(1e-22).first_step(1e-13),
        |name, built| {
            let mut solver = built.unwrap();
            solver.advance_to(1e-12).expect(name);
            solver.advance_to(1.0).expect(name);
            let x = (-1_f64).exp();
            assert_close(name, solver.state(), &[x, 1.0 - x], 1e-7);
            assert!(solver.stats().steps < 1000, "{name}: {solver:?}");
        }
    );
}
