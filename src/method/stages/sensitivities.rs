//! What makes the stage equations of sensitivities cheaper. They converge one correction behind the
//! state, since the matrix lacks their coupling to it.

use super::Plan;
use super::equations::StageEquations;
use super::linear::Decoupled;
use super::rates::{BRANCHLESS, STATE_ONLY};
use super::rows::groups;
use crate::error::Failure;
use crate::iteration::StepEquations;
use crate::iteration::matrix::Matrix;
use crate::problem::system::System;
use crate::scalar::{Lanes, Real};

/// The share of its tolerance that an iteration may leave in a sensitivity. The state's far smaller
/// share would cost every step one more correction.
const ITERATION_SHARE: f32 = 0.02;

impl<R, P, K, F, L, const W: usize> StageEquations<'_, R, P, K, F, L, W>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
    L: Plan,
{
    /// Corrects the state alone. A first correction of the sensitivities would be wasted, being
    /// aimed at those of the predicted state.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn give_state_a_head_start(&mut self) -> Result<(), Failure> {
        let (len, block) = (self.problem.context.block_len(), self.block());
        self.set_leading_slope_terms(len);
        self.add_model_terms::<STATE_ONLY>();
        self.linearise_lazily()?;
        let stages = &mut *self.stages;
        self.problem.context.stats.iterations += 1;
        let rows = &mut stages.correction[..len];
        stages.solver.solve::<L>(&self.problem.context, &stages.formula, &block, rows)?;
        for (row, change) in stages.increments.iter_mut().zip(&*rows) {
            row.iter_mut().zip(change).for_each(|(value, &change)| *value += change);
        }
        Ok(())
    }

    /// Completes the residual on branchless duals, and returns whether it can be trusted.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add_branchless_model_terms(&mut self) -> bool {
        self.add_model_terms::<BRANCHLESS>();
        let mut total = F::Lanes::splat(R::ZERO);
        for row in self.stages.correction.iter() {
            let parts = groups::<R, F::Lanes>(self.range()).map(|at| F::Lanes::load(&row[at..]));
            total = parts.reduce(Lanes::plus).map_or(total, |sum| total.plus(sum));
        }
        (0..F::Lanes::COUNT).fold(true, |finite, lane| finite & total.lane(lane).is_finite())
    }

    /// The factor on the weight of component `i` in the size of a correction.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sensitivity_weight(&self, i: usize) -> R {
        let goal = self.goal();
        match L::ONE_BLOCK && !goal.last_chance && i >= self.problem.context.block_len() {
            true => (goal.target * R::from_f32(1.0 / ITERATION_SHARE)).min(R::ONE),
            false => R::ONE,
        }
    }
}
