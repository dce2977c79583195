//! Whether simple iteration is drawn to the current root of the constraints y = f(t, x, y).
//!
//! Its corrections cannot tell: repelled from this root, they may converge well to another.

use super::evaluator::{Point, Problem, derivative};
use super::structure::irregular;
use super::system::{Shape, System};
use super::tolerance::Norm;
use crate::scalar::Real;

/// Enough for a spectral radius of 0.99.
const MOST_POWERS: usize = 1000;

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Problem<P> {
    /// Whether the powers of ∂f/∂y wear down a change of the algebraic variables.
    pub fn contracts(&mut self, time: R, state: &[R]) -> bool {
        let Self { model, context, constraints, .. } = self;
        let Some(constraints) = constraints.get_mut() else { return true };
        let (change, rates) = (&mut constraints.change, &mut constraints.defect);
        for (i, change) in change.iter_mut().enumerate() {
            let unit = context.tolerance.allowed(i, state[i].abs());
            *change = if context.is_algebraic(i) { irregular::<R>(i) * unit } else { R::ZERO };
        }
        for _ in 0..MOST_POWERS {
            context.stats.evaluations += 1;
            let at = Point { time, state, slope: &[] };
            let read = |duals: &[R::Tangent]| {
                rates.iter_mut().zip(duals).for_each(|(rate, &dual)| *rate = derivative(dual));
            };
            model.along(context, at, R::ZERO, |i| (change[i], R::ZERO), read);
            (0..state.len())
                .filter(|&i| context.is_algebraic(i))
                .for_each(|i| change[i] -= rates[i]);
            let scaled = |i: usize| change[i] / context.tolerance.allowed(i, state[i].abs());
            let size = Norm::Max.of(state.len(), scaled);
            // The offsets began near 1e-2.
            if size <= R::from_f32(1e-5) || !size.is_finite() {
                return size.is_finite();
            }
        }
        false
    }
}
