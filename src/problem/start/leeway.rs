//! How far a differential variable may lie off the constraints without being a mistake.

use super::newton::Search;
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::problem::Norm;
use crate::problem::constraints::Constraints;
use crate::problem::context::Context;
use crate::problem::system::{Shape, System};
use crate::scalar::Real;

/// Data that are right to this share of their size are never refused.
const ROUNDED_DATA: f32 = 1e-5;
/// How far a run with fixed steps, which no tolerance governs, may have drifted.
const FIXED_STEP_DRIFT: f32 = 0.05;

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Search<'_, R, D, P> {
    /// Refuses a point whose differential part, E x, had to move far. It names a variable of the
    /// lowest `index`, since that drags the others along.
    pub fn check_differential_part(&mut self, index: impl Fn(usize) -> u8) -> Result<(), Cause> {
        let (context, leeway) = (&*self.context, leeway(self.context, self.state));
        let Constraints { point, defect: moved, change: allowed, .. } = &mut *self.constraints;
        let mass = |at| context.mass_entry(point, at).unwrap_or(R::ZERO);
        let change = |i: usize| self.state[i] - self.line.components[i].given[0];
        moved.fill(R::ZERO);
        allowed.fill(R::ZERO);
        context.layout.for_each_position(|at| {
            let term = mass(at) * change(at.column);
            moved[at.row] += term;
            allowed[at.row] += mass(at).abs() * leeway(at.column) + term.abs() * R::EPSILON.sqrt();
        });
        let is_off = |row: usize| moved[row].abs() > allowed[row];
        let to_blame = |&i: &usize| {
            change(i).abs() > leeway(i)
                && context.layout.positions_in(i).any(|at| mass(at) != R::ZERO && is_off(at.row))
        };
        let lowest = (0..self.len).filter(to_blame).min_by_key(|&i| index(i));
        lowest.map_or(Ok(()), |component| Err(Cause::OffConstraints { component }))
    }
}

/// The distance for each variable.
pub fn leeway<R: Real, D: Shape<R>>(context: &Context<R, D>, state: &[R]) -> impl Fn(usize) -> R {
    let (tolerance, largest) = (&context.tolerance, Norm::Max.of(state.len(), |i| state[i]));
    move |i| {
        let magnitude = state[i].abs();
        let of_data = tolerance.scale(i, magnitude) * R::from_f32(ROUNDED_DATA)
            + tolerance.allowed(i, magnitude) * R::from_f32(10.0);
        match (context.stats.steps > 0, context.fixed_steps()) {
            (false, _) => of_data,
            // The solver's own states are as far off as the weights of its last step allow.
            (true, false) => of_data + R::from_f32(10.0) / tolerance.weights()[i],
            (true, true) => of_data + largest * R::from_f32(FIXED_STEP_DRIFT),
        }
    }
}
