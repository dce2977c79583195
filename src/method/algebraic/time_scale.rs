//! The problem's own unit of time.
//!
//! The tolerance of a variable of index k is widened by h^-(k-1). Were h in the user's unit,
//! nanoseconds would switch error control off, and hours would ask for the impossible.

use crate::problem::Norm;
use crate::problem::system::Shape;
use crate::problem::tolerance::Tolerance;
use crate::scalar::{Lanes, Real, fast_log};

/// The least and the most by which the unit exceeds the time scale. The more, the more the step is
/// left to the variables of index 1, whose errors a shorter step is sure to reduce.
const UNITS: [f32; 2] = [3.0, 50.0];
/// Within those limits, a step as long as the time scale is allowed no larger relative error.
const LOOSEST: f32 = 0.01;
/// The share of the longest recent step that is remembered after one more step.
const MEMORY: f32 = 0.95;

/// Follows the time scale: the time in which the variables change by their own size. At a jump
/// that would shrink with the step, so it is never less than the longest recent step.
#[derive(Clone, Copy, Default)]
pub struct TimeScale<R> {
    longest: R,
    /// The unit of time over the time scale.
    units: R,
    under_way: bool,
}

impl<R: Real> TimeScale<R> {
    /// Notes an attempt of size `h` from `start`, after an accepted step of size `previous`.
    #[inline(never)]
    pub fn note<D: Shape<R>>(
        &mut self,
        tolerance: &Tolerance<R, D>,
        (start, h): (&[R], R),
        previous: Option<R>,
        retry: bool,
    ) {
        let kept = match (previous.is_some(), self.under_way) {
            (true, false) => R::ZERO,
            (true, true) if !retry => self.longest * R::from_f32(MEMORY),
            _ => self.longest,
        };
        self.longest = kept.max(previous.unwrap_or(h).abs());
        self.under_way = previous.is_some();

        let room = LOOSEST / tolerance.relative_accuracy(start).to_f32();
        let units = if tolerance.highest_index() > 2 { fast_log::root(room, 2) } else { room };
        self.units = R::from_f32(units.clamp(UNITS[0], UNITS[1]));
    }

    /// Sets the unit from how far each variable `moves` from `start` in a step of size `h`.
    #[inline(never)]
    pub fn set<D: Shape<R>>(
        &self,
        tolerance: &mut Tolerance<R, D>,
        (start, h): (&[R], R),
        moves: impl Fn(usize) -> R,
    ) {
        // Variables of one index are judged together, since one alone may be passing through zero.
        let mut by_index = [[R::ZERO, R::MIN_POSITIVE]; 3];
        for (i, value) in start.iter().enumerate() {
            let [moved, size] = &mut by_index[usize::from(tolerance.index(i).min(3)) - 1];
            let change = moves(i) - tolerance.noise_band(i, h);
            let weight = tolerance.unit(i, *value).recip();
            *moved = moved.larger(change * weight);
            *size = size.larger((value.abs() + moves(i) + tolerance.small(i)) * weight);
        }
        // Before the first step, values of index 3 are not relied on, if there are any others.
        let guesses = !self.under_way && by_index[0][1] > R::MIN_POSITIVE;
        let share = Norm::Max.of(3 - usize::from(guesses), |k| by_index[k][0] / by_index[k][1]);
        // Variables of index 1 that stand still say nothing of the others' errors.
        let anchored = by_index[0][0] > by_index[0][1] * share * R::EPSILON.sqrt();
        let units = if anchored { self.units } else { R::from_f32(UNITS[0]) };
        tolerance.set_time_scale((share / h.abs()).min(R::ONE / self.longest) / units);
    }
}
