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
use super::terms::{Terms, each, in_lanes};
use crate::error::Failure;
use crate::iteration::evidence::Corrections;
use crate::iteration::iteration_share;
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Goal, StepEquations};
use crate::linalg::size::Size;
use crate::problem::Problem;
use crate::problem::system::{Sealed, Shape, System};
use crate::scalar::{Lanes, Real};

/// Rounding errors are compensated, so what an iteration leaves matters down to this share of them.
const BELOW_ROUND_OFF: f32 = 0.25;
/// The most of the tolerance that an iteration may leave, for p = 0.
const LARGEST_SHARE: f32 = 0.01;

pub struct Equations<'a, R: Real, D: Shape<R>, S: System, K: Matrix, const P: usize> {
    pub stepper: &'a mut HermiteStepper<R, D, K, P>,
    pub problem: &'a mut Problem<S>,
    /// Complete as to its start, with `lost` still that of the step before.
    pub step: &'a HermiteStep<R, D::Size, P>,
    /// Whether the predictor tells the magnitudes at the end.
    pub foreseen: bool,
    pub goal: Goal<R>,
    pub made: Corrections<R>,
}

/// The goal of an iteration, given the weighted size of round-off.
#[inline]
pub fn goal<R: Real, S: System<Real = R>, const P: usize>(
    problem: &Problem<S>,
    round_off: R,
) -> Goal<R> {
    let floor = round_off * R::from_f32(BELOW_ROUND_OFF);
    // What is left reaches the last Taylor coefficient, and so the next step, 4^p times as large.
    let most = R::from_f32(LARGEST_SHARE / (1u32 << (2 * P)) as f32);
    let share = iteration_share(round_off);
    Goal {
        round_off,
        ..Goal::new(&problem.context, if share < most { share } else { most }, floor)
    }
}

impl<R, D, S, K, const P: usize> Equations<'_, R, D, S, K, P>
where
    R: Real,
    D: Shape<R>,
    S: System<Real = R, Shape = D>,
    K: Matrix,
{
    #[inline]
    fn end(&self) -> Origin<R> {
        Origin { time: self.step.interval.last, h: self.step.interval.size }
    }

    #[inline]
    fn set_arguments<V: Lanes<R>>(&mut self, i: usize) {
        let HermiteStepper { unknowns, middle, series, .. } = &mut *self.stepper;
        let unknowns = Terms::<V, P>::gather(unknowns, i);
        let (start, lost) = (V::load(&self.step.from[0][i..]), V::load(&self.step.lost[i..]));
        start.plus(unknowns[0].plus(lost)).store(&mut middle[i..]);
        start.plus(unknowns[1].plus(lost)).store(&mut series[0][i..]);
        for k in 1..P + 1 {
            unknowns[k + 1].store(&mut series[k][i..]);
        }
    }

    /// Sets `rates` to h g at the midpoint and the integral of the right side about the end.
    #[inline]
    pub(super) fn evaluate(&mut self) {
        in_lanes!(R, self.problem.context.size.len(), |i| self.set_arguments(i));
        let (at, step, Problem { model, context, .. }) =
            (self.end(), self.step, &mut *self.problem);
        let HermiteStepper { unknowns, middle, series, rates, expansion, eliminates, .. } =
            &mut *self.stepper;
        model.system.rhs(step.interval.time_at(R::HALF), middle, &[], &mut rates[0]);
        rates[0].iter_mut().for_each(|rate| *rate *= at.h);
        if *eliminates {
            expansion.complete(&model.system, at, series, rates);
            (1..P + 2).for_each(|k| rates[k].copy_from_slice(&series[k]));
            (1..P + 1).for_each(|k| unknowns[k + 1].copy_from_slice(&series[k]));
            context.stats.evaluations += P as u64;
        } else {
            expansion.next_order(&model.system, at, series, rates);
        }
        context.stats.evaluations += 2;
    }

    /// Weighs by where the iterate is heading, since a component may start at zero.
    #[inline(never)]
    fn weigh_by_iterate(&mut self) {
        let (start, HermiteStepper { unknowns, correction, .. }) =
            (&self.step.from[0], &*self.stepper);
        let magnitude =
            |i: usize| start[i].abs().larger((start[i] + unknowns[1][i] + correction[1][i]).abs());
        let round_off = self.problem.context.tolerance.weigh(self.end().h, magnitude);
        self.goal = goal::<R, S, P>(self.problem, round_off);
    }

    #[inline]
    fn set_residual<V: Lanes<R>>(&mut self, i: usize) {
        let HermiteStepper { unknowns, known, rates, correction, .. } = &mut *self.stepper;
        let mut wanted = Terms::<V, P>::gather(rates, i).implied_unknowns();
        for k in 0..2 {
            wanted[k] = wanted[k].plus(V::load(&known[k][i..]));
        }
        let unknowns = Terms::<V, P>::gather(unknowns, i);
        Terms::<_, P>::from_fn(|k| wanted[k].minus(unknowns[k])).scatter(correction, i);
    }

    #[inline]
    fn add_correction<V: Lanes<R>>(&mut self, i: usize, share: R) {
        let HermiteStepper { unknowns, correction, .. } = &mut *self.stepper;
        each::<P>(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| {
                let change = V::load(&correction[k][i..]).times(V::splat(share));
                V::load(&unknowns[k][i..]).plus(change).store(&mut unknowns[k][i..]);
            },
        );
    }

    /// Raises `largest` to the weighted correction, in which each Taylor coefficient counts by its
    /// weight in the result. Clears `finite` if it is not.
    #[inline]
    fn measure<V: Lanes<R>>(&self, i: usize, largest: &mut R, finite: &mut bool) {
        let change = Terms::<V, P>::gather(&self.stepper.correction, i);
        let (mut size, mut sum) = (change[0].absolute(), change[0]);
        for k in 0..P + 1 {
            let weight =
                if k == 0 { R::ONE } else { R::from_coefficient(weights::<P>().whole.start[k]) };
            size = size.larger(change[k + 1].absolute().times(V::splat(weight)));
            sum = sum.plus(change[k + 1]);
        }
        let size = size.times(V::load(&self.problem.context.tolerance.weights()[i..]));
        *largest = largest.larger(size.largest_lane());
        *finite &= V::splat(R::MAX).all_at_least(sum.absolute());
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
    #[inline]
    fn goal(&self) -> Goal<R> {
        self.goal.after(self.stepper.trouble)
    }

    #[inline]
    fn residual(&mut self) {
        self.evaluate();
        in_lanes!(R, self.problem.context.size.len(), |i| self.set_residual(i));
    }

    #[inline(never)]
    fn linearise(&mut self) -> Result<(), Failure> {
        let (at, problem) = (self.end(), &mut *self.problem);
        let HermiteStepper { matrices, middle, series, trouble, .. } = &mut *self.stepper;
        let Some(matrices) = matrices.get_mut() else { return Ok(()) };
        self.made = Corrections::NONE;
        if matrices.reduced.is_none() {
            // All but one of the conditions that hold the unknowns are at the end.
            let atol = &problem.context.tolerance.atol;
            for (i, (point, &atol)) in middle.iter_mut().zip(&**atol).enumerate() {
                *point = trouble.jacobian_point([self.step.from[0][i], series[0][i]], atol);
            }
            matrices.differentiate(problem, at, middle);
            return matrices.prepare(&mut problem.context, at.h);
        }
        let time = self.step.interval.time_at(R::HALF);
        matrices.differentiate(problem, Origin { time, ..at }, middle);
        let Matrices { decoupled, reduced: Some(reduced), .. } = matrices else { return Ok(()) };
        if K::CLASS == Class::SimplifiedNewton || P == 0 {
            reduced.differentiate_leading(problem, at, &series[0]);
        } else {
            reduced.differentiate_all(problem, at, &series[0]);
        }
        problem.context.stats.factorisations += 1;
        reduced.factor(&problem.context, &decoupled.point.jacobian, at.h)
    }

    #[inline]
    fn linearise_lazily(&mut self) -> Result<bool, Failure> {
        let h = self.end().h;
        match self.stepper.matrices.get_mut() {
            None => Ok(true),
            Some(matrices) if matrices.can_be_kept() => {
                matrices.prepare(&mut self.problem.context, h).map(|()| false)
            }
            Some(_) => self.linearise().map(|()| true),
        }
    }

    #[inline]
    fn solve(&mut self) -> Result<R, Failure> {
        let (context, HermiteStepper { matrices, correction, residuals, .. }) =
            (&mut self.problem.context, &mut *self.stepper);
        context.stats.iterations += 1;
        for (i, kept) in residuals.iter_mut().enumerate() {
            *kept = [[correction[0][i], kept[0][0]], [correction[1][i], kept[1][0]]];
        }
        if let Some(matrices) = matrices.get_mut() {
            matrices.solve(context, self.step.interval.size, correction);
        }
        if !self.foreseen {
            self.weigh_by_iterate();
        }
        let (mut size, mut finite) = (R::ZERO, true);
        in_lanes!(R, self.problem.context.size.len(), |i| self.measure(i, &mut size, &mut finite));
        self.made.add(size);
        if finite && size.is_finite() { Ok(size) } else { Err(Failure::NotFinite) }
    }

    #[inline]
    fn update(&mut self, share: R) {
        in_lanes!(R, self.problem.context.size.len(), |i| self.add_correction(i, share));
    }

    #[inline]
    fn confirm(&mut self, _: bool) -> bool {
        self.made.confirmed =
            self.made.confirmed || !self.has_factors() || self.is_borne_out(self.made.size);
        self.made.confirmed
    }

    fn doubt(&mut self) -> R {
        if self.has_factors() { self.unresolved_residual() } else { R::ZERO }
    }
}
