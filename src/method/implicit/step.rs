//! One step, from top to bottom: predict the stages, iterate, and finish.

use super::equations::{Posed, StageEquations};
use super::rows::{combine, dot};
use super::systems::Decoupled;
use super::systems::prices::Prices;
use super::weighing::{ByMagnitude, Weighing};
use super::{Effort, Plan, Stages};
use crate::error::Failure;
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Options, Predictor};
use crate::method::polynomial::Polynomial;
use crate::method::stepper::{Interval, Start};
use crate::problem::Problem;
use crate::problem::context::Context;
use crate::problem::system::{Form, FormKind, Shape, System};
use crate::scalar::Real;
use crate::scalar::lanes::dispatch::widest;
use crate::tableau::Facts;

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Takes a step of an ODE into `step`.
    #[cfg_attr(not(target_os = "none"), inline(never))]
    pub fn attempt<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> Result<(), Failure> {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let options = iteration.options();
                let mut extrapolate = self.begin(options, start.state, interval, step);
                loop {
                    let previous = start.previous.filter(|_| extrapolate);
                    let guess = self.predict::<L>(&problem.context, previous, interval.size);
                    let posed = Posed { start: start.state, interval, guess, extrapolate };
                    let mut result = self.solve_blocks::<L, P, _>(
                        problem,
                        (posed, ByMagnitude, options),
                        #[cfg_attr(not(debug_assertions), inline(always))]
                        |block| {
                            if const { !L::ONE_BLOCK } && block.is_explicit() {
                                block.evaluate_explicit(start.slope);
                                return Ok(());
                            }
                            block.iterate(iteration)
                        },
                    );
                    if result.is_ok() {
                        self.set_end::<L>(options, step);
                        result = self.finish::<L>(step);
                    }
                    self.learn::<L, P>(problem, result);
                    if !tries_again(&problem.context, result, &mut extrapolate) {
                        return result;
                    }
                }
            },
        )
    }

    /// Begins an attempt, and returns whether its guess may continue the step before.
    #[inline]
    pub fn begin(
        &mut self,
        options: Options,
        start: &[R],
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> bool {
        step.interval = *interval;
        step.start.copy_from_slice(start);
        self.systems.renewal.begin_attempt();
        // After two failures in a row, the guess may be to blame.
        options.predictor != Predictor::Trivial && self.trouble.failures % 3 < 2
    }

    /// Hands `solve` the equations of each block of coupled stages in turn.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve_blocks<L: Plan, P: System<Real = R, Shape = D>, G: Weighing<R, D>>(
        &mut self,
        problem: &mut Problem<P>,
        (posed, weighing, options): (Posed<'_, R>, G, Options),
        mut solve: impl FnMut(&mut StageEquations<'_, R, P, K, F, L, G, W>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.effort = Effort::before(options);
        let mut first = 0;
        while first < L::STAGES {
            if const { !L::ONE_BLOCK } {
                self.open_block::<L>(first, posed.interval.size, posed.extrapolate && first > 0);
            }
            let mut block = StageEquations::new(self, problem, posed, weighing, first);
            solve(&mut block)?;
            first = block.range().end;
        }
        Ok(())
    }

    /// What the parts of a step cost, with blocks of so many stages.
    #[inline]
    pub fn prices<P: System<Real = R, Shape = D>>(problem: &Problem<P>, stages: usize) -> Prices {
        Prices::of(problem, stages, F::relative_cost(&problem.context, stages))
    }

    /// Notes how the iteration fared, for the next attempt.
    #[inline]
    pub fn learn<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &Problem<P>,
        result: Result<(), Failure>,
    ) {
        self.systems.end_attempt(
            Self::prices(problem, if L::ONE_BLOCK { L::STAGES } else { 1 }),
            result.is_ok().then_some(self.effort.rate),
        );
        self.trouble.note(result.is_ok() || problem.context.fixed_steps());
    }

    /// What the weights apply to: the increments of one block, or else the slopes, times a factor.
    #[inline]
    pub fn weighted<L: Plan>(&self, h: R) -> (&[[R; W]], R) {
        match L::ONE_BLOCK || self.formula.facts.single_block {
            true => (&self.increments, R::ONE),
            false => (&self.slopes, h),
        }
    }

    #[inline]
    pub fn set_end<L: Plan>(&self, options: Options, step: &mut Polynomial<R, D::Size, W>) {
        let (rows, factor) = self.weighted::<L>(step.interval.size);
        for (i, end) in step.end.iter_mut().enumerate() {
            *end = step.start[i]
                + match L::STIFFLY_ACCURATE || self.formula.facts.stiffly_accurate {
                    true => self.increments[i][L::STAGES - 1],
                    false => factor * dot(&self.formula.weights, &rows[i], 0..L::STAGES),
                };
        }
        if !L::STIFFLY_ACCURATE && evaluates_again::<R, D>(&self.formula.facts, options) {
            for (end, defects) in step.end.iter_mut().zip(&*self.correction) {
                *end += step.interval.size * dot(&self.formula.b, defects, 0..L::STAGES);
            }
        }
    }

    /// Fills in the dense output and the end slope.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish<L: Plan>(&self, step: &mut Polynomial<R, D::Size, W>) -> Result<(), Failure> {
        let (formula, h, all) = (&self.formula, step.interval.size, 0..L::STAGES);
        let (rows, factor) = self.weighted::<L>(h);
        let one_block = L::ONE_BLOCK || formula.facts.single_block;
        step.terms = L::STAGES as u8;
        // Explicit forms need the slope only for an explicit first stage.
        step.knows_end_slope =
            D::Form::IS_IMPLICIT || (!one_block && formula.facts.stiffly_accurate);
        for (i, row) in rows.iter().enumerate() {
            let coefficients = &mut step.coefficients[i];
            combine::<R, F::Lanes, W>(&formula.dense, row, all.clone(), all.clone(), coefficients);
            if !one_block {
                coefficients.iter_mut().for_each(|value| *value *= factor);
                step.end_slope[i] = row[L::STAGES - 1];
            } else if D::Form::IS_IMPLICIT {
                let last = all.clone().map(|j| formula.inverse[j][L::STAGES - 1] * row[j]);
                step.end_slope[i] = last.sum::<R>() / h;
            }
            if !(step.end[i] + coefficients[0]).is_finite() {
                return Err(Failure::NotFinite);
            }
        }
        Ok(())
    }
}

/// A fixed step that has failed has one other thing to try: a guess that does not `extrapolate`.
#[inline]
pub fn tries_again<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    result: Result<(), Failure>,
    extrapolate: &mut bool,
) -> bool {
    result.is_err() && context.fixed_steps() && core::mem::take(extrapolate)
}

/// Whether the end is formed from slopes evaluated anew at the final stages. That gains an
/// order from a fixed count, but would magnify the error left in a stiff iteration.
#[inline]
pub fn evaluates_again<R: Real, D: Shape<R>>(facts: &Facts, options: Options) -> bool {
    options.count.is_some()
        && !options.one_system
        && facts.single_block
        && !facts.stiffly_accurate
        && matches!(D::Form::KIND, FormKind::Ode | FormKind::SemiExplicit)
}
