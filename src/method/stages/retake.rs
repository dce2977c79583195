//! Very short steps at index 2 and above, such as one cut to land on a time.
//!
//! A step of size δ divides whatever its start misses of the constraints by δ^(index - 1), so
//! after a long step a short one would return noise. The long step is taken again instead, with its
//! end moved by δ.

use super::linear::Decoupled;
use super::{Plan, Stages};
use crate::iteration::Iteration;
use crate::iteration::matrix::Matrix;
use crate::linalg::size::Size;
use crate::method::polynomial::{Polynomial, Retaken};
use crate::method::stepper::{Interval, Start};
use crate::problem::Problem;
use crate::problem::system::{Shape, System};
use crate::scalar::Real;

/// A step is very short below this share of the one before.
const SHORT: f32 = 0.05;
/// How much a step may grow or shrink in all, by being taken again and again.
const MOST_STRETCH: f32 = 0.1;
/// The growth after such a step. Without any, one that no stop had cut would stay short for good.
pub(super) const GROWTH: f32 = 4.0;

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Covers `interval` by taking the previous step again, if that is called for and succeeds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn retake<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> bool {
        let high_index =
            problem.context.tolerance.highest_index > 1 || problem.context.fixed_point_form;
        let previous = start.previous.filter(|_| high_index && !self.rejected);
        let found = previous.and_then(|previous| Some((previous, stretched(previous, interval)?)));
        self.retaken = found.is_some();
        if let Some((previous, (whole, retaken))) = found {
            let start =
                Start { state: &previous.start, slope: start.slope, previous: Some(previous) };
            let outcome = self.take::<L, P>(problem, iteration, start, &whole, step);
            (self.retaken, step.retaken) = (outcome.is_ok(), retaken);
        }
        if !self.retaken {
            step.retaken = Retaken::default();
        }
        self.retaken
    }

    /// Predicts the stages of a step taken again from its last polynomial.
    #[cold]
    pub(super) fn predict_retaken<L: Plan>(&mut self, previous: &Polynomial<R, D::Size, W>, h: R) {
        let reach = h / previous.interval.size;
        for (i, row) in self.increments.iter_mut().enumerate() {
            for (increment, &node) in row.iter_mut().zip(&self.formula.nodes).take(L::STAGES) {
                *increment = previous.at(node * reach, i) - previous.start[i];
            }
        }
    }
}

/// The interval of `previous` with its end moved to that of `short`, if that is very short.
#[cfg_attr(not(debug_assertions), inline(always))]
fn stretched<R: Real, Z: Size, const W: usize>(
    previous: &Polynomial<R, Z, W>,
    short: &Interval<R>,
) -> Option<(Interval<R>, Retaken<R>)> {
    let before = &previous.interval;
    let share = short.size / before.size;
    let stretch = previous.retaken.stretch + share;
    // At a break point the two steps see different models.
    let smooth = before.last == before.end && short.first == short.start;
    (share.abs() < R::from_f32(SHORT) && stretch.abs() < R::from_f32(MOST_STRETCH) && smooth).then(
        || {
            let size = before.size + short.size;
            let whole = Interval { end: short.end, last: short.last, size, ..*before };
            (whole, Retaken { lead: before.size / size, stretch })
        },
    )
}
