//! Break points: declared times that no step crosses.

use super::Off;
use crate::error::{Cause, Setting};
use crate::scalar::Real;

/// How many roundings the model is kept away from a break point. One would do for a comparison,
/// but not for a switch that the model computes in its own way, as by `(t / period).floor()`.
const CLEARANCE: f32 = 4.0;

/// What the driver asks of break points. The defaults stand for none.
pub trait Schedule<R: Real> {
    const ON: bool = false;

    fn validate(&self) -> Result<(), Cause> {
        Ok(())
    }

    /// Enters the stretch between break points that leads from `time` toward `target`. Returns
    /// where the next step must end at the latest, and whether the model may have jumped.
    #[inline]
    fn enter(&mut self, _time: R, target: R) -> (R, bool) {
        (target, false)
    }

    /// The time at which to ask the model about `time`, from within the current stretch.
    #[inline]
    fn inside(&self, time: R) -> R {
        time
    }

    #[inline]
    fn reset(&mut self) {}
}

impl<R: Real> Schedule<R> for Off {}

/// In a solver's type: the times of [`Builder::break_points`](super::Builder::break_points), held
/// in a `T`.
#[derive(Clone, Debug)]
pub struct BreakPoints<T, R = f64> {
    times: T,
    stretch: Option<Stretch<R>>,
}

#[derive(Clone, Copy, Debug)]
struct Stretch<R> {
    /// The number of break points before it.
    index: usize,
    /// The earliest and the latest time that the model may be asked about.
    low: R,
    high: R,
}

impl<T, R> BreakPoints<T, R> {
    pub(super) fn new(times: T) -> Self {
        Self { times, stretch: None }
    }
}

pub fn clearance<R: Real>(time: R) -> R {
    time.abs() * R::EPSILON * R::from_f32(CLEARANCE) + R::MIN_POSITIVE
}

impl<T: AsRef<[R]>, R: Real> Schedule<R> for BreakPoints<T, R> {
    const ON: bool = true;

    fn validate(&self) -> Result<(), Cause> {
        let times = self.times.as_ref();
        let valid = times.is_sorted() && times.iter().all(|time| time.is_finite());
        if valid { Ok(()) } else { Err(Cause::Invalid(Setting::BreakPoints)) }
    }

    fn enter(&mut self, time: R, target: R) -> (R, bool) {
        let (times, forward) = (self.times.as_ref(), target > time);
        let index = times.partition_point(|&point| point < time || (forward && point == time));
        let (before, after) = (times[..index].last().copied(), times.get(index).copied());
        let mut low = before.map_or(-R::INFINITY, |point| point + clearance(point));
        let mut high = after.map_or(R::INFINITY, |point| point - clearance(point));
        if let Some((before, after)) = before.zip(after).filter(|_| low > high) {
            low = before + (after - before) * R::HALF;
            high = low;
        }
        let crossed = match self.stretch.replace(Stretch { index, low, high }) {
            Some(last) => last.index != index,
            None => self.inside(time) != time,
        };
        let stop = match forward {
            true => after.map_or(target, |point| point.min(target)),
            false => before.map_or(target, |point| point.max(target)),
        };
        (stop, crossed)
    }

    #[inline]
    fn inside(&self, time: R) -> R {
        self.stretch.map_or(time, |Stretch { low, high, .. }| time.clamp(low, high))
    }

    fn reset(&mut self) {
        self.stretch = None;
    }
}
