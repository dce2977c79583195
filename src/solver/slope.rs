//! The time derivative of the current state.

use super::{ExtrasFor, Solver, State, Status};
use crate::control::StepControl;
use crate::error::{Cause, Error, Setting};
use crate::iteration::Iteration;
use crate::linalg::layout::Layout;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::method::stepper::Step;
use crate::problem::System;
use crate::problem::system::{Form, FormOf};
use crate::scalar::Real;

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// The time derivative of the current state, algebraic variables included, by the model as it
    /// now is. For a run-time size this allocates the result; [`Solver::slope_into`] does not.
    ///
    /// Above index 1 the equations at one point do not give every slope. The others come from the
    /// last step, and are NaN until one is taken after a start or a change.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// let mut solver = Solver::ode(ode!(|_t, [x, v]| [v, -x]), 0.0, [2.0, 0.0]).build()?;
    /// assert_eq!(solver.slope()?, [0.0, -2.0]);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn slope(&mut self) -> Result<State<P>, Error> {
        let mut values = self.problem.context.layout.size().owned(R::ZERO);
        self.slope_into(values.as_mut()).map(|()| values)
    }

    /// As [`Solver::slope`], into a slice of the state's length.
    pub fn slope_into(&mut self, out: &mut [R]) -> Result<(), Error> {
        if out.len() != self.state().len() {
            return Err(self.error(Cause::Invalid(Setting::OutputLength)));
        }
        self.refresh().map_err(|cause| self.error(cause))?;
        if const { !FormOf::<R, P::Shape>::IS_ODE } {
            self.check_constraint_derivatives().map_err(|cause| self.error(cause))?;
        }
        self.leave_step();
        let (time, context) = (self.model_time(), &self.problem.context);
        let regular = context.tolerance.highest_index() == 1 && !context.fixed_point_form();
        let known = if regular { out.len() } else { context.differential_rows().unwrap_or(0) };
        let mut slope = context.size.temporary(&mut self.scratch[0], R::ZERO);
        slope.copy_from_slice(&self.origin[1]);
        if known > 0 {
            self.problem.find_slope(time, &self.origin[0], &mut slope);
        }
        let last = self.steps.last().filter(|_| self.status == Status::Stepping);
        for (i, out) in out.iter_mut().enumerate() {
            let found = FormOf::<R, P::Shape>::IS_ODE || (i < known && slope[i].is_finite());
            *out = if found { slope[i] } else { last.map_or(R::NAN, |step| step.slope(R::ONE, i)) };
        }
        Ok(())
    }
}
