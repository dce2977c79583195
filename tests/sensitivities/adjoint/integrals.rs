//! The integral of a loss.

use collocate::Error;
use collocate::prelude::*;

use super::{Integrand, Misfit, adjoint, assert_gradient};
use crate::closed_forms::solution;
use crate::models::{Law, Switch};
use crate::{Exact, seeded};

const END: f64 = 3.0;

#[track_caller]
fn check(
    law: Law,
    values: [f64; 3],
    integrand: Integrand,
    integral: impl Fn([Exact; 3]) -> Exact,
) -> Result<(), Error> {
    let loss = Misfit { integrand, ..Misfit::at(&[END]) };
    let terms = loss.of(&seeded(values), |t| solution(law, t, values));
    assert_gradient(adjoint(law, &loss)?.evaluate(&values)?, terms + integral(seeded(values)));
    Ok(())
}

#[test]
fn of_a_stiff_component() -> Result<(), Error> {
    check(Law::Chain, [0.5, 1e4, 2.0], Integrand::Second, |[p, q, x0]| {
        x0 * p / (q - p) * ((-q * END).exp_m1() / q - (-p * END).exp_m1() / p)
    })
}

#[test]
fn faster_than_the_state_even_at_rest() -> Result<(), Error> {
    for x0 in [1.0, 0.0] {
        check(Law::Chain, [0.5, 3.0, x0], Integrand::Wave, |[p, _, x0]| {
            let (sine, cosine) = (50.0 * END).sin_cos();
            x0 * (50.0 - (-p * END).exp() * (p * sine + 50.0 * cosine)) / (p * p + 2500.0)
        })?;
    }
    Ok(())
}

#[test]
fn over_a_window_that_no_node_would_meet() -> Result<(), Error> {
    check(Law::Chain, [0.5, 3.0, 1.0], Integrand::Window, |[p, _, x0]| {
        -1e4 * x0 * (-2.0 * p).exp() * (-1e-4 * p).exp_m1() / p
    })
}

#[test]
fn the_time_above_a_level() -> Result<(), Error> {
    check(Law::Chain, [0.5, 3.0, 1.3], Integrand::Above, |[p, _, x0]| (2.0 * x0).ln() / p)?;
    // The dose takes the state over the level, and the model switches at that very level.
    check(Law::Dosed, [0.7, 2.0, 0.4], Integrand::Above, |[p, q, x0]| {
        (2.0 * (x0 * (-p).exp() + q)).ln()
    })?;
    let loss = Misfit { integrand: Integrand::Above, ..Misfit::at(&[END]) };
    let (law, values) = (Law::Switch { by: Switch::Below, declared: false }, [0.5, 3.0, 0.1]);
    let terms = loss.of(&seeded(values), |t| solution(law, t, values));
    let (value, [_, by_q, by_x0]) = (terms + END - 0.5 + seeded(values)[2]).into_parts();
    let mut adjoint = adjoint(law, &loss)?;
    let (found, gradient) = adjoint.evaluate(&values)?;
    // The derivative to p is one-sided there.
    assert_gradient((found, gradient), Exact::from_parts(value, [gradient[0], by_q, by_x0]));
    Ok(())
}

#[test]
fn through_a_jump_whose_time_moves() -> Result<(), Error> {
    check(Law::Dosed, [0.7, 2.0, 0.4], Integrand::First, |[p, q, x0]| {
        -x0 * (-END).exp_m1() - q * (p - END).exp_m1()
    })?;
    // The integral of the speed is the change of height.
    let values = [9.81, 0.8, 2.0];
    check(Law::Ball, values, Integrand::Second, |[.., x0]| solution(Law::Ball, END, values)[0] - x0)
}

#[test]
fn of_what_is_all_rounding() -> Result<(), Error> {
    // With q = 0 the sum is x0, but for rounding.
    check(Law::Chain, [0.5, 0.0, 1.0], Integrand::Drift, |_| 0.0.into())
}
