//! Two methods side by side, whose difference estimates the error.

use super::probes::{DENSE_PROBES, DENSE_SLACK};
use super::stepper::{Interval, Profile, Start, Step, StepMatrix, Stepper};
use super::{Method, estimate};
use crate::error::{Cause, Failure};
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::{Lanes, Real};

/// What [`Pair`](crate::Pair) makes of the chosen method and its companion.
#[derive(Clone, Copy, Debug)]
pub struct Paired<M, C> {
    pub(crate) method: M,
    pub(crate) companion: C,
    pub(crate) compare_dense: bool,
}

impl<M, C> Sealed for Paired<M, C> {}

impl<M: Method, C: Method> Method for Paired<M, C> {
    type Iteration = M::Iteration;
    type Estimate = estimate::Always;
    const TIME_DERIVATIVES: usize = M::TIME_DERIVATIVES + C::TIME_DERIVATIVES;
    type Stepper<R: Real, D: Shape<R>, K: Matrix> =
        PairedStepper<R, D, M::Stepper<R, D, K>, C::Stepper<R, D, K>>;

    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<Self::Stepper<R, D, K>, Cause> {
        let main = self.method.stepper(context, options, allocator)?;
        let companion = self.companion.stepper(context, options, allocator)?;
        if !(main.profile().fixed_order && companion.profile().fixed_order)
            || main.profile().order == companion.profile().order
        {
            return Err(Cause::Unsuitable(
                "the two formulas of a `Pair` must each keep one order, and these must differ",
            ));
        }
        let other = companion.blank_step(context, allocator);
        Ok(PairedStepper { main, companion, other, compare_dense: self.compare_dense })
    }

    #[inline]
    fn initialise<R: Real, D: Shape<R>, K: Matrix>(
        stepper: &mut Self::Stepper<R, D, K>,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) {
        M::initialise::<R, D, K>(&mut stepper.main, context, allocator);
        C::initialise::<R, D, K>(&mut stepper.companion, context, allocator);
    }
}

#[derive(Clone)]
pub struct PairedStepper<R: Real, D: Shape<R>, M, C: Stepper<R, D>> {
    main: M,
    companion: C,
    other: C::Step,
    compare_dense: bool,
}

impl<R: Real, D: Shape<R>, M: Stepper<R, D>, C: Stepper<R, D>> Stepper<R, D>
    for PairedStepper<R, D, M, C>
{
    type Step = M::Step;

    fn profile(&self) -> Profile {
        let (main, companion) = (self.main.profile(), self.companion.profile());
        let lower = if main.order < companion.order { main } else { companion };
        Profile {
            embedded_order: Some(lower.order),
            one_step: main.one_step && companion.one_step,
            iterations_needed: lower.iterations_needed,
            ..main
        }
    }

    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> M::Step {
        self.main.blank_step(context, allocator)
    }

    fn restart(&mut self, context: &Context<R, D>, state: &[R]) {
        self.main.restart(context, state);
        self.companion.restart(context, state);
    }

    fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, M::Step>,
        interval: &Interval<R>,
        step: &mut M::Step,
    ) -> Result<(), Failure> {
        let same = Start { state: start.state, slope: start.slope, previous: None };
        self.main.attempt(problem, iteration, start, interval, step)?;
        self.companion.attempt(problem, iteration, same, interval, &mut self.other)
    }

    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &M::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        let tolerance = &mut problem.context.tolerance;
        let magnitude = |i| step.value(R::ZERO, i).abs().larger(step.end()[i].abs());
        tolerance.weigh(step.interval().size, magnitude);
        let apart =
            |share| tolerance.measure(norm, |i| step.value(share, i) - self.other.value(share, i));
        let probes = DENSE_PROBES.into_iter().filter(|_| self.compare_dense);
        let inside = probes.map(|share| apart(R::from_f32(share)) / R::from_f32(DENSE_SLACK));
        Ok(inside.fold(apart(R::ONE), R::max))
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        self.main.matrix()
    }

    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        self.companion.advise(outcome, ratio);
        self.main.advise(outcome, ratio)
    }
}
