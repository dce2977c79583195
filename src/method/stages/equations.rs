//! The equations of one block of stages, as an iteration sees them.

use core::marker::PhantomData;
use core::ops::Range;

use super::high_index::stage_goal;
use super::linear::{Block, Decoupled};
use super::predictor::Guess;
use super::rates::{CAREFUL, add_many_rates, add_rates};
use super::rows::{combine, combine_group, groups};
use super::{Plan, Stages};
use crate::error::Failure;
use crate::iteration::evidence::Corrections;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Goal, StepEquations};
use crate::linalg::size::Size;
use crate::method::stepper::Interval;
use crate::problem::evaluator::Point;
use crate::problem::system::{Form, FormKind, Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::fast_log::Log;
use crate::scalar::{Lanes, Real};
use crate::tableau::StageKind;

/// The share of its `atol` below which a component is too likely to be round-off to iterate for.
const SMALLEST_FOLLOWED: f32 = 1e-9;

/// A slope that would move an algebraic variable by this many times its size in a step comes of a
/// constraint that is losing rank. It serves only the output and the estimate, and is left out.
const STEEPEST: f32 = 1e4;

pub struct StageEquations<'a, R, P, K, F, L, const W: usize>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
{
    pub stages: &'a mut Stages<R, P::Shape, K, F, W>,
    pub problem: &'a mut Problem<P>,
    pub interval: &'a Interval<R>,
    pub start: &'a [R],
    first: usize,
    pub inverse_h: R,
    guess: Guess,
    /// See [`Problem::is_guarded`].
    pub guarded: bool,
    goal: Goal<R>,
    corrections: u32,
    /// The sizes of the first correction and of the latest.
    sizes: [R; 2],
    pub made: Corrections<R>,
    plan: PhantomData<L>,
}

/// The share of the tolerance that an iteration may leave, given the weighted size of round-off.
///
/// A step's end is far more accurate than the interior that the tolerance applies to, the more so
/// the tighter that is, and the iteration should not spoil it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn iteration_share<R: Real>(round_off: R) -> R {
    let relative_tolerance = R::EPSILON / (round_off + R::EPSILON * R::from_f32(1e3));
    relative_tolerance.sqrt() * R::from_f32(0.8)
}

impl<'a, R, D, P, K, F, L, const W: usize> StageEquations<'a, R, P, K, F, L, W>
where
    R: Real,
    D: Shape<R>,
    P: System<Real = R, Shape = D>,
    K: Matrix,
    F: Decoupled<R, D, W>,
    L: Plan,
{
    /// The equations of the block that begins at stage `first`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(
        stages: &'a mut Stages<R, D, K, F, W>,
        problem: &'a mut Problem<P>,
        start: &'a [R],
        interval: &'a Interval<R>,
        first: usize,
        guess: Guess,
    ) -> Self {
        let start = &start[..problem.context.size.len()];
        for (time, &node) in stages.times.iter_mut().zip(&stages.formula.nodes).take(L::STAGES) {
            let inside = L::BY_DEFECT
                || stages.formula.facts.nodes_in_step
                || (R::ZERO..=R::ONE).contains(&node);
            *time =
                if inside { interval.time_at(node) } else { interval.start + node * interval.size };
        }
        stages.set_time_scale::<L>(&mut problem.context, start, interval.size);
        let round_off = problem.context.tolerance.weigh(interval.size, |i| start[i].abs());
        let goal = stage_goal(&problem.context, interval.size, round_off);
        Self {
            guarded: problem.is_guarded(interval.first, start),
            stages,
            problem,
            interval,
            start,
            first,
            inverse_h: R::ONE / interval.size,
            guess,
            goal,
            corrections: 0,
            sizes: [R::ZERO; 2],
            made: Corrections::NONE,
            plan: PhantomData,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn range(&self) -> Range<usize> {
        match L::ONE_BLOCK {
            true => 0..L::STAGES,
            false => self.first..usize::from(self.stages.formula.block_end[self.first]).min(W),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn block(&self) -> Block<R> {
        let singular = !L::ONE_BLOCK && self.stages.formula.kind[self.first] == StageKind::Singular;
        Block { stages: self.range(), h: self.interval.size, inverse_h: self.inverse_h, singular }
    }

    /// One group of lanes of component `i`'s slopes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slopes<V: Lanes<R>>(&self, i: usize, at: usize) -> V {
        let Stages { formula, increments, slopes, .. } = &*self.stages;
        let scaled: V = combine_group(&formula.inverse, &increments[i], self.range(), at);
        match L::OFFSET_SLOPES {
            false => scaled.times(V::splat(self.inverse_h)),
            true => V::load(&slopes[i][at..]).plus_product(scaled, V::splat(self.inverse_h)),
        }
    }

    /// Sets the rows of the correction to -M P, or for an implicit problem to P.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set_slope_terms(&mut self) {
        self.set_leading_slope_terms(self.start.len());
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set_leading_slope_terms(&mut self, len: usize) {
        for i in 0..len {
            for at in groups::<R, F::Lanes>(self.range()) {
                let term = match D::Form::KIND {
                    FormKind::Implicit => self.slopes(i, at),
                    FormKind::MassMatrix => F::Lanes::splat(R::ZERO),
                    _ if self.problem.context.is_algebraic(i) => F::Lanes::splat(R::ZERO),
                    _ => self.slopes::<F::Lanes>(i, at).negated(),
                };
                term.store(&mut self.stages.correction[i][at..]);
            }
        }
        if D::Form::KIND == FormKind::MassMatrix {
            self.subtract_mass_terms();
        }
    }

    /// The nonzeros of M come column by column, so each variable's slopes are formed once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn subtract_mass_terms(&mut self) {
        let (range, inverse_h) = (self.range(), F::Lanes::splat(self.inverse_h));
        let Stages { formula, increments, slopes, correction, .. } = &mut *self.stages;
        let (mut formed, mut row) = (usize::MAX, [R::ZERO; W]);
        self.problem.context.for_each_mass(|i, k, mass| {
            for at in groups::<R, F::Lanes>(range.clone()) {
                if formed != k {
                    let scaled: F::Lanes =
                        combine_group(&formula.inverse, &increments[k], range.clone(), at);
                    let known = if L::OFFSET_SLOPES { &slopes[k] } else { &[R::ZERO; W] };
                    F::Lanes::load(&known[at..])
                        .plus_product(scaled, inverse_h)
                        .store(&mut row[at..]);
                }
                F::Lanes::load(&correction[i][at..])
                    .minus_product(Lanes::splat(mass), Lanes::load(&row[at..]))
                    .store(&mut correction[i][at..]);
            }
            formed = k;
        });
    }

    /// Adds f at each stage to the rows of the correction; for an implicit problem, replaces
    /// the slopes there by it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add_model_terms<const WAY: u8>(&mut self) {
        let (range, Problem { model, context, .. }) = (self.range(), &mut *self.problem);
        let Stages { increments, slopes, correction, scratch, times, .. } = &mut *self.stages;
        context.stats.evaluations += range.len() as u64;
        let (system, start) = (&model.system, self.start);
        if const {
            D::Size::FIXED.is_none()
                && !(L::OFFSET_SLOPES || D::Form::IS_IMPLICIT)
                && WAY == CAREFUL
        } {
            // With no known part of the slopes, their rows are free.
            return add_many_rates::<P, L, W>(
                system, times, start, increments, slopes, scratch, correction,
            );
        }
        add_rates::<P, L, W, WAY>(system, range, times, start, increments, scratch, correction);
    }

    /// Sets the rows of the correction to f at each stage of an ODE.
    fn set_model_terms(&mut self) {
        self.stages.correction.fill([R::ZERO; W]);
        self.add_model_terms::<CAREFUL>();
    }

    /// The residual A f - P of a block whose A has no inverse, where P stands for A times the
    /// slopes.
    fn singular_residual(&mut self) {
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

    /// Finds the slope of an explicit stage. `known` is the slope at the start of the step.
    pub fn evaluate_explicit(&mut self, known: Option<&[R]>) {
        let j = self.first;
        let at_start = j == 0 && self.stages.formula.facts.first_stage_explicit;
        if !D::Form::IS_ODE {
            let Stages { scratch: [slope, ..], slopes, times, .. } = &mut *self.stages;
            let mut slope = self.problem.context.size.temporary(slope, R::ZERO);
            self.problem.find_slope(times[j], self.start, &mut slope);
            let context = &self.problem.context;
            for (i, (row, &slope)) in slopes.iter_mut().zip(&*slope).enumerate() {
                let reach =
                    (self.start[i].abs() + context.tolerance.small(i)) * R::from_f32(STEEPEST);
                let credible = (slope * self.interval.size).abs() <= reach;
                row[j] = if credible || !context.is_algebraic(i) { slope } else { R::ZERO };
            }
        } else if let Some(known) = known.filter(|_| at_start) {
            self.stages.slopes.iter_mut().zip(known).for_each(|(row, &slope)| row[j] = slope);
        } else {
            self.adopt_model_slopes();
        }
    }

    fn adopt_model_slopes(&mut self) {
        self.set_model_terms();
        let range = self.range();
        for (slopes, rates) in self.stages.slopes.iter_mut().zip(&*self.stages.correction) {
            slopes[range.clone()].copy_from_slice(&rates[range.clone()]);
        }
    }

    /// Records the solved block's slopes and effort. With `evaluate_again`, leaves the final
    /// defects in the rows of the correction.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn conclude(&mut self, evaluate_again: bool) {
        if evaluate_again {
            self.residual();
        } else if self.block().singular {
            self.adopt_model_slopes();
        } else if !L::ONE_BLOCK {
            for i in 0..self.start.len() {
                for j in self.range() {
                    self.stages.slopes[i][j] = self.slopes(i, j);
                }
            }
        }
        let effort = &mut self.stages.effort;
        effort.corrections = effort.corrections.max(self.corrections.min(u16::MAX.into()) as u16);
        // Corrections that are round-off from the first do not shrink, however short the step. A
        // state at zero has none of its own, but its increments do.
        let noise = self.goal.round_off + R::EPSILON * R::from_f32(64.0);
        if self.corrections > 1 && self.sizes[0] > noise * R::from_f32(16.0) {
            let shrinkage = Log::of((self.sizes[1] / self.sizes[0]).to_f32());
            effort.rate = effort.rate.max(shrinkage.root(self.corrections - 1));
        }
    }

    /// Takes the Jacobian that belongs to stage `j`, or to all stages.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn differentiate_at(&mut self, j: usize) {
        let mut slopes = [R::ZERO; 1];
        let size = self.problem.context.size;
        if D::Form::IS_IMPLICIT {
            for i in 0..size.len() {
                self.slopes::<R>(i, j).store(&mut slopes);
                self.stages.probes[i][1] = slopes[0];
            }
        }
        let Stages {
            increments, probes, solver, times, trouble, scratch: [state, slope, _], ..
        } = &mut *self.stages;
        let mut state = size.temporary(state, R::ZERO);
        let mut slope = size.temporary(slope, R::ZERO);
        for i in 0..size.len() {
            let atol = self.problem.context.tolerance.atol[i];
            let value = self.start[i] + increments[i][j];
            state[i] = if self.guarded {
                trouble.jacobian_point([self.start[i], value], atol)
            } else {
                value
            };
            if D::Form::IS_IMPLICIT {
                slope[i] = probes[i][1];
            }
        }
        let at = Point { time: times[j], state: &state, slope: &slope };
        if let Some(out) = solver.renew_jacobian(j) {
            self.problem.model.differentiate(&mut self.problem.context, at, out);
        }
    }

    /// A stage just past the middle stands best for the whole block.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn differentiate(&mut self) {
        let range = self.range();
        match K::CLASS {
            Class::Simple => {}
            Class::Newton => range.for_each(|j| self.differentiate_at(j)),
            _ => self.differentiate_at(range.start + range.len() * 7 / 12),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn factor(&mut self) -> Result<(), Failure> {
        let block = self.block();
        self.stages.solver.factor(&mut self.problem.context, &self.stages.formula, &block)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn weighs_by_iterate(&self) -> bool {
        self.guess == Guess::Blind
    }

    /// Weighs by where the stages are heading, since a component may start at zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn weigh_by_iterate(&mut self) {
        let (last, context) = (self.range().end - 1, &mut self.problem.context);
        let Stages { increments, correction, time_scale, .. } = &*self.stages;
        let moves = |i: usize| (increments[i][last] + correction[i][last]).abs();
        time_scale.set(&mut context.tolerance, (self.start, self.interval.size), moves);
        let round_off = context.tolerance.weigh(self.interval.size, |i| {
            let reached = self.start[i] + increments[i][last] + correction[i][last];
            self.start[i].abs().larger(reached.abs())
        });
        self.goal = stage_goal(context, self.interval.size, round_off);
    }

    /// The largest weighted entry of the correction. A NaN may pass for a small one here, but it
    /// stays in the iterate, and fails the step when that is finished.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn correction_size(&self) -> R {
        let mut largest = F::Lanes::splat(R::ZERO);
        let weights = &self.problem.context.tolerance.weights;
        for (i, (row, &weight)) in self.stages.correction.iter().zip(&**weights).enumerate() {
            let weight =
                if P::SENSITIVITIES > 0 { weight * self.sensitivity_weight(i) } else { weight };
            let mut most = F::Lanes::splat(R::ZERO);
            for (k, at) in groups::<R, F::Lanes>(self.range()).enumerate() {
                let size = F::Lanes::load(&row[at..]).absolute();
                most = if k == 0 { size } else { most.larger(size) };
            }
            largest = largest.larger(most.times(Lanes::splat(weight)));
        }
        largest.largest_lane()
    }
}

impl<R, P, K, F, L, const W: usize> Sealed for StageEquations<'_, R, P, K, F, L, W>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
{
}

impl<R, D, P, K, F, L, const W: usize> StepEquations<R> for StageEquations<'_, R, P, K, F, L, W>
where
    R: Real,
    D: Shape<R>,
    P: System<Real = R, Shape = D>,
    K: Matrix,
    F: Decoupled<R, D, W>,
    L: Plan,
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn goal(&self) -> Goal<R> {
        // At a higher index iterations fail on smooth models too, when the step is short.
        match self.problem.context.tolerance.highest_index {
            1 if self.guarded => self.goal.after(self.stages.trouble),
            _ => self.goal,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn residual(&mut self) {
        if const { !L::ONE_BLOCK && D::Form::IS_ODE } && self.block().singular {
            return self.singular_residual();
        }
        if const { F::Lanes::COUNT > 1 } {
            // Forces the increments to be read from memory. Carried over in registers from the last
            // update, they cost shuffles, and on some processors 512-bit ones that lower the clock rate.
            core::hint::black_box(&mut self.stages.increments);
        }
        self.set_slope_terms();
        if const { P::SENSITIVITIES > 0 } {
            if self.add_branchless_model_terms() {
                return;
            }
            self.set_slope_terms();
        }
        self.add_model_terms::<CAREFUL>();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn linearise(&mut self) -> Result<(), Failure> {
        if K::CLASS != Class::Newton {
            self.made = Corrections::NONE;
        }
        self.differentiate();
        self.factor()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn linearise_lazily(&mut self) -> Result<bool, Failure> {
        if self.stages.solver.wants_jacobian() {
            self.differentiate();
        }
        if !self.stages.solver.is_factored_for(self.interval.size) {
            self.factor()?;
        }
        Ok(self.stages.solver.is_fresh())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve(&mut self) -> Result<R, Failure> {
        let block = self.block();
        self.note_residual();
        let Stages { solver, formula, correction, .. } = &mut *self.stages;
        self.problem.context.stats.iterations += 1;
        solver.solve::<L>(&self.problem.context, formula, &block, correction)?;
        if self.weighs_by_iterate() {
            self.weigh_by_iterate();
        }
        let size = self.correction_size();
        self.made.add(size);
        // Corrections of a DAE's round-off do not shrink, but say nothing against the step size.
        let noise = self.goal.round_off * R::from_f32(8.0);
        if D::Form::IS_ODE || self.corrections == 0 || self.sizes[1] > noise {
            self.sizes = [if self.corrections == 0 { size } else { self.sizes[0] }, size];
            self.corrections += 1;
        }
        if size <= R::MAX { Ok(size) } else { Err(Failure::NotFinite) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn update(&mut self, share: R) {
        let range = self.range();
        for (row, change) in self.stages.increments.iter_mut().zip(&*self.stages.correction) {
            for at in groups::<R, F::Lanes>(range.clone()) {
                let (value, change) = (F::Lanes::load(&row[at..]), F::Lanes::load(&change[at..]));
                value.plus(change.times(Lanes::splat(share))).store(&mut row[at..]);
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn confirm(&mut self, stalled: bool) -> bool {
        self.made.confirmed = self.made.confirmed || self.is_borne_out(self.made.size, stalled);
        self.made.confirmed
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn relative_change(&self, least: R, roundings: f32) -> R {
        let (last, context, mut most) = (self.range().end - 1, &self.problem.context, R::ZERO);
        let Stages { increments, correction, .. } = &*self.stages;
        let noise = match roundings > 0.0 {
            true => Norm::Max.of(self.start.len(), |i| self.start[i]) * R::from_f32(roundings),
            false => R::ZERO,
        };
        let followed = context
            .differential_rows()
            .filter(|_| context.tolerance.highest_index == 1 && self.guarded);
        let len = followed.unwrap_or(0);
        let (increments, correction) = (&increments[..len], &correction[..len]);
        let (start, atol) = (&self.start[..len], &context.tolerance.atol[..len]);
        let size = |i: usize| {
            let floor = atol[i] * R::from_f32(SMALLEST_FOLLOWED);
            start[i].abs() + increments[i][last].abs() + floor
        };
        let counts =
            |i: usize| correction[i][last].abs() > (size(i) * least).larger(noise * R::EPSILON);
        if (0..len).fold(false, |any, i| any | counts(i)) {
            core::hint::cold_path();
            for i in (0..len).filter(|&i| counts(i)) {
                most = most.larger(correction[i][last].abs() / size(i));
            }
        }
        most
    }

    fn doubt(&mut self) -> R {
        self.unresolved_residual()
    }
}
