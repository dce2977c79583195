//! Modes that grow from far below the tolerance.

use collocate::Cause;
use collocate::prelude::*;

use crate::assert_right;
use crate::models::{Model, dae, ode, reached};

over_methods! { every:
    fn h12_a_tiny_population_grows() {
        assert_right(reached!(ode(Model::Logistic([1.0, 0.0]), [1e-12, 0.0]).method(METHOD), 100.0)?[0], 1.0);
    }

    fn a_population_that_is_absent_costs_nothing() {
        let mut solver = ode(Model::Logistic([1e6, 1.0]), [0.0, 0.5]).method(METHOD).build()?;
        solver.advance_to(100.0)?;
        let most = if crate::is_bdf(METHOD) { 200 } else { 100 };
        assert!(solver.state()[0] == 0.0 && solver.stats().steps < most, "{solver:?}");
    }

    fn h18_growth_after_a_long_decay_is_right_or_refused() {
        match reached!(ode(Model::Delayed, [0.5, 0.0]).method(METHOD), 30.0) {
            Ok([x, _]) => assert_right(x, 1.0),
            Err(error) => {
                let message = error.to_string();
                assert!(matches!(error.cause(), Cause::StepTooSmall(_)) && error.component() == Some(0), "{error}");
                assert!(message.contains("`atol`") && !message.contains("index"), "{error}");
            }
        }
        let builder = ode(Model::Delayed, [0.5, 0.0]).atol(1e-30).method(METHOD);
        assert_right(reached!(builder, 30.0)?[0], 1.0);
    }
}

over_methods! { every dae:
    fn a_tiny_population_grows_in_a_dae() {
        assert_right(reached!(dae(Model::Logistic([1.0, 0.0]), [1e-12, 0.0]).method(METHOD), 100.0)?[0], 1.0);
    }
}

#[test]
fn so_it_does_under_newton() {
    let builder = ode(Model::Logistic([1.0, 2.0]), [1e-12, 1e-20]).method(RadauIIA::<3>);
    for population in reached!(builder.iteration(Newton::default()), 100.0).unwrap() {
        assert_right(population, 1.0);
    }
}

/// A pendulum of unit length in Cartesian coordinates, which is of index 3.
struct Pendulum;

impl SemiExplicit<4, 1> for Pendulum {
    fn rhs<T: Scalar>(&self, _: T, &[x, y, u, v]: &[T; 4], &[tension]: &[T; 1]) -> [T; 4] {
        [u, v, -tension * x, -tension * y - 1.0]
    }
    fn constraint<T: Scalar>(&self, _: T, &[x, y, ..]: &[T; 4], _: &[T; 1]) -> [T; 1] {
        [x * x + y * y - 1.0]
    }
}

#[test]
fn an_upright_pendulum_falls() -> Result<(), collocate::Error> {
    for tilt in [1e-10, 1e-12_f64] {
        let builder = Solver::semi_explicit(Pendulum, 0.0, [tilt, 1.0, 0.0, 0.0], [-1.0]);
        let mut solver = builder.index([1, 1, 2, 2, 3]).build()?;
        while solver.state()[1] > 0.0 && solver.step_toward(80.0)? == Stop::Stepped {}
        // On the separatrix, tan(θ/4) grows like eᵗ.
        let level = (8.0 * std::f64::consts::FRAC_PI_8.tan() / tilt).ln();
        assert!((solver.time() - level).abs() < 2.0, "{solver:?}");
    }
    Ok(())
}
