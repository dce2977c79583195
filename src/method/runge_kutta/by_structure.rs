//! The choice of a tableau's stepper, by whether it has anything to solve.

use super::{RungeKutta, Source};
use crate::error::Failure;
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Options};
use crate::linalg::size::Allocator;
use crate::method::explicit::Explicit;
use crate::method::polynomial::Polynomial;
use crate::method::stepper::{Interval, Profile, Start, StepMatrix, Stepper};
use crate::method::tableau_stepper::TableauStepper;
use crate::problem::context::Context;
use crate::problem::system::{Form, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::{Coefficient, Real};
use crate::tableau::{Facts, Scheme, StageKind};

/// A tableau's coefficients cannot choose a type, but they do choose which variant is compiled.
#[derive(Clone)]
pub enum RungeKuttaStepper<R: Real, D: Shape<R>, K: Matrix, T, const S: usize> {
    Explicit(Explicit<R, D, S>),
    Implicit(TableauStepper<R, D, K, RungeKutta<T, S>, S>),
}

/// A `match` on the variant that compiles no code for one that is ruled out.
macro_rules! by_structure {
    ($stepper:expr, $explicit:pat => $if_explicit:expr, $implicit:pat => $if_implicit:expr $(,)?) => {
        'found: {
            if const { Self::MAY_BE_EXPLICIT } {
                if let Self::Explicit($explicit) = $stepper {
                    break 'found $if_explicit;
                }
            }
            if const { Self::MAY_BE_IMPLICIT } {
                if let Self::Implicit($implicit) = $stepper {
                    break 'found $if_implicit;
                }
            }
            unreachable!()
        }
    };
}

impl<R: Real, D: Shape<R>, K: Matrix, T: Source<S>, const S: usize>
    RungeKuttaStepper<R, D, K, T, S>
{
    const MAY_BE_EXPLICIT: bool = match T::SCHEME {
        Some(scheme) => Self::is_explicit(&scheme.facts),
        None => D::Form::IS_ODE,
    };
    const MAY_BE_IMPLICIT: bool = T::SCHEME.is_none() || !Self::MAY_BE_EXPLICIT;

    /// A DAE has its constraints to solve, whatever the tableau.
    const fn is_explicit(facts: &Facts) -> bool {
        D::Form::IS_ODE && facts.explicit_stages == S
    }

    /// A stepper that [`Self::load`] must complete.
    // Forced, so that firmware builds the solver in place and not on the stack.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn blank(
        facts: &Facts,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Self {
        if const { !Self::MAY_BE_IMPLICIT }
            || (const { Self::MAY_BE_EXPLICIT } && Self::is_explicit(facts))
        {
            Self::Explicit(Explicit::blank(facts, context, allocator))
        } else {
            Self::Implicit(TableauStepper::blank(facts, context, options, allocator))
        }
    }

    #[inline]
    pub(super) fn load(
        &mut self,
        scheme: &Scheme<Coefficient, S>,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) {
        by_structure!(self, it => it.load(scheme), it => it.core.stages.load(scheme, context, allocator))
    }

    #[inline]
    pub fn facts(&self) -> &Facts {
        by_structure!(self, it => &it.facts, it => &it.core.stages.formula.facts)
    }

    /// The kind of the block of stages that begins at `first`, and one past its last stage.
    #[inline]
    pub fn block(&self, first: usize) -> (StageKind, usize) {
        by_structure!(
            self,
            _ => (StageKind::Explicit, first + 1),
            it => (it.core.stages.formula.kind[first], it.core.stages.formula.block_end[first].into()),
        )
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, T: Source<S>, const S: usize> Stepper<R, D>
    for RungeKuttaStepper<R, D, K, T, S>
{
    type Step = Polynomial<R, D::Size, S>;

    #[inline]
    fn profile(&self) -> Profile {
        by_structure!(self, it => it.profile(), it => it.profile())
    }

    #[inline]
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        Polynomial::new(context.size, allocator)
    }

    fn restart(&mut self, context: &Context<R, D>, state: &[R]) {
        by_structure!(self, it => it.restart(), it => it.restart(context, state))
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
        by_structure!(
            self,
            it => it.attempt(problem, start, interval, step),
            it => it.attempt(problem, iteration, start, interval, step),
        )
    }

    #[inline]
    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        by_structure!(
            self,
            it => it.embedded_error(problem, step, norm),
            it => it.embedded_error(problem, step, norm),
        )
    }

    fn jump_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
    ) -> Result<R, Failure> {
        by_structure!(self, it => it.jump_error(problem, step), it => it.jump_error(problem, step))
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        by_structure!(self, _ => None, it => it.matrix())
    }

    #[inline]
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        by_structure!(self, _ => ratio, it => it.advise(outcome, ratio))
    }
}
