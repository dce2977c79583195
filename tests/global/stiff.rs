//! Stiff problems. Van der Pol's jumps turn a tiny shift in time into a large error, for an instant.

use crate::models::{declined, distance};
use collocate::prelude::*;
use collocate_problems::{Problem, Transistor, VanDerPol};

macro_rules! is_not_declined {
    ($name:ident, $method:expr) => {
        #[test]
        fn $name() {
            for eps in [1e-2, 1e-3, 1e-6, 1e-9] {
                let builder = || Solver::ode(VanDerPol, 0.0, VanDerPol::START).method($method);
                let solver = || builder().control(LocalGlobal::tolerance(eps)).build().unwrap();
                let (mut direct, mut sampled) = (solver(), solver());
                direct.advance_to(2.0).unwrap();
                assert!(distance(direct.state(), &VanDerPol::REFERENCE) < eps);

                let samples: Result<Vec<_>, _> = sampled.sample_every(2.0, 0.25).collect();
                assert!(distance(&samples.unwrap()[8].1, &VanDerPol::REFERENCE) < eps);
            }
        }
    };
}

is_not_declined!(the_default_method_is_judged_only_where_asked, Radau);
is_not_declined!(a_hermite_method_is_judged_only_where_asked, Hermite::<1>);

#[test]
fn single_steps_are_declined_in_the_first_jump() {
    let builder = Solver::ode(VanDerPol, 0.0, VanDerPol::START).method(Radau);
    let mut solver = builder.control(LocalGlobal::tolerance(1e-6)).build().unwrap();
    declined(solver.advance_observed(2.0, |_| Response::Continue));
    // The jump comes at 3/2 - ln 2, as the stiffness goes to infinity.
    assert!((solver.time() - (1.5 - 2f64.ln())).abs() < 1e-3);
}

#[test]
fn round_off_in_an_amplifier_stalls_neither_solution() {
    for eps in [2e-7, 1e-7, 5.6e-8, 3e-8] {
        let builder =
            Solver::mass_matrix(Transistor, Transistor::MASS.unwrap(), 0.0, Transistor::START);
        let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
        solver.advance_to(Transistor::END_TIME).unwrap();
        assert!(distance(solver.state(), &Transistor::REFERENCE) < eps);
    }
}
