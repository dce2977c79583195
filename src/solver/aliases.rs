//! Short names for the types of solvers.

use super::{Extras, Solver};
use crate::control::DefaultControl;
use crate::method::{Method, Radau};
use crate::problem::{ImplicitProblem, MassMatrixProblem, OdeProblem, SemiExplicitProblem, System};

/// The solver of the problem `P` by the method `M`, with that method's own iteration and control.
/// `X` is its [`Extras`].
///
/// ```
/// use collocate::method::Method;
/// use collocate::prelude::*;
/// use collocate::problem::OdeProblem;
/// use collocate::solver::SolverOf;
///
/// fn start<Model: Ode<1>, M: Method>(
///     model: Model,
///     method: M,
/// ) -> Result<SolverOf<OdeProblem<Model, 1>, M>, collocate::Error> {
///     Solver::ode(model, 0.0, [1.0]).method(method).build()
/// }
///
/// assert_eq!(start(ode!(|_t, [x]| [-x]), Radau)?.slope()?, [-1.0]);
/// # Ok::<(), collocate::Error>(())
/// ```
pub type SolverOf<P, M = Radau, X = Extras> = Solver<
    P,
    M,
    <M as Method>::Iteration,
    <<M as Method>::Estimate as DefaultControl>::Control<<P as System>::Real>,
    X,
>;

/// What [`Solver::ode`] builds by default.
pub type OdeSolver<Model, const N: usize, R = f64> = Solver<OdeProblem<Model, N, R>>;

/// What [`Solver::mass_matrix`] builds by default.
pub type MassMatrixSolver<Model, const N: usize, R = f64> = Solver<MassMatrixProblem<Model, N, R>>;

/// What [`Solver::semi_explicit`] builds by default.
pub type SemiExplicitSolver<Model, const M: usize, const N: usize, R = f64> =
    Solver<SemiExplicitProblem<Model, M, N, R>>;

/// What [`Solver::implicit`] builds by default.
pub type ImplicitSolver<Model, const N: usize, R = f64> = Solver<ImplicitProblem<Model, N, R>>;

/// What [`Solver::large_ode`] builds by default. Needs the feature `alloc`.
#[cfg(feature = "alloc")]
pub type LargeOdeSolver<Model, J = crate::Sparsity, R = f64> =
    Solver<crate::problem::LargeOdeProblem<Model, J, R>>;
