//! One index-1 DAE in its three forms, without events and with them.

use collocate::prelude::*;
use collocate::{Cause, Error};

use crate::closed_forms::dimer;
use crate::models::{Dimer, MASS, VARIED};
use crate::{ATOL, RTOL, assert_matches};

const P: f64 = 0.75;
const X0: f64 = 2.0;

/// Runs from good and bad guesses of z, and with thresholds that are reached never or thrice.
macro_rules! check {
    (|$model:ident, $guess:ident| $start:expr) => {
        for ($guess, q) in [(3.0, 1e-3), (0.0, 0.5), (40.0, 0.5)] {
            let $model = Parametric::new(Dimer, [P, q]);
            let start = $start.rtol(RTOL).atol(ATOL).events([Crossing::Falling]);
            let mut solver = start.sensitivities(VARIED).build()?;
            for t in [0.0, 0.5, 1.2, 3.0] {
                solver.advance_to(t)?;
                assert_matches(solver.state(), solver.sensitivities(), dimer(t, [P, q, X0]));
            }
        }
    };
}

over_methods! { daes:
    fn semi_explicit() {
        check!(|model, guess| Solver::semi_explicit(model, 0.0, [X0], [guess]).method(METHOD));
    }
}

#[test]
fn semi_explicit_with_a_projected_end() -> Result<(), Error> {
    check!(|model, guess| Solver::semi_explicit(model, 0.0, [X0], [guess]).method(Gauss::<3>));
    Ok(())
}

#[test]
fn mass_matrix() -> Result<(), Error> {
    check!(|model, guess| Solver::mass_matrix(model, MASS, 0.0, [X0, guess]));
    Ok(())
}

#[test]
fn implicit() -> Result<(), Error> {
    check!(|model, guess| Solver::implicit(model, 0.0, [X0, guess], [0.0; 2]));
    Ok(())
}

#[test]
fn a_guess_has_no_influence() -> Result<(), Error> {
    let start = Solver::semi_explicit(Parametric::new(Dimer, [P, 0.5]), 0.0, [X0], [1.0]);
    let solver = start.sensitivities([Vary::Initial(1); 3]).build()?;
    assert_eq!(solver.sensitivities()[0], [0.0, 0.0]);
    Ok(())
}

#[test]
fn a_higher_index_is_refused() {
    let start = || Solver::semi_explicit(Parametric::new(Dimer, [P, 0.5]), 0.0, [X0], [3.0]);
    for start in
        [start().index([1, 2]).sensitivities(VARIED), start().sensitivities(VARIED).index([1, 2])]
    {
        let cause = start.build().unwrap_err().cause();
        assert!(matches!(cause, Cause::Unsuitable(why) if why.contains("index 1")));
    }
}
