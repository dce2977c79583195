//! What short backward Euler steps reveal of the linearised equations E w' = J w + d + g τ.
//!
//! Whatever w(0) is, such steps are on the constraints, the hidden ones too, once the impulses of
//! the first few have passed. Extrapolating back to τ = 0 then gives the consistent point. This
//! needs only the matrix E/h - J, whatever the form, and asks the model about no other time.

use super::Variable;
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::problem::Norm;
use crate::problem::constraints::Constraints;
use crate::problem::evaluator::{Evaluator, Point};
use crate::problem::space::Space;
use crate::problem::system::{Shape, System};
use crate::scalar::Real;

/// Six times the weights of steps 1 to 5 in the cubic's value and slope at τ = 0. Step 1 holds the
/// impulse of a variable of index 2, and is left out.
const EXTRAPOLATION: [[f32; 2]; 5] =
    [[0.0, 0.0], [60.0, -47.0], [-120.0, 114.0], [90.0, -93.0], [-24.0, 26.0]];
/// The ratio of the two step sizes whose responses are compared.
const REFINEMENT: f32 = 4.0;

pub struct Pencil<'a, R: Real, D: Shape<R>, P: System> {
    pub model: &'a mut Evaluator<P>,
    pub space: &'a mut Space<R, D>,
    pub constraints: &'a mut Constraints<R, D>,
    pub(super) variables: &'a mut [Variable<R>],
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Pencil<'_, R, D, P> {
    /// Finds each variable's index k from its response to a defect, which grows like h^-(k-1).
    pub fn measure_indices(&mut self, at: Point<'_, R>) -> Result<(), Cause> {
        let h = self.differentiate(at);
        self.respond(h * R::from_f32(REFINEMENT))?;
        self.constraints.change.copy_from_slice(&self.constraints.defect);
        self.respond(h)?;
        let Constraints { defect: fine, change: coarse, .. } = &*self.constraints;
        for (i, variable) in self.variables.iter_mut().enumerate() {
            variable.index = index_of_growth(fine[i] / coarse[i]);
        }
        // Single responses may cancel, but the largest does not.
        let largest = |response: &[R]| Norm::Max.of(response.len(), |i| response[i]);
        let shown = index_of_growth(largest(fine) / largest(coarse));
        if shown > self.space.tolerance.highest_index && !self.space.fixed_steps {
            return Err(Cause::IndexTooLow { shown });
        }
        Ok(())
    }

    /// Sets each variable's `change` to Newton's step toward the consistent point.
    pub fn find_change(&mut self, at: Point<'_, R>) -> Result<(), Cause> {
        let h = self.differentiate(at);
        self.factor(h)?;
        let Self { model, space, constraints, variables } = self;
        model.time_derivative(space, at, &mut constraints.defect);
        for (variable, &forcing) in variables.iter_mut().zip(&*constraints.defect) {
            (variable.forcing, variable.change) = (forcing, [R::ZERO; 2]);
        }
        // Solving for the differences of w leaves d in the first step alone.
        model.defect(space, at, &mut constraints.defect);
        let mut remaining = [R::ONE, R::ZERO];
        for weights in EXTRAPOLATION {
            let Constraints { point, factors, defect, change: step, .. } = &mut **constraints;
            defect.iter_mut().zip(&**variables).for_each(|(d, x)| *d += h * x.forcing);
            space.solve(factors, defect);
            step.copy_from_slice(defect);
            for (variable, &step) in variables.iter_mut().zip(&**step) {
                variable.change[0] += remaining[0] * step;
                variable.change[1] += remaining[1] * step / h;
            }
            remaining = [0, 1].map(|k| remaining[k] - R::from_f32(weights[k]) / R::from_f32(6.0));
            defect.fill(R::ZERO);
            for first in space.blocks() {
                space.layout.for_each_position(|to| {
                    let mass = space.mass_entry(point, to).unwrap_or(R::ZERO);
                    defect[first + to.row] += mass * step[first + to.column] / h;
                });
            }
        }
        Ok(())
    }

    /// Takes the derivatives, and returns a step far shorter than the equations' own time scale,
    /// yet long enough for rounding to leave the structure of E/h - J intact.
    fn differentiate(&mut self, at: Point<'_, R>) -> R {
        let Self { model, space, constraints, .. } = self;
        model.differentiate(space, at, &mut constraints.point);
        let Constraints { point, defect: mass, change: rate, .. } = &mut **constraints;
        mass.fill(R::ZERO);
        rate.fill(R::ZERO);
        space.layout.for_each_position(|to| {
            mass[to.row] = mass[to.row].max(space.mass_entry(point, to).unwrap_or(R::ZERO).abs());
            rate[to.row] = rate[to.row].max(point.jacobian[to.slot].abs());
        });
        let scales = mass.iter().zip(&**rate).map(|(&mass, &rate)| mass / rate);
        let scale = scales.filter(|&scale| scale > R::ZERO && scale.is_finite()).reduce(R::min);
        let root = u32::from(space.tolerance.highest_index.clamp(3, 6)) + 1;
        scale.unwrap_or(R::ONE) * R::from_f32(crate::scalar::rough::root(R::EPSILON.to_f32(), root))
    }

    fn factor(&mut self, h: R) -> Result<(), Cause> {
        let (space, Constraints { point, factors, .. }) =
            (&mut *self.space, &mut *self.constraints);
        space.stats.factorisations += 1;
        let entry =
            |at| space.mass_entry(point, at).unwrap_or(R::ZERO) / h - point.jacobian[at.slot];
        space.layout.factor(factors, entry).or(Err(Cause::Inconsistent))
    }

    /// Leaves in the defect the response to an irregular one.
    fn respond(&mut self, h: R) -> Result<(), Cause> {
        self.factor(h)?;
        let Constraints { factors, defect, .. } = &mut *self.constraints;
        for (i, defect) in defect.iter_mut().enumerate() {
            *defect = R::from_usize(2 + i % 97).sqrt();
        }
        self.space.solve(factors, defect);
        Ok(())
    }
}

/// The k for which `growth` is nearest to `REFINEMENT`^(k-1), and at least 1.
fn index_of_growth<R: Real>(growth: R) -> u8 {
    let thresholds = core::iter::successors(Some(2.0), |bound| Some(bound * REFINEMENT));
    1 + thresholds.take(7).filter(|&bound| growth.abs() > R::from_f32(bound)).count() as u8
}
