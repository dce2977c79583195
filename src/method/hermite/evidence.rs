//! Hermite's side of the rule in [`crate::iteration::evidence`]. The rows that are judged are the
//! two quadratures, which every other unknown feeds.

use super::equations::Equations;
use super::stepper::HermiteStepper;
use super::terms::Terms;
use crate::iteration::evidence::{ROUNDINGS, Shift, account_for, confirm, is_negligible, is_stuck};
use crate::iteration::matrix::Matrix;
use crate::problem::system::{Shape, System};
use crate::scalar::{Lanes, Real};

impl<R, D, S, K, const P: usize> Equations<'_, R, D, S, K, P>
where
    R: Real,
    D: Shape<R>,
    S: System<Real = R, Shape = D>,
    K: Matrix,
{
    /// Whether corrections pass through a matrix that could make them small.
    #[inline]
    pub(super) fn has_factors(&mut self) -> bool {
        let h = self.step.interval.size;
        self.stepper
            .matrices
            .get_mut()
            .is_some_and(|all| all.reduced.is_some() || all.needs_factors(h))
    }

    /// The tolerance of component `i`, in which the iterate has no say.
    fn tolerance(&self, i: usize) -> R {
        self.problem.context.tolerance.allowed(i, self.step.from[0][i].abs())
    }

    /// Whether the model bears out the latest correction, of the given `size`.
    #[inline(never)]
    pub(super) fn is_borne_out(&mut self, size: R) -> bool {
        let (len, mut clear) = (self.problem.context.block_len(), true);
        for i in 0..len {
            let tolerance = self.tolerance(i);
            for [residual, before] in &mut self.stepper.residuals[i] {
                if is_negligible(*residual / tolerance) || self.made.lowered(*residual, *before) {
                    *residual = R::ZERO;
                }
                clear &= *residual == R::ZERO;
            }
        }
        if clear {
            return true;
        }
        let HermiteStepper { settled, unknowns, .. } = &mut *self.stepper;
        (0..P + 2).for_each(|k| settled[k].copy_from_slice(&unknowns[k]));
        let confirmed = confirm(size, |shift| self.accounts_for_all(shift));
        let HermiteStepper { settled, unknowns, .. } = &mut *self.stepper;
        (0..P + 2).for_each(|k| unknowns[k].copy_from_slice(&settled[k]));
        confirmed
    }

    fn accounts_for_all(&mut self, shift: Shift<R>) -> bool {
        let (len, mut clear) = (self.problem.context.block_len(), true);
        for i in 0..len {
            let tolerance = self.tolerance(i);
            let HermiteStepper { settled, unknowns, correction, .. } = &mut *self.stepper;
            let tolerance = tolerance + settled[1][i].abs() * R::EPSILON * R::from_f32(64.0);
            for k in 0..P + 2 {
                let room = if k < 2 { tolerance } else { R::ZERO };
                unknowns[k][i] = settled[k][i] + shift.of(i, correction[k][i], room);
            }
        }
        self.evaluate();
        let HermiteStepper { unknowns, known, rates, residuals, .. } = &mut *self.stepper;
        for i in 0..len {
            let wanted = Terms::<R, P>::gather(rates, i).implied_unknowns();
            for (k, [residual, _]) in residuals[i].iter_mut().enumerate() {
                clear &= account_for(residual, wanted[k] + known[k][i] - unknowns[k][i]);
            }
        }
        clear
    }

    /// How many tolerances the iterate may be off, by the residuals that the last two corrections
    /// left where they were. It takes no evaluation.
    pub(super) fn unresolved_residual(&mut self) -> R {
        let len = if self.made.count > 1 { self.problem.context.block_len() } else { 0 };
        (0..len).fold(R::ZERO, |most, i| {
            let [residual, before] = self.stepper.residuals[i][1];
            let terms = Terms::<R, P>::gather(&self.stepper.rates, i);
            let rounding = (0..P + 2).map(|k| terms[k].abs()).sum::<R>() * R::EPSILON;
            let excess = residual.abs() - rounding * R::from_f32(ROUNDINGS);
            if is_stuck(residual, before) { most.larger(excess / self.tolerance(i)) } else { most }
        })
    }
}
