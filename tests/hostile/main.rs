//! Hostile settings, models and calls, thrown at every method: no panic, no hang, and no success
//! with a state that is not finite.
//!
//! The seed is fixed. `PROPTEST_CASES` sets the number of cases for a longer search.

mod case;
mod gradient;
mod model;
mod script;

use collocate::method::Bdf;
use collocate::prelude::*;
use collocate::tableau::{Dirk5, DormandPrince, Esdirk43, LobattoIIIA, LobattoIIIC};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use case::cases;

/// Only a case that builds counts. A test fails if it takes more than so many others for each.
const MOST_REFUSED: u32 = 50;

fn config() -> Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|count| count.parse().ok());
    let (cases, rng_seed) = (cases.unwrap_or(80), RngSeed::Fixed(8));
    let max_global_rejects = MOST_REFUSED * cases;
    Config {
        cases,
        rng_seed,
        max_global_rejects,
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    }
}

/// Each line is a test of one way to start a solver on the case `$case`.
macro_rules! hostile {
    ($case:ident; $($name:ident: $start:expr;)*) => {
        proptest! {
            #![proptest_config(config())]
            $(
                #[test]
                fn $name($case in cases()) {
                    match $case.configure($start).build() {
                        Ok(solver) => script::run(&$case, solver),
                        Err(error) => {
                            prop_assert!(!error.to_string().is_empty());
                            return Err(TestCaseError::reject(error.cause().to_string()));
                        }
                    }
                }
            )*
        }
    };
}

hostile! { case;
    radau: case.ode();
    radau_in_single_precision: case.narrow_ode();
    radau_with_extras: case.add_extras(case.ode());
    radau_with_fixed_steps: case.ode().control(case.fixed());
    radau_with_global_control: case.ode().control(LocalGlobal::tolerance(case.global_tolerance));
    radau_with_sensitivities: case.add_extras(case.ode()).sensitivities([Vary::Parameter(0), Vary::Initial(1)]);
    radau_on_a_sparse_problem: case.sparse_ode();
    radau_on_a_semi_explicit_problem: case.add_extras(case.semi_explicit());
    radau_on_a_mass_matrix: case.add_extras(case.mass_matrix());
    radau_on_an_implicit_problem: case.add_extras(case.implicit());
    bdf: case.add_extras(case.ode()).method(Bdf);
    bdf_on_a_mass_matrix: case.mass_matrix().method(Bdf);
    bdf_with_iterative_solves: case.iterative_ode();
    gauss: case.ode().method(Gauss::<2>);
    gauss_on_a_semi_explicit_problem: case.semi_explicit().method(Gauss::<2>).iteration(Simple::default());
    gauss_with_a_fixed_count: case.ode().method(Gauss::<2>).iteration(ModifiedNewton::exactly(2)).control(case.fixed());
    lobatto_pair: case.ode().method(LobattoIIIC::<3>).control(Pair::with(LobattoIIIA::<2>));
    esdirk: case.add_extras(case.ode()).method(Esdirk43);
    esdirk_on_a_semi_explicit_problem: case.semi_explicit().method(Esdirk43).iteration(Newton::default());
    dirk: case.mass_matrix().method(Dirk5).iteration(SimplifiedNewton::default());
    dormand_prince: case.ode().method(DormandPrince);
    hermite: case.add_extras(case.ode()).method(Hermite::<2>);
    hermite_with_fixed_steps: case.ode().method(Hermite::<2>).control(case.fixed());
    block: case.add_extras(case.ode()).method(Block::<3, 4>).control(case.fixed());
    block_with_sweeps: case.fixed_point().method(Block::<2, 3>).iteration(Simple::exactly(2)).control(case.fixed());
}

proptest! {
    #![proptest_config(config())]
    #[test]
    fn an_adjoint(case in cases()) {
        gradient::run(&case)?;
    }
}
