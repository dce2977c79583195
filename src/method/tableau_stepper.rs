//! The stepper of any implicit tableau.

use core::marker::PhantomData;

use super::by_form::ByForm;
use super::implicit::Plan;
use super::implicit::systems::serial::Serial;
use super::polynomial::Polynomial;
use super::stepper::{Interval, Profile, Start, StepMatrix, Stepper};
use crate::error::Failure;
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::Real;
use crate::tableau::Facts;

#[derive(Clone)]
pub struct TableauStepper<R: Real, D: Shape<R>, K: Matrix, L, const S: usize> {
    pub(crate) core: ByForm<R, D, K, Serial<R, D, S>, S>,
    profile: Profile,
    plan: PhantomData<fn() -> L>,
}

impl<R: Real, D: Shape<R>, K: Matrix, L, const S: usize> TableauStepper<R, D, K, L, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn blank(
        facts: &Facts,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Self {
        let profile = ByForm::<R, D, K, Serial<R, D, S>, S>::profile(facts, context, options);
        Self { profile, core: ByForm::new(context, allocator), plan: PhantomData }
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, L: Plan + Clone, const S: usize> Stepper<R, D>
    for TableauStepper<R, D, K, L, S>
{
    type Step = Polynomial<R, D::Size, S>;

    #[inline]
    fn profile(&self) -> Profile {
        self.profile
    }

    #[inline]
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        Polynomial::new(context.size, allocator)
    }

    fn restart(&mut self, _: &Context<R, D>, _: &[R]) {
        self.core.restart();
    }

    #[inline]
    fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, Self::Step>,
        interval: &Interval<R>,
        step: &mut Self::Step,
    ) -> Result<(), Failure> {
        self.core.attempt::<L, P>(problem, iteration, start, interval, step)
    }

    #[inline]
    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        self.core.embedded_error::<L, P>(problem, step, norm)
    }

    fn jump_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
    ) -> Result<R, Failure> {
        self.core.stages.jump_error::<L, P>(problem, step)
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        Some(&mut self.core.stages)
    }

    #[inline]
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        self.core.advise(outcome, ratio)
    }
}
