//! What a DAE adds to the stage equations: the end point, round-off, scaling by index, and very short
//! steps. It wraps an attempt of [`Stages`].

mod end_point;
mod first_stage;
mod fixed_point;
mod high_index;
mod noise;
mod predictor;
mod retake;
mod time_scale;

use core::mem;

use super::implicit::equations::{Posed, StageEquations};
use super::implicit::estimate::END_GAIN;
use super::implicit::step::tries_again;
use super::implicit::systems::Decoupled;
use super::implicit::{Effort, Plan, Stages};
use super::polynomial::{Polynomial, Retaken};
use super::stepper::{Interval, Start};
use crate::error::Failure;
use crate::iteration::Iteration;
use crate::iteration::matrix::{Class, Matrix};
use crate::problem::Problem;
use crate::problem::context::Context;
use crate::problem::system::{Form, FormKind, FormOf, Shape, SizeOf, System};
use crate::scalar::Real;
use crate::scalar::lanes::dispatch::widest;
use noise::NoiseWatch;
use time_scale::TimeScale;

/// Where a step starts, and the interval that it covers.
type Leg<'a, R, Z, const W: usize> = (Start<'a, R, Polynomial<R, Z, W>>, &'a Interval<R>);

#[derive(Clone, Copy, Default)]
pub struct Algebraic<R> {
    noise: NoiseWatch,
    time_scale: TimeScale<R>,
    /// Whether the latest attempt took the step before it again, and whether it was rejected.
    retaken: bool,
    rejected: bool,
    /// The growth that the round-off of the latest step calls for; zero if it has no say.
    least_ratio: f32,
}

impl<R: Real> Algebraic<R> {
    pub fn restart(&mut self) {
        (self.noise, self.time_scale) = Default::default();
    }

    /// Whether the latest step was too short to find some variable. Fewer stages have less round-off.
    #[inline]
    pub fn is_too_short(&self) -> bool {
        self.least_ratio > 1.0
    }

    /// The ratio of the next step size to the last, where that is not left to the stages.
    #[inline]
    pub fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> Option<f32> {
        let retried = mem::replace(&mut self.rejected, outcome.is_err());
        self.noise.note_verdict(outcome, ratio);
        if self.retaken && !self.rejected {
            // The error was that of a far longer step, so the next has room to grow.
            return Some(retake::GROWTH);
        }
        (self.least_ratio > 0.0 && !self.rejected && !retried).then(|| ratio.max(self.least_ratio))
    }

    /// Takes a step into `step`: the one before it again, if this one is very short and that succeeds.
    #[inline]
    pub fn attempt<L, P, K, F, const W: usize>(
        &mut self,
        stages: &mut Stages<R, P::Shape, K, F, W>,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        (start, interval): Leg<'_, R, SizeOf<P>, W>,
        step: &mut Polynomial<R, SizeOf<P>, W>,
    ) -> Result<(), Failure>
    where
        L: Plan,
        P: System<Real = R>,
        K: Matrix,
        F: Decoupled<R, P::Shape, W>,
    {
        let previous = start.previous.filter(|_| !self.rejected);
        if let Some(previous) = previous.filter(|_| retake::applies(&problem.context))
            && let Some((whole, retaken)) = retake::stretched(previous, interval)
        {
            let start =
                Start { state: &previous.start, slope: start.slope, previous: Some(previous) };
            (self.retaken, step.retaken) = (true, retaken);
            if self.take::<L, P, K, F, W>(stages, problem, iteration, (start, &whole), step).is_ok()
            {
                return Ok(());
            }
        }
        (self.retaken, step.retaken) = (false, Retaken::default());
        self.take::<L, P, K, F, W>(stages, problem, iteration, (start, interval), step)
    }

    #[cfg_attr(not(target_os = "none"), inline(never))]
    fn take<L, P, K, F, const W: usize>(
        &mut self,
        stages: &mut Stages<R, P::Shape, K, F, W>,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        (start, interval): Leg<'_, R, SizeOf<P>, W>,
        step: &mut Polynomial<R, SizeOf<P>, W>,
    ) -> Result<(), Failure>
    where
        L: Plan,
        P: System<Real = R>,
        K: Matrix,
        F: Decoupled<R, P::Shape, W>,
    {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let (options, h) = (iteration.options(), interval.size);
                if const {
                    matches!(
                        (K::CLASS, FormOf::<R, P::Shape>::KIND),
                        (Class::Simple, FormKind::SemiExplicit)
                    )
                } && options.count.is_none()
                    && !problem.contracts(interval.first, start.state)
                {
                    return Err(Failure::Diverged);
                }
                let mut extrapolate = stages.begin(options, start.state, interval, step);
                let high_index = problem.context.tolerance.highest_index() > 1;
                if high_index {
                    let previous = start.previous.map(|previous| previous.interval.size);
                    let tolerance = &problem.context.tolerance;
                    self.time_scale.note(tolerance, (start.state, h), previous, self.rejected);
                }
                loop {
                    let guess = stages.predict_algebraic::<L>(
                        &problem.context,
                        &start,
                        h,
                        (extrapolate, self.retaken),
                    );
                    let posed = Posed { start: start.state, interval, guess, extrapolate };
                    let result = solve::<R, L, P, K, F, W>(
                        stages,
                        problem,
                        iteration,
                        (posed, &self.time_scale),
                        step,
                    );
                    stages.learn::<L, P>(problem, result);
                    if self.noise.is_due(&problem.context, result) {
                        self.noise = stages.estimate_noise::<L, P>(problem, &start, interval);
                    }
                    if result.is_ok() && high_index {
                        self.least_ratio =
                            stages.amend::<L>(&mut problem.context, &self.time_scale, &start, step);
                    }
                    if !tries_again(&problem.context, result, &mut extrapolate) {
                        return result;
                    }
                }
            },
        )
    }
}

/// The weight of the defect at the end of a step in its error. At a higher index the end may have been
/// amended, and only its being finite counts.
#[inline]
pub fn end_gain<R: Real, D: Shape<R>>(context: &Context<R, D>) -> f32 {
    if context.tolerance.highest_index() == 1 { END_GAIN } else { 0.0 }
}

/// Solves for the stages and the end, and completes `step`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn solve<R, L, P, K, F, const W: usize>(
    stages: &mut Stages<R, P::Shape, K, F, W>,
    problem: &mut Problem<P>,
    iteration: &impl Iteration,
    (posed, time_scale): (Posed<'_, R>, &TimeScale<R>),
    step: &mut Polynomial<R, SizeOf<P>, W>,
) -> Result<(), Failure>
where
    R: Real,
    L: Plan,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
{
    let options = iteration.options();
    let projects =
        !stages.formula.facts.stiffly_accurate && problem.context.tolerance.highest_index() == 1;
    if const { end_point::may_project::<L, FormOf<R, P::Shape>>() }
        && projects
        && options.one_system
    {
        stages.effort = Effort::before(options);
        stages.slopes.fill([R::ZERO; W]);
        stages.set_end::<L>(options, step);
        let equations =
            StageEquations::<_, _, _, _, L, _, W>::new(stages, problem, posed, time_scale, 0);
        end_point::solve_as_one_system(equations, iteration, &mut step.end)?;
        return stages.finish::<L>(step);
    }
    stages.solve_blocks::<L, P, _>(
        problem,
        (posed, time_scale, options),
        #[cfg_attr(not(debug_assertions), inline(always))]
        |block| {
            if const { !L::ONE_BLOCK } && block.is_explicit() {
                block.find_consistent_slope();
                Ok(())
            } else if const { FormOf::<R, P::Shape>::IS_IMPLICIT && matches!(K::CLASS, Class::Simple) } {
                block.iterate_fixed_point(options.count.unwrap_or(0)).map(|()| block.conclude(options))
            } else {
                block.iterate(iteration)
            }
        },
    )?;
    stages.set_end::<L>(options, step);
    if const { end_point::may_project::<L, FormOf<R, P::Shape>>() } && projects {
        let room = (&mut stages.scratch, &mut *stages.probes);
        end_point::project::<R, P::Shape, P, K, W>(
            problem,
            iteration,
            step,
            posed.extrapolate,
            room,
        )?;
    }
    stages.finish::<L>(step)
}
