//! The default method: Radau IIA with 3, 5 or 7 stages, chosen as it goes.

mod order;
mod stiffness;

#[cfg(not(feature = "alloc"))]
use core::convert::identity as usual;

use crate::error::{Cause, Failure};
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, ModifiedNewton, Options, Predictor};
use crate::linalg::size::Allocator;
use crate::linalg::size::Size;
use crate::method::bdf::Bdf;
use crate::method::by_form::ByForm;
use crate::method::implicit::Stages;
use crate::method::implicit::systems::Decoupled;
use crate::method::implicit::systems::lockstep::{Lockstep, WIDTH};
#[cfg(feature = "alloc")]
use crate::method::on_grids::{Either::Usual as usual, OnGrids};
use crate::method::polynomial::Polynomial;
use crate::method::runge_kutta::RungeKutta;
use crate::method::stepper::{Interval, Profile, Start, StepMatrix, Stepper};
use crate::method::suitability::check_suitable;
use crate::method::{Method, estimate};
use crate::problem::context::Context;
use crate::problem::system::{Form, Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::fast_log::Log;
use crate::scalar::{Coefficient, Real};
use crate::tableau::{RadauIIA, Scheme, Tableau};
use order::Order;
use stiffness::{Stiffness, cost_ratio, spectral_radius};

/// Radau IIA with automatic order, the default method: 3, 5 or 7 stages, of order 5, 9 or 13.
///
/// It is L-stable and stiffly accurate, and solves every form of problem up to index 3. Its error
/// estimate covers the dense output as well as the ends of the steps. The stage count starts from
/// the tolerance and drops while the iteration struggles or the steps are cut short; with fixed steps it stays put.
///
/// Where a larger ODE is not stiff, it solves for the same stages by functional iteration, with no Jacobian.
///
/// On a large grid with `Sparsity::automatic` it hands over to [`Bdf`], which has one real matrix.
#[derive(Clone, Copy, Debug, Default)]
pub struct Radau;

impl Sealed for Radau {}

impl Method for Radau {
    type Iteration = ModifiedNewton;
    type Estimate = estimate::Always;
    #[cfg(feature = "alloc")]
    type Stepper<R: Real, D: Shape<R>, K: Matrix> = OnGrids<R, D, RadauStepper<R, D, K>>;
    #[cfg(not(feature = "alloc"))]
    type Stepper<R: Real, D: Shape<R>, K: Matrix> = RadauStepper<R, D, K>;
    const ADAPTS_TO_INDEX: u8 = 3;

    #[inline]
    fn has_one_real_matrix<K: Matrix>(options: Options) -> bool {
        Bdf::has_one_real_matrix::<K>(options)
    }

    #[inline]
    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<Self::Stepper<R, D, K>, Cause> {
        #[cfg(feature = "alloc")]
        if OnGrids::<R, D, RadauStepper<R, D, K>>::is_grid(context) {
            return OnGrids::<R, D, _>::for_grid::<K>(context, options, allocator);
        }
        let facts = scheme::<7>().facts;
        check_suitable::<R, D, K>(&facts, context, options)?;
        let core = ByForm::new(context, allocator);
        let highest = ByForm::<R, D, K, Lockstep<R, D>, WIDTH>::profile(&facts, context, options);
        let (order, stiffness) = (Order::new(1.0, false, false, false), Stiffness::AT_START);
        Ok(usual(RadauStepper { core, order, loaded: 0, stiffness, highest }))
    }
}

const fn scheme<const S: usize>() -> &'static Scheme<Coefficient, S>
where
    RadauIIA<S>: Tableau<S>,
{
    const { <RadauIIA<S>>::SCHEME.expect("the catalogue's schemes are derived at compile time") }
}

/// Evaluates `$body` with `$plan` standing for the tableau of `$count` stages.
macro_rules! with_plan {
    ($count:expr, |$plan:ident| $body:expr) => {
        match $count {
            3 => {
                type $plan = RungeKutta<RadauIIA<3>, 3>;
                $body
            }
            5 => {
                type $plan = RungeKutta<RadauIIA<5>, 5>;
                $body
            }
            _ => {
                type $plan = RungeKutta<RadauIIA<7>, 7>;
                $body
            }
        }
    };
}

#[derive(Clone)]
pub struct RadauStepper<R: Real, D: Shape<R>, K: Matrix> {
    core: ByForm<R, D, K, Lockstep<R, D>, WIDTH>,
    order: Order,
    /// The count of stages whose coefficients the core holds.
    loaded: u32,
    stiffness: Stiffness,
    highest: Profile,
}

impl<R: Real, D: Shape<R>, K: Matrix> RadauStepper<R, D, K> {
    fn load<const S: usize>(&mut self)
    where
        RadauIIA<S>: Tableau<S>,
    {
        self.core.stages.formula.load(scheme::<S>());
        if let Some(shared) = self.core.stages.systems.shared.get_mut() {
            shared.decoupled.load(scheme::<S>());
        }
    }

    #[inline(never)]
    fn follow_order(&mut self) {
        self.loaded = self.order.stages();
        self.core.stages.systems.renewal.note_factors(R::ZERO);
        match self.loaded {
            3 => self.load::<3>(),
            5 => self.load::<5>(),
            _ => self.load::<7>(),
        }
    }

    /// Tries a step without a matrix if the problem seems not to be stiff. Returns its result, unless the
    /// step is to be taken with a matrix.
    #[inline]
    fn attempt_if_not_stiff<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        start: &Start<'_, R, Polynomial<R, D::Size, WIDTH>>,
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, WIDTH>,
    ) -> Option<Result<(), Failure>> {
        let (cost_ratio, stages) = (
            cost_ratio(Stages::<R, D, K, Lockstep<R, D>, WIDTH>::prices(
                problem,
                self.loaded as usize,
            )),
            &mut self.core.stages,
        );
        if !Stiffness::matters(cost_ratio) {
            return None;
        }
        if self.stiffness.needs_matrix
            && let Some(shared) = stages.systems.shared.get().filter(|_| stages.systems.is_ready())
        {
            self.stiffness.note_matrix(cost_ratio, || {
                let radius =
                    spectral_radius(&problem.context, &shared.point.jacobian, &mut stages.probes);
                (radius * interval.size.abs() / shared.decoupled.pole()).to_f32()
            });
        }
        if self.stiffness.needs_matrix || !self.stiffness.note_functional(Ok(()), cost_ratio) {
            return None;
        }
        let result = with_plan!(self.loaded, |L| stages
            .attempt_functional::<L, P>(problem, start, interval, step));
        self.stiffness.note_functional(result, cost_ratio).then_some(result)
    }
}

impl<R: Real, D: Shape<R>, K: Matrix> Stepper<R, D> for RadauStepper<R, D, K> {
    type Step = Polynomial<R, D::Size, WIDTH>;

    #[inline]
    fn profile(&self) -> Profile {
        let lost = 7 - self.loaded.max(3);
        let orders_per_stage = if self.highest.order == 13 { 2 } else { 1 };
        Profile {
            order: self.highest.order - orders_per_stage * lost,
            dense_order: 7 - lost,
            stiff_dense_order: 7 - lost,
            embedded_order: Some(7 - lost),
            fixed_order: false,
            ..self.highest
        }
    }

    #[inline]
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        Polynomial::new(context.size, allocator)
    }

    fn restart(&mut self, context: &Context<R, D>, state: &[R]) {
        self.core.restart();
        let (tolerance, fixed) = (&context.tolerance, context.fixed_steps());
        self.order = Order::new(
            tolerance.relative_accuracy(state).to_f32(),
            fixed,
            tolerance.highest_index() > 1,
            Lockstep::relative_cost(context, 3) < 1.0,
        );
        self.stiffness = Stiffness::AT_START;
        if self.order.stages() != self.loaded {
            self.follow_order();
        }
    }

    /// Short calls are likely to be followed by more. Otherwise the model may start a transient.
    #[inline]
    fn resume(&mut self, context: &Context<R, D>, state: &[R]) {
        if self.order.is_idle(context.tolerance.highest_index() > 1) {
            self.core.restart()
        } else {
            self.restart(context, state)
        }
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
        if const { may_lack_matrix::<R, D>() && P::SENSITIVITIES == 0 }
            && is_dispensable(iteration)
            && !problem.context.fixed_steps()
            && let Some(result) = self.attempt_if_not_stiff(problem, &start, interval, step)
        {
            return result;
        }
        with_plan!(self.loaded, |L| self
            .core
            .attempt::<L, P>(problem, iteration, start, interval, step))
    }

    #[inline]
    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        with_plan!(self.loaded, |L| self.core.embedded_error::<L, P>(problem, step, norm))
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        if self.core.stages.systems.is_bypassed() { None } else { Some(&mut self.core.stages) }
    }

    #[inline]
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        let (rate, functional) =
            (self.core.stages.effort.rate, self.core.stages.systems.is_bypassed());
        if const { may_lack_matrix::<R, D>() } && functional {
            // Its rate and its failures say nothing of the count that suits Newton's method.
            self.order.follow(outcome.or(Err(Failure::Inaccurate)), ratio, Log::OF_ZERO, false);
        } else {
            self.order.follow(outcome, ratio, rate, self.core.is_too_short());
        }
        if self.order.stages() != self.loaded {
            self.follow_order();
        }
        match const { may_lack_matrix::<R, D>() } && functional {
            true if outcome.is_ok() => self.stiffness.limit(ratio, rate),
            true => ratio,
            false => self.core.advise(outcome, ratio),
        }
    }
}

/// Whether steps without a matrix are compiled. With so few unknowns a matrix costs next to nothing,
/// and a firmware image is better off without the code.
const fn may_lack_matrix<R: Real, D: Shape<R>>() -> bool {
    cfg!(feature = "std") && D::Form::IS_ODE && !matches!(D::Size::FIXED, Some(..=4))
}

/// Whether the user has left the iteration to the method.
#[inline]
fn is_dispensable<I: Iteration>(iteration: &I) -> bool {
    let Options { count, predictor, .. } = iteration.options();
    I::DISPENSABLE && count.is_none() && predictor != Predictor::Trivial
}
