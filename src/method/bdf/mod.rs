//! The backward differentiation formulas, with variable steps and orders.

mod corrector;
mod dae;
mod growth;
mod history;
mod matrix;
mod order;
mod stepper;

#[cfg(feature = "alloc")]
pub use history::History;
pub use stepper::BdfStepper;

use super::{Method, estimate};
use crate::error::Cause;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{ModifiedNewton, Options};
use crate::linalg::size::{Allocator, Size};
use crate::problem::context::Context;
use crate::problem::system::{Sealed, Shape};
use crate::scalar::Real;

/// The backward differentiation formulas of orders 1 to 5, with the step and the order chosen as it
/// goes. For ODEs and DAEs of index 1.
///
/// A step solves one real system, whose factors serve many steps, and which may be solved by
/// iteration. So it is what the default method becomes on a large grid with
/// `Sparsity::automatic`. On a small problem [`Radau`](crate::Radau) is faster and more accurate.
/// Above order 2 the formulas are not A-stable, so undamped fast oscillations hold the steps short.
///
/// The errors of its many steps add up, so each is held to a share of the tolerance that falls with
/// the fifth root of that. It needs its default control, and has no sensitivities.
///
/// ```
/// use collocate::{method::Bdf, prelude::*};
/// # struct Riccati;
/// # impl Ode<1> for Riccati {
/// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
/// # }
///
/// let mut solver = Solver::ode(Riccati, 0.0, [1.0]).method(Bdf).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 0.5).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Bdf;

impl Sealed for Bdf {}

impl Method for Bdf {
    type Iteration = ModifiedNewton;
    type Estimate = estimate::Always;
    type Stepper<R: Real, D: Shape<R>, K: Matrix> = BdfStepper<R, D>;

    fn has_one_real_matrix<K: Matrix>(options: Options) -> bool {
        K::CLASS != Class::Simple && options.count.is_none()
    }

    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<BdfStepper<R, D>, Cause> {
        let reason = if context.fixed_steps() {
            "`Bdf` chooses its own steps; for fixed ones use `Block::<1, M>`"
        } else if !Self::has_one_real_matrix::<K>(options) {
            "`Bdf` needs a Newton iteration that runs to the tolerance"
        } else if context.tolerance.highest_index() > 1 {
            "`Bdf` solves DAEs of index 1 only; use the default method"
        } else if context.size.len() != context.block_len() {
            "`Bdf` has no sensitivities; use the default method"
        } else {
            return Ok(BdfStepper::new(context, allocator));
        };
        Err(Cause::Unsuitable(reason))
    }
}
