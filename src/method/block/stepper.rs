//! The choice between a step that reads the grid's history and one that starts it.

use core::marker::PhantomData;

use super::StableBlock;
use super::multistep::{History, Multistep};
use super::plan::Collocation;
use crate::error::Failure;
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Options};
use crate::linalg::presence::{Maybe, Presence};
use crate::linalg::size::{Allocator, Size};
use crate::method::polynomial::Polynomial;
use crate::method::stepper::{Interval, Profile, Start, Step, StepMatrix, Stepper};
use crate::method::tableau_stepper::TableauStepper;
use crate::problem::context::Context;
use crate::problem::system::{Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::Real;

#[derive(Clone)]
pub struct BlockStep<R: Real, Z: Size, H: Presence, const S: usize, const M: usize> {
    polynomial: Polynomial<R, Z, M>,
    history: Maybe<H, History<R, Z, S, M>>,
}

impl<R: Real, Z: Size, H: Presence, const S: usize, const M: usize> BlockStep<R, Z, H, S, M> {
    /// The history, if `next` continues its grid to within the rounding of the times.
    fn history_for(&self, next: &Interval<R>) -> Option<&History<R, Z, S, M>> {
        let rounding = R::EPSILON * R::from_f32(8.0) * next.start.abs().max(next.end.abs());
        let slack = rounding.min(next.size.abs() * R::from_f32(1e-3));
        self.history.get().filter(|_| (next.size - self.polynomial.interval.size).abs() <= slack)
    }
}

impl<R: Real, Z: Size, H: Presence, const S: usize, const M: usize> Step<R>
    for BlockStep<R, Z, H, S, M>
{
    fn interval(&self) -> &Interval<R> {
        self.polynomial.interval()
    }

    fn end(&self) -> &[R] {
        self.polynomial.end()
    }

    fn end_mut(&mut self) -> &mut [R] {
        self.polynomial.end_mut()
    }

    fn end_slope(&self) -> Option<&[R]> {
        self.polynomial.end_slope()
    }

    fn value(&self, share: R, i: usize) -> R {
        self.polynomial.value(share, i)
    }

    fn slope(&self, share: R, i: usize) -> R {
        self.polynomial.slope(share, i)
    }

    fn take_rounding(&mut self, i: usize, continued: bool) -> R {
        self.polynomial.take_rounding(i, continued)
    }
}

/// The history travels with the steps, so an attempt that is not accepted leaves none behind.
#[derive(Clone)]
pub struct BlockStepper<R, D, K, B, const S: usize, const M: usize>
where
    R: Real,
    D: Shape<R>,
    K: Matrix,
    B: StableBlock<S, M>,
{
    one_step: TableauStepper<R, D, K, Collocation<M, false>, M>,
    multistep: Maybe<B::History, Multistep<R, D, K, S, M>>,
    pair: PhantomData<fn() -> B>,
}

impl<R: Real, D: Shape<R>, K: Matrix, B: StableBlock<S, M>, const S: usize, const M: usize>
    BlockStepper<R, D, K, B, S, M>
{
    #[inline]
    pub(super) fn new(
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Self {
        Self {
            one_step: TableauStepper::blank(
                &B::COEFFICIENTS.one_step.facts,
                context,
                options,
                allocator,
            ),
            multistep: Maybe::new(|| {
                let scheme = B::COEFFICIENTS.multistep.expect("every pair with history has one");
                Multistep::new(scheme, context, allocator)
            }),
            pair: PhantomData,
        }
    }

    pub(super) fn initialise(&mut self, context: &Context<R, D>, allocator: &mut Allocator) {
        self.one_step.core.stages.load(B::COEFFICIENTS.one_step, context, allocator);
        if let Some(multistep) = self.multistep.get_mut() {
            multistep.initialise(context, allocator);
        }
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, B: StableBlock<S, M>, const S: usize, const M: usize>
    Stepper<R, D> for BlockStepper<R, D, K, B, S, M>
{
    type Step = BlockStep<R, D::Size, B::History, S, M>;

    fn profile(&self) -> Profile {
        let one_step = self.one_step.profile();
        match M > S {
            true => Profile { order: M as u32, embedded_order: None, one_step: false, ..one_step },
            false => one_step,
        }
    }

    #[inline]
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        BlockStep {
            polynomial: self.one_step.blank_step(context, allocator),
            history: Maybe::new(|| History::new(context.size, allocator)),
        }
    }

    fn restart(&mut self, context: &Context<R, D>, state: &[R]) {
        self.one_step.restart(context, state);
        if let Some(multistep) = self.multistep.get_mut() {
            multistep.restart();
        }
    }

    fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        Start { state, slope, previous }: Start<'_, R, Self::Step>,
        interval: &Interval<R>,
        BlockStep { polynomial, history }: &mut Self::Step,
    ) -> Result<(), Failure> {
        let before = previous.and_then(|previous| previous.history_for(interval));
        if let Some(before) = before.filter(|before| before.is_complete())
            && let (Some(multistep), Some(after)) = (self.multistep.get_mut(), history.get_mut())
        {
            let from = (Start { state, slope, previous: None }, before);
            return multistep.attempt(problem, iteration, from, interval, polynomial, after);
        }
        let start = Start { state, slope, previous: previous.map(|step| &step.polynomial) };
        self.one_step.attempt(problem, iteration, start, interval, polynomial)?;
        if let Some(after) = history.get_mut() {
            after.sample(polynomial, before);
        }
        Ok(())
    }

    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        self.one_step.embedded_error(problem, &step.polynomial, norm)
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        self.one_step.matrix()
    }

    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        self.one_step.advise(outcome, ratio)
    }
}
