//! Steady states from poor guesses.

use collocate::{Cause, Error};
use proptest::array::uniform8;
use proptest::prelude::*;

use crate::models::Kind::*;
use crate::models::{Scaled, with_extras};
use crate::{assert_near, config};

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn totals_are_kept_at_any_stiffness_and_in_any_units(
        [a, b, c, d] in [0.0..10.0, 0.0..10.0, 0.0..10.0, 0.0..10.0],
        rate in -9.0..9.0,
        powers in (uniform8(-12.0..12.0), uniform8(-12.0..12.0), -12.0..12.0),
    ) {
        let ten_to = |power: f64| 10_f64.powf(power);
        let (equations, variables) = (powers.0.map(ten_to), powers.1.map(ten_to));
        let model = Scaled { kind: Binding(ten_to(rate)), equations, variables, time: ten_to(powers.2) };
        let builder = model.start(0.0, &[a, b, c, d]).atol(model.in_own_units(&[1e-9; 4]));
        // With c = d = x, the totals A and B give (A - 2x)(B - 2x) = x.
        let totals = [a + c + d, b + c + d];
        let (sum, product) = (2.0 * (totals[0] + totals[1]) + 1.0, totals[0] * totals[1]);
        let x = 2.0 * product / (sum + (sum * sum - 16.0 * product).sqrt());
        let expected = [totals[0] - 2.0 * x, totals[1] - 2.0 * x, x, x];
        assert_near(builder.build_steady().unwrap().state(), &model.in_own_units(&expected), 1e-7);
    }
}

#[test]
fn a_steady_state_may_be_a_double_root_at_zero() -> Result<(), Error> {
    let solver =
        with_extras(Robertson.start(&[1.0, 0.0, 0.0]), vec![], &[0, 1, 2]).build_steady()?;
    let &[a, b, c] = solver.state() else { unreachable!() };
    assert!(a < 1e-9 && b < 1e-9 && (a + b + c - 1.0).abs() < 1e-12, "{solver:?}");
    Ok(())
}

#[test]
fn the_stable_state_is_found_if_the_motion_settles() -> Result<(), Error> {
    for guess in [1e-4, 0.01, 0.4, 1e6] {
        assert_near(Logistic.start(&[guess]).build_steady()?.state(), &[1.0], 1e-9);
    }
    let solver = Epidemic.start(&[0.99, 0.01, 0.0]).build_steady()?;
    let &[s, i, r] = solver.state() else { unreachable!() };
    assert!((0.0..0.5).contains(&s) && i.abs() < 1e-9 && (s + r - 1.0).abs() < 1e-9, "{solver:?}");
    Ok(())
}

#[test]
fn an_oscillator_has_an_operating_point() -> Result<(), Error> {
    for guess in [[0.0, 0.0], [1.5, 3.0], [50.0, 0.1]] {
        assert_near(Oscillator.start(&guess).build_steady()?.state(), &[1.0, 3.0], 1e-9);
    }
    Ok(())
}

#[test]
fn the_guess_may_be_off_the_constraints_at_any_index() -> Result<(), Error> {
    let solver = Filter(1e-9).start(&[0.0; 5]).atol(1e-18).detect_index().build_steady()?;
    assert_near(solver.state(), &Filter(1e-9).solution(0.0), 1e-9);
    for guess in
        [[0.5, -0.5, 0.0, 0.0, 0.0], [0.6, -0.8, 1.0, 1.0, 0.0], [2.0, -3.0, 0.0, 0.0, 5.0]]
    {
        let solver = Pendulum.start(&guess).detect_index().build_steady()?;
        let errors =
            solver.state().iter().zip([0.0, -1.0, 0.0, 0.0, 1.0]).map(|(x, rest)| x - rest);
        assert!(errors.map(f64::abs).all(|error| error < 1e-9), "{solver:?} from {guess:?}");
    }
    Ok(())
}

#[test]
fn a_model_that_never_rests_is_an_error() {
    for (square, guess) in [(0.0, 0.0), (0.0, 1e9), (1.0, 0.0), (1.0, -5.0)] {
        let outcome = Restless(square).start(&[guess]).build_steady();
        assert_eq!(outcome.unwrap_err().cause(), Cause::NoSteadyState);
    }
}
