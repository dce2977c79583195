//! Events at listed times.

use crate::error::{Cause, Setting};
use crate::scalar::Real;

/// How far a schedule has got. No step passes one of its times, so the clock tells most of that, and
/// the list is free to change.
#[derive(Clone, Copy, Debug)]
pub struct Progress<R> {
    /// The time of the latest entry that came, and how many came then.
    latest: R,
    given: usize,
    /// The length of the list when its order was last checked.
    checked: usize,
}

impl<R: Real> Progress<R> {
    pub const NONE: Self = Self { latest: R::NAN, given: 0, checked: 0 };

    /// The position and the time of the first entry that is yet to come at `now`.
    #[inline]
    pub fn next(&self, times: &[R], now: R) -> Option<(usize, R)> {
        if times.is_empty() {
            return None;
        }
        let first = times.partition_point(|&time| time < now);
        let given = if self.latest == now { self.given } else { 0 };
        let position = (first + given).min(times.partition_point(|&time| time <= now));
        times.get(position).map(|&time| (position, time))
    }

    /// The position of an entry that is to come `now`.
    #[inline]
    pub fn due(&self, times: &[R], now: R) -> Option<usize> {
        self.next(times, now).filter(|&(_, time)| time == now).map(|(position, _)| position)
    }

    pub fn note_given(&mut self, now: R) {
        self.given = if self.latest == now { self.given + 1 } else { 1 };
        self.latest = now;
    }

    /// Notes that the user may have written a new list.
    pub fn distrust(&mut self) {
        self.checked = 0;
    }

    #[inline]
    pub fn check(&mut self, times: &[R]) -> Result<(), Cause> {
        if !times.is_empty() && times.len() != self.checked {
            if !(times.is_sorted() && times.iter().all(|time| time.is_finite())) {
                return Err(Cause::Invalid(Setting::Schedule));
            }
            self.checked = times.len();
        }
        Ok(())
    }
}
