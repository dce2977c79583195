//! Any Butcher tableau as a method.

use core::marker::PhantomData;

use super::by_structure::RungeKuttaStepper;
use super::polynomial::Polynomial;
use super::stages::formula::estimates_by_defect;
use super::stages::serial::Serial;
use super::stages::{Plan, Stages};
use super::stepper::{Interval, Profile, Start, StepMatrix, Stepper};
use super::{IntoMethod, Method, estimate, kind};
use crate::error::{Cause, Failure};
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Iteration, ModifiedNewton, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Form, FormKind, Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::{Coefficient, Real};
use crate::tableau::{Butcher, Facts, Scheme, Tableau};

/// The method that [`Builder::method`](crate::Builder::method) makes of a tableau `T` with `S`
/// stages. It only needs naming in a solver's type.
///
/// Explicit stages solve nothing, diagonally implicit ones go one by one, and coupled ones are
/// decoupled in the eigenvectors of A.
#[derive(Clone, Copy, Debug)]
pub struct RungeKutta<T, const S: usize>(T);

/// A tableau known at compile time or at run time.
pub trait Source<const S: usize>: Copy {
    const SCHEME: Option<&'static Scheme<Coefficient, S>>;

    fn butcher(self) -> Butcher<S>;
}

impl<T: Tableau<S>, const S: usize> Source<S> for T {
    const SCHEME: Option<&'static Scheme<Coefficient, S>> = T::SCHEME;

    fn butcher(self) -> Butcher<S> {
        Butcher::of(self)
    }
}

impl<const S: usize> Source<S> for Butcher<S> {
    const SCHEME: Option<&'static Scheme<Coefficient, S>> = None;

    fn butcher(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Tableau<S>, const S: usize> IntoMethod<kind::ConstTableau<S>> for T {
    type Method = RungeKutta<T, S>;

    fn into_method(self) -> Self::Method {
        RungeKutta(self)
    }
}

#[diagnostic::do_not_recommend]
impl<const S: usize> IntoMethod<kind::RunTimeTableau> for Butcher<S> {
    type Method = RungeKutta<Self, S>;

    fn into_method(self) -> Self::Method {
        RungeKutta(self)
    }
}

impl<T, const S: usize> Sealed for RungeKutta<T, S> {}

impl<T: Source<S>, const S: usize> Plan for RungeKutta<T, S> {
    const STAGES: usize = S;
    const ONE_BLOCK: bool = matches!(T::SCHEME, Some(scheme) if scheme.facts.single_block);
    const STIFFLY_ACCURATE: bool =
        matches!(T::SCHEME, Some(scheme) if scheme.facts.stiffly_accurate);
    const BY_DEFECT: bool = matches!(T::SCHEME, Some(scheme) if estimates_by_defect(&scheme.facts));
    const MAY_BE_DEFECTIVE: bool =
        !matches!(T::SCHEME, Some(scheme) if !scheme.facts.triangular_coupling);
}

impl<T: Source<S>, const S: usize> Method for RungeKutta<T, S> {
    type Iteration = ModifiedNewton;
    type Estimate = estimate::Perhaps;
    type Stepper<R: Real, D: Shape<R>, K: Matrix> = RungeKuttaStepper<R, D, K, T, S>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<Self::Stepper<R, D, K>, Cause> {
        let derived;
        // A `match` would compile the analysis for every tableau; a constant condition does not.
        let scheme = if const { T::SCHEME.is_none() } {
            derived = self.0.butcher().scheme().map_err(Cause::Unsuitable)?;
            &derived
        } else {
            T::SCHEME.ok_or(Cause::Unsuitable("the tableau was not analysed"))?
        };
        check_suitable::<R, D, K>(&scheme.facts, context, options)?;
        let mut stepper = RungeKuttaStepper::blank(&scheme.facts, context, options, allocator);
        if const { T::SCHEME.is_none() } {
            stepper.load(scheme, context, allocator);
        }
        Ok(stepper)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn initialise<R: Real, D: Shape<R>, K: Matrix>(
        stepper: &mut Self::Stepper<R, D, K>,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) {
        if let Some(scheme) = T::SCHEME {
            stepper.load(scheme, context, allocator);
        }
    }
}

/// Refuses a tableau that would step across a break point.
pub(super) fn check_nodes<R: Real, D: Shape<R>>(
    facts: &Facts,
    context: &Context<R, D>,
) -> Result<(), Cause> {
    if context.break_points && !facts.nodes_in_step {
        return Err(Cause::Unsuitable(
            "a node of this tableau lies outside the step, and would see the model from the wrong \
             side of a break point; use one with nodes in [0, 1], such as `Esdirk43`",
        ));
    }
    Ok(())
}

/// Refuses a tableau that cannot solve this problem, or not with this iteration.
pub(super) fn check_suitable<R: Real, D: Shape<R>, K: Matrix>(
    facts: &Facts,
    context: &Context<R, D>,
    options: Options,
) -> Result<(), Cause> {
    check_nodes(facts, context)?;
    if const { D::Form::IS_ODE } {
        return Ok(());
    }
    let sweeps = options.count.filter(|_| context.fixed_point_form).unwrap_or(1);
    let index = sweeps.max(context.tolerance.highest_index.into());
    let from_weights = D::Form::IS_IMPLICIT || index > 1;
    let reason = if context.fixed_point_form && !(options.count.is_some() && context.fixed_steps) {
        "simple iteration solves an implicit problem only as x + xi(x', t) = 0, with `Fixed` steps \
         and `Simple::exactly(r)` for r groups of variables; otherwise use a Newton iteration"
    } else if K::CLASS == Class::Simple
        && !context.fixed_point_form
        && (D::Form::KIND != FormKind::SemiExplicit || index > 1)
    {
        "simple iteration solves only ODEs and semi-explicit DAEs of index 1; use a Newton iteration"
    } else if from_weights && facts.rho.is_none() {
        "an implicit or higher-index problem needs a tableau whose matrix A is not singular, \
         such as `RadauIIA`"
    } else if facts.singular_block
        || facts.explicit_stages > usize::from(facts.first_stage_explicit)
    {
        "a DAE needs a tableau whose stages are implicit, the first aside, such as `RadauIIA`"
    } else if index > 1 && facts.rho.is_some_and(|rho| rho.abs() >= 1.0) {
        "at index 2 or more a tableau needs |rho| < 1, or its algebraic variables do not converge; \
         use one such as `RadauIIA`"
    } else if from_weights && !converges(facts, index) {
        "the predicted order of this tableau at this index is not positive; use one of higher \
         stage order, such as `RadauIIA::<3>`"
    } else if options.one_system && !facts.single_block && !facts.stiffly_accurate {
        "`one_system` needs a tableau that is fully implicit or stiffly accurate"
    } else {
        return Ok(());
    };
    Err(Cause::Unsuitable(reason))
}

/// Whether Brenan and Petzold's Theorem 2.1 promises a positive order at this index.
fn converges(facts: &Facts, index: u32) -> bool {
    match facts.dae_order.get(index as usize - 1) {
        Some(&order) => order > 0,
        // No algebraic order is below the stage order.
        None => facts.stage_order + 2 > index as usize,
    }
}

impl Profile {
    /// That of a tableau on an ODE, whose estimate is that of its embedded weights.
    pub(super) fn of_tableau(facts: &Facts, iterations_needed: Option<u32>) -> Self {
        Self {
            order: facts.order as u32,
            dense_order: facts.dense_order as u32,
            stiff_dense_order: facts.dense_order as u32,
            embedded_order: facts.embedded_order.map(|order| order.min(facts.order) as u32),
            one_step: true,
            fixed_order: true,
            iterations_needed,
        }
    }
}

#[derive(Clone)]
pub struct TableauStepper<R: Real, D: Shape<R>, K: Matrix, L, const S: usize> {
    pub(crate) stages: Stages<R, D, K, Serial<R, D, S>, S>,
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
        let profile = Stages::<R, D, K, Serial<R, D, S>, S>::profile(facts, context, options);
        Self { profile, stages: Stages::blank(context, allocator), plan: PhantomData }
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, L: Plan + Clone, const S: usize> Stepper<R, D>
    for TableauStepper<R, D, K, L, S>
{
    type Step = Polynomial<R, D::Size, S>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn profile(&self) -> Profile {
        self.profile
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        Polynomial::new(context.size, allocator)
    }

    fn restart(&mut self, _: &Context<R, D>, _: &[R]) {
        self.stages.restart();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, Self::Step>,
        interval: &Interval<R>,
        step: &mut Self::Step,
    ) -> Result<(), Failure> {
        self.stages.attempt::<L, P>(problem, iteration, start, interval, step)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        self.stages.embedded_error::<L, P>(problem, step, norm)
    }

    fn jump_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
    ) -> Result<R, Failure> {
        self.stages.jump_error::<L, P>(problem, step)
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        Some(&mut self.stages)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        self.stages.advise(outcome, ratio)
    }
}
