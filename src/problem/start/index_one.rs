//! Consistent values at index 1, where the equations need not be differentiated.

use super::OUT_OF_FILL;
use super::newton::{Equations, MOST_ITERATIONS, Search};
use crate::error::{Cause, Failure};
use crate::problem::Norm;
use crate::problem::constraints::Constraints;
use crate::problem::structure::irregular;
use crate::problem::system::{Form, Shape, System};
use crate::scalar::Real;

/// A matrix counts as singular if about this many units of round-off could make it so.
const SINGULAR_UNITS: f32 = 256.0;

#[derive(PartialEq)]
enum IndexOne {
    Exact,
    /// With the Jacobian's entries changed in the second half of their digits.
    Loosened,
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Equations<R, D, P> for IndexOne {
    fn linearise(&mut self, search: &mut Search<'_, R, D, P>, first: bool) -> Result<(), Cause> {
        search.differentiate();
        if *self == Self::Loosened {
            for (slot, entry) in search.constraints.point.jacobian.iter_mut().enumerate() {
                *entry *= R::ONE + irregular::<R>(slot).sqrt() * R::EPSILON.sqrt();
            }
        }
        match search.constraints.factor(search.context) {
            Err(Failure::OutOfFill) => Err(OUT_OF_FILL),
            Err(_) if first => Err(Cause::NotIndexOne),
            Err(_) => Err(Cause::Inconsistent),
            Ok(()) if first && search.is_nearly_singular() => Err(Cause::NotIndexOne),
            Ok(()) => Ok(()),
        }
    }

    fn correct(&mut self, search: &mut Search<'_, R, D, P>) -> bool {
        search.evaluate();
        let at_round_off = !search.is_on_trial && search.defect_is_round_off();
        search.solve_constraints();
        at_round_off
    }

    /// The other forms are linear in the slope, which one step therefore settles.
    fn seeks_slope(&self, _: usize) -> bool {
        D::Form::IS_IMPLICIT
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Search<'_, R, D, P> {
    pub fn solve_index_one(&mut self) -> Result<(), Cause> {
        if D::Form::IS_IMPLICIT {
            self.leave_degenerate_slope();
        }
        self.converge(&mut IndexOne::Exact, MOST_ITERATIONS).map(drop)
    }

    /// Iterates with a loosened matrix, and returns whether that converged. If not, nothing moves.
    ///
    /// A diode far forward of its operating point swamps every other term of its two nodes, so their
    /// rows cancel. Loosened they do not, and the iteration brings the diode down.
    pub fn approach_loosely(&mut self) -> bool {
        self.remember(|component| &mut component.guess);
        let converged =
            !self.all_guessed && self.converge(&mut IndexOne::Loosened, MOST_ITERATIONS).is_ok();
        if !converged {
            self.return_to(|component| component.guess);
        }
        converged
    }

    /// Their equations are linear once the state is settled, and only hinder it before.
    pub fn solve_sensitivities(&mut self) -> Result<(), Cause> {
        (self.len, self.confined) = (self.state.len(), false);
        self.check_defined()?;
        self.converge(&mut IndexOne::Exact, MOST_ITERATIONS).map(drop)
    }

    /// Turns the defect into each component's `change`.
    fn solve_constraints(&mut self) {
        self.constraints.solve(self.context);
        let Constraints { change, defect, .. } = &*self.constraints;
        for (i, component) in self.line.components.iter_mut().enumerate() {
            component.change = [change[i], defect[i]];
        }
    }

    /// Whether the factorised matrix is singular but for round-off, as it is when a mass matrix
    /// hides a higher index.
    ///
    /// Solving for the rounding errors of a solution's terms then gives a solution as large again,
    /// where otherwise it is smaller by most of the digits. The scales of rows and columns cancel.
    fn is_nearly_singular(&mut self) -> bool {
        let (unit, mut before) = (R::EPSILON * R::from_f32(SINGULAR_UNITS), R::ZERO);
        self.constraints.change.fill(R::ONE);
        for round in 0..3 {
            let Constraints { change: terms, defect, .. } = &mut *self.constraints;
            for (i, value) in defect.iter_mut().enumerate() {
                let share = R::ONE + irregular::<R>(i + round) * R::from_f32(50.0);
                *value = terms[i] * if (i + round) % 3 == 0 { -share } else { share };
            }
            self.solve_constraints();
            self.constraints.sum_terms(self.context, |i| self.line.components[i].change);
            let terms = &mut self.constraints.change;
            terms.iter_mut().for_each(|term| *term *= unit);
            let size = Norm::Max.of(terms.len(), |i| terms[i]);
            if size <= before || !size.is_finite() {
                return false;
            }
            before = size;
        }
        true
    }

    /// Moves off a guessed slope at which ∂F/∂x' happens to lose rank, as 0 does for x'³ = x.
    /// There a differential variable would pass for an algebraic one, and be changed.
    fn leave_degenerate_slope(&mut self) {
        let at_guess = self.nullity();
        if at_guess > 0 {
            self.remember(|component| &mut component.base);
            self.displace_slope();
            if self.nullity() >= at_guess {
                self.return_to(|component| component.base);
            }
        }
    }

    fn nullity(&mut self) -> usize {
        self.differentiate();
        self.constraints.find_projector(self.context)
    }
}
