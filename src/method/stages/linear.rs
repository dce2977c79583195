//! The linear algebra of a correction, for each kind of iteration matrix, and when to renew it.

use core::array;
use core::ops::Range;

use super::Plan;
use super::formula::Formula;
use super::rows::combine;
use crate::error::Failure;
use crate::iteration::matrix::{Class, Matrix};
use crate::linalg::layout::{Layout, StageMatrix};
use crate::linalg::presence::Maybe;
use crate::linalg::size::Allocator;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::Shape;
use crate::scalar::fast_log::Log;
use crate::scalar::{Lanes, Real};

/// Factors serve step sizes within this share of their own.
const SAME_STEP: f32 = 1e-3;
/// A Jacobian is renewed after this many attempts, however well it seems to serve.
const OLDEST_JACOBIAN: u16 = 30;

/// The stages being solved for.
pub struct Block<R> {
    pub stages: Range<usize>,
    pub h: R,
    pub inverse_h: R,
    /// Whether their part of A has no inverse.
    pub singular: bool,
}

/// Solves with one Jacobian for all stages, in the eigenvectors of A⁻¹, where the stages fall
/// apart into systems λ/h M - J of the problem's own size (Butcher, Bickart).
pub trait Decoupled<R: Real, D: Shape<R>, const W: usize>: Clone {
    /// How many stages the kernels handle at a time. It divides `W`.
    type Lanes: Lanes<R>;
    /// Whether `solve` may be given the rows of the state alone, without its sensitivities.
    const PER_BLOCK: bool = false;

    /// Factorises the systems of every block.
    fn factor(
        &mut self,
        context: &Context<R, D>,
        point: &Linearisation<R, D>,
        inverse_h: R,
    ) -> Result<(), Failure>;

    /// Turns the block's defects into corrections.
    fn solve<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        point: &Linearisation<R, D>,
        block: &Block<R>,
        rows: &mut [[R; W]],
    );

    /// Replaces two vectors by (λ/h M - J)⁻¹ times them: the first by its real part, and the
    /// second by a magnitude that covers it and the first's imaginary part.
    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]);

    /// |λ| for the first of those vectors.
    fn pole(&self) -> R;
}

#[derive(Clone)]
pub struct Shared<R: Real, D: Shape<R>, F> {
    point: Linearisation<R, D>,
    pub systems: F,
}

#[derive(Clone)]
struct PerStage<R: Real, D: Shape<R>, const W: usize> {
    points: [Linearisation<R, D>; W],
    factors: <D::Layout as Layout<R>>::StageFactors<W>,
    /// The stages that they are of.
    stages: Range<usize>,
}

#[derive(Clone)]
pub struct StageSolver<R: Real, D: Shape<R>, K: Matrix, F: Clone, const W: usize> {
    pub shared: Maybe<K::Shared, Shared<R, D, F>>,
    per_stage: Maybe<K::PerStage, PerStage<R, D, W>>,
    /// The step size of the factors; zero if there are none.
    factored: R,
    /// |λ|/h for the filter, which outlasts a change of the stage count.
    rate: R,
    /// The attempts begun since the Jacobian was taken.
    age: u16,
    keep_jacobian: bool,
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize>
    StageSolver<R, D, K, F, W>
{
    #[inline]
    pub fn new(
        decoupled: impl FnOnce(&mut Allocator) -> F,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) -> Self {
        let layout = &context.layout;
        Self {
            shared: Maybe::new(|| Shared {
                point: Linearisation::new(layout, allocator),
                systems: decoupled(allocator),
            }),
            per_stage: Maybe::new(|| PerStage {
                points: array::from_fn(|_| Linearisation::new(layout, allocator)),
                factors: layout.stage_factors(context.differential_rows(), allocator),
                stages: 0..1,
            }),
            factored: R::ZERO,
            rate: R::ZERO,
            age: 0,
            keep_jacobian: false,
        }
    }

    pub fn forget(&mut self) {
        (self.factored, self.keep_jacobian) = (R::ZERO, false);
    }

    pub fn forget_factors(&mut self) {
        self.factored = R::ZERO;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn begin_attempt(&mut self) {
        self.age = self.age.saturating_add(1);
    }

    /// Decides whether the Jacobian stays, from the rate at which the iteration converged. The
    /// dearer a new one, the slower the convergence that is put up with.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn end_attempt(&mut self, context: &Context<R, D>, rate: Option<Log>) {
        let cost = context.layout.setup_cost().min(20);
        let slowest = Log::of(1e-6 * (cost * cost * cost * cost) as f32);
        self.keep_jacobian = self.age < OLDEST_JACOBIAN && rate.is_some_and(|rate| rate <= slowest);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn wants_jacobian(&self) -> bool {
        !self.keep_jacobian || K::CLASS == Class::Newton
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_fresh(&self) -> bool {
        self.age == 0 || K::CLASS == Class::Simple
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_factored_for(&self, h: R) -> bool {
        (h - self.factored).abs() < h.abs() * R::from_f32(SAME_STEP)
    }

    /// Keeps the step size, and so the factors, rather than change it a little.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advise(&self, ratio: f32) -> f32 {
        let reusable = self.shared.get().is_some() && self.keep_jacobian;
        if reusable && (0.9..1.25).contains(&ratio) { 1.0 } else { ratio }
    }

    /// Where to put the new Jacobian of a stage.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn renew_jacobian(&mut self, stage: usize) -> Option<&mut Linearisation<R, D>> {
        (self.factored, self.age, self.keep_jacobian) = (R::ZERO, 0, true);
        let own = self.per_stage.get_mut().map(|per_stage| &mut per_stage.points[stage]);
        own.or(self.shared.get_mut().map(|shared| &mut shared.point))
    }

    /// The derivatives at or near a stage.
    pub fn point(&self, stage: usize) -> Option<&Linearisation<R, D>> {
        let own = self.per_stage.get().map(|per_stage| &per_stage.points[stage]);
        own.or(self.shared.get().map(|shared| &shared.point))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn factor(
        &mut self,
        context: &mut Context<R, D>,
        formula: &Formula<R, W>,
        block: &Block<R>,
    ) -> Result<(), Failure> {
        (self.factored, self.rate) = (R::ZERO, R::ZERO);
        context.stats.factorisations += u64::from(K::CLASS != Class::Simple);
        if let Some(Shared { point, systems }) = self.shared.get_mut() {
            systems.factor(context, point, block.inverse_h)?;
            self.rate = systems.pole() * block.inverse_h;
        }
        if let Some(per_stage) = self.per_stage.get_mut() {
            per_stage.factor(context, formula, block)?;
            // The mean of the eigenvalues of A⁻¹, and a third more to reach the largest.
            let trace: R = block.stages.clone().map(|j| formula.inverse[j][j]).sum();
            let spread = R::from_f32(if block.stages.len() > 1 { 1.33 } else { 1.0 });
            self.rate = spread * trace * block.inverse_h / R::from_usize(block.stages.len());
        }
        self.factored = block.h;
        Ok(())
    }

    /// Whether there is something to solve with.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_ready(&self) -> bool {
        K::CLASS == Class::Simple || self.factored != R::ZERO
    }

    /// The derivatives that the latest factors were made of.
    pub fn latest_point(&self) -> Option<&Linearisation<R, D>> {
        self.point(self.per_stage.get().map_or(0, |per_stage| per_stage.stages.end - 1))
    }

    /// See [`StepMatrix::filter`](crate::method::stepper::StepMatrix::filter). `rows` is scratch.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn filter(
        &mut self,
        context: &Context<R, D>,
        probes: &mut [[R; 2]],
        rows: &mut [[R; W]],
    ) -> Option<R> {
        if self.rate == R::ZERO {
            return None;
        } else if let Some(shared) = self.shared.get_mut() {
            shared.systems.filter(context, probes);
        } else if let Some(PerStage { factors, stages, .. }) = self.per_stage.get_mut() {
            // The last stage's answer to the same defect in every stage.
            for which in 0..2 {
                rows.iter_mut().zip(&*probes).for_each(|(row, probe)| *row = [probe[which]; W]);
                for first in context.blocks() {
                    context.layout.solve_stages(factors, &mut rows[first..][..context.block_len()]);
                }
                probes.iter_mut().zip(&*rows).for_each(|(to, row)| to[which] = row[stages.end - 1]);
            }
        }
        Some(self.rate)
    }

    /// Turns the block's defects into corrections.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        formula: &Formula<R, W>,
        block: &Block<R>,
        rows: &mut [[R; W]],
    ) -> Result<(), Failure> {
        if !self.is_ready() {
            return Err(Failure::Singular);
        }
        if let Some(Shared { point, systems }) = self.shared.get_mut() {
            systems.solve::<L>(context, point, block, rows);
        } else if let Some(per_stage) = self.per_stage.get_mut() {
            for first in context.blocks() {
                let rows = &mut rows[first..][..context.block_len()];
                context.layout.solve_stages(&mut per_stage.factors, rows);
            }
        } else {
            fixed_point_correction(context, formula, block, rows);
        }
        Ok(())
    }
}

/// X ← x₀ + hA g for differential variables, and Y ← Y - c for algebraic ones.
fn fixed_point_correction<R: Real, D: Shape<R>, const W: usize>(
    context: &Context<R, D>,
    formula: &Formula<R, W>,
    block: &Block<R>,
    rows: &mut [[R; W]],
) {
    for (i, row) in rows.iter_mut().enumerate() {
        let defects = *row;
        if !block.singular && !context.is_algebraic(i) {
            combine::<R, R, W>(
                &formula.a,
                &defects,
                block.stages.clone(),
                block.stages.clone(),
                row,
            );
        }
        let factor = if context.is_algebraic(i) { -R::ONE } else { block.h };
        block.stages.clone().for_each(|j| row[j] *= factor);
    }
}

impl<R: Real, D: Shape<R>, const W: usize> PerStage<R, D, W> {
    fn factor(
        &mut self,
        context: &Context<R, D>,
        formula: &Formula<R, W>,
        block: &Block<R>,
    ) -> Result<(), Failure> {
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
        context.layout.factor_stages(&mut self.factors, &matrix)
    }
}
