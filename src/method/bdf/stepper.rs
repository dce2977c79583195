//! One step: predict, correct, estimate, and choose what comes next.

use super::corrector::{Corrector, Workspace};
use super::history::{Formula, History};
use super::matrix::IterationMatrix;
use super::order::{Circumstances, Differences, OrderControl};
use crate::error::Failure;
use crate::iteration::evidence::{Corrections, Shift, solve_on_evidence};
use crate::iteration::trouble::Trouble;
use crate::iteration::{Goal, Iteration, Predictor, iteration_share};
use crate::linalg::size::Allocator;
use crate::linalg::vectors::largest_weighted;
use crate::method::stepper::{Interval, Profile, Start, Step, StepMatrix, Stepper};
use crate::problem::context::Context;
use crate::problem::evaluator::{Point, derivative};
use crate::problem::system::{Form, Shape, System};
use crate::problem::tolerance::Tolerance;
use crate::problem::{Norm, Problem};
use crate::scalar::Real;
use crate::scalar::fast_log::root;

/// A step's error may be this share of the tolerance, times about the fifth root of that. The
/// errors of all steps then add up in proportion to the tolerance.
const ERROR_SHARE: f32 = 0.6;
/// But it may always be so many times round-off, which the differences magnify,
const LEAST_ROUND_OFFS: f32 = 150.0;
/// unless that is more tolerances than this.
const LARGEST_SHARE: f32 = 4.0;
/// After so many rejections in a row a step may have the whole tolerance. It is at a kink, where the
/// times may not resolve a shorter one, and such steps are too few to add up.
const LAST_RESORT: u8 = 5;
/// The share of that error which the iteration may leave. The predictor magnifies it up to 63 times.
const ITERATION_SHARE: f32 = 0.03;
/// A first step that is rejected aims at this error, which may take a ratio as small as the next.
const FIRST_AIM: f32 = 0.25;
const LEAST_FIRST_RATIO: f32 = 1e-4;
/// The share of a variable's round-off that is still allowed for after one more attempt. At a kink the
/// estimate comes and goes, while the differences remember it.
const NOISE_MEMORY: f32 = 0.8;
/// Where a first step is probed. Its two ends alone could agree by symmetry.
const PROBE: f32 = 0.382;

/// The share of a tolerance that this much `round_off` calls for.
fn least_share<R: Real>(round_off: R) -> R {
    (round_off * R::from_f32(LEAST_ROUND_OFFS)).min(R::from_f32(LARGEST_SHARE))
}

#[derive(Clone)]
pub struct BdfStepper<R: Real, D: Shape<R>> {
    matrix: IterationMatrix<R, D>,
    work: Workspace<R, D>,
    orders: OrderControl,
    /// Of the latest attempt: the share of the tolerance that its error may be, that error, and
    /// whether it had no step before it.
    share: R,
    error: f32,
    is_first: bool,
    trouble: Trouble,
    /// Whether the round-off in a DAE's variables is being estimated.
    watches_noise: bool,
}

impl<R: Real, D: Shape<R>> BdfStepper<R, D> {
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            matrix: IterationMatrix::new(context, allocator),
            work: Workspace::new(context.size, allocator),
            orders: OrderControl::default(),
            share: R::ONE,
            error: 0.0,
            is_first: true,
            trouble: Trouble::NONE,
            watches_noise: false,
        }
    }

    /// Sets the workspace's slope to that at the start. Any will do for a DAE, since the error test
    /// sees what it lacks.
    fn start_slope<P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        start: &Start<'_, R, History<R, D>>,
        time: R,
    ) {
        let slope = &mut self.work.slope;
        match (start.slope, start.previous) {
            _ if D::Form::IS_ODE => {
                model.rhs(context, Point { time, state: start.state, slope: &[] }, slope)
            }
            (Some(given), _) => slope.copy_from_slice(given),
            (_, Some(step)) => {
                slope.iter_mut().enumerate().for_each(|(i, dx)| *dx = step.slope(R::ONE, i))
            }
            _ => slope.fill(R::ZERO),
        }
    }

    /// Weighs the tolerances for a predicted step, and returns when its iteration may stop.
    fn aim(&mut self, context: &mut Context<R, D>, step: &History<R, D>) -> Goal<R> {
        let round_off = context.tolerance.weigh_between(step.interval.size, &step.start, &step.end);
        let of_state = match D::Form::IS_ODE {
            true => round_off,
            false => largest_weighted(&step.end, context.tolerance.weights()) * R::EPSILON,
        };
        // The iteration's usual share is the square root of the tolerance.
        let fifth_root = root(iteration_share(of_state).powi(2).to_f32(), 5);
        self.share = R::from_f32(ERROR_SHARE * fifth_root).max(least_share(of_state));
        if self.orders.rejections >= LAST_RESORT {
            self.share = self.share.max(R::ONE);
        }
        Goal::new(context, self.share * R::from_f32(ITERATION_SHARE), round_off).after(self.trouble)
    }

    /// The share for a component that may be noisy. An iteration that struggles leaves noise in those
    /// below their `atol`, whose errors do not add up anyway.
    fn share_of(&self, tolerance: &Tolerance<R, D>, step: &History<R, D>, i: usize) -> R {
        let slight = self.trouble.is_recent() && step.end[i].abs() < tolerance.atol[i];
        let noise = tolerance.noise(i, step.interval.size) * tolerance.weights()[i];
        self.share.max(least_share(noise)).max(if slight { R::ONE } else { R::ZERO })
    }

    /// Lets the tolerances allow for the round-off in a DAE's variables, and in the time.
    fn allow_for_noise<P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        step: &History<R, D>,
    ) {
        let (Interval { last: time, size, .. }, terms) =
            (step.interval, &mut self.matrix.correction);
        let at = Point { time, state: &step.end, slope: &self.work.slope };
        // The end may lie beyond a kink, on a steep side that the Jacobian has not seen.
        let rounding =
            |i: usize| (Shift::Tolerance(R::EPSILON).of(i, R::ONE, step.end[i]), R::ZERO);
        context.stats.evaluations += 1;
        model.along(context, at, time * R::EPSILON, rounding, |rates| {
            for (term, rate) in
                terms.iter_mut().zip(rates.iter().map(|&rate| derivative::<R>(rate)))
            {
                *term = if rate.is_finite() { rate.abs() } else { R::ZERO };
            }
        });
        if self.matrix.estimate_noise(context, [&step.start, &step.differences[0]]) {
            let (tolerance, noise) = (&mut context.tolerance, &mut self.matrix.correction);
            for (i, noise) in noise.iter_mut().enumerate() {
                *noise = noise.abs().max(tolerance.noise(i, size) * R::from_f32(NOISE_MEMORY));
            }
            self.watches_noise = tolerance.admit_noise(size, (&step.start, R::ZERO), |i| noise[i]);
        }
    }

    /// The error, in tolerances, that the defect at a point inside the step causes.
    fn error_inside<P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        step: &History<R, D>,
    ) -> Result<R, Failure> {
        let (Workspace { slope, residuals: [state, defect], .. }, share) =
            (&mut self.work, R::from_f32(PROBE));
        for i in 0..state.len() {
            (state[i], slope[i]) = (step.value(share, i), step.slope(share, i));
        }
        model.defect(context, Point { time: step.interval.time_at(share), state, slope }, defect);
        self.matrix.solve(context, defect, self.share * R::from_f32(ITERATION_SHARE))
    }

    /// Starts the iteration from the last state in the components whose prediction it may fail on: all,
    /// or those below their `atol`, which hold little but what earlier iterations left.
    fn distrust_prediction(
        &mut self,
        context: &Context<R, D>,
        step: &mut History<R, D>,
        all: bool,
    ) {
        let [change, _] = &mut self.work.residuals;
        for (i, change) in change.iter_mut().enumerate() {
            let slight = step.start[i].abs().max(step.end[i].abs()) < context.tolerance.atol[i];
            *change = if all || slight { step.differences[0][i] } else { R::ZERO };
        }
        step.correct((-R::ONE, change), &self.work.predicted, &mut self.work.slope);
    }
}

impl<R: Real, D: Shape<R>> Stepper<R, D> for BdfStepper<R, D> {
    type Step = History<R, D>;

    fn profile(&self) -> Profile {
        let order = self.orders.order.unwrap_or(1) as u32;
        Profile {
            order,
            dense_order: order,
            stiff_dense_order: order,
            embedded_order: Some(order),
            one_step: false,
            fixed_order: false,
            iterations_needed: None,
        }
    }

    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        History::new(context.size, allocator)
    }

    fn restart(&mut self, _: &Context<R, D>, _: &[R]) {
        self.matrix.restart();
        (self.orders, self.trouble, self.watches_noise) =
            (OrderControl::default(), Trouble::NONE, false);
    }

    #[inline(never)]
    fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, Self::Step>,
        interval: &Interval<R>,
        step: &mut Self::Step,
    ) -> Result<(), Failure> {
        let h = interval.size;
        let before =
            start.previous.filter(|before| (before.interval.size < R::ZERO) == (h < R::ZERO));
        let formula = before.map_or(Formula::first(h), |History { formula, .. }| {
            formula.next(
                self.orders.order.map_or(formula.order, |order| order.min(formula.order + 1)),
                h,
            )
        });
        (self.orders.order, self.is_first, self.orders.differences) =
            (Some(formula.order), before.is_none(), None);
        if self.is_first {
            self.start_slope(problem, &start, interval.first);
        }
        step.predict((interval, formula), (start.state, before), &mut self.work.slope);
        self.work.predicted.copy_from_slice(&self.work.slope);
        let trivial =
            iteration.options().predictor == Predictor::Trivial || self.trouble.failures % 3 == 2;
        if trivial || self.trouble.is_recent() {
            self.distrust_prediction(&problem.context, step, trivial);
        }

        let goal = self.aim(&mut problem.context, step);
        self.matrix.begin_attempt(&problem.context, formula.shift);
        let mut corrector = Corrector {
            problem,
            matrix: &mut self.matrix,
            work: &mut self.work,
            step,
            goal,
            trouble: self.trouble,
            share: self.share,
            made: Corrections::NONE,
            solves: 0,
            at_rest: false,
        };
        let result =
            solve_on_evidence(iteration, &mut corrector).and_then(|()| corrector.check_end());
        let solves = corrector.solves;
        self.matrix.end_attempt(&problem.context, result.is_ok().then_some(solves));
        self.trouble.note(result.is_ok());
        if result.is_ok() {
            step.finish(&self.work.slope);
        }
        if !D::Form::IS_ODE && (self.watches_noise || self.matrix.is_fresh()) {
            self.allow_for_noise(problem, step);
        }
        if let Some(before) = before.filter(|_| step.run > 1) {
            step.next_difference(before, &mut self.work.residuals[1]);
        }
        result
    }

    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        let inside =
            if self.is_first { self.error_inside(problem, step)? / self.share } else { R::ZERO };
        let (tolerance, formula @ Formula { order, .. }) =
            (&problem.context.tolerance, step.formula);
        let measure = |values: &[R]| match norm {
            Norm::Max if D::Form::IS_ODE && !self.trouble.is_recent() => {
                largest_weighted(values, tolerance.weights()) / self.share
            }
            _ => tolerance.measure(norm, |i| values[i] / self.share_of(tolerance, step, i)),
        };
        let equal = |size: R, j: usize| (size * formula.to_equal_steps(j)).to_f32();
        let own = measure(&step.differences[order]);
        self.orders.differences = Some(Differences {
            sizes: [equal(measure(&step.differences[order - 1]), order), equal(own, order + 1)],
            next: (step.run > 1).then(|| equal(measure(&self.work.residuals[1]), order + 2)),
            settled: usize::from(step.run) > order + 1,
        });
        let error = own * formula.error_constant();
        let error = if inside > error { inside } else { error };
        self.error = error.to_f32();
        if error.is_nan() { Err(Failure::NotFinite) } else { Ok(error) }
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        Some(&mut self.matrix)
    }

    fn may_damp_growth(&mut self, context: &Context<R, D>) -> bool {
        let [first, second] = &mut self.work.residuals;
        self.matrix.may_damp_growth(context, [first, second])
    }

    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        if outcome.is_ok() {
            let (is_steep, iterates) = (self.trouble.is_steep(), self.matrix.iterates());
            return self.orders.accept(ratio, Circumstances { is_steep, iterates });
        }
        self.orders.reject(self.is_first, !D::Form::IS_ODE);
        self.watches_noise |= self.orders.rejections > 1;
        match outcome {
            // The slopes of algebraic variables are unknown at a start, so their error is of order 0.
            Err(Failure::Inaccurate) if self.is_first => {
                let degree = if D::Form::IS_ODE { 2 } else { 1 };
                ratio.min(root(FIRST_AIM / self.error, degree)).max(LEAST_FIRST_RATIO)
            }
            _ => ratio,
        }
    }
}
