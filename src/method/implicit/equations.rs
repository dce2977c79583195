//! The equations of one block of stages, as an iteration sees them.

use core::marker::PhantomData;
use core::ops::Range;

use super::predictor::Guess;
use super::rows::groups;
use super::step::evaluates_again;
use super::systems::{Block, Decoupled};
use super::weighing::Weighing;
use super::{Plan, Stages};
use crate::error::Failure;
use crate::iteration::evidence::{Corrections, solve_on_evidence};
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Goal, Iteration, Options, SMALLEST_FOLLOWED, StepEquations};
use crate::linalg::size::Size;
use crate::method::stepper::Interval;
use crate::problem::evaluator::Point;
use crate::problem::system::{Form, Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::fast_log::Log;
use crate::scalar::{Lanes, Real};
use crate::tableau::StageKind;

/// The step whose stages are sought.
#[derive(Clone, Copy)]
pub struct Posed<'a, R> {
    pub start: &'a [R],
    pub interval: &'a Interval<R>,
    pub guess: Guess,
    /// Whether a stage may be guessed from the one before.
    pub extrapolate: bool,
}

pub struct StageEquations<'a, R, P, K, F, L, G, const W: usize>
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
    weighing: G,
    goal: Goal<R>,
    corrections: u32,
    /// The sizes of the first correction and of the latest.
    sizes: [R; 2],
    pub made: Corrections<R>,
    plan: PhantomData<L>,
}

impl<'a, R, D, P, K, F, L, G, const W: usize> StageEquations<'a, R, P, K, F, L, G, W>
where
    R: Real,
    D: Shape<R>,
    P: System<Real = R, Shape = D>,
    K: Matrix,
    F: Decoupled<R, D, W>,
    L: Plan,
    G: Weighing<R, D>,
{
    /// The equations of the block that begins at stage `first`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(
        stages: &'a mut Stages<R, D, K, F, W>,
        problem: &'a mut Problem<P>,
        Posed { start, interval, guess, .. }: Posed<'a, R>,
        weighing: G,
        first: usize,
    ) -> Self {
        let start = &start[..problem.context.size.len()];
        for (time, &node) in stages.times.iter_mut().zip(&stages.formula.nodes).take(L::STAGES) {
            let inside = L::BY_DEFECT
                || stages.formula.facts.nodes_in_step
                || (R::ZERO..=R::ONE).contains(&node);
            *time =
                if inside { interval.time_at(node) } else { interval.start + node * interval.size };
        }
        let moves = |i: usize| Norm::Max.of(L::STAGES, |j| stages.increments[i][j]);
        let goal =
            weighing.weigh(&mut problem.context, (start, interval.size), moves, |i| start[i].abs());
        Self {
            stages,
            problem,
            interval,
            start,
            first,
            inverse_h: R::ONE / interval.size,
            guess,
            weighing,
            goal,
            corrections: 0,
            sizes: [R::ZERO; 2],
            made: Corrections::NONE,
            plan: PhantomData,
        }
    }

    #[inline]
    pub fn range(&self) -> Range<usize> {
        match L::ONE_BLOCK {
            true => 0..L::STAGES,
            false => self.first..usize::from(self.stages.formula.block_end[self.first]).min(W),
        }
    }

    #[inline]
    pub fn block(&self) -> Block<R> {
        let singular = !L::ONE_BLOCK && self.stages.formula.kind[self.first] == StageKind::Singular;
        Block { stages: self.range(), h: self.interval.size, inverse_h: self.inverse_h, singular }
    }

    /// Solves the equations.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn iterate(&mut self, iteration: &impl Iteration) -> Result<(), Failure> {
        self.give_state_a_head_start(iteration.options())?;
        solve_on_evidence(iteration, self)?;
        self.conclude(iteration.options());
        Ok(())
    }

    /// Records the solved block's slopes and effort. If the end [`evaluates_again`], leaves the final
    /// defects in the rows of the correction.
    #[inline]
    pub fn conclude(&mut self, options: Options) {
        if !L::STIFFLY_ACCURATE && evaluates_again::<R, D>(&self.stages.formula.facts, options) {
            self.residual();
        } else if const { !L::ONE_BLOCK } {
            self.record_slopes();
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
    #[inline]
    fn differentiate_at(&mut self, j: usize) {
        let mut slopes = [R::ZERO; 1];
        let (size, guarded) = (self.problem.context.size, self.is_guarded());
        if D::Form::IS_IMPLICIT {
            for i in 0..size.len() {
                self.slopes::<R>(i, j).store(&mut slopes);
                self.stages.probes[i][1] = slopes[0];
            }
        }
        let Stages {
            increments, probes, systems, times, trouble, scratch: [state, slope, _], ..
        } = &mut *self.stages;
        let mut state = size.temporary(state, R::ZERO);
        let mut slope = size.temporary(slope, R::ZERO);
        for i in 0..size.len() {
            let atol = self.problem.context.tolerance.atol[i];
            let value = self.start[i] + increments[i][j];
            state[i] =
                if guarded { trouble.jacobian_point([self.start[i], value], atol) } else { value };
            if D::Form::IS_IMPLICIT {
                slope[i] = probes[i][1];
            }
        }
        let at = Point { time: times[j], state: &state, slope: &slope };
        if let Some(out) = systems.renew_jacobian(j) {
            self.problem.model.differentiate(&mut self.problem.context, at, out);
        }
    }

    /// A stage just past the middle stands best for the whole block.
    #[inline]
    fn differentiate(&mut self) {
        let range = self.range();
        match K::CLASS {
            Class::Simple => {}
            Class::Newton => range.for_each(|j| self.differentiate_at(j)),
            _ => self.differentiate_at(range.start + range.len() * 7 / 12),
        }
    }

    #[inline]
    fn factor(&mut self) -> Result<(), Failure> {
        let block = self.block();
        self.stages.systems.factor(&mut self.problem.context, &self.stages.formula, &block)
    }

    #[inline]
    pub fn weighs_by_iterate(&self) -> bool {
        self.guess == Guess::Blind
    }

    /// See [`Problem::is_guarded`]. It is asked anew each time, so that the compiler knows the answer.
    #[inline]
    pub fn is_guarded(&self) -> bool {
        self.problem.is_guarded(self.interval.first, self.start)
    }

    #[inline]
    fn watches_trouble(&self) -> bool {
        self.is_guarded() && self.weighing.favours_short_steps(&self.problem.context)
    }

    /// Weighs by where the stages are heading, since a component may start at zero.
    #[inline]
    fn weigh_by_iterate(&mut self) {
        let (last, start) = (self.range().end - 1, self.start);
        let Stages { increments, correction, .. } = &*self.stages;
        let moves = |i: usize| (increments[i][last] + correction[i][last]).abs();
        let reached = |i: usize| (start[i] + increments[i][last] + correction[i][last]).abs();
        let (context, step) = (&mut self.problem.context, (start, self.interval.size));
        self.goal =
            self.weighing.weigh(context, step, moves, |i| start[i].abs().larger(reached(i)));
    }

    /// Counts the correction that is in the rows, and returns its size.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take_correction(&mut self) -> Result<R, Failure> {
        self.problem.context.stats.iterations += 1;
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

    /// The largest weighted entry of the correction. A NaN may pass for a small one here, but it
    /// stays in the iterate, and fails the step when that is finished.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn correction_size(&self) -> R {
        let mut largest = F::Lanes::splat(R::ZERO);
        let weights = self.problem.context.tolerance.weights();
        for (i, (row, &weight)) in self.stages.correction.iter().zip(weights).enumerate() {
            let weight = self.amended_weight(i, weight);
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

impl<R, P, K, F, L, G, const W: usize> Sealed for StageEquations<'_, R, P, K, F, L, G, W>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
{
}

impl<R, D, P, K, F, L, G, const W: usize> StepEquations<R>
    for StageEquations<'_, R, P, K, F, L, G, W>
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
    fn goal(&self) -> Goal<R> {
        if self.watches_trouble() { self.goal.after(self.stages.trouble) } else { self.goal }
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
        self.set_defects();
    }

    #[inline]
    fn linearise(&mut self) -> Result<(), Failure> {
        if K::CLASS != Class::Newton {
            self.made = Corrections::NONE;
        }
        self.differentiate();
        self.factor()
    }

    #[inline]
    fn linearise_lazily(&mut self) -> Result<bool, Failure> {
        if self.stages.systems.wants_jacobian(self.interval.size) {
            self.differentiate();
        }
        if !self.stages.systems.renewal.is_factored_for(self.interval.size) {
            self.factor()?;
        }
        Ok(self.stages.systems.is_fresh())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve(&mut self) -> Result<R, Failure> {
        let block = self.block();
        self.note_residual();
        let Stages { systems, formula, correction, .. } = &mut *self.stages;
        systems.solve::<L>(&self.problem.context, formula, &block, correction)?;
        self.take_correction()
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

    #[inline]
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
        let followed = context.differential_rows().filter(|_| self.watches_trouble());
        let len = followed.unwrap_or(0);
        let (increments, correction) = (&increments[..len], &correction[..len]);
        let (start, atol) = (&self.start[..len], &context.tolerance.atol[..len]);
        let size = |i: usize| {
            let floor = atol[i] * R::from_f32(SMALLEST_FOLLOWED);
            start[i].abs() + increments[i][last].abs() + floor
        };
        let counts =
            |i: usize| correction[i][last].abs() > (size(i) * least).larger(noise * R::EPSILON);
        let mut any = false;
        for i in 0..len {
            any |= counts(i);
        }
        if any {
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
