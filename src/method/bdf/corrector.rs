//! The equations of a step, as an iteration sees them: the model's defect at the end is zero.

use core::mem::swap;

use super::history::History;
use super::matrix::IterationMatrix;
use crate::error::Failure;
use crate::iteration::evidence::{Claim, Component, Corrections, is_negligible};
use crate::iteration::trouble::Trouble;
use crate::iteration::{Goal, SETTLED_SHARE, SMALLEST_FOLLOWED, StepEquations};
use crate::linalg::size::{Allocator, Size};
use crate::problem::audit::scramble;
use crate::problem::context::Context;
use crate::problem::evaluator::Point;
use crate::problem::system::{Form, Scratch, Sealed, Shape, System, Vector};
use crate::problem::{Norm, Problem};
use crate::scalar::{Lanes, Real};

/// An ODE's iterate needs no further solve if its residual bounds its error by this many of the
/// iteration's targets. That bound is far above the error of a stiff component, and in any other the
/// next steps make up for what is left.
const RESTING_TARGETS: f32 = 8.0;
/// The targets that an iterative solve may leave: by that bound in an ODE, and in a DAE.
const LINEAR_TARGETS: [f32; 2] = [1.6, 0.3];
/// An iterative solve leaves a little in every equation, and among a million some do not move in the
/// direction that the evidence tries. So that is tried in up to so many directions.
const DIRECTIONS: u64 = 5;

/// What the iteration works in.
#[derive(Clone)]
pub struct Workspace<R: Real, D: Shape<R>> {
    /// x' at the prediction, and at the iterate.
    pub predicted: Vector<R, D>,
    pub slope: Vector<R, D>,
    /// The latest residual, and the one before.
    pub residuals: [Vector<R, D>; 2],
    scratch: [Scratch<R, D>; 3],
}

impl<R: Real, D: Shape<R>> Workspace<R, D> {
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        Self {
            predicted: size.vector(R::ZERO, allocator),
            slope: size.vector(R::ZERO, allocator),
            residuals: core::array::from_fn(|_| size.vector(R::ZERO, allocator)),
            scratch: core::array::from_fn(|_| size.scratch(R::ZERO, allocator)),
        }
    }
}

pub struct Corrector<'a, R: Real, P: System<Real = R>> {
    pub problem: &'a mut Problem<P>,
    pub matrix: &'a mut IterationMatrix<R, P::Shape>,
    pub work: &'a mut Workspace<R, P::Shape>,
    pub step: &'a mut History<R, P::Shape>,
    pub goal: Goal<R>,
    pub trouble: Trouble,
    /// The share of the tolerance that the step's error may be.
    pub share: R,
    pub made: Corrections<R>,
    /// The corrections that took a solve.
    pub solves: usize,
    /// Whether the latest residual was too small to need one.
    pub at_rest: bool,
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Corrector<'_, R, P> {
    fn differentiate(&mut self) {
        let Self { problem: Problem { model, context, .. }, step, trouble, .. } = self;
        let mut state = context.size.temporary(&mut self.work.scratch[0], R::ZERO);
        for (i, x) in state.iter_mut().enumerate() {
            *x = trouble.jacobian_point([step.start[i], step.end[i]], context.tolerance.atol[i]);
        }
        let at = Point { time: step.interval.last, state: &state, slope: &self.work.slope };
        model.differentiate(context, at, self.matrix.renew_jacobian());
    }

    fn factor(&mut self) -> Result<(), Failure> {
        self.matrix.factor(&mut self.problem.context, self.step.formula.steady_shift())
    }

    /// The size of each of the first `len` components, against which a change of it is settled.
    fn magnitudes(&self, len: usize) -> impl Iterator<Item = R> {
        let (ends, atol) = (
            self.step.start[..len].iter().zip(&*self.step.end),
            &self.problem.context.tolerance.atol,
        );
        ends.zip(&**atol).map(|((&start, &end), &atol)| {
            start.abs() + (end - start).abs() + atol * R::from_f32(SMALLEST_FOLLOWED)
        })
    }

    /// Whether an ODE's residual shows that the iterate will do, with no solve.
    fn is_at_rest(&self) -> bool {
        let residual = &self.work.residuals[0];
        let settled = self.step.formula.shift.abs() * R::from_f32(SETTLED_SHARE);
        D::Form::IS_ODE
            && self.solves > 0
            && self.matrix.bound(&self.problem.context, residual)
                <= self.goal.target * R::from_f32(RESTING_TARGETS)
            && (self.magnitudes(residual.len()).zip(&**residual))
                .fold(true, |all, (size, residual)| all & (residual.abs() <= size * settled))
    }

    /// Whether the model bears out the latest correction, by [`crate::iteration::evidence`].
    fn is_borne_out(&mut self) -> bool {
        let Self { problem, matrix, work, step, made, share, .. } = self;
        let (Workspace { slope, residuals: [latest, before], scratch, .. }, rate) =
            (&mut **work, step.formula.shift);
        let (weights, per_residual) =
            (problem.context.tolerance.weights(), (rate * *share).recip());
        let mut clear = true;
        for (i, (residual, &before)) in latest.iter_mut().zip(&**before).enumerate() {
            let weight = matrix.rows.get().map_or(Some(weights[i]), |rows| rows.sure_weight(i));
            let negligible =
                weight.is_some_and(|weight| is_negligible(*residual * weight * per_residual));
            *residual =
                if negligible | made.lowered(*residual, before) { R::ZERO } else { *residual };
            clear &= *residual == R::ZERO;
        }
        let differential = problem.context.differential_rows().unwrap_or(0);
        let mut holds = |round: u64| {
            let component = |context: &Context<R, D>, i: usize| {
                let (change, own) =
                    (matrix.correction[i], if i < differential { *share } else { R::ONE });
                let spread =
                    if matrix.iterates() { scramble::<R>(i, round) * R::HALF } else { R::ONE };
                Component {
                    at: [step.end[i], slope[i]],
                    correction: [change, change * rate],
                    tolerance: own * spread / context.tolerance.weights()[i],
                }
            };
            let size = if round == 0 { made.size } else { R::ZERO };
            Claim::new(step.interval.last, size, rate, component).holds(
                problem,
                scratch,
                latest.as_chunks_mut::<1>().0,
            )
        };
        clear || (0..if matrix.iterates() { DIRECTIONS } else { 1 }).any(&mut holds)
    }

    /// Fails unless the end is finite, and inside the model's domain so that a step can start there.
    pub fn check_end(&mut self) -> Result<(), Failure> {
        let is_finite = |values: &[R]| values.iter().fold(true, |all, &x| all & x.is_finite());
        let unseen = !(self.at_rest || self.problem.model.is_smooth());
        if unseen {
            self.residual();
        }
        if !is_finite(&self.step.end) || (unseen && !is_finite(&self.work.residuals[0])) {
            return Err(Failure::NotFinite);
        }
        // Nor may the last correction have taken it far up a wall.
        self.made = Corrections::NONE;
        if unseen && self.trouble.is_recent() && !self.is_borne_out() {
            Err(Failure::Diverged)
        } else {
            Ok(())
        }
    }
}

impl<R: Real, P: System<Real = R>> Sealed for Corrector<'_, R, P> {}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> StepEquations<R>
    for Corrector<'_, R, P>
{
    fn goal(&self) -> Goal<R> {
        self.goal
    }

    fn residual(&mut self) {
        let (Workspace { slope, residuals: [latest, before], .. }, step) =
            (&mut *self.work, &*self.step);
        swap(latest, before);
        let at = Point { time: step.interval.last, state: &step.end, slope };
        self.problem.model.defect(&mut self.problem.context, at, latest);
    }

    fn linearise(&mut self) -> Result<(), Failure> {
        self.made = Corrections::NONE;
        self.differentiate();
        self.factor()
    }

    fn linearise_lazily(&mut self) -> Result<bool, Failure> {
        if self.matrix.wants_jacobian() {
            self.differentiate();
        }
        if self.matrix.wants_factors() {
            self.factor()?;
        }
        Ok(self.matrix.is_fresh())
    }

    fn solve(&mut self) -> Result<R, Failure> {
        self.at_rest = self.is_at_rest();
        let mut size = R::ZERO;
        if !self.at_rest {
            let (context, error) = (
                &mut self.problem.context,
                self.goal.target * R::from_f32(LINEAR_TARGETS[usize::from(!D::Form::IS_ODE)]),
            );
            (context.stats.iterations, self.solves) =
                (context.stats.iterations + 1, self.solves + 1);
            size = self.matrix.solve(context, &self.work.residuals[0], error)?;
        }
        self.made.add(size);
        Ok(size)
    }

    fn update(&mut self, share: R) {
        if !self.at_rest {
            let Workspace { predicted, slope, .. } = &mut *self.work;
            self.step.correct((share, &self.matrix.correction), predicted, slope);
        }
    }

    fn confirm(&mut self, _: bool) -> bool {
        self.made.confirmed = self.made.confirmed || self.at_rest || self.is_borne_out();
        self.made.confirmed
    }

    /// What an iterative solve leaves is no sign of going astray, so then nothing counts beyond rounding.
    fn relative_change(&self, least: R, roundings: f32) -> R {
        if self.at_rest || (roundings > 0.0 && self.matrix.iterates()) {
            return R::ZERO;
        }
        let (start, len) =
            (&self.step.start, self.problem.context.differential_rows().unwrap_or(0));
        let noise = match roundings > 0.0 {
            true => Norm::Max.of(start.len(), |i| start[i]) * R::EPSILON * R::from_f32(roundings),
            false => R::ZERO,
        };
        let changes = || self.magnitudes(len).zip(&*self.matrix.correction);
        let counts = |&(size, change): &(R, &R)| change.abs() > (size * least).larger(noise);
        match changes().fold(false, |any, pair| any | counts(&pair)) {
            true => changes()
                .filter(counts)
                .fold(R::ZERO, |most, (size, change)| most.larger(change.abs() / size)),
            false => R::ZERO,
        }
    }

    /// Only a fixed count asks, which this method refuses.
    fn doubt(&mut self) -> R {
        R::INFINITY
    }
}
