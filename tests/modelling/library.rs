//! What the author of a library needs: trait objects, generic functions, and the heap.

use collocate::Error;
use collocate::method::{IntoMethod, Method};
use collocate::prelude::*;
use collocate::problem::{SemiExplicitProblem, System};
use collocate::solver::{OdeSolver, SemiExplicitSolver};
use collocate::tableau::Tsitouras;

use crate::{ATOL, RTOL, assert_equals};

/// x' = input - x, also with a constraint y = x².
#[derive(Debug, PartialEq)]
struct Lag {
    input: f64,
}

impl Ode<1> for Lag {
    fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] {
        [self.input - x]
    }
}

impl SemiExplicit<1, 1> for Lag {
    fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], _: &[T; 1]) -> [T; 1] {
        [self.input - x]
    }
    fn constraint<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
        [y - x * x]
    }
}

fn boxed<M: Method + 'static>(method: M) -> Result<Box<dyn IntegratorOf<Lag>>, Error> {
    Ok(Box::new(
        Solver::ode(Lag { input: 0.0 }, 0.0, [1.0]).rtol(RTOL).atol(ATOL).method(method).build()?,
    ))
}

fn by_tableau<Kind>(
    method: impl IntoMethod<Kind, Method: 'static>,
) -> Result<Box<dyn IntegratorOf<Lag>>, Error> {
    Ok(Box::new(
        Solver::ode(Lag { input: 0.0 }, 0.0, [1.0]).rtol(RTOL).atol(ATOL).method(method).build()?,
    ))
}

fn of_any_size<Model: SemiExplicit<M, N>, const M: usize, const N: usize>(
    model: Model,
) -> Result<SemiExplicitSolver<Model, M, N>, Error>
where
    SemiExplicitProblem<Model, M, N>: System<Real = f64>,
{
    let mut solver =
        Solver::semi_explicit(model, 0.0, [1.0; M], [0.0; N]).rtol(RTOL).atol(ATOL).build()?;
    solver.advance_to(0.0)?;
    Ok(solver)
}

#[test]
fn solvers_of_any_method_and_form_share_a_vec() -> Result<(), Error> {
    let solvers =
        vec![boxed(Radau)?, by_tableau(Tsitouras)?, Box::new(of_any_size(Lag { input: 0.0 })?)];
    for mut solver in solvers {
        assert_eq!(solver.step_size(), None);
        solver.step_toward(1.0)?;
        assert_eq!(solver.step_size(), Some(solver.time()));
        solver.advance_to(1.0)?;
        solver.model_mut().input = 3.0;
        solver.add_to_state(0, 1.0)?;
        let mut solver: Box<dyn Integrator> = solver;
        let (x, mut slope) = (1.0 + (-1.0_f64).exp(), solver.state().to_vec());
        solver.slope_into(&mut slope)?;
        slope
            .iter()
            .zip([3.0 - x, 2.0 * x * (3.0 - x)])
            .for_each(|(&found, exact)| assert_equals(found, exact));
        assert!(solver.slope_into(&mut []).is_err());
        solver.advance_to(2.0)?;
        assert_equals(solver.state()[0], 3.0 + (x - 3.0) * (-1.0_f64).exp());
    }
    Ok(())
}

#[test]
fn the_model_comes_back_as_it_was_left() -> Result<(), Error> {
    let mut solver: OdeSolver<Lag, 1> = Solver::ode(Lag { input: 0.0 }, 0.0, [1.0]).build()?;
    solver.model_mut().input = 5.0;
    assert_eq!(solver.slope()?, [4.0]);
    assert_eq!(solver.into_model(), Lag { input: 5.0 });
    Ok(())
}

/// Each component decays at the sum of two parameters.
struct Decays;

impl ParametricOde<16, 30> for Decays {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T; 16], p: &[T; 30]) -> [T; 16] {
        std::array::from_fn(|i| -(p[i] + p[i + 14]) * x[i])
    }
}

#[test]
fn a_large_solver_runs_on_a_small_stack() -> Result<(), Error> {
    let solve = || {
        let mut solver = Solver::ode(Parametric::new(Decays, [0.5; 30]), 0.0, [1.0; 16])
            .sensitivities::<30>(std::array::from_fn(Vary::Parameter))
            .build_boxed()?;
        solver.advance_to(1.0).map(|_| solver.sensitivities()[29][15])
    };
    // Half of what a spawned thread gets, and all that the main one does on Windows.
    let found =
        std::thread::Builder::new().stack_size(1 << 20).spawn(solve).unwrap().join().unwrap()?;
    assert!((found + (-1.0_f64).exp()).abs() < 1e-5);
    Ok(())
}
