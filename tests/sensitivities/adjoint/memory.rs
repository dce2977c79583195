//! The bound on memory.

use collocate::prelude::*;
use collocate::{Cause, Error, Setting};

use super::{Integrand, Misfit, adjoint, assert_gradient};
use crate::allocations::peak_bytes;
use crate::closed_forms::solution;
use crate::models::Law;
use crate::networks::{Cascade, PARAMETERS, TANKS, all_parameters, cascade};
use crate::{assert_equals, seeded};

const BOUND: usize = 64 << 10;

#[test]
fn a_long_run_stays_within_it() -> Result<(), Error> {
    for (law, values, end) in
        [(Law::Spring, [1.0, 0.5, 0.01], 30.0), (Law::Ball, [9.81, 0.999, 1.0], 150.0)]
    {
        let loss = Misfit::at(&[1.0, end / 2.0, end]);
        let (mut free, mut bounded) = (adjoint(law, &loss)?, adjoint(law, &loss)?.memory(BOUND));
        let exact = loss.of(&seeded(values), |t| solution(law, t, values));
        let (outcome, without) = peak_bytes(|| free.evaluate(&values));
        assert_gradient(outcome?, exact);
        let (outcome, within) = peak_bytes(|| bounded.evaluate(&values));
        assert_gradient(outcome?, exact);
        assert!(within <= BOUND && without > 2 * BOUND, "{law:?}: {within} and {without} bytes");
        assert!(bounded.stats().steps <= 4 * free.stats().steps, "{bounded:?} {free:?}");
    }
    Ok(())
}

#[test]
fn checkpoints_keep_the_schedule_and_the_constraints() -> Result<(), Error> {
    let loss = Misfit { integrand: Integrand::First, ..Misfit::at(&[2.5, 4.0, 6.0]) };
    let build = || {
        let model = Cascade { doses: (0..6).map(f64::from).collect(), level: 0.5, crowded: true };
        let zeros = [0.0; 2 * TANKS];
        let start = cascade!(model, PARAMETERS, large_implicit(zeros, zeros, Sparsity::traced()));
        start.build_adjoint(all_parameters(), loss.clone())
    };
    let (mut free, mut bounded) = (build()?, build()?.memory(3 * BOUND));
    let ((loss, gradient), (found, by_checkpoints)) =
        (free.evaluate(&PARAMETERS)?, bounded.evaluate(&PARAMETERS)?);
    assert_equals(found, loss);
    by_checkpoints
        .iter()
        .zip(gradient)
        .for_each(|(&found, &expected)| assert_equals(found, expected));
    assert!(bounded.stats().steps > free.stats().steps);
    Ok(())
}

#[test]
fn too_little_is_refused() -> Result<(), Error> {
    for bytes in [0, 5000] {
        let mut adjoint = adjoint(Law::Chain, &Misfit::at(&[1.0]))?.memory(bytes);
        assert_eq!(
            adjoint.evaluate(&[1.0, 3.0, 1.0]).unwrap_err().cause(),
            Cause::Invalid(Setting::Memory)
        );
    }
    Ok(())
}
