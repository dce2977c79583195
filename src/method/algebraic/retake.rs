//! Very short steps at index 2 and above, such as one cut to land on a time.
//!
//! A step of size δ divides whatever its start misses of the constraints by δ^(index - 1), so
//! after a long step a short one would return noise. The long step is taken again instead, with its
//! end moved by δ.

use crate::linalg::size::Size;
use crate::method::polynomial::{Polynomial, Retaken};
use crate::method::stepper::Interval;
use crate::problem::context::Context;
use crate::problem::system::Shape;
use crate::scalar::Real;

/// A step is very short below this share of the one before.
const SHORT: f32 = 0.05;
/// How much a step may grow or shrink in all, by being taken again and again.
const MOST_STRETCH: f32 = 0.1;
/// The growth after such a step. Without any, one that no stop had cut would stay short for good.
pub(super) const GROWTH: f32 = 4.0;

/// Whether very short steps harm this problem.
#[inline]
pub fn applies<R: Real, D: Shape<R>>(context: &Context<R, D>) -> bool {
    context.tolerance.highest_index() > 1 || context.fixed_point_form()
}

/// The interval of `previous` with its end moved to that of `short`, if that is very short.
#[inline]
pub fn stretched<R: Real, Z: Size, const W: usize>(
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
