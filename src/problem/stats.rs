//! Counts of the work done.

use crate::linalg::layout::real_system::Tally;

/// The work that a solver has done since it was built or reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Stats {
    /// Accepted steps.
    pub steps: u64,
    /// Steps tried and rejected, for their error or for a failed iteration.
    pub rejections: u64,
    /// Evaluations of the model, not counting those that make up a Jacobian.
    pub evaluations: u64,
    /// Jacobians.
    pub jacobians: u64,
    /// Factorisations of an iteration matrix. The decoupled systems of one step count as one.
    pub factorisations: u64,
    /// Corrections computed by the iteration.
    pub iterations: u64,
    /// Accepted steps of a DAE in which round-off was above the tolerance of some variable.
    pub round_off_steps: u64,
    /// Times that global error control started over. The other counts include that work.
    pub abandoned_passes: u64,
    /// Iterations of iterative linear solves, each one use of the preconditioner and of the matrix.
    /// Needs the feature `alloc`.
    #[cfg(feature = "alloc")]
    pub linear_iterations: u64,
    /// Times that [`Sparsity::automatic`](crate::Sparsity::automatic) took more memory, for a
    /// larger pattern of the Jacobian or of its factors. Needs the feature `alloc`.
    #[cfg(feature = "alloc")]
    pub reallocations: u64,
}

impl Stats {
    #[inline]
    #[cfg_attr(not(feature = "alloc"), expect(unused_variables, reason = "nothing iterates"))]
    pub(crate) fn count(&mut self, tally: Tally) {
        #[cfg(feature = "alloc")]
        {
            self.linear_iterations += tally.iterations;
            self.reallocations += tally.allocations;
        }
    }
}
