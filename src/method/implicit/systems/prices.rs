//! What the parts of a step cost, in the units of [`Cost`](crate::problem::cost::Cost).

use crate::linalg::layout::Layout;
use crate::problem::Problem;
use crate::problem::system::System;

/// What a correction costs for each entry of the factors, and for each equation besides.
const SOLVE_PER_ENTRY: f32 = 4.0;
const CORRECTION_PER_EQUATION: f32 = 40.0;
/// What one without a matrix costs for each equation.
const FUNCTIONAL_PER_EQUATION: f32 = 20.0;
/// Chains of operations that wait for each other make even the smallest correction cost this.
const LEAST_CORRECTION: f32 = 100.0;

#[derive(Clone, Copy)]
pub struct Prices {
    pub jacobian: f32,
    pub factors: f32,
    /// One correction with those, and one with no matrix.
    pub correction: f32,
    pub functional: f32,
}

impl Prices {
    /// Those of a block of so many stages, whose systems have this [`relative_cost`](super::Decoupled::relative_cost).
    #[inline]
    pub fn of<P: System>(
        Problem { model, context, .. }: &Problem<P>,
        stages: usize,
        relative_cost: f32,
    ) -> Self {
        let (layout, equations) = (&context.layout, context.block_len() as f32);
        let solve = SOLVE_PER_ENTRY * relative_cost * layout.planned_entries() as f32;
        let model_part = model.evaluation_cost(context, stages) + LEAST_CORRECTION;
        Self {
            jacobian: model.jacobian_cost(context) + layout.planned_entries() as f32,
            factors: solve * layout.setup_cost() as f32,
            correction: model_part + solve + CORRECTION_PER_EQUATION * equations,
            functional: model_part + FUNCTIONAL_PER_EQUATION * equations,
        }
    }
}
