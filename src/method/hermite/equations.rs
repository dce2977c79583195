//! The equations of one step, as an iteration sees them.
//!
//! The unknowns are the increments to the midpoint and to the end, and the Taylor coefficients 1
//! to p at the end. The paper eliminates the latter, which takes p + 1 evaluations of the model
//! and puts powers of J into the matrix. Kept as unknowns they take one, and the equations are as
//! well behaved as those of a Runge-Kutta method.

use super::coefficients::weights;
use super::expansion::Origin;
use super::matrices::Matrices;
use super::step::HermiteStep;
use super::stepper::HermiteStepper;
use super::terms::{Terms, each};
use crate::error::Failure;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Goal, StepEquations};
use crate::linalg::size::Size;
use crate::problem::evaluator::Point;
use crate::problem::system::{Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::{Lanes, Real};

/// The share of the tolerance that the iteration may leave.
const ITERATION_SHARE: f32 = 1e-3;

/// What the iteration of one attempt did.
#[derive(Clone, Copy)]
pub struct Effort<R> {
    pub corrections: u32,
    /// The sizes of the first correction and of the latest.
    pub sizes: [R; 2],
    pub used_matrix: bool,
}

pub struct Equations<'a, R: Real, D: Shape<R>, S: System, K: Matrix, const P: usize> {
    pub stepper: &'a mut HermiteStepper<R, D, K, P>,
    pub problem: &'a mut Problem<S>,
    /// Complete as to its start, with `lost` still that of the step before.
    pub step: &'a HermiteStep<R, D::Size, P>,
    /// Whether the predictor tells the magnitudes at the end.
    pub foreseen: bool,
    pub goal: Goal<R>,
    pub effort: Effort<R>,
}

/// The goal of an iteration, given the weighted size of round-off.
#[inline(always)]
pub fn goal<R: Real, S: System<Real = R>>(problem: &Problem<S>, round_off: R) -> Goal<R> {
    Goal::new(&problem.space, R::from_f32(ITERATION_SHARE), round_off)
}

impl<R, D, S, K, const P: usize> Equations<'_, R, D, S, K, P>
where
    R: Real,
    D: Shape<R>,
    S: System<Real = R, Shape = D>,
    K: Matrix,
{
    #[inline(always)]
    fn end(&self) -> Origin<R> {
        Origin { time: self.step.interval.last, h: self.step.interval.size }
    }

    /// Sets `rates` to h g at the midpoint and the integral of the right side about the end.
    #[inline(always)]
    fn evaluate(&mut self) {
        let (at, step, Problem { model, space, .. }) = (self.end(), self.step, &mut *self.problem);
        let HermiteStepper { unknowns, middle, series, rates, expansion, eliminates, .. } =
            &mut *self.stepper;
        for i in 0..space.size.len() {
            middle[i] = step.from[0][i] + (unknowns[0][i] + step.lost[i]);
            series[0][i] = step.from[0][i] + (unknowns[1][i] + step.lost[i]);
            (1..P + 1).for_each(|k| series[k][i] = unknowns[k + 1][i]);
        }
        model.system.rhs(step.interval.time_at(R::HALF), middle, &[], &mut rates[0]);
        rates[0].iter_mut().for_each(|rate| *rate *= at.h);
        if *eliminates {
            expansion.complete(&model.system, at, series, rates);
            (1..P + 2).for_each(|k| rates[k].copy_from_slice(&series[k]));
            (1..P + 1).for_each(|k| unknowns[k + 1].copy_from_slice(&series[k]));
            space.stats.evaluations += P as u64;
        } else {
            expansion.sweep(&model.system, at, series, rates);
        }
        space.stats.evaluations += 2;
    }

    /// Weighs by where the iterate is heading, since a component may start at zero.
    #[inline(never)]
    fn weigh_by_iterate(&mut self) {
        let (start, HermiteStepper { unknowns, correction, .. }) =
            (&self.step.from[0], &*self.stepper);
        let magnitude =
            |i: usize| start[i].abs().larger((start[i] + unknowns[1][i] + correction[1][i]).abs());
        let round_off = self.problem.space.tolerance.weigh(self.end().h, magnitude);
        self.goal = goal(self.problem, round_off);
    }

    /// Each Taylor coefficient counts by its weight in the result.
    #[inline(always)]
    fn correction_size(&self) -> R {
        self.problem.space.tolerance.measure(Norm::Max, |i| {
            let change = Terms::gather(&self.stepper.correction, i);
            let mut size = change[0].abs().larger(change[1].abs());
            let mut poison = change[0] + change[1];
            for k in 1..P + 1 {
                let term = change[k + 1] * R::from_coefficient(weights::<P>().whole.start[k]);
                (size, poison) = (size.larger(term.abs()), poison + term);
            }
            poison.fast_mul_add(R::ZERO, size)
        })
    }
}

impl<R: Real, D: Shape<R>, S: System, K: Matrix, const P: usize> Sealed
    for Equations<'_, R, D, S, K, P>
{
}

impl<R, D, S, K, const P: usize> StepEquations<R> for Equations<'_, R, D, S, K, P>
where
    R: Real,
    D: Shape<R>,
    S: System<Real = R, Shape = D>,
    K: Matrix,
{
    #[inline(always)]
    fn goal(&self) -> Goal<R> {
        self.goal
    }

    #[inline(always)]
    fn residual(&mut self) {
        self.evaluate();
        let HermiteStepper { unknowns, known, rates, correction, .. } = &mut *self.stepper;
        for i in 0..self.problem.space.size.len() {
            let rates = Terms::gather(rates, i);
            each::<P>(
                #[inline(always)]
                |k| {
                    let wanted = match k {
                        0 => rates.add_to(R::ZERO, &weights::<P>().half.end, 0) + known[0][i],
                        1 => rates.add_to(R::ZERO, &weights::<P>().whole.end, 0) + known[1][i],
                        _ => rates[k - 1],
                    };
                    correction[k][i] = wanted - unknowns[k][i];
                },
            );
        }
    }

    #[inline(never)]
    fn linearise(&mut self) -> Result<(), Failure> {
        let (at, problem) = (self.end(), &mut *self.problem);
        let HermiteStepper { matrices, middle, series, .. } = &mut *self.stepper;
        let Some(Matrices { decoupled, reduced, .. }) = matrices.get_mut() else { return Ok(()) };
        (self.effort.used_matrix, self.effort.corrections) = (true, 0);
        // All but one of the conditions that hold the unknowns are at the end.
        let (time, state) = match reduced {
            Some(_) => (self.step.interval.time_at(R::HALF), &**middle),
            None => (at.time, &*series[0]),
        };
        let point = Point { time, state, slope: &[] };
        problem.model.differentiate(&mut problem.space, point, &mut decoupled.point);
        decoupled.factored = None;
        let Some(reduced) = reduced else { return decoupled.factor(&mut problem.space, at.h) };
        if K::CLASS == Class::SimplifiedNewton || P == 0 {
            reduced.differentiate_leading(problem, at, &series[0]);
        } else {
            reduced.differentiate_all(problem, at, &series[0]);
        }
        problem.space.stats.factorisations += 1;
        reduced.factor(&problem.space, &decoupled.point.jacobian, at.h)
    }

    #[inline(always)]
    fn linearise_lazily(&mut self) -> Result<bool, Failure> {
        let h = self.end().h;
        match self.stepper.matrices.get_mut() {
            None => Ok(true),
            Some(matrices) if matrices.can_be_skipped() => Ok(false),
            Some(matrices) if matrices.can_be_kept() => {
                self.effort.used_matrix = true;
                matrices.decoupled.factor(&mut self.problem.space, h).map(|()| false)
            }
            Some(_) => self.linearise().map(|()| true),
        }
    }

    #[inline(always)]
    fn solve(&mut self) -> Result<R, Failure> {
        let (space, HermiteStepper { matrices, correction, .. }) =
            (&mut self.problem.space, &mut *self.stepper);
        space.stats.iterations += 1;
        match matrices.get_mut().filter(|_| self.effort.used_matrix) {
            Some(Matrices { reduced: Some(reduced), .. }) => reduced.solve(space, correction),
            Some(Matrices { decoupled, .. }) => decoupled.solve(space, correction),
            None => {}
        }
        if !self.foreseen {
            self.weigh_by_iterate();
        }
        let (size, effort) = (self.correction_size(), &mut self.effort);
        effort.sizes = [if effort.corrections == 0 { size } else { effort.sizes[0] }, size];
        effort.corrections += 1;
        if size.is_finite() { Ok(size) } else { Err(Failure::NotFinite) }
    }

    #[inline(always)]
    fn update(&mut self, share: R) {
        let HermiteStepper { unknowns, correction, .. } = &mut *self.stepper;
        each::<P>(
            #[inline(always)]
            |k| {
                for (value, &change) in unknowns[k].iter_mut().zip(&*correction[k]) {
                    *value += share * change;
                }
            },
        );
    }
}
