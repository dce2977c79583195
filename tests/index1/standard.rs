//! The index-1 problems of the Test Set, against their published solutions.

use crate::allocations::count_allocations;
use collocate::problem::System;
use collocate::{Builder, prelude::*};
use collocate_problems::{
    ChemicalAkzo, ChemicalAkzoSemiExplicit, Problem, Robertson, RobertsonDae,
    RobertsonSemiExplicit, Transistor, mescd,
};

/// Solves at every rtol from 1e-3 to 1e-11, to the end time and the solution of `P`.
fn check<P: Problem<N>, S: System<Real = f64>, const N: usize>(pose: impl Fn() -> Builder<S>) {
    for digits in 3..=11 {
        let rtol = 10_f64.powi(-digits);
        let (solved, allocations) = count_allocations(|| {
            let mut solver = pose().rtol(rtol).atol(P::atol(rtol)).build()?;
            solver.advance_to(P::END_TIME).map(|_| solver)
        });
        let solver = solved.unwrap_or_else(|error| panic!("{} at {rtol:e}: {error}", P::NAME));
        let correct = mescd(solver.state(), &P::REFERENCE, P::atol(rtol) / rtol);
        println!("{} at {rtol:e}: {correct:.1} digits in {} steps", P::NAME, solver.stats().steps);
        assert!(correct >= f64::from(digits) - 1.0, "{} at {rtol:e}: {correct}", P::NAME);
        assert_eq!(allocations, 0);
    }
}

pub fn with_mass<P: Problem<N>, const N: usize>() -> Builder<impl System<Real = f64>> {
    Solver::mass_matrix(P::default(), P::MASS.unwrap(), 0.0, P::START)
}

#[test]
fn robertson() {
    check::<Robertson, _, 3>(with_mass::<RobertsonDae, 3>);
    check::<RobertsonDae, _, 3>(with_mass::<RobertsonDae, 3>);
    check::<Robertson, _, 3>(|| {
        Solver::semi_explicit(RobertsonSemiExplicit, 0.0, [1.0, 0.0], [0.5])
    });
}

#[test]
fn chemical_akzo() {
    check::<ChemicalAkzo, _, 6>(with_mass::<ChemicalAkzo, 6>);
    let [x0 @ .., _] = ChemicalAkzo::START;
    check::<ChemicalAkzo, _, 6>(|| Solver::semi_explicit(ChemicalAkzoSemiExplicit, 0.0, x0, [0.0]));
}

#[test]
fn transistor_amplifier() {
    check::<Transistor, _, 8>(with_mass::<Transistor, 8>);
}

/// At these tolerances a transistor switches within the tolerance of its voltage, and a predictor
/// may land where the Jacobian is far too stiff to show that the iteration has not converged.
#[test]
fn a_wild_predictor_is_not_taken_for_converged() {
    for twentieths in 40..60 {
        let rtol = 10_f64.powf(f64::from(twentieths) / -20.0);
        let mut solver = with_mass::<Transistor, 8>().rtol(rtol).atol(rtol).build().unwrap();
        solver.advance_to(Transistor::END_TIME).unwrap();
        assert!(mescd(solver.state(), &Transistor::REFERENCE, 1.0) >= -rtol.log10(), "{rtol:e}");
    }
}
