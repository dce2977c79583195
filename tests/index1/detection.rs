//! `detect_index` changes nothing at index 1.

use collocate::problem::System;
use collocate::{Builder, prelude::*};
use collocate_problems::{ChemicalAkzo, Problem, RobertsonDae, RobertsonSemiExplicit, Transistor};

use crate::same_run::assert_same_run;
use crate::scalar_models::{SQUARE, Small};
use crate::standard::with_mass;

fn check<P: System<Real = f64>>(pose: impl Fn() -> Builder<P>, end: f64) {
    assert_same_run(pose().build(), pose().detect_index().build(), end);
}

#[test]
fn the_standard_problems() {
    check(with_mass::<RobertsonDae, 3>, 40.0);
    check(|| Solver::semi_explicit(RobertsonSemiExplicit, 0.0, [1.0, 0.0], [0.5]), 40.0);
    check(with_mass::<ChemicalAkzo, 6>, ChemicalAkzo::END_TIME);
    check(with_mass::<Transistor, 8>, 0.02);
}

/// At a guess of 0, the first two look like problems of index 2 or have no value.
#[test]
fn a_singular_guess_is_not_taken_for_a_higher_index() {
    let diode = Small::Diode { conductance: 1e-3 };
    for model in [
        Small::Root,
        Small::Logarithm,
        Small::Arctangent,
        Small::Wave,
        Small::Remainder,
        Small::Drained,
        SQUARE,
        diode,
    ] {
        check(|| model.start(4.0, 0.0), 1.0);
        let solver = model.start(4.0, 0.0).detect_index().project_onto_constraints().build();
        assert_eq!(solver.unwrap().state()[0], 4.0);
    }
}
