//! The course of one attempt: start, predict, iterate, conclude.

use core::array;

use super::coefficients::{Weights, weights};
use super::equations::{Equations, goal};
use super::expansion::{Expansion, Origin};
use super::matrices::AnyMatrices;
use super::predictor::Outlook;
use super::step::HermiteStep;
use super::terms::{Terms, Vectors, in_lanes, vectors};
use crate::error::Failure;
use crate::iteration::evidence::{Corrections, solve_on_evidence};
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::trouble::Trouble;
use crate::iteration::{Iteration, Options, Predictor, bounds};
use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::{Interval, Profile, Start, StepMatrix, Stepper};
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Shape, System, Vector};
use crate::problem::{Norm, Problem};
use crate::scalar::{Lanes, Real};

/// The noise in the embedded estimate, in units of the state's round-off.
const NOISE_UNITS: f32 = 8.0;

#[derive(Clone)]
pub struct HermiteStepper<R: Real, D: Shape<R>, K: Matrix, const P: usize> {
    /// The increments to the midpoint and the end, then the Taylor coefficients 1 to p there.
    pub(super) unknowns: Vectors<R, D::Size, P>,
    pub(super) correction: Vectors<R, D::Size, P>,
    /// The latest residuals of the two increments, each with the one before.
    pub(super) residuals: Vector<R, D, [[R; 2]; 2]>,
    /// The unknowns, while the model is tried around them.
    pub(super) settled: Vectors<R, D::Size, P>,
    pub(super) trouble: Trouble,
    /// The part of the two increments that comes from the start of the step.
    pub(super) known: [Vector<R, D>; 2],
    /// The arguments of the latest evaluation: the midpoint, and the series at the end.
    pub(super) middle: Vector<R, D>,
    pub(super) series: Vectors<R, D::Size, P>,
    pub(super) rates: Vectors<R, D::Size, P>,
    pub(super) expansion: Expansion<R, R, D::Size, P>,
    pub(super) matrices: AnyMatrices<R, D, K, P>,
    /// Whether the derivatives always follow from the state, as in the paper.
    pub(super) eliminates: bool,
    /// The coefficient of θ^(2p+3) in the latest attempt, before damping.
    leading: Vector<R, D>,
    /// Whether the latest attempt was stiff enough to be damped, and so has factors.
    stiff: bool,
    predictor: Predictor,
    iterations_needed: u32,
}

impl<R: Real, D: Shape<R>, K: Matrix, const P: usize> HermiteStepper<R, D, K, P> {
    #[inline]
    pub(super) fn new(
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Self {
        let (size, matrices) = (context.size, AnyMatrices::new(context, options, allocator));
        let is_reduced = matrices.is_reduced();
        let class = if is_reduced || K::CLASS == Class::Simple {
            K::CLASS
        } else {
            Class::SimplifiedNewton
        };
        let degree = match options.predictor {
            Predictor::Taylor(degree) => degree.min(P as u32 + 1),
            _ => 0,
        };
        Self {
            unknowns: vectors(size, R::ZERO, allocator),
            correction: vectors(size, R::ZERO, allocator),
            residuals: size.vector([[R::ZERO; 2]; 2], allocator),
            settled: vectors(size, R::ZERO, allocator),
            trouble: Trouble::NONE,
            known: array::from_fn(|_| size.vector(R::ZERO, allocator)),
            middle: size.vector(R::ZERO, allocator),
            series: vectors(size, R::ZERO, allocator),
            rates: vectors(size, R::ZERO, allocator),
            expansion: Expansion::new(size, allocator),
            matrices,
            eliminates: is_reduced || options.count.is_some(),
            leading: size.vector(R::ZERO, allocator),
            stiff: false,
            predictor: options.predictor,
            iterations_needed: bounds::hermite(class, P as u32, degree),
        }
    }

    /// Fills in the start of `step`, from the end of the step before if that still holds.
    #[inline]
    fn begin<S: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<S>,
        state: &[R],
        previous: Option<(&HermiteStep<R, D::Size, P>, R)>,
        step: &mut HermiteStep<R, D::Size, P>,
    ) {
        let n = problem.context.size.len();
        step.from[0].copy_from_slice(&state[..n]);
        if let Some((previous, ratio)) =
            previous.filter(|&(previous, ratio)| previous.serves(ratio))
        {
            in_lanes!(R, n, |i| step.continue_from(i, previous, ratio));
        } else {
            let at = Origin { time: step.interval.first, h: step.interval.size };
            self.expansion.complete(&problem.model.system, at, &mut step.from, &mut self.rates);
            problem.context.stats.evaluations += P as u64 + 1;
            match previous.filter(|(previous, _)| previous.continues) {
                Some((previous, _)) => step.lost.copy_from_slice(&previous.lost),
                None => step.lost.fill(R::ZERO),
            }
        }
        in_lanes!(R, n, |i| self.set_known(i, step));
    }

    #[inline]
    fn set_known<V: Lanes<R>>(&mut self, i: usize, step: &HermiteStep<R, D::Size, P>) {
        let terms = Terms::<V, P>::gather(&step.from, i);
        terms.dot(&weights::<P>().half.start, 1).store(&mut self.known[0][i..]);
        terms.dot(&weights::<P>().whole.start, 1).store(&mut self.known[1][i..]);
    }

    /// The last coefficient follows from the two quadratures: an evaluation would multiply what
    /// the iteration has left by hJ.
    #[inline]
    fn set_end<V: Lanes<R>>(&self, i: usize, step: &mut HermiteStep<R, D::Size, P>) {
        let (from, unknowns) =
            (Terms::<V, P>::gather(&step.from, i), Terms::<V, P>::gather(&self.unknowns, i));
        let mut to =
            Terms::<_, P>::from_fn(|k| if k <= P { unknowns[k + 1] } else { V::splat(R::ZERO) });
        let Weights { last_term: rule, last_term_scale: scale, .. } = weights::<P>();
        let others = from.dot(&rule.start, 1).plus(to.dot(&rule.end, 1));
        let bend = unknowns[1].minus(unknowns[0].plus(unknowns[0]));
        to[P + 1] = bend.times(V::splat(R::from_coefficient(*scale))).minus(others);
        to.scatter(&mut step.to, i);

        let increment = to[0].plus(V::load(&step.lost[i..]));
        let end = from[0].plus(increment);
        end.store(&mut step.end[i..]);
        increment.minus(end.minus(from[0])).store(&mut step.lost[i..]);
    }

    #[inline]
    fn set_leading<V: Lanes<R>>(&mut self, i: usize, step: &HermiteStep<R, D::Size, P>) {
        step.upper_term::<V>(P + 1, i).store(&mut self.leading[i..]);
    }

    /// Fills in the end of `step` from the solved equations.
    #[inline]
    fn conclude<S: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<S>,
        step: &mut HermiteStep<R, D::Size, P>,
    ) -> Result<(), Failure> {
        let n = problem.context.size.len();
        in_lanes!(R, n, |i| self.set_end(i, step));
        if self.eliminates {
            let at = Origin { time: step.interval.last, h: step.interval.size };
            self.series[0].copy_from_slice(&step.end);
            self.expansion.complete(&problem.model.system, at, &mut self.series, &mut self.rates);
            (1..P + 2).for_each(|k| step.to[k].copy_from_slice(&self.series[k]));
            problem.context.stats.evaluations += P as u64 + 1;
        }
        in_lanes!(R, n, |i| self.set_leading(i, step));
        let finite = (0..n).fold(true, |all, i| all & (self.leading[i] + step.end[i]).is_finite());
        if finite { Ok(()) } else { Err(Failure::NotFinite) }
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, const P: usize> Stepper<R, D> for HermiteStepper<R, D, K, P> {
    type Step = HermiteStep<R, D::Size, P>;

    #[inline]
    fn profile(&self) -> Profile {
        let order = 2 * P as u32 + 4;
        Profile {
            order,
            dense_order: order - 1,
            stiff_dense_order: order - 1,
            embedded_order: Some(order - 2),
            one_step: true,
            fixed_order: true,
            iterations_needed: Some(self.iterations_needed),
        }
    }

    #[inline]
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        HermiteStep::new(context.size, allocator)
    }

    fn restart(&mut self, _: &Context<R, D>, _: &[R]) {
        self.trouble = Trouble::NONE;
        if let Some(matrices) = self.matrices.get_mut() {
            matrices.restart();
        }
    }

    #[inline(never)]
    fn attempt<S: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<S>,
        iteration: &impl Iteration,
        start: Start<'_, R, Self::Step>,
        interval: &Interval<R>,
        step: &mut Self::Step,
    ) -> Result<(), Failure> {
        (step.interval, self.stiff) = (*interval, false);
        let previous = start.previous.map(|step| (step, interval.size / step.interval.size));
        // Across a break point or a reversal the derivatives may be other ones.
        let previous = previous.filter(|&(step, ratio)| {
            ratio > R::ZERO
                && step.interval.last == step.interval.end
                && interval.first == interval.start
        });
        self.begin(problem, start.state, previous, step);

        let tolerance = &mut problem.context.tolerance;
        let round_off = tolerance.weigh(interval.size, |i| step.from[0][i].abs());
        let outlook = Outlook { from: &step.from, previous, weights: tolerance.weights() };
        let foreseen = outlook.predict(self.predictor, &mut self.unknowns);

        let goal = goal::<R, S, P>(problem, round_off);
        let mut equations =
            Equations { stepper: self, problem, step, foreseen, goal, made: Corrections::NONE };
        let solved = solve_on_evidence(iteration, &mut equations);
        let corrections = solved.ok().map(|()| equations.made.count);
        if let Some(matrices) = self.matrices.get_mut() {
            matrices.learn(corrections);
        }
        self.trouble.note(solved.is_ok() || problem.context.fixed_steps());
        solved?;

        self.conclude(problem, step)?;
        step.damped = match self.matrices.get_mut() {
            Some(matrices) => matrices.damp(&mut problem.context, &self.leading, step)?,
            None => false,
        };
        self.stiff = step.damped;
        // Fixed steps and the paper's iterations are the E-method itself, to the letter.
        step.continues = !(step.damped && (self.eliminates || problem.context.fixed_steps()));
        Ok(())
    }

    #[inline]
    fn embedded_error<S: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<S>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        let tolerance = &mut problem.context.tolerance;
        let magnitude = |i: usize| step.from[0][i].abs().larger(step.end[i].abs());
        tolerance.weigh(step.interval.size, magnitude);
        // A safety factor of 3/4 aims at a tiny share of the tolerance when the order is high. That
        // share must stay above the estimate's noise, or the steps would shrink in pursuit of it.
        let aim = R::from_f32(0.75).powi(2 * P as i32 + 3);
        let floor = R::EPSILON * R::from_f32(NOISE_UNITS) / aim;
        let widening = |i: usize| R::ONE + floor * magnitude(i) * tolerance.weights()[i];
        let size = tolerance.measure(norm, |i| self.leading[i] / widening(i));
        Ok(size * R::from_coefficient(weights::<P>().embedded))
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        Some(self)
    }

    #[inline]
    fn advise(&mut self, _: Result<(), Failure>, ratio: f32) -> f32 {
        ratio
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, const P: usize> StepMatrix<R, D>
    for HermiteStepper<R, D, K, P>
{
    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) -> Option<R> {
        let decoupled = &mut self.matrices.get_mut()?.decoupled;
        self.stiff.then(|| decoupled.filter(context, probes))?
    }

    fn linearisation(&self) -> Option<&Linearisation<R, D>> {
        self.matrices.get().map(|matrices| &matrices.decoupled.point)
    }

    fn correction(&self, i: usize) -> R {
        self.correction[1][i].abs()
    }
}
