//! What makes the stage equations of sensitivities cheaper. They converge one correction behind the
//! state, since the matrix lacks their coupling to it.

use super::Plan;
use super::equations::StageEquations;
use super::rates::{BRANCHLESS, CAREFUL, STATE_ONLY};
use super::rows::groups;
use super::systems::Decoupled;
use super::weighing::Weighing;
use crate::error::Failure;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Options, StepEquations};
use crate::problem::system::System;
use crate::scalar::{Lanes, Real};

/// The share of its tolerance that an iteration may leave in a sensitivity. The state's far smaller
/// share would cost every step one more correction.
const ITERATION_SHARE: f32 = 0.02;

impl<R, P, K, F, L, G, const W: usize> StageEquations<'_, R, P, K, F, L, G, W>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
    L: Plan,
    G: Weighing<R, P::Shape>,
{
    /// Corrects the state alone. A first correction of the sensitivities would be wasted, being
    /// aimed at those of the predicted state.
    #[inline]
    pub(super) fn give_state_a_head_start(&mut self, options: Options) -> Result<(), Failure> {
        if const { P::SENSITIVITIES > 0 && F::PER_BLOCK && matches!(K::CLASS, Class::ModifiedNewton) }
            && options.count.is_none()
        {
            return self.correct_state();
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn correct_state(&mut self) -> Result<(), Failure> {
        let (len, block) = (self.problem.context.block_len(), self.block());
        self.set_leading_slope_terms(len);
        self.add_model_terms::<STATE_ONLY>();
        self.linearise_lazily()?;
        let stages = &mut *self.stages;
        self.problem.context.stats.iterations += 1;
        let rows = &mut stages.correction[..len];
        stages.systems.solve::<L>(&self.problem.context, &stages.formula, &block, rows)?;
        for (row, change) in stages.increments.iter_mut().zip(&*rows) {
            row.iter_mut().zip(change).for_each(|(value, &change)| *value += change);
        }
        Ok(())
    }

    /// Sets the rows of the correction to the defects.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set_defects(&mut self) {
        self.set_slope_terms();
        if const { P::SENSITIVITIES > 0 } {
            if self.add_branchless_model_terms() {
                return;
            }
            self.set_slope_terms();
        }
        self.add_model_terms::<CAREFUL>();
    }

    /// Completes the residual on branchless duals, and returns whether it can be trusted.
    #[inline]
    fn add_branchless_model_terms(&mut self) -> bool {
        self.add_model_terms::<BRANCHLESS>();
        let mut total = F::Lanes::splat(R::ZERO);
        for row in self.stages.correction.iter() {
            let parts = groups::<R, F::Lanes>(self.range()).map(|at| F::Lanes::load(&row[at..]));
            total = parts.reduce(Lanes::plus).map_or(total, |sum| total.plus(sum));
        }
        (0..F::Lanes::COUNT).fold(true, |finite, lane| finite & total.lane(lane).is_finite())
    }

    /// The weight of component `i` in the size of a correction.
    #[inline]
    pub fn amended_weight(&self, i: usize, weight: R) -> R {
        if const { P::SENSITIVITIES == 0 || !L::ONE_BLOCK } || i < self.problem.context.block_len()
        {
            return weight;
        }
        let goal = self.goal();
        match goal.last_chance {
            true => weight,
            false => weight * (goal.target * R::from_f32(1.0 / ITERATION_SHARE)).min(R::ONE),
        }
    }
}
