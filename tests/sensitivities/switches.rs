//! Jumps of the model, declared or not, and values whose magnitude is not their scale.

use collocate::prelude::*;
use collocate::{Cause, Error, Setting};

use crate::assert_matches;
use crate::closed_forms::{hard_cases, solution};
use crate::models::{Law, Switch, ode};

over_methods! { odes:
    fn the_hard_cases() {
        // The global error of a low order grows with each swing of the spring, in the state as well.
        for (law, values @ [p, q, x0]) in hard_cases().into_iter().filter(|it| it.0 != Law::Spring) {
            println!("{law:?} at {values:?}");
            let mut solver = match ode(law, [p, q], x0).events([Crossing::Either]).method(METHOD).build() {
                // Hermite methods refuse plain code.
                Err(error) if error.to_string().contains("higher derivatives") => continue,
                built => built?,
            };
            for t in [0.5, 3.0] {
                solver.advance_to(t)?;
                assert_matches(solver.state(), solver.sensitivities(), solution(law, t, values));
            }
        }
    }
}

#[test]
fn a_state_at_rest_hides_no_swings() -> Result<(), Error> {
    for p in [0.0, 1e-12, -1e-5] {
        let mut solver = ode(Law::Spring, [p, 0.5], 0.0).build()?;
        solver.advance_to(3.0)?;
        assert_matches(
            solver.state(),
            solver.sensitivities(),
            solution(Law::Spring, 3.0, [p, 0.5, 0.0]),
        );
    }
    Ok(())
}

#[test]
fn a_call_may_end_on_a_switch() -> Result<(), Error> {
    let switch = |by| Law::Switch { by, declared: false };
    for (law, values @ [p, q, x0]) in [
        (switch(Switch::Below), [1.0, 3.0, 0.0]),
        (switch(Switch::AtMost), [1.0, 3.0, 0.0]),
        (Law::Infusion, [2.0, 1.0, 0.0]),
    ] {
        let mut solver = ode(law, [p, q], x0).build()?;
        solver.advance_to(1.0)?;
        solver.model_mut();
        solver.advance_to(3.0)?;
        assert_matches(solver.state(), solver.sensitivities(), solution(law, 3.0, values));
    }
    Ok(())
}

#[test]
fn a_break_point_moves_with_a_parameter_that_the_model_switches_at() -> Result<(), Error> {
    let mut solver = ode(Law::Infusion, [2.0, 1.1], 0.5).break_points([1.1]).build()?;
    solver.advance_to(3.0)?;
    let exact = solution(Law::Infusion, 3.0, [2.0, 1.1, 0.5]);
    assert_matches(solver.state(), solver.sensitivities(), exact);
    Ok(())
}

#[test]
fn a_switch_is_crossed_backwards() -> Result<(), Error> {
    let law = Law::Switch { by: Switch::Below, declared: false };
    let mut solver = ode(law, [1.0, 3.0], 0.0).build()?;
    for t in [2.0, 0.5] {
        solver.advance_to(t)?;
        assert_matches(solver.state(), solver.sensitivities(), solution(law, t, [1.0, 3.0, 0.0]));
    }
    Ok(())
}

#[test]
fn fixed_steps_and_ticks_cross_a_switch_to_first_order() -> Result<(), Error> {
    let law = Law::Switch { by: Switch::Below, declared: false };
    for ticks in [false, true] {
        let start = ode(law, [1.0037, 3.0], 0.0).method(RadauIIA::<2>).control(Fixed::step(0.01));
        let mut solver = start.iteration(ModifiedNewton::exactly(2)).build()?;
        match ticks {
            true => (0..300).try_for_each(|_| solver.tick().map(drop))?,
            false => drop(solver.advance_to(3.0)?),
        }
        let found = solver.sensitivities().map(|it| it[0]);
        assert!((0..3).all(|k| (found[k] - [-2.0, 2.0, 3.0][k]).abs() < 0.02), "{found:?}");
    }
    Ok(())
}

#[test]
fn a_tiny_parameter_that_acts_in_proportion_may_set_in_abruptly() -> Result<(), Error> {
    let mut solver = ode(Law::Onset, [1e-20, 0.0], 1.0).build()?;
    solver.advance_to(3.0)?;
    let [x, _] = solution(Law::Onset, 3.0, [1e-20, 0.0, 1.0]);
    for (found, exact) in solver.sensitivities().into_iter().zip(x.into_parts().1) {
        assert!((found[0] - exact).abs() <= 1e-6 * exact.abs(), "{found:?} {exact}");
    }
    Ok(())
}

#[test]
fn a_switch_that_cannot_be_followed_is_refused() -> Result<(), Error> {
    let unseen = |by| Law::Switch { by, declared: false };
    for law in [unseen(Switch::Value), unseen(Switch::Plain), Law::Chase] {
        let mut solver = ode(law, [1.0, 3.0], 0.0).build()?;
        let error = solver.advance_to(3.0).unwrap_err();
        assert!(
            matches!(error.cause(), Cause::Unsuitable(why) if why.contains("value()")),
            "{error}"
        );
        assert!((solver.state()[0] - solver.time()).abs() < 1e-6);
    }
    let error = ode(Law::Friction, [1.0, 0.0], 1.0).build()?.advance_to(3.0).unwrap_err();
    assert_eq!(error.cause(), Cause::Sliding);
    Ok(())
}

#[test]
fn a_guard_that_undoes_a_switch_is_refused() -> Result<(), Error> {
    for atol in [1e-2, 1e-4, 1e-9] {
        let start = ode(Law::Friction, [1.0, 0.0], 0.7).atol(atol).non_negative([0]);
        let error = start.build()?.advance_to(0.72).unwrap_err();
        assert_eq!(error.cause(), Cause::Negative { component: 0 });
    }
    Ok(())
}

#[test]
fn a_fine_staircase_takes_bounded_work() -> Result<(), Error> {
    let mut solver = ode(Law::Staircase, [1e12, 0.0], 0.0).max_steps(20).build()?;
    let error = solver.advance_to(1.0).unwrap_err();
    assert_eq!(error.cause(), Cause::StepLimit);
    // Stair k starts at k/p, and so earlier by k/p² for each unit of p.
    let (stairs, found) = (1e12 * solver.time(), 1e24 * solver.sensitivities()[0][0]);
    assert!(stairs > 5.0 && (found - stairs * stairs / 2.0).abs() < stairs, "{stairs} {found}");
    Ok(())
}

#[test]
fn scales_must_be_positive_and_one_for_each() {
    for scales in [&[1.0, 1.0][..], &[1.0, 0.0, 1.0], &[1.0, f64::NAN, 1.0]] {
        let error =
            ode(Law::Chain, [1.0, 3.0], 1.0).sensitivity_scales(scales).build().unwrap_err();
        assert_eq!(error.cause(), Cause::Invalid(Setting::Sensitivities));
    }
}
