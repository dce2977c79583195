//! How the implicit equations of a step are solved.
//!
//! A method poses [`StepEquations`]; an [`Iteration`] solves them, knowing nothing of the method.

pub mod bounds;
mod converge;
mod equations;
pub(crate) mod evidence;
mod hermite_bounds;
mod kinds;
pub mod matrix;
mod options;
pub(crate) mod renewal;
pub(crate) mod trouble;

pub(crate) use converge::{SETTLED_SHARE, SMALLEST_FOLLOWED};
pub(crate) use equations::iteration_share;
pub use equations::{Goal, StepEquations};
pub use kinds::{ModifiedNewton, Newton, Simple, SimplifiedNewton};
pub use options::{Options, Predictor};

use crate::error::Failure;
use crate::scalar::Real;

/// A way to solve the equations of a step.
///
/// ```
/// use collocate::iteration::{Iteration, StepEquations, matrix};
/// use collocate::{Failure, prelude::*, scalar::Real};
///
/// /// Renews the matrix at every other correction.
/// #[derive(Clone)]
/// struct Shamanskii;
///
/// impl Iteration for Shamanskii {
///     type Matrix = matrix::Frozen;
///
///     fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure> {
///         for count in 0..10 {
///             equations.residual();
///             if count % 2 == 0 {
///                 equations.linearise()?;
///             }
///             let size = equations.solve()?;
///             equations.update(R::ONE);
///             if size <= equations.goal().target {
///                 return Ok(());
///             }
///         }
///         Err(Failure::Diverged)
///     }
/// }
/// # struct Riccati;
/// # impl Ode<1> for Riccati {
/// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
/// # }
///
/// let mut solver = Solver::ode(Riccati, 0.0, [1.0]).iteration(Shamanskii).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 0.5).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an iteration",
    note = "use `Simple`, `Newton`, `ModifiedNewton` or `SimplifiedNewton`, with `::default()` or `::exactly(n)`"
)]
pub trait Iteration: Clone {
    /// Which matrix [`StepEquations::linearise`] builds, and so what storage the solver carries.
    type Matrix: matrix::Matrix;
    /// Whether the default method may do without this iteration where the problem is not stiff.
    #[doc(hidden)]
    const DISPENSABLE: bool = false;

    /// Moves the iterate from the predictor to a solution. A failure only rejects the attempt.
    fn solve<R: Real>(&self, equations: &mut impl StepEquations<R>) -> Result<(), Failure>;

    /// What the method should know of this iteration.
    fn options(&self) -> Options {
        Options::default()
    }
}
