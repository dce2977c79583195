//! The stage equations of a Runge-Kutta step, for every tableau and every form of problem.
//!
//! The unknowns are the increments Z = X - x₀ of one block of coupled stages. They fix the slopes
//! P = (hA)⁻¹ Z, less what earlier blocks contribute, and the equations say that each stage's
//! defect f(t, x₀ + Z, P) - M P is zero. A component's stages lie side by side in a row `[R; W]`,
//! so that vector lanes run across stages.

mod end_point;
mod equations;
mod estimate;
mod evidence;
mod fixed_point;
pub(crate) mod formula;
mod high_index;
pub(crate) mod linear;
pub(crate) mod lockstep;
mod predictor;
mod rates;
mod retake;
mod rows;
mod sensitivities;
pub(crate) mod serial;
mod time_scale;

pub(crate) use equations::iteration_share;

use core::marker::PhantomData;

use super::polynomial::Polynomial;
use super::stepper::{Interval, Profile, Start};
use crate::error::Failure;
use crate::iteration::bounds::{self, Purpose};
use crate::iteration::evidence::solve_on_evidence;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::trouble::Trouble;
use crate::iteration::{Iteration, Options, Predictor};
use crate::linalg::size::{Allocator, Size};
use crate::problem::Problem;
use crate::problem::context::Context;
use crate::problem::system::{Form, FormKind, Shape, System, Vector};
use crate::scalar::Real;
use crate::scalar::fast_log::Log;
use crate::scalar::lanes::dispatch::widest;
use crate::tableau::{Facts, StageKind};
use end_point::{EndPoint, OneSystem};
use equations::StageEquations;
use formula::{Formula, estimates_by_defect};
use linear::{Decoupled, StageSolver};
use rows::{combine, dot};
use time_scale::TimeScale;

/// Steps grow only while the iteration is expected to contract at least this fast.
const SLOWEST_RATE: Log = Log::of(0.16);
/// The round-off of a DAE is estimated at least once in so many steps.
const NOISE_CHECK_STEPS: u64 = 32;

/// What the compiler knows of the tableau in use, so that loops unroll and unused paths vanish.
pub trait Plan {
    const STAGES: usize;
    /// Whether the stages are known to form one nonsingular block.
    const ONE_BLOCK: bool;
    /// Whether the slopes have a known part, from earlier blocks or from earlier steps.
    const OFFSET_SLOPES: bool = !Self::ONE_BLOCK;
    /// Whether the last stage is known to be the end of the step.
    const STIFFLY_ACCURATE: bool;
    /// Whether the error is known to be estimated from the defect.
    const BY_DEFECT: bool;
    /// Whether A may lack a full set of eigenvectors.
    const MAY_BE_DEFECTIVE: bool;
}

/// How the latest attempt's iteration went.
#[derive(Clone, Copy)]
pub struct Effort {
    pub corrections: u16,
    /// The mean factor by which the corrections shrank.
    pub rate: Log,
    /// Whether their number was fixed, and so says nothing of the step size.
    counted: bool,
}

impl Effort {
    const NONE: Self = Self { corrections: 0, rate: Log::OF_ZERO, counted: false };
}

/// The rows come first and in this order, which aligns them to the vector registers.
#[derive(Clone)]
#[repr(C)]
pub struct Stages<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> {
    _alignment: [F::Lanes; 0],
    /// Z.
    increments: Vector<R, D, [R; W]>,
    /// The final slopes of earlier blocks, and what they contribute to this block's.
    /// Where there are neither, `add_many_rates` works in these rows.
    slopes: Vector<R, D, [R; W]>,
    /// The defects, which a solve turns into the correction of Z.
    correction: Vector<R, D, [R; W]>,
    times: [R; W],
    pub formula: Formula<R, W>,
    pub solver: StageSolver<R, D, K, F, W>,
    pub effort: Effort,
    probes: Vector<R, D, [R; 2]>,
    scratch: [crate::problem::system::Scratch<R, D>; 3],
    trouble: Trouble,
    /// Predictions that are yet to be checked for noise.
    checked_predictions: u8,
    /// Whether round-off in a DAE's variables is being estimated.
    watch_noise: bool,
    /// Whether the latest attempt took the step before it again, and whether it was rejected.
    retaken: bool,
    rejected: bool,
    /// The growth that the round-off of the latest step calls for; zero if it has no say.
    least_ratio: f32,
    time_scale: TimeScale<R>,
    matrix: PhantomData<fn() -> K>,
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    #[inline]
    pub fn new(
        decoupled: impl FnOnce(&mut Allocator) -> F,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) -> Self {
        Self {
            formula: Formula::BLANK,
            solver: StageSolver::new(decoupled, context, allocator),
            effort: Effort::NONE,
            times: [R::ZERO; W],
            increments: context.size.vector([R::ZERO; W], allocator),
            slopes: context.size.vector([R::ZERO; W], allocator),
            correction: context.size.vector([R::ZERO; W], allocator),
            probes: context.size.vector([R::ZERO; 2], allocator),
            scratch: core::array::from_fn(|_| context.size.scratch(R::ZERO, allocator)),
            trouble: Trouble::NONE,
            checked_predictions: 0,
            watch_noise: false,
            retaken: false,
            rejected: false,
            least_ratio: 0.0,
            time_scale: TimeScale::default(),
            _alignment: [],
            matrix: PhantomData,
        }
    }

    pub fn restart(&mut self) {
        self.solver.forget();
        (self.watch_noise, self.effort) = (false, Effort::NONE);
        (self.time_scale, self.checked_predictions, self.trouble) =
            (TimeScale::default(), 0, Trouble::NONE);
    }

    /// The known part of the slopes, for a plan of one block that has [`Plan::OFFSET_SLOPES`].
    pub fn slope_offsets(&mut self) -> &mut [[R; W]] {
        &mut self.slopes
    }

    /// The stages of the latest attempt, less its start.
    pub fn increments(&self) -> &[[R; W]] {
        &self.increments
    }

    /// See [`Stepper::advise`](super::stepper::Stepper::advise).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        if const { !D::Form::IS_ODE } {
            let retried = core::mem::replace(&mut self.rejected, outcome.is_err());
            self.watch_noise |= self.rejected || ratio < 0.5;
            // The error was that of a far longer step, so the next has room to grow.
            if self.retaken && !self.rejected {
                return retake::GROWTH;
            } else if self.least_ratio > 0.0 && !self.rejected && !retried {
                return ratio.max(self.least_ratio);
            }
        }
        if outcome.is_err_and(|failure| failure != Failure::Inaccurate) {
            self.checked_predictions = predictor::CHECKED_PREDICTIONS;
        }
        let Effort { corrections, rate, counted } = self.effort;
        if outcome.is_err() || counted || K::CLASS == Class::Simple {
            return ratio;
        }
        // A longer step would slow the iteration further, or break it.
        let most = (SLOWEST_RATE - rate).root(2).max(Log::OF_ONE).value();
        let bounded = if ratio > most { most } else { ratio };
        let safety = 1.0 - 0.02 * corrections.clamp(2, 12).saturating_sub(2) as f32;
        self.solver.advise(bounded * safety)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn profile(facts: &Facts, context: &Context<R, D>, options: Options) -> Profile {
        let purpose = match D::Form::IS_ODE {
            true if evaluates_again::<R, D>(facts, options) => Purpose::OdeEstimateSplit,
            true => Purpose::OdeEstimateOneSystem,
            false => Purpose::DaeEstimate,
        };
        let order = match context.tolerance.highest_index {
            1 if !D::Form::IS_IMPLICIT || facts.stiffly_accurate => facts.order,
            _ => facts.order.min(facts.stage_order + 1),
        };
        let from_defect = estimates_by_defect(facts).then_some(facts.stage_order);
        Profile {
            order: order as u32,
            dense_order: facts.dense_order as u32,
            stiff_dense_order: facts.dense_order.min(facts.stage_order + 1) as u32,
            embedded_order: facts.embedded_order.or(from_defect).map(|q| q.min(order) as u32),
            one_step: true,
            fixed_order: true,
            iterations_needed: bounds::runge_kutta(K::CLASS, purpose, facts.order as u32),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn attempt<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> Result<(), Failure> {
        if const { !D::Form::IS_ODE }
            && self.retake::<L, P>(problem, iteration, &start, interval, step)
        {
            return Ok(());
        }
        self.take::<L, P>(problem, iteration, start, interval, step)
    }

    #[cfg_attr(not(target_os = "none"), inline(never))]
    fn take<L: Plan, P: System<Real = R, Shape = D>>(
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
                if const { matches!((K::CLASS, D::Form::KIND), (Class::Simple, FormKind::SemiExplicit)) }
                    && iteration.options().count.is_none()
                    && !problem.contracts(interval.first, start.state)
                {
                    return Err(Failure::Diverged);
                }
                step.interval = *interval;
                step.start.copy_from_slice(start.state);
                self.solver.begin_attempt();
                if const { !D::Form::IS_ODE } && problem.context.tolerance.highest_index > 1 {
                    let previous = start.previous.map(|previous| previous.interval.size);
                    self.time_scale.note(
                        &problem.context.tolerance,
                        (start.state, interval.size),
                        previous,
                        self.rejected,
                    );
                }
                let mut extrapolate = iteration.options().predictor != Predictor::Trivial
                    && self.trouble.failures % 3 < 2;
                loop {
                    let result = self.solve::<L, P>(problem, iteration, &start, extrapolate, step);
                    self.solver
                        .end_attempt(&problem.context, result.is_ok().then_some(self.effort.rate));
                    self.trouble.note(result.is_ok() || problem.context.fixed_steps);
                    if const { !D::Form::IS_ODE } {
                        // Noise can hold the steps short without any of them being rejected.
                        self.watch_noise |= !problem.context.fixed_steps
                            && problem.context.stats.steps % NOISE_CHECK_STEPS
                                == NOISE_CHECK_STEPS - 1;
                        self.watch_noise |= (problem.context.tolerance.highest_index > 1
                            && !problem.context.fixed_point_form)
                            || (result.is_err() && !problem.context.fixed_steps);
                        if self.watch_noise {
                            self.estimate_noise::<L, P>(problem, &start, interval);
                        }
                        if result.is_ok() && problem.context.tolerance.highest_index > 1 {
                            self.amend::<L>(&mut problem.context, &start, step);
                        }
                    }
                    // A fixed step has one other thing to try.
                    if result.is_ok() || !(problem.context.fixed_steps && extrapolate) {
                        return result;
                    }
                    extrapolate = false;
                }
            },
        )
    }

    /// Solves for the stages block by block, and completes `step`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        extrapolate: bool,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> Result<(), Failure> {
        let (options, interval) = (iteration.options(), step.interval);
        let guess = self.predict::<L>(&problem.context, start, interval.size, extrapolate);
        let projects =
            !self.formula.facts.stiffly_accurate && problem.context.tolerance.highest_index == 1;
        self.effort = Effort { counted: options.count.is_some(), ..Effort::NONE };

        if const { Self::may_project::<L>() } && projects && options.one_system {
            self.slopes.fill([R::ZERO; W]);
            self.set_end::<L>(step);
            let stages = StageEquations::<_, _, _, _, L, W>::new(
                self,
                problem,
                start.state,
                &interval,
                0,
                guess,
            );
            let end = EndPoint { time: interval.last, state: &mut step.end, matrix: PhantomData };
            solve_on_evidence(iteration, &mut OneSystem { stages, end })?;
            return self.finish::<L>(step);
        }
        let mut first = 0;
        while first < L::STAGES {
            let kind = if L::ONE_BLOCK { StageKind::Implicit } else { self.formula.kind[first] };
            if const { !L::ONE_BLOCK } {
                self.open_block::<L>(first, interval.size, extrapolate && first > 0);
            }
            let mut equations = StageEquations::<_, _, _, _, L, W>::new(
                self,
                problem,
                start.state,
                &interval,
                first,
                guess,
            );
            if const { !L::ONE_BLOCK } && kind == StageKind::Explicit {
                equations.evaluate_explicit(start.slope);
            } else {
                if const { D::Form::IS_IMPLICIT && matches!(K::CLASS, Class::Simple) } {
                    equations.iterate_fixed_point(options.count.unwrap_or(0))?;
                } else {
                    if const {
                        P::SENSITIVITIES > 0
                            && F::PER_BLOCK
                            && matches!(K::CLASS, Class::ModifiedNewton)
                    } && options.count.is_none()
                    {
                        equations.give_state_a_head_start()?;
                    }
                    solve_on_evidence(iteration, &mut equations)?;
                }
                let facts = &equations.stages.formula.facts;
                equations.conclude(!L::STIFFLY_ACCURATE && evaluates_again::<R, D>(facts, options));
            }
            first = if L::ONE_BLOCK { L::STAGES } else { self.formula.block_end[first].into() };
        }
        self.set_end::<L>(step);
        if !L::STIFFLY_ACCURATE && evaluates_again::<R, D>(&self.formula.facts, options) {
            for (i, end) in step.end.iter_mut().enumerate() {
                *end += interval.size * dot(&self.formula.b, &self.correction[i], 0..L::STAGES);
            }
        }
        if const { Self::may_project::<L>() } && projects {
            end_point::project::<R, D, P, K, W>(
                problem,
                iteration,
                step,
                extrapolate,
                (&mut self.scratch, &mut self.probes),
            )?;
        }
        self.finish::<L>(step)
    }

    /// Whether the end's algebraic variables may have to be taken from the constraints. An implicit
    /// problem, and any of higher index, takes them from the weights.
    const fn may_project<L: Plan>() -> bool {
        !L::STIFFLY_ACCURATE && !D::Form::IS_ODE && !D::Form::IS_IMPLICIT
    }

    /// Puts into Z and the slopes of a block what the blocks before it contribute.
    fn open_block<L: Plan>(&mut self, first: usize, h: R, extrapolate: bool) {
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

    /// What the weights apply to: the increments of one block, or else the slopes, times a factor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn weighted<L: Plan>(&self, h: R) -> (&[[R; W]], R) {
        match L::ONE_BLOCK || self.formula.facts.single_block {
            true => (&self.increments, R::ONE),
            false => (&self.slopes, h),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn set_end<L: Plan>(&self, step: &mut Polynomial<R, D::Size, W>) {
        let (rows, factor) = self.weighted::<L>(step.interval.size);
        for (i, end) in step.end.iter_mut().enumerate() {
            *end = step.start[i]
                + match L::STIFFLY_ACCURATE || self.formula.facts.stiffly_accurate {
                    true => self.increments[i][L::STAGES - 1],
                    false => factor * dot(&self.formula.weights, &rows[i], 0..L::STAGES),
                };
        }
    }

    /// Fills in the dense output and the end slope.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish<L: Plan>(&self, step: &mut Polynomial<R, D::Size, W>) -> Result<(), Failure> {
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

/// Whether the end is formed from slopes evaluated anew at the final stages. That gains an
/// order from a fixed count, but would magnify the error left in a stiff iteration.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn evaluates_again<R: Real, D: Shape<R>>(facts: &Facts, options: Options) -> bool {
    options.count.is_some()
        && !options.one_system
        && facts.single_block
        && !facts.stiffly_accurate
        && matches!(D::Form::KIND, FormKind::Ode | FormKind::SemiExplicit)
}
