//! Bulatov's block methods.

mod multistep;
mod pairs;
mod plan;
mod stepper;

pub use pairs::StableBlock;

use super::suitability::check_suitable;
use super::{Method, estimate};
use crate::error::Cause;
use crate::iteration::matrix::Matrix;
use crate::iteration::{ModifiedNewton, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Sealed, Shape};
use crate::scalar::Real;
use stepper::BlockStepper;

/// Bulatov's block method of order `M`, which finds `S` points of a uniform grid in each step.
///
/// One polynomial of degree `M`, through the new points and the last `M - S + 1` old ones,
/// satisfies the equation at each new point. `Block::<1, M>` is BDF. `Block::<3, 4>` and
/// `Block::<2, 3>` are L-stable. See [`StableBlock`] for the pairs that exist.
///
/// With `M > S` the control must be [`Fixed::step`](crate::Fixed::step), whose size is the spacing
/// of the grid: a step is `S` times as long. While the grid has too few old points, after a restart
/// or a step of another length, a step is one of Radau IIA with `M` stages.
///
/// `Block::<S, S>` is collocation at equal distances, and adaptive like any one-step method.
///
/// ```
/// use collocate::prelude::*;
///
/// /// x + ξ(x', t) = 0 in two groups, so of index 2: u = -v' and v = sin t.
/// struct Differentiator;
///
/// impl Implicit<2> for Differentiator {
///     fn residual<T: Scalar>(&self, t: T, &[u, v]: &[T; 2], &[_, dv]: &[T; 2]) -> [T; 2] {
///         [u + dv, v - t.sin()]
///     }
/// }
///
/// let mut solver = Solver::implicit(Differentiator, 0.0, [-1.0, 0.0], [0.0, 1.0])
///     .method(Block::<3, 4>)
///     .iteration(Simple::exactly(2)) // one sweep for each group, and no Jacobian
///     .control(Fixed::step(0.01))
///     .build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] + 1.0_f64.cos()).abs() < 1e-8);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block<const S: usize, const M: usize>
where
    Self: StableBlock<S, M>;

impl<const S: usize, const M: usize> Sealed for Block<S, M> where Self: StableBlock<S, M> {}

impl<const S: usize, const M: usize> Method for Block<S, M>
where
    Self: StableBlock<S, M>,
{
    type Iteration = ModifiedNewton;
    type Estimate = estimate::Always;
    type Stepper<R: Real, D: Shape<R>, K: Matrix> = BlockStepper<R, D, K, Self, S, M>;
    const GRID_POINTS: usize = S;

    #[inline]
    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<Self::Stepper<R, D, K>, Cause> {
        // Both formulas are stiffly accurate with stage order M, so one speaks for the other.
        check_suitable::<R, D, K>(&Self::COEFFICIENTS.one_step.facts, context, options)?;
        Ok(BlockStepper::new(context, options, allocator))
    }

    #[inline]
    fn initialise<R: Real, D: Shape<R>, K: Matrix>(
        stepper: &mut Self::Stepper<R, D, K>,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) {
        stepper.initialise(context, allocator);
    }
}
