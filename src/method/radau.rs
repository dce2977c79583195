//! The default method: Radau IIA with 3, 5 or 7 stages, chosen as it goes.

#[cfg(not(feature = "alloc"))]
use core::convert::identity as usual;

use super::bdf::Bdf;
use super::by_form::ByForm;
use super::implicit::systems::lockstep::{Lockstep, WIDTH};
#[cfg(feature = "alloc")]
use super::on_grids::{Either::Usual as usual, OnGrids};
use super::polynomial::Polynomial;
use super::runge_kutta::RungeKutta;
use super::stepper::{Interval, Profile, Start, StepMatrix, Stepper};
use super::suitability::check_suitable;
use super::{Method, estimate};
use crate::error::{Cause, Failure};
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, ModifiedNewton, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::fast_log::Log;
use crate::scalar::{Coefficient, Real};
use crate::tableau::{RadauIIA, Scheme, Tableau};

/// The relative tolerance below which seven stages are faster than five.
const SEVEN_STAGES_BELOW: f32 = 7e-5;
/// The one above which five stages allow no longer steps than three, unless the iteration is quick.
const THREE_STAGES_ABOVE: f32 = 2.5e-3;
/// The steps for which a sign must persist before the stage count follows it.
const PATIENCE: u32 = 8;
/// More stages mean longer steps, so they pay only while the iteration contracts this fast.
const QUICK_RATE: Log = Log::of(0.005);

/// At a higher index that rate is seldom reached, so more stages are tried again after so many steps.
/// Otherwise one failed iteration, which a last digit may decide, would set the order for good.
const RETRY_AFTER: u32 = 2 * PATIENCE;

/// Radau IIA with automatic order, the default method: 3, 5 or 7 stages, of order 5, 9 or 13.
///
/// It is L-stable and stiffly accurate, and solves every form of problem up to index 3. Its error
/// estimate covers the dense output as well as the ends of the steps. The stage count starts from
/// the tolerance and drops while the iteration struggles or the steps are cut short; with fixed steps it stays put.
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

    #[cfg_attr(not(debug_assertions), inline(always))]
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
        Ok(usual(RadauStepper {
            core,
            count: 0,
            most: 7,
            settled: 0,
            idle: 0,
            high_index: false,
            highest,
        }))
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
    /// The stage count in use, and the largest that pays at this tolerance.
    count: u32,
    most: u32,
    /// Accepted steps since the count last changed or an iteration failed.
    settled: u32,
    /// Steps in a row that could have been much longer. Something else limits them, such as the
    /// caller's stops, and fewer stages will do.
    idle: u32,
    high_index: bool,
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
    fn set_count(&mut self, count: u32) {
        (self.settled, self.idle) = (0, 0);
        if count != self.count {
            self.count = count;
            self.core.stages.systems.renewal.note_factors(R::ZERO);
            match count {
                3 => self.load::<3>(),
                5 => self.load::<5>(),
                _ => self.load::<7>(),
            }
        }
    }
}

impl<R: Real, D: Shape<R>, K: Matrix> Stepper<R, D> for RadauStepper<R, D, K> {
    type Step = Polynomial<R, D::Size, WIDTH>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn profile(&self) -> Profile {
        let lost = 7 - self.count.max(3);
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        Polynomial::new(context.size, allocator)
    }

    fn restart(&mut self, context: &Context<R, D>, state: &[R]) {
        self.core.restart();
        self.high_index = context.tolerance.highest_index() > 1;
        let tightness = context.tolerance.relative_accuracy(state).to_f32();
        self.most = if tightness < SEVEN_STAGES_BELOW { 7 } else { 5 };
        let loose = tightness > THREE_STAGES_ABOVE && !context.fixed_steps();
        self.set_count(if loose { 3 } else { self.most });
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
        with_plan!(self.count, |L| self
            .core
            .attempt::<L, P>(problem, iteration, start, interval, step))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        with_plan!(self.count, |L| self.core.embedded_error::<L, P>(problem, step, norm))
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        Some(&mut self.core.stages)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        match outcome {
            Ok(()) => {
                self.settled = self.settled.saturating_add(1);
                let short = ratio > 3.0 || self.core.is_too_short();
                self.idle = if short { self.idle + 1 } else { 0 };
                let quick = self.core.stages.effort.rate < QUICK_RATE
                    || (self.high_index && self.settled >= RETRY_AFTER);
                if self.idle >= PATIENCE {
                    self.set_count((self.count - 2).max(3));
                } else if self.count < self.most
                    && self.settled >= PATIENCE
                    && quick
                    && ratio < 2.0
                    && !short
                {
                    self.set_count(self.count + 2);
                }
            }
            Err(Failure::Inaccurate) => {}
            Err(_) if self.settled == 0 => self.set_count((self.count - 2).max(3)),
            Err(_) => self.settled = 0,
        }
        self.core.advise(outcome, ratio)
    }
}
