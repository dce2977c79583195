//! Adding to one component of the state.

use super::events::Detect;
use super::jumps::Jumps;
use super::{ExtrasFor, Solver};
use crate::control::StepControl;
use crate::error::{Cause, Error, Setting};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::problem::System;
use crate::problem::evaluator::Point;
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
    /// Adds `amount` to one component at the current time, as a dose or a kick does, and corrects
    /// the algebraic variables. On an error the old state stays.
    ///
    /// Sensitivities go on through it, with `amount` as a constant. Given at an event, it moves with
    /// that event's time. An algebraic component is refused, since its constraint would undo it.
    ///
    /// ```
    /// use collocate::prelude::*;
    /// # struct Decay;
    /// # impl Ode<1> for Decay {
    /// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
    /// # }
    /// let mut solver = Solver::ode(Decay, 0.0, [0.0]).build()?;
    /// for (time, amount) in [(0.0, 100.0), (1.0, 20.0), (1.0, 30.0)] {
    ///     solver.advance_to(time)?;
    ///     solver.add_to_state(0, amount)?;
    /// }
    /// assert!((solver.state()[0] - (100.0 / 1.0_f64.exp() + 50.0)).abs() < 1e-4);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn add_to_state(&mut self, component: usize, amount: R) -> Result<(), Error> {
        let time = self.model_time();
        self.leave_step();
        let old = self.state().get(component).copied();
        let old = old.filter(|_| amount.is_finite() && self.has_mass(time, component));
        let old = old.ok_or_else(|| self.error(Cause::Invalid(Setting::Dose)))?;
        self.origin[0][component] = old + amount;
        self.restart(time, None).map_err(|cause| {
            self.origin[0][component] = old;
            self.error(cause)
        })?;
        self.jumps = Jumps::NONE;
        self.forget_global_error();
        self.extras.events().disturb(amount != R::ZERO);
        Ok(())
    }

    /// Whether the equations read the derivative of `component`.
    fn has_mass(&mut self, time: R, component: usize) -> bool {
        let (context, mut found) = (&mut self.problem.context, false);
        if const { FormOf::<R, P::Shape>::IS_IMPLICIT } {
            let at = Point { time, state: &self.origin[0], slope: &self.origin[1] };
            let unit = |i| if i == component { R::ONE } else { R::ZERO };
            self.problem.model.sensitivity(context, at, (R::ZERO, unit), |_, rate| {
                found |= rate != R::ZERO;
            });
        } else {
            context.for_each_mass(|_, column, _| found |= column == component);
        }
        found
    }
}
