//! The stages of an implicit tableau, with what the problem's form adds to them.

use super::algebraic::{Algebraic, end_gain};
use super::implicit::estimate::END_GAIN;
use super::implicit::formula::estimates_by_defect;
use super::implicit::step::evaluates_again;
use super::implicit::systems::Decoupled;
use super::implicit::{Plan, Stages};
use super::polynomial::Polynomial;
use super::stepper::{Interval, Profile, Start};
use crate::error::Failure;
use crate::iteration::bounds::{self, Purpose};
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Options};
use crate::linalg::presence::Maybe;
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Form, FormOf, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::Real;
use crate::tableau::Facts;

#[derive(Clone)]
#[repr(C)]
pub struct ByForm<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> {
    pub stages: Stages<R, D, K, F, W>,
    algebraic: Maybe<<FormOf<R, D> as Form>::Constraints, Algebraic<R>>,
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> ByForm<R, D, K, F, W> {
    #[inline]
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self { stages: Stages::new(context, allocator), algebraic: Maybe::new(Algebraic::default) }
    }

    pub fn restart(&mut self) {
        self.stages.restart();
        if let Some(algebraic) = self.algebraic.get_mut() {
            algebraic.restart();
        }
    }

    #[inline]
    pub fn attempt<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> Result<(), Failure> {
        let Self { stages, algebraic } = self;
        // A `match` on the part would compile both steps for every form.
        if const { D::Form::IS_ODE } {
            stages.attempt::<L, P>(problem, iteration, start, interval, step)
        } else {
            let Some(algebraic) = algebraic.get_mut() else { unreachable!() };
            algebraic.attempt::<L, P, K, F, W>(stages, problem, iteration, (start, interval), step)
        }
    }

    #[inline]
    pub fn embedded_error<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, W>,
        norm: Norm,
    ) -> Result<R, Failure> {
        let gain = if D::Form::IS_ODE { END_GAIN } else { end_gain(&problem.context) };
        self.stages.embedded_error::<L, P>(problem, step, (norm, gain))
    }

    /// See [`Stepper::advise`](super::stepper::Stepper::advise).
    #[inline]
    pub fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        match self.algebraic.get_mut().and_then(|algebraic| algebraic.advise(outcome, ratio)) {
            Some(ratio) => ratio,
            None => self.stages.advise(outcome, ratio),
        }
    }

    /// See [`Algebraic::is_too_short`].
    #[inline]
    pub fn is_too_short(&self) -> bool {
        self.algebraic.get().is_some_and(Algebraic::is_too_short)
    }

    #[inline]
    pub fn profile(facts: &Facts, context: &Context<R, D>, options: Options) -> Profile {
        let purpose = match D::Form::IS_ODE {
            true if evaluates_again::<R, D>(facts, options) => Purpose::OdeEstimateSplit,
            true => Purpose::OdeEstimateOneSystem,
            false => Purpose::DaeEstimate,
        };
        let order = match context.tolerance.highest_index() {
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
}
