//! The loop that all four iterations share, and its test of convergence.
//!
//! With contraction rate θ, the error left after a correction d is about d θ / (1 - θ).
//! Hairer and Wanner, *Solving Ordinary Differential Equations II*, section IV.8.

use super::matrix::{Class, Matrix};
use super::{Goal, StepEquations};
use crate::error::Failure;
use crate::scalar::{Lanes, Real};

/// Corrections that stop shrinking within this many times round-off have done what they can.
const STALL_UNITS: f32 = 200.0;
/// The error, in tolerances, that a fixed step accepts when round-off is out of reach.
const GOOD_ENOUGH: f32 = 0.03;

/// The largest correction, in tolerances, at which a stalled iteration may be held to the evidence.
const LARGEST_STALL: f32 = 0.1;
/// The longest correction, in tolerances, that may be the last.
const LONGEST_LAST: f32 = 10.0;
/// A component far below its tolerance is corrected until it changes by less than this share of
/// itself. A larger error could give it the wrong sign, and it may later grow from there.
pub const SETTLED_SHARE: f32 = 0.01;
/// The share of its `atol` below which a component is too likely to be round-off to iterate for.
pub const SMALLEST_FOLLOWED: f32 = 1e-9;
/// How often an attempt with a fresh matrix may renew it, where the model is not smooth.
const RENEWALS: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Converged,
    Converging,
    /// Not converging, but by corrections far below the tolerance, as at a kink or a vertical slope.
    Stalled,
    /// Too slow for the corrections that are left, or diverging.
    Poor,
}

/// Makes `count` corrections, or as many as the goal needs.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn iterate<R: Real, K: Matrix>(
    equations: &mut impl StepEquations<R>,
    count: Option<u32>,
) -> Result<(), Failure> {
    let simple = K::CLASS == Class::Simple;
    let renewed = K::CLASS == Class::Newton;
    let limit = count.unwrap_or(match (equations.goal().last_chance, simple) {
        (false, false) => 14,
        (false, true) => 100,
        (true, false) => 100,
        (true, true) => 1000,
    });
    let mut history = History { sizes: [None; 2], simple };
    // Whether the matrix is of this attempt, and whether it is of the latest iterates.
    let (mut fresh, mut current, mut renew) = (true, renewed, count.is_some());
    let (mut renewals, mut unsettled) = (RENEWALS, R::INFINITY);
    for done in 0..limit {
        equations.residual();
        if renewed || renew {
            equations.linearise()?;
            renew = false;
        } else if done == 0 {
            fresh = equations.linearise_lazily()?;
        }
        let size = equations.solve()?;
        let goal = equations.goal();
        let progress = match count {
            Some(_) => Progress::Converging,
            None if unsettled < R::INFINITY && size <= goal.target => Progress::Converged,
            None => history.judge(size, &goal, limit - done - 1, fresh, current),
        };
        let has_matrix = !(simple || renewed);
        match progress {
            // Discard the correction, and try a matrix from this iterate.
            Progress::Poor if has_matrix && (!fresh || goal.last_chance || goal.steep) => {}
            Progress::Poor if !goal.last_chance => return Err(Failure::Diverged),
            _ => {
                equations.update(R::ONE);
                if matches!(progress, Progress::Converging | Progress::Poor) {
                    continue;
                }
                let change = equations.relative_change(R::from_f32(SETTLED_SHARE), 0.0);
                if change > R::ZERO && change < unsettled * R::HALF && done < limit / 2 {
                    unsettled = change;
                    continue;
                }
                let astray = change > R::ZERO && !simple && is_astray(equations, &goal);
                if !astray && equations.confirm(progress == Progress::Stalled) {
                    return Ok(());
                }
            }
        }
        if fresh && !goal.last_chance {
            renewals = renewals.checked_sub(1).ok_or(Failure::Diverged)?;
        }
        (fresh, current, renew) = (true, true, true);
        (history.sizes, unsettled) = ([None; 2], R::INFINITY);
    }
    if count.is_some() { Ok(()) } else { Err(Failure::Diverged) }
}

/// Whether a small component fails to settle, and not for round-off, while a shorter step may help.
#[cold]
fn is_astray<R: Real>(equations: &impl StepEquations<R>, goal: &Goal<R>) -> bool {
    !(goal.steep || goal.last_chance)
        && equations.relative_change(R::from_f32(SETTLED_SHARE), STALL_UNITS) > R::ZERO
}

/// Whether the first two corrections say nothing of the rate, so that a third must follow.
///
/// After a wild predictor the second is small beside the first even if the matrix is useless. The
/// target is about the root of the relative tolerance, so this takes the rate to be no better than
/// the relative size of the first.
#[inline]
fn is_premature<R: Real>(first: R, second: R, goal: &Goal<R>) -> bool {
    let wild = !goal.last_chance && second < first && first * second * goal.target > R::ONE;
    wild || goal.trusted.is_some_and(|trusted| second > trusted)
}

/// The sizes of the last two corrections, the latest first.
struct History<R> {
    sizes: [Option<R>; 2],
    simple: bool,
}

impl<R: Real> History<R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn judge(
        &mut self,
        size: R,
        goal: &Goal<R>,
        left: u32,
        fresh: bool,
        current: bool,
    ) -> Progress {
        let [last, before] = self.sizes;
        self.sizes = [Some(size), last];
        // One small correction proves little: too stiff a matrix makes every correction small.
        let telling = fresh && (goal.trusted.is_none() || last.is_some());
        if size == R::ZERO || (telling && size <= goal.round_off) {
            return Progress::Converged;
        }
        if before.is_none() && last.is_some_and(|first| is_premature(first, size, goal)) {
            return Progress::Converging;
        }
        // However wild the correction before, no rate excuses a long one.
        let short = size <= R::from_f32(LONGEST_LAST).larger(goal.target);
        // The usual case, without a division.
        if last
            .is_some_and(|last| short && !self.simple && size * size <= goal.target * (last - size))
        {
            return Progress::Converged;
        }
        if last.is_some_and(|last| size < last * R::from_f32(0.25))
            && !goal.last_chance
            && !self.simple
        {
            return Progress::Converging;
        }
        let rate = match (last, before) {
            (None, _) => return Progress::Converging,
            // Fixed-point corrections pass from one variable to another, and shrink only in pairs.
            (Some(_), None) if self.simple => return Progress::Converging,
            (Some(last), Some(before)) if self.simple => {
                (size / before).sqrt().max(size / last / R::TWO)
            }
            (Some(last), _) => size / last,
        };
        let leaves_at_most = |error: R| short && rate * size <= error * (R::ONE - rate);
        if leaves_at_most(goal.target) {
            return Progress::Converged;
        }

        let good_enough = R::from_f32(GOOD_ENOUGH);
        let noise = (goal.round_off * R::from_f32(STALL_UNITS)).min(R::HALF);
        let stalled = rate > R::from_f32(if self.simple { 0.9 } else { 0.25 });
        let settled = if goal.last_chance && current { noise.max(good_enough) } else { noise };
        if (stalled && fresh && size <= settled)
            || (goal.last_chance && left == 0 && leaves_at_most(good_enough))
        {
            return Progress::Converged;
        }
        let hopeful = match goal.last_chance {
            true => !stalled,
            false if self.simple && left > 95 => true,
            false => rate < R::ONE && rate.powi(left as i32 + 1) * size <= goal.target.max(noise),
        };
        let slight = size.max(last.unwrap_or(size)) <= R::from_f32(LARGEST_STALL);
        match hopeful {
            true => Progress::Converging,
            false if goal.troubled && fresh && slight && !self.simple => Progress::Stalled,
            false => Progress::Poor,
        }
    }
}
