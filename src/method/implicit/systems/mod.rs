//! The linear algebra of a correction, for each kind of iteration matrix, and when to renew it.

pub(crate) mod lockstep;
mod per_stage;
pub(crate) mod prices;
pub(crate) mod serial;
mod tiled;

use core::ops::Range;

use super::Plan;
use super::formula::Formula;
use super::rows::combine;
use crate::error::Failure;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::renewal::Renewal;
use crate::linalg::presence::Maybe;
use crate::linalg::size::Allocator;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::Shape;
use crate::scalar::fast_log::Log;
use crate::scalar::{Lanes, Real};
use per_stage::PerStage;
use prices::Prices;

/// A Jacobian that costs as much as one correction is kept only at this rate of convergence, which
/// hardly any but a linear model shows. The rate rises with the fourth power of the cost,
const RATE_FOR_ONE_CORRECTION: f32 = 1e-5;
/// up to this one. At 0.16 the network and the flame of `benches/run real` take a tenth longer.
const SLOWEST_KEPT_RATE: f32 = 0.02;

/// The usual cost of a step without its renewals, in corrections.
const CORRECTIONS_PER_STEP: f32 = 6.0;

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

    /// Room for the systems, which a scheme has yet to be loaded into.
    fn blank(context: &Context<R, D>, allocator: &mut Allocator) -> Self;

    /// The cost of a solve for so many stages, beside that of four complex systems in lockstep.
    #[inline]
    fn relative_cost(_context: &Context<R, D>, _stages: usize) -> f32 {
        1.0
    }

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
    pub point: Linearisation<R, D>,
    pub decoupled: F,
}

#[derive(Clone)]
pub struct Systems<R: Real, D: Shape<R>, K: Matrix, F: Clone, const W: usize> {
    pub shared: Maybe<K::Shared, Shared<R, D, F>>,
    per_stage: Maybe<K::PerStage, PerStage<R, D, W>>,
    /// |λ|/h for the filter, which outlasts a change of the stage count.
    rate: R,
    pub renewal: Renewal<R>,
    /// Whether the Jacobian is kept even when the factors cannot be.
    worth_new_factors: bool,
    /// Whether a renewal costs more than all else in a step.
    costly: bool,
    bypassed: bool,
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize>
    Systems<R, D, K, F, W>
{
    #[inline]
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            shared: Maybe::new(|| Shared {
                point: Linearisation::new(&context.layout, allocator),
                decoupled: F::blank(context, allocator),
            }),
            per_stage: Maybe::new(|| PerStage::new(context, allocator)),
            rate: R::ZERO,
            renewal: Renewal::NOTHING,
            worth_new_factors: false,
            costly: false,
            bypassed: false,
        }
    }

    pub fn forget(&mut self) {
        self.renewal.forget();
    }

    /// Does without a matrix in a step of size `h`. The filter is then that of a zero Jacobian.
    #[inline]
    pub fn bypass(&mut self, h: R) {
        self.renewal.forget();
        let pole = self.shared.get().map_or(R::ZERO, |shared| shared.decoupled.pole());
        (self.rate, self.bypassed) = (pole / h, true);
    }

    #[inline]
    pub fn is_bypassed(&self) -> bool {
        cfg!(feature = "std") && self.bypassed
    }

    /// Decides whether the Jacobian stays, from the rate at which the iteration converged.
    #[inline]
    pub fn end_attempt(&mut self, prices: Prices, rate: Option<Log>) {
        let serves =
            |price: f32| rate.is_some_and(|rate| rate <= slowest_rate(price / prices.correction));
        self.renewal.end_attempt(serves(prices.jacobian + prices.factors));
        self.worth_new_factors = serves(prices.jacobian);
        self.costly = prices.jacobian + prices.factors > CORRECTIONS_PER_STEP * prices.correction;
    }

    /// Whether a step of size `h` is to begin with a new Jacobian.
    #[inline]
    pub fn wants_jacobian(&self, h: R) -> bool {
        let keeps = self.renewal.keeps_jacobian()
            && (self.worth_new_factors
                || self.renewal.is_fresh()
                || self.renewal.is_factored_for(h));
        !keeps || K::CLASS == Class::Newton
    }

    #[inline]
    pub fn is_fresh(&self) -> bool {
        self.renewal.is_fresh() || K::CLASS == Class::Simple
    }

    /// Keeps the step size, and so the factors, rather than change it a little.
    #[inline]
    pub fn advise(&self, ratio: f32) -> f32 {
        if self.shared.get().is_some() { self.renewal.advise(ratio, self.costly) } else { ratio }
    }

    /// Where to put the new Jacobian of a stage.
    #[inline]
    pub fn renew_jacobian(&mut self, stage: usize) -> Option<&mut Linearisation<R, D>> {
        self.renewal.note_jacobian();
        let own = self.per_stage.get_mut().map(|per_stage| &mut per_stage.points[stage]);
        own.or(self.shared.get_mut().map(|shared| &mut shared.point))
    }

    /// The derivatives at or near a stage.
    pub fn point(&self, stage: usize) -> Option<&Linearisation<R, D>> {
        let own = self.per_stage.get().map(|per_stage| &per_stage.points[stage]);
        own.or(self.shared.get().map(|shared| &shared.point))
    }

    #[inline]
    pub fn factor(
        &mut self,
        context: &mut Context<R, D>,
        formula: &Formula<R, W>,
        block: &Block<R>,
    ) -> Result<(), Failure> {
        self.renewal.note_factors(R::ZERO);
        (self.rate, self.bypassed) = (R::ZERO, false);
        context.stats.factorisations += u64::from(K::CLASS != Class::Simple);
        if let Some(Shared { point, decoupled }) = self.shared.get_mut() {
            decoupled.factor(context, point, block.inverse_h)?;
            self.rate = decoupled.pole() * block.inverse_h;
        }
        if let Some(per_stage) = self.per_stage.get_mut() {
            self.rate = per_stage.factor(context, formula, block)?;
        }
        self.renewal.note_factors(block.h);
        Ok(())
    }

    /// Whether there is something to solve with.
    #[inline]
    pub fn is_ready(&self) -> bool {
        K::CLASS == Class::Simple || self.renewal.factored().is_some()
    }

    /// The derivatives that the latest factors were made of.
    pub fn latest_point(&self) -> Option<&Linearisation<R, D>> {
        self.point(self.per_stage.get().map_or(0, PerStage::last))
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
        } else if self.is_bypassed() {
            let length = self.rate.recip();
            probes.iter_mut().flatten().for_each(|probe| *probe *= length);
        } else if let Some(shared) = self.shared.get_mut() {
            shared.decoupled.filter(context, probes);
        } else if let Some(per_stage) = self.per_stage.get_mut() {
            per_stage.filter(context, probes, rows);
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
        if let Some(Shared { point, decoupled }) = self.shared.get_mut() {
            decoupled.solve::<L>(context, point, block, rows);
        } else if let Some(per_stage) = self.per_stage.get_mut() {
            per_stage.solve(context, rows);
        } else {
            fixed_point_correction(context, formula, block, rows);
        }
        Ok(())
    }
}

/// The slowest convergence that is put up with, where a renewal costs so many corrections.
#[inline]
fn slowest_rate(corrections: f32) -> Log {
    let square = corrections * corrections;
    Log::of((RATE_FOR_ONE_CORRECTION * square * square).min(SLOWEST_KEPT_RATE))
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
