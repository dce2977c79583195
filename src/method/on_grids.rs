//! The default method's hand-over to [`Bdf`], where the linear algebra is what a step costs.
//!
//! Which of the two steps is known only at run time. For a dense layout the second variant cannot
//! exist, so its types have the size of the first, and none of its code is compiled.

use alloc::boxed::Box;

use super::Method;
use super::bdf::{Bdf, BdfStepper, History};
use super::stepper::{Interval, Profile, Start, Step, StepMatrix, Stepper};
use crate::error::{Cause, Failure};
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Options};
use crate::linalg::layout::{Layout, Regime};
use crate::linalg::presence::{Maybe, Presence};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Form, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::Real;

/// Where factors are cheap, one real matrix wins for an ODE down to this `rtol`. Below it, the longer
/// steps of high orders do.
const BAND_LOOSER_THAN: f32 = 5e-5;

type Gaps<R, D> = <<D as Shape<R>>::Layout as Layout<R>>::Gaps;

/// A stepper or a step: the usual one, or the one for grids.
#[derive(Clone)]
pub enum Either<G: Presence, A, B: Clone> {
    Usual(A),
    Grid(G::Proof, Maybe<G, Box<B>>),
}

pub type OnGrids<R, D, S> = Either<Gaps<R, D>, S, BdfStepper<R, D>>;

/// Evaluates `$body` with `$it` bound to the variant, reached by `Maybe::$get`.
macro_rules! either {
    ($gaps:ty, $value:expr, $get:ident, |$it:ident| $body:expr) => {
        match $value {
            Either::Usual($it) => $body,
            Either::Grid(_, grid) => 'grid: {
                if const { <$gaps>::PRESENT } {
                    if let Some($it) = grid.$get() {
                        break 'grid $body;
                    }
                }
                unreachable!()
            }
        }
    };
}

impl<G: Presence, A, B: Clone> Either<G, A, B> {
    #[inline]
    fn usual(&self) -> Option<&A> {
        if let Self::Usual(usual) = self { Some(usual) } else { None }
    }

    #[inline]
    fn grid(&self) -> Option<&B> {
        if let Self::Grid(_, grid) = self { grid.get().map(|grid| &**grid) } else { None }
    }
}

impl<R: Real, D: Shape<R>, S> OnGrids<R, D, S> {
    /// Whether this problem is better off with the stepper for grids.
    #[inline]
    pub fn is_grid(context: &Context<R, D>) -> bool {
        let is_loose =
            || context.tolerance.rtol.iter().all(|&rtol| rtol > R::from_f32(BAND_LOOSER_THAN));
        match context.layout.regime() {
            Regime::Ordinary => false,
            Regime::Band => D::Form::IS_ODE && is_loose(),
            Regime::Grid => true,
        }
    }

    pub fn for_grid<K: Matrix>(
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<Self, Cause> {
        if const { <Gaps<R, D>>::PRESENT }
            && let Some(proof) = <Gaps<R, D>>::PROOF
        {
            let stepper = Box::new(Bdf.stepper::<R, D, K>(context, options, allocator)?);
            return Ok(Self::Grid(proof, Maybe::new(|| stepper)));
        }
        Err(Cause::Unsuitable("only a sparse problem can be a grid"))
    }
}

impl<R: Real, G: Presence, A: Step<R>, B: Step<R>> Step<R> for Either<G, A, B> {
    #[inline]
    fn interval(&self) -> &Interval<R> {
        either!(G, self, get, |it| it.interval())
    }
    #[inline]
    fn end(&self) -> &[R] {
        either!(G, self, get, |it| it.end())
    }
    #[inline]
    fn end_mut(&mut self) -> &mut [R] {
        either!(G, self, get_mut, |it| it.end_mut())
    }
    #[inline]
    fn disturb(&mut self, i: usize, rounding: R, lasting: R) {
        either!(G, self, get_mut, |it| it.disturb(i, rounding, lasting))
    }
    #[inline]
    fn end_slope(&self) -> Option<&[R]> {
        either!(G, self, get, |it| it.end_slope())
    }
    #[inline]
    fn value(&self, share: R, i: usize) -> R {
        either!(G, self, get, |it| it.value(share, i))
    }
    #[inline]
    fn slope(&self, share: R, i: usize) -> R {
        either!(G, self, get, |it| it.slope(share, i))
    }
    #[inline]
    fn off_chord(&self, i: usize) -> R {
        either!(G, self, get, |it| it.off_chord(i))
    }
    #[inline]
    fn values<const K: usize>(&self, shares: [R; K], i: usize) -> [R; K] {
        either!(G, self, get, |it| it.values(shares, i))
    }
    #[inline]
    fn start(&self, i: usize) -> R {
        either!(G, self, get, |it| it.start(i))
    }
    #[inline]
    fn bend(&self, i: usize) -> R {
        either!(G, self, get, |it| it.bend(i))
    }
    #[inline]
    fn take_rounding(&mut self, i: usize, continued: bool) -> R {
        either!(G, self, get_mut, |it| it.take_rounding(i, continued))
    }
}

impl<R: Real, D: Shape<R>, S: Stepper<R, D>> Stepper<R, D> for OnGrids<R, D, S> {
    type Step = Either<Gaps<R, D>, S::Step, History<R, D>>;

    #[inline]
    fn profile(&self) -> Profile {
        either!(Gaps<R, D>, self, get, |it| it.profile())
    }

    #[inline]
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        match self {
            Self::Usual(it) => Either::Usual(it.blank_step(context, allocator)),
            Self::Grid(proof, _) => {
                Either::Grid(*proof, Maybe::new(|| Box::new(History::new(context.size, allocator))))
            }
        }
    }

    #[inline]
    fn restart(&mut self, context: &Context<R, D>, state: &[R]) {
        either!(Gaps<R, D>, self, get_mut, |it| it.restart(context, state))
    }

    #[inline]
    fn resume(&mut self, context: &Context<R, D>, state: &[R]) {
        either!(Gaps<R, D>, self, get_mut, |it| it.resume(context, state))
    }

    #[inline]
    fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        Start { state, slope, previous }: Start<'_, R, Self::Step>,
        interval: &Interval<R>,
        step: &mut Self::Step,
    ) -> Result<(), Failure> {
        if const { <Gaps<R, D>>::PRESENT } {
            // A pattern may grow from a band into a grid, and the slots then follow the stepper.
            if self.grid().is_some() != step.grid().is_some() {
                let allocator = &mut Allocator::default();
                let blank = self.blank_step(&problem.context, allocator);
                *step = allocator.check().map(|()| blank).or(Err(Failure::OutOfFill))?;
                problem.context.stats.reallocations += 1;
            }
            if let (Self::Grid(_, it), Either::Grid(_, step)) = (&mut *self, &mut *step)
                && let (Some(it), Some(step)) = (it.get_mut(), step.get_mut())
            {
                let start = Start { state, slope, previous: previous.and_then(Either::grid) };
                return it.attempt(problem, iteration, start, interval, step);
            }
        }
        let (Self::Usual(it), Either::Usual(step)) = (self, step) else { unreachable!() };
        let start = Start { state, slope, previous: previous.and_then(Either::usual) };
        it.attempt(problem, iteration, start, interval, step)
    }

    #[inline]
    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        if const { <Gaps<R, D>>::PRESENT }
            && let Self::Grid(_, it) = self
        {
            let (it, step) = it.get_mut().zip(step.grid()).ok_or(Failure::Inaccurate)?;
            return it.embedded_error(problem, step, norm);
        }
        match (self, step) {
            (Self::Usual(it), Either::Usual(step)) => it.embedded_error(problem, step, norm),
            _ => Err(Failure::Inaccurate),
        }
    }

    #[inline]
    fn jump_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
    ) -> Result<R, Failure> {
        match (self, step) {
            (Self::Usual(it), Either::Usual(step)) => it.jump_error(problem, step),
            _ => Ok(R::ZERO),
        }
    }

    #[inline]
    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        either!(Gaps<R, D>, self, get_mut, |it| it.matrix())
    }

    #[inline]
    fn may_damp_growth(&mut self, context: &Context<R, D>) -> bool {
        either!(Gaps<R, D>, self, get_mut, |it| it.may_damp_growth(context))
    }

    #[inline]
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        either!(Gaps<R, D>, self, get_mut, |it| it.advise(outcome, ratio))
    }
}
