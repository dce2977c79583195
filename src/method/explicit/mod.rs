//! The step of an explicit tableau on an ODE: evaluate, combine, estimate.

pub(super) mod defect;
pub(super) mod weights;

use core::array;

use super::polynomial::Polynomial;
use super::probes::{DENSE_PROBES, DENSE_SLACK, jump_probes};
use super::stepper::{Interval, Profile, Start};
use crate::error::Failure;
use crate::linalg::size::{Allocator, Size};
use crate::problem::context::Context;
use crate::problem::evaluator::Point;
use crate::problem::system::{Scratch, Shape, System, Vector};
use crate::problem::{Norm, Problem};
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::{Coefficient, Lanes, Real};
use crate::tableau::{Facts, Scheme};
use defect::largest_defect;
use weights::{Weights, combine};

/// The error of the dense output is taken to be its scaled defect over this. It rises and falls
/// within the step, so its slope is steeper still, but a probe may sit near a peak.
const DEFECT_PER_ERROR: f32 = 5.0;
/// Where the embedded estimate covers the dense output, a probe only has to catch the steps on which
/// that estimate happens to vanish. It lets this many times more pass, so that it is seldom needed.
const COVERED_SLACK: f32 = 4.0;
/// Such a step shows by its growth. Up to this much, the error of dense output of order 4 at most triples.
const UNPROBED_GROWTH: f32 = 1.25;
/// So the probing goes on until it finds no more than this.
const HARMLESS_ERROR: f32 = 0.3;

#[derive(Clone)]
pub struct Explicit<R: Real, D: Shape<R>, const S: usize> {
    pub facts: Facts,
    weights: Weights<R, S>,
    slopes: [Vector<R, D>; S],
    scratch: [Scratch<R, D>; 3],
    /// The longest step whose dense output needs no probe.
    unprobed: R,
}

impl<R: Real, D: Shape<R>, const S: usize> Explicit<R, D, S> {
    /// A stepper that [`Explicit::load`] must complete.
    #[inline]
    pub fn blank(facts: &Facts, context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            facts: *facts,
            weights: Weights::BLANK,
            slopes: array::from_fn(|_| context.size.vector(R::ZERO, allocator)),
            scratch: array::from_fn(|_| context.size.scratch(R::ZERO, allocator)),
            unprobed: R::ZERO,
        }
    }

    pub fn restart(&mut self) {
        self.unprobed = R::ZERO;
    }

    pub fn load(&mut self, scheme: &Scheme<Coefficient, S>) {
        self.weights.load(scheme);
    }

    #[inline]
    pub fn profile(&self) -> Profile {
        Profile::of_tableau(&self.facts, Some(1))
    }

    #[inline(never)]
    pub fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        start: Start<'_, R, Polynomial<R, D::Size, S>>,
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, S>,
    ) -> Result<(), Failure> {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let Problem { model, context, .. } = problem;
                let Self { facts, weights, slopes, scratch: [state, ..], .. } = self;
                let (len, h) = (context.size.len(), interval.size);
                let mut state = context.size.temporary(state, R::ZERO);
                let x0 = &start.state[..len];
                step.interval = *interval;
                step.start.copy_from_slice(x0);

                // The first stage is the start itself, and may be the last of the step before.
                if let Some(known) = start.slope {
                    slopes[0].copy_from_slice(&known[..len]);
                }
                let solution = facts.solution_stage.map(usize::from);
                for j in usize::from(start.slope.is_some())..S {
                    combine(len, &weights.a[j][..j], slopes, |i, sum| {
                        state[i] = h.fast_mul_add(sum, x0[i])
                    });
                    let at = Point { time: weights.time(j, interval), state: &state, slope: &[] };
                    model.rhs(context, at, &mut slopes[j]);
                    if solution == Some(j) {
                        step.end.copy_from_slice(&state);
                        step.end_slope.copy_from_slice(&slopes[j]);
                    }
                }
                step.knows_end_slope = solution.is_some();
                if solution.is_none() {
                    combine(len, &weights.b, slopes, |i, sum| {
                        step.end[i] = h.fast_mul_add(sum, x0[i])
                    });
                }

                step.terms = weights.terms as u8;
                for k in 0..weights.terms {
                    combine(len, &weights.dense[k], slopes, |i, sum| {
                        step.coefficients[i][k] = h * sum
                    });
                }
                let check = Norm::Max.of(len, |i| step.end[i] + step.coefficients[i][0]);
                if check.is_finite() { Ok(()) } else { Err(Failure::NotFinite) }
            },
        )
    }

    /// The error of the latest attempt, in units of the tolerance.
    #[inline(never)]
    pub fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, S>,
        norm: Norm,
    ) -> Result<R, Failure> {
        let at_end = widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let (context, h) = (&mut problem.context, step.interval.size);
                let mut difference = context.size.temporary(&mut self.scratch[0], R::ZERO);
                let len = context.size.len();
                combine(len, &self.weights.error, &self.slopes, |i, sum| difference[i] = h * sum);
                context.tolerance.weigh(h, |i| step.start[i].abs().larger(step.end[i].abs()));
                context.tolerance.measure(norm, |i| difference[i])
            },
        );
        let length = step.interval.size.abs();
        let reach = length * R::from_f32(UNPROBED_GROWTH);
        if at_end.is_nan() {
            return Err(Failure::NotFinite);
        } else if at_end > R::ONE || length <= self.unprobed {
            self.unprobed = self.unprobed.min(reach);
            return Ok(at_end);
        }
        let mut inside =
            self.probe(problem, step, DENSE_PROBES, norm)? / R::from_f32(DEFECT_PER_ERROR);
        if self.facts.estimate_covers_dense {
            inside /= R::from_f32(COVERED_SLACK);
            self.unprobed = if inside <= R::from_f32(HARMLESS_ERROR) { reach } else { R::ZERO };
        }
        Ok(at_end.max(inside))
    }

    /// See [`Stepper::jump_error`](super::stepper::Stepper::jump_error).
    pub fn jump_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, S>,
    ) -> Result<R, Failure> {
        let probes = jump_probes(&self.weights.nodes);
        Ok(self.probe(problem, step, probes, Norm::Max)? / R::from_f32(DENSE_SLACK))
    }

    fn probe<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, S>,
        shares: [f32; 2],
        norm: Norm,
    ) -> Result<R, Failure> {
        largest_defect(problem, step, (shares, norm), self.scratch.each_mut(), |_, _| ())
    }
}
