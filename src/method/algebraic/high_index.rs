//! What the stages of a problem of index 2 or more need beyond those of any other.

use super::time_scale::TimeScale;
use crate::iteration::matrix::Matrix;
use crate::iteration::{Goal, iteration_share};
use crate::linalg::layout::Layout;
use crate::method::implicit::rows::combine;
use crate::method::implicit::systems::Decoupled;
use crate::method::implicit::weighing::Weighing;
use crate::method::implicit::{Plan, Stages};
use crate::method::polynomial::Polynomial;
use crate::method::stepper::Start;
use crate::problem::Norm;
use crate::problem::context::Context;
use crate::problem::system::Shape;
use crate::scalar::Real;
use crate::scalar::fast_log::Log;

/// Below the stride that is the inverse of this, an iteration at index 3 aims lower.
const MOST_VELOCITY_SLACK: f32 = 500.0;
/// The relative error that an iteration may leave in a variable of the highest index.
const MOST_ITERATION_ERROR: f32 = 1e-4;
/// The least growth of a step that was too short to find some variable.
const ESCAPE_RATIO: f32 = 4.0;
/// A second correction within this many targets shows convergence, whatever the first was.
const TRUSTED_TARGETS: f32 = 10.0;
/// A step this far below the time scale has met a kink, such as a transistor's turn-on, which looks
/// the same at every smaller scale. So its iteration renews the matrix rather than give up.
const COLLAPSED_STRIDE: f32 = 1e-5;
/// Two corrections only pass an error from one index to the next, and their ratio is no rate. Taken
/// for one, it can hold a short step for good, so it counts as no worse than lets the step grow.
const UNTELLING_RATE: Log = Log::of(0.1);

impl<R: Real, D: Shape<R>> Weighing<R, D> for &TimeScale<R> {
    #[inline]
    fn weigh(
        self,
        context: &mut Context<R, D>,
        (start, h): (&[R], R),
        moves: impl Fn(usize) -> R,
        magnitude: impl Fn(usize) -> R,
    ) -> Goal<R> {
        if context.tolerance.highest_index() > 1 {
            self.set(&mut context.tolerance, (start, h), moves);
        }
        let round_off = context.tolerance.weigh(h, magnitude);
        stage_goal(context, h, round_off)
    }

    /// At a higher index iterations fail on smooth models too, when the step is short.
    #[inline]
    fn favours_short_steps(self, context: &Context<R, D>) -> bool {
        context.tolerance.highest_index() == 1
    }
}

/// When the iteration for the stages of a step of size `h` may stop.
#[inline]
fn stage_goal<R: Real, D: Shape<R>>(context: &Context<R, D>, h: R, round_off: R) -> Goal<R> {
    let (mut share, index) = (iteration_share(round_off), context.tolerance.highest_index());
    if index == 1 {
        return Goal::new(context, share, round_off);
    }
    let stride = context.tolerance.stride(h);
    // The equations are not linear in a variable that is far off, however little its error weighs.
    let widened = share * share / stride.powi(i32::from(index) - 1);
    // The weights excuse 1/h tolerances in a velocity. That suits the method's error, which the
    // next step removes, but not the iteration's, which stays in the solution.
    if index > 2 {
        share *= (stride * R::from_f32(MOST_VELOCITY_SLACK)).min(R::ONE);
    }
    share = share.min(R::from_f32(MOST_ITERATION_ERROR) / widened);
    // The first correction passes its error on from one index to the next, so the second may be
    // far smaller or larger than the rate of the iteration would make it.
    let goal = Goal::new(context, share, round_off);
    // Where round-off rules, a new matrix would only lead further into noise.
    let at_kink =
        stride < R::from_f32(COLLAPSED_STRIDE) && !context.tolerance.round_off_dominates();
    let last_chance = goal.last_chance || at_kink;
    Goal { trusted: Some(goal.target * R::from_f32(TRUSTED_TARGETS)), last_chance, ..goal }
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Amends a solved step where its start or its length make a variable meaningless. Returns the
    /// growth that its round-off calls for; zero if that has no say.
    #[inline(never)]
    pub(super) fn amend<L: Plan>(
        &mut self,
        context: &mut Context<R, D>,
        time_scale: &TimeScale<R>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> f32 {
        let facts = &self.formula.facts;
        let collocates = facts.collocation && facts.single_block && facts.stiffly_accurate;
        if start.previous.is_none() && context.tolerance.highest_index() > 2 && collocates {
            self.replace_guesses::<L>(context, step);
        }
        if self.effort.corrections <= 2 {
            self.effort.rate = self.effort.rate.min(UNTELLING_RATE);
        }
        let moves = |i: usize| Norm::Max.of(L::STAGES, |j| self.increments[i][j]);
        time_scale.set(&mut context.tolerance, (start.state, step.interval.size), moves);
        let (tolerance, h) = (&context.tolerance, step.interval.size);
        let swamps = |i| tolerance.noise_band(i, h) * tolerance.weights()[i] > R::HALF;
        if !tolerance.round_off_dominates() {
            0.0
        } else if self.hold_swamped(context, start, step) {
            ESCAPE_RATIO
        } else {
            f32::from((0..step.end.len()).any(swamps))
        }
    }

    /// An algebraic variable of index 3 may start from a value that holds only on the other side of
    /// a kink. Its polynomial becomes the one through the stages alone, so that neither the dense
    /// output nor the error estimate see that.
    fn replace_guesses<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        step: &mut Polynomial<R, D::Size, W>,
    ) {
        let Some(point) = self.systems.point(L::STAGES - 1) else { return };
        self.probes.fill([R::ZERO; 2]);
        for first in context.blocks() {
            context.layout.for_each_position(|at| {
                let mass = context.mass_entry(point, at).unwrap_or(R::ZERO);
                self.probes[first + at.column][0] += mass.abs();
            });
        }
        // Removing the top term moves the start by this multiple of its coefficient.
        let gain = self.formula.nodes[..L::STAGES].iter().fold(-R::HALF, |g, &c| -R::TWO * c * g);
        for (i, row) in self.increments.iter_mut().enumerate() {
            if context.tolerance.index(i) > 2 && self.probes[i][0] == R::ZERO {
                let shift = gain * step.coefficients[i][L::STAGES - 1];
                step.start[i] += shift;
                row[..L::STAGES].iter_mut().for_each(|increment| *increment -= shift);
                let all = 0..L::STAGES;
                let coefficients = &mut step.coefficients[i];
                combine::<R, R, W>(&self.formula.dense, row, all.clone(), all, coefficients);
            }
        }
    }

    /// In a tiny step a variable's round-off may be large enough to derail the steps that follow.
    /// If its change is no larger, it is better left as it was. Returns whether any was.
    fn hold_swamped(
        &mut self,
        context: &Context<R, D>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> bool {
        let (h, mut held) = (step.interval.size, false);
        let harmful = context.tolerance.largest_in_units(start.state) * R::EPSILON.sqrt().sqrt();
        for (i, &value) in start.state.iter().enumerate() {
            let (change, noise) = ((step.end[i] - value).abs(), context.tolerance.noise(i, h));
            // Holding loses the true change, which would add up over many steps, but not in one.
            let alone =
                start.previous.is_none() && noise > context.tolerance.allowed(i, value.abs());
            if (noise > harmful * context.tolerance.unit(i, value)
                && change <= context.tolerance.noise_band(i, h))
                || (alone && change <= noise * R::TWO)
            {
                held = true;
                (step.start[i], step.end[i]) = (value, value);
                (step.coefficients[i], self.increments[i]) = ([R::ZERO; W], [R::ZERO; W]);
                step.end_slope[i] = start.slope.map_or(R::ZERO, |slope| slope[i]);
            }
        }
        held
    }
}
