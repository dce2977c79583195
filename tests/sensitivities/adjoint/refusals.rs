//! Bad input, failed solves, and losses without a derivative.

use collocate::prelude::*;
use collocate::{Cause, Error, Setting};

use super::{Integrand, Misfit, adjoint, assert_gradient};
use crate::closed_forms::solution;
use crate::models::Law;
use crate::seeded;

#[test]
fn bad_times_and_what_cannot_be_varied() {
    for times in [&[][..], &[2.0, 1.0], &[-1.0, 1.0], &[f64::NAN], &[f64::INFINITY]] {
        let error = adjoint(Law::Chain, &Misfit::at(times)).unwrap_err();
        assert_eq!(error.cause(), Cause::Invalid(Setting::Loss));
    }
    for varied in [Vary::Parameter(2), Vary::Initial(2), Vary::Parameter(0)] {
        let start = Solver::ode(Parametric::new(Law::Chain, [1.0, 3.0]), 0.0, [1.0, 0.0]);
        let built = start
            .events([Crossing::Either])
            .build_adjoint([Vary::Parameter(0), varied, varied], Misfit::at(&[1.0]));
        assert_eq!(built.unwrap_err().cause(), Cause::Invalid(Setting::Sensitivities));
    }
}

#[test]
fn after_an_error_other_values_may_be_tried() -> Result<(), Error> {
    let (loss, values) = (Misfit::at(&[0.5, 3.0]), [1.5, 3.0, 0.25]);
    let mut adjoint = adjoint(Law::Logistic, &loss)?;
    for bad in [&[1.0, 3.0][..], &[1.0, f64::NAN, 1.0]] {
        assert_eq!(adjoint.evaluate(bad).unwrap_err().cause(), Cause::Invalid(Setting::Values));
    }
    // This start blows up at ln 2.
    let error = adjoint.evaluate(&[1.0, 1.0, -1.0]).unwrap_err();
    assert!((error.time() - 2_f64.ln()).abs() < 1e-4, "{error}");
    let exact = loss.of(&seeded(values), |t| solution(Law::Logistic, t, values));
    assert_gradient(adjoint.evaluate(&values)?, exact);
    let error = adjoint.scales([1.0, 0.0, 1.0]).evaluate(&values).unwrap_err();
    assert_eq!(error.cause(), Cause::Invalid(Setting::Sensitivities));
    Ok(())
}

#[test]
fn a_loss_without_a_derivative() -> Result<(), Error> {
    for (integrand, x0, word) in [
        (Integrand::Leaky, 1.0, "value()"),
        (Integrand::AboveByValue, 1.0, "value()"),
        (Integrand::Root, 0.0, "no derivative"),
        (Integrand::Root, -1.0, "loss"),
    ] {
        let mut adjoint = adjoint(Law::Chain, &Misfit { integrand, ..Misfit::at(&[2.0]) })?;
        let error = adjoint.evaluate(&[1.0, 3.0, x0]).unwrap_err();
        assert!(matches!(error.cause(), Cause::Unsuitable(why) if why.contains(word)), "{error}");
    }
    Ok(())
}

#[test]
fn a_model_that_has_lost_a_derivative() -> Result<(), Error> {
    for state in [true, false] {
        let evaluate = |mut adjoint: Adjoint| adjoint.evaluate(&[2.0, 0.0, 1.0]).map(drop);
        let error =
            adjoint(Law::Lost { state }, &Misfit::at(&[1.0])).and_then(evaluate).unwrap_err();
        assert_eq!(error.cause(), Cause::LostDerivative { equation: 0 });
    }
    Ok(())
}
