//! Asking for sensitivities, and reading them.

use core::array;

use super::builder::Setup;
use super::{Builder, ExtrasFor, Solver, State};
use crate::control::StepControl;
use crate::error::{Cause, Error};
use crate::iteration::{Iteration, Options};
use crate::linalg::layout::Layout;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::problem::context::Context;
use crate::problem::sensitivity::forms::Differentiable;
use crate::problem::system::Shape;
use crate::problem::tolerance::Tolerance;
use crate::problem::{SensitivityProblem, System, Vary};
use crate::scalar::Real;

impl<R: Real, P: System<Real = R>, M, I, C, X> Builder<P, M, I, C, X> {
    /// Also solves for the derivative of the state with respect to each of `varied`. See
    /// [`Parametric`](crate::Parametric) for an example.
    ///
    /// It works with ODEs and index-1 DAEs of const size. Each sensitivity is under error control,
    /// at ten times the tolerances of the state, with `atol` divided by the magnitude of what is
    /// varied.
    #[inline]
    pub fn sensitivities<const K: usize>(
        self,
        varied: [Vary; K],
    ) -> Builder<SensitivityProblem<P, K, R>, M, I, C, X>
    where
        P: Differentiable,
        SensitivityProblem<P, K, R>: System<Real = R>,
    {
        let Self { setup, method, iteration, control, extras } = self;
        let Setup {
            system,
            time,
            origin: [x0, dx0],
            tolerance: given,
            limits,
            mut allocator,
            fault,
            starts,
        } = setup;
        let system = SensitivityProblem::new(system, varied);
        let size = system.size();
        let mut origin =
            [size.vector(R::ZERO, &mut allocator), size.vector(R::ZERO, &mut allocator)];
        let mut tolerance = Tolerance::<R, <SensitivityProblem<P, K, R> as System>::Shape>::new(
            size,
            &mut allocator,
        );
        origin[0][..x0.len()].copy_from_slice(&x0);
        origin[1][..x0.len()].copy_from_slice(&dx0);
        tolerance.rtol[..x0.len()].copy_from_slice(&given.rtol);
        tolerance.atol[..x0.len()].copy_from_slice(&given.atol);
        tolerance.set_indices(|i| if i < x0.len() { given.index(i) } else { 1 });
        let setup = Setup { system, time, origin, tolerance, limits, allocator, fault, starts };
        Builder { setup, method, iteration, control, extras }
    }
}

/// Refuses the settings under which sensitivities would be wrong.
pub(super) fn check_suitable<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    options: Options,
    follows_global_error: bool,
) -> Result<(), Cause> {
    Err(Cause::Unsuitable(if context.tolerance.highest_index() > 1 || context.fixed_point_form() {
        "sensitivities need consistent initial values, which are found only at index 1; reduce \
         the index of the model, and use a Newton iteration"
    } else if follows_global_error {
        "the global error of sensitivities is not followed; use a local control"
    } else if options.count.is_some() && !(context.fixed_steps() || options.allow_too_few) {
        "sensitivities converge later than the state, so no fixed count of iterations is known to \
         keep the error estimate valid; iterate to the tolerance, or opt in with `allow_too_few`"
    } else {
        return Ok(());
    }))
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
    /// Rewords a cause that names a position among the sensitivities.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn in_terms_of_state(&self, cause: Cause) -> Cause {
        let len = self.problem.context.block_len();
        match cause {
            _ if P::SENSITIVITIES == 0 => cause,
            Cause::UndefinedAtStart { component } if component >= len => Cause::Unsuitable(
                "the model's derivative to a varied value is not finite at the starting point; \
                 move that value off the singularity",
            ),
            Cause::ToleranceUnreachable { component } => {
                Cause::ToleranceUnreachable { component: component % len }
            }
            _ => cause,
        }
    }
}

impl<R, P, M, I, C, X, const K: usize> Solver<SensitivityProblem<P, K, R>, M, I, C, X>
where
    R: Real,
    SensitivityProblem<P, K, R>: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<SensitivityProblem<P, K, R>>,
{
    /// The derivatives of the current state, in the order in which they were asked for.
    pub fn sensitivities(&self) -> [&[R]; K] {
        let len = self.problem.context.block_len();
        array::from_fn(|k| &self.unknowns()[(k + 1) * len..][..len])
    }

    /// The same at time `t` within the last step, from the dense output.
    pub fn interpolate_sensitivities(
        &self,
        t: R,
    ) -> Result<[State<SensitivityProblem<P, K, R>>; K], Error> {
        let context = &self.problem.context;
        let (mut all, len) = (context.size.owned(R::ZERO), context.block_len());
        self.interpolate_leading(t, all.as_mut())?;
        Ok(array::from_fn(|k| {
            let mut block = context.layout.size().owned(R::ZERO);
            block.as_mut().copy_from_slice(&all.as_ref()[(k + 1) * len..][..len]);
            block
        }))
    }
}
