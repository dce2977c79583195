//! Newton's own matrix, with a Jacobian for each stage.

use core::array;
use core::ops::Range;

use super::Block;
use crate::error::Failure;
use crate::linalg::layout::{Layout, StageMatrix};
use crate::linalg::size::Allocator;
use crate::method::implicit::formula::Formula;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::Shape;
use crate::scalar::Real;

/// The largest eigenvalue of A⁻¹ is taken to be this many times their mean.
const EIGENVALUE_SPREAD: f32 = 1.33;

#[derive(Clone)]
pub struct PerStage<R: Real, D: Shape<R>, const W: usize> {
    pub points: [Linearisation<R, D>; W],
    factors: <D::Layout as Layout<R>>::StageFactors<W>,
    /// The stages that they are of.
    stages: Range<usize>,
}

impl<R: Real, D: Shape<R>, const W: usize> PerStage<R, D, W> {
    #[inline]
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            points: array::from_fn(|_| Linearisation::new(&context.layout, allocator)),
            factors: context.layout.stage_factors(context.differential_rows(), allocator),
            stages: 0..1,
        }
    }

    /// The last of the stages that the factors are of.
    pub fn last(&self) -> usize {
        self.stages.end - 1
    }

    /// Turns defects into corrections.
    pub fn solve(&mut self, context: &Context<R, D>, rows: &mut [[R; W]]) {
        for first in context.blocks() {
            context
                .layout
                .solve_stages(&mut self.factors, &mut rows[first..][..context.block_len()]);
        }
    }

    /// The last stage's answer to the same defect in every stage. `rows` is scratch.
    pub fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]], rows: &mut [[R; W]]) {
        for which in 0..2 {
            rows.iter_mut().zip(&*probes).for_each(|(row, probe)| *row = [probe[which]; W]);
            self.solve(context, rows);
            probes.iter_mut().zip(&*rows).for_each(|(to, row)| to[which] = row[self.last()]);
        }
    }

    /// Returns |λ|/h for the filter.
    pub fn factor(
        &mut self,
        context: &Context<R, D>,
        formula: &Formula<R, W>,
        block: &Block<R>,
    ) -> Result<R, Failure> {
        self.stages = block.stages.clone();
        let identity =
            array::from_fn(|j| array::from_fn(|i| if i == j { R::ONE } else { R::ZERO }));
        let matrix = StageMatrix {
            stages: block.stages.clone(),
            mass_weights: formula.inverse.map(|column| column.map(|a| a * block.inverse_h)),
            jacobian_weights: if block.singular { formula.a } else { identity },
            jacobians: array::from_fn(|j| &*self.points[j].jacobian),
            mass: |j: usize, at| context.mass_entry(&self.points[j], at).unwrap_or(R::ZERO),
            new_jacobians: true,
        };
        context.layout.factor_stages(&mut self.factors, &matrix)?;
        let trace: R = block.stages.clone().map(|j| formula.inverse[j][j]).sum();
        let spread = R::from_f32(if block.stages.len() > 1 { EIGENVALUE_SPREAD } else { 1.0 });
        Ok(spread * trace * block.inverse_h / R::from_usize(block.stages.len()))
    }
}
