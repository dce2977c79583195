//! Going on after the model has left a sparsity pattern that may grow.

use super::{ExtrasFor, Solver};
use crate::control::StepControl;
use crate::error::Cause;
use crate::iteration::Iteration;
use crate::linalg::size::Allocator;
use crate::method::Method;
use crate::method::stepper::Stepper;
use crate::problem::context::Context;
use crate::problem::{Problem, System};
use crate::scalar::Real;

/// Widens the pattern if that cures the `cause`, and otherwise returns it. See
/// [`Problem::widen_pattern`] for `rebuild`.
#[inline]
#[cfg_attr(not(feature = "alloc"), expect(unused_variables, reason = "no layout is sparse"))]
pub(super) fn widen<R: Real, P: System<Real = R>, T>(
    problem: &mut Problem<P>,
    cause: Cause,
    rebuild: impl FnOnce(&Context<R, P::Shape>, &mut Allocator) -> Result<T, Cause>,
) -> Result<T, Cause> {
    #[cfg(feature = "alloc")]
    {
        use crate::linalg::{layout::Layout, presence::Presence};
        if const { crate::problem::evaluator::Gaps::<P>::PRESENT } {
            let may_grow = problem.context.layout.may_grow();
            if let (Cause::OutsidePattern { row, column }, true) = (cause, may_grow) {
                return problem.widen_pattern((row, column), rebuild);
            }
        }
    }
    Err(cause)
}

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// As [`widen`], with a new stepper to suit. The steps taken so far stay valid.
    #[inline]
    pub(super) fn recover_from(&mut self, cause: Cause) -> Result<(), Cause> {
        let Some(method) = self.method.get() else { return Err(cause) };
        self.stepper = widen(&mut self.problem, cause, |context, allocator| {
            let mut stepper = method.stepper(context, self.iteration.options(), allocator)?;
            allocator.check()?;
            M::initialise::<R, P::Shape, I::Matrix>(&mut stepper, context, allocator);
            Ok(stepper)
        })?;
        self.leave_step();
        let context = &self.problem.context;
        self.stepper.restart(context, &self.origin[0][..context.block_len()]);
        Ok(())
    }
}
