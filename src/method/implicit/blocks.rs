//! What a tableau of several blocks adds: known parts of the slopes, and stages with no inverse of A.

use super::equations::StageEquations;
use super::formula::Formula;
use super::rows::combine;
use super::systems::Decoupled;
use super::weighing::Weighing;
use super::{Plan, Stages};
use crate::iteration::matrix::Matrix;
use crate::problem::system::{Shape, System};
use crate::scalar::Real;
use crate::tableau::StageKind;

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Puts into Z and the slopes of a block what the blocks before it contribute.
    pub(super) fn open_block<L: Plan>(&mut self, first: usize, h: R, extrapolate: bool) {
        let Formula { a, inverse, nodes, .. } = &self.formula;
        let block = first..self.formula.block_end[first].into();
        let explicit = self.formula.kind[first] == StageKind::Explicit;
        for (increments, slopes) in self.increments.iter_mut().zip(&mut *self.slopes) {
            let (mut carried, mut offsets) = ([R::ZERO; W], [R::ZERO; W]);
            combine::<R, R, W>(a, slopes, 0..first, block.clone(), &mut carried);
            combine::<R, R, W>(inverse, &carried, block.clone(), block.clone(), &mut offsets);
            for j in block.clone() {
                slopes[j] = -offsets[j];
                if explicit {
                    increments[j] = h * carried[j];
                } else if extrapolate && nodes[first - 1] > R::ZERO && increments[j] == R::ZERO {
                    increments[j] = increments[first - 1];
                }
            }
        }
    }
}

impl<R, D, P, K, F, L, G, const W: usize> StageEquations<'_, R, P, K, F, L, G, W>
where
    R: Real,
    D: Shape<R>,
    P: System<Real = R, Shape = D>,
    K: Matrix,
    F: Decoupled<R, D, W>,
    L: Plan,
    G: Weighing<R, D>,
{
    #[inline]
    pub fn is_explicit(&self) -> bool {
        self.stages.formula.kind[self.range().start] == StageKind::Explicit
    }

    /// Finds the slope of an explicit stage of an ODE. `known` is the slope at the start of the step.
    pub fn evaluate_explicit(&mut self, known: Option<&[R]>) {
        let at_start = self.range().start == 0 && self.stages.formula.facts.first_stage_explicit;
        match known.filter(|_| at_start) {
            Some(known) => {
                self.stages.slopes.iter_mut().zip(known).for_each(|(row, &slope)| row[0] = slope)
            }
            None => self.adopt_model_slopes(),
        }
    }

    /// Keeps the slopes of the solved block for those that follow.
    #[inline]
    pub(super) fn record_slopes(&mut self) {
        if self.block().singular {
            return self.adopt_model_slopes();
        }
        for i in 0..self.start.len() {
            for j in self.range() {
                self.stages.slopes[i][j] = self.slopes(i, j);
            }
        }
    }

    /// The residual A f - P of a block whose A has no inverse, where P stands for A times the
    /// slopes.
    pub(super) fn singular_residual(&mut self) {
        self.set_model_terms();
        for i in 0..self.start.len() {
            let (rates, mut row) = (self.stages.correction[i], [R::ZERO; W]);
            combine::<R, R, W>(
                &self.stages.formula.a,
                &rates,
                self.range(),
                self.range(),
                &mut row,
            );
            self.range().for_each(|j| row[j] -= self.slopes::<R>(i, j));
            self.stages.correction[i] = row;
        }
    }

    fn adopt_model_slopes(&mut self) {
        self.set_model_terms();
        let range = self.range();
        for (slopes, rates) in self.stages.slopes.iter_mut().zip(&*self.stages.correction) {
            slopes[range.clone()].copy_from_slice(&rates[range.clone()]);
        }
    }
}
