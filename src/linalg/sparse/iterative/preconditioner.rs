//! The user's own preconditioner.

use alloc::boxed::Box;
use core::fmt;
use core::panic::AssertUnwindSafe;

use crate::error::Failure;

/// An approximate inverse of the matrix σ M − J of a step, for iterative solves. It goes to
/// [`Sparsity::preconditioner`](crate::Sparsity::preconditioner). Needs the feature `alloc`.
///
/// J is the Jacobian, and M the mass matrix, which for an ODE is the identity. A poor
/// preconditioner costs iterations and shortens the steps. It does not make the answer less accurate.
///
/// ```
/// use collocate::linalg::Preconditioner;
/// use collocate::{Failure, prelude::*};
///
/// /// Divides by the diagonal.
/// #[derive(Clone)]
/// struct Jacobi(Vec<f64>);
///
/// impl Preconditioner for Jacobi {
///     fn prepare(
///         &mut self,
///         _shift: f64,
///         entries: &mut dyn Iterator<Item = (usize, usize, f64)>,
///     ) -> Result<(), Failure> {
///         entries.filter(|(row, column, _)| row == column).for_each(|(i, _, a)| self.0[i] = a);
///         Ok(())
///     }
///
///     fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
///         (0..out.len()).for_each(|i| out[i] = residual[i] / self.0[i]);
///     }
/// }
/// # struct Cascade;
/// # impl LargeOde for Cascade {
/// #     fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
/// #         (0..x.len()).for_each(|i| out[i] = if i == 0 { -x[0] } else { x[i - 1] - x[i] });
/// #     }
/// # }
///
/// let sparsity = Sparsity::automatic().preconditioner(Jacobi(vec![0.0; 100]));
/// let mut solver = Solver::large_ode(Cascade, 0.0, vec![1.0; 100], sparsity).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[1] - 2.0 / 1.0_f64.exp()).abs() < 1e-6);
/// assert!(solver.stats().linear_iterations > 0);
/// # Ok::<(), collocate::Error>(())
/// ```
pub trait Preconditioner<R = f64>: Send + Sync {
    /// Takes a new matrix: its `shift` σ, and its `(row, column, value)` entries, one row after
    /// another. It serves many steps, whose own σ may differ somewhat. An error shortens the step.
    fn prepare(
        &mut self,
        shift: R,
        entries: &mut dyn Iterator<Item = (usize, usize, R)>,
    ) -> Result<(), Failure>;

    /// Overwrites `out` with roughly the solution for the right-hand side `residual`. It should be
    /// the same linear map until the next `prepare`.
    fn apply(&mut self, residual: &[R], out: &mut [R]);
}

/// A preconditioner that can be cloned behind a pointer, as a solver can.
trait Erased<R>: Preconditioner<R> {
    fn duplicate(&self) -> Box<dyn Erased<R>>;
}

impl<R, P: Preconditioner<R> + Clone + 'static> Erased<R> for P {
    fn duplicate(&self) -> Box<dyn Erased<R>> {
        Box::new(self.clone())
    }
}

/// Any [`Preconditioner`]. No answer rests on its state, so a solver stays safe to unwind.
pub struct Custom<R>(AssertUnwindSafe<Box<dyn Erased<R>>>);

impl<R> Custom<R> {
    pub fn new(preconditioner: impl Preconditioner<R> + Clone + 'static) -> Self {
        Self(AssertUnwindSafe(Box::new(preconditioner)))
    }
}

impl<R> Preconditioner<R> for Custom<R> {
    fn prepare(
        &mut self,
        shift: R,
        entries: &mut dyn Iterator<Item = (usize, usize, R)>,
    ) -> Result<(), Failure> {
        self.0.prepare(shift, entries)
    }

    fn apply(&mut self, residual: &[R], out: &mut [R]) {
        self.0.apply(residual, out);
    }
}

impl<R> Clone for Custom<R> {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.duplicate()))
    }
}

impl<R> fmt::Debug for Custom<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Preconditioner").finish_non_exhaustive()
    }
}
