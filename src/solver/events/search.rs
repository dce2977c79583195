//! Finding the first event in a step.
//!
//! The step is covered with pieces of five samples. A piece is halved until each condition is
//! plainly monotonic on it or plainly away from zero, judged by its second differences. So pairs
//! of zeros are found that signs at fixed places would miss. Second differences say nothing of a
//! kink or a jump, so a piece that has one is halved until the condition is clear of zero there.

use core::array;
use core::ops::DerefMut;

use super::condition::Condition;
use crate::linalg::size::Size;
use crate::scalar::Real;

/// The halvings that one step may cost. Only noise needs more.
const MOST_HALVINGS: u32 = 4096;
/// The longest piece, as a share of the step. It is irrational, to keep out of step with periods.
const LONGEST_PIECE: f32 = 0.618_034;
/// Zeros within this many roundings of time are simultaneous.
const TIE_WINDOW: f32 = 16.0;
/// The same for the time since the start of the step, which the dense output rounds more coarsely.
const DENSE_TIE_WINDOW: f32 = 256.0;

/// The samples that a search holds at once: the five of a piece, two around a zero, and a trial.
pub const SLOTS: usize = 8;
const BEFORE: usize = 5;
const AT: usize = 6;
const TRIAL: usize = 7;

/// What one search leaves for the next.
#[derive(Clone)]
pub struct Search<Z: Size, R: Real> {
    pub conditions: Z::Vector<Condition<R>>,
    /// The length of the next piece. It grows slowly from step to step, so that a condition that
    /// swings faster than the solution is not undersampled.
    piece: R,
    /// The time of a sample shortly before the latest event, until the next step.
    pub approach: Option<R>,
    /// Whether the conditions may have switches of their own.
    pub kinked: bool,
}

pub struct Sample<R, V> {
    pub time: R,
    pub values: V,
}

pub enum Finding<R> {
    Nothing,
    /// Some conditions have fired at this time.
    Event(R),
    /// A condition is not finite just after this time.
    Undefined {
        after: R,
        index: usize,
    },
}

/// The conditions as functions of time.
pub trait Conditions<R> {
    fn at(&mut self, time: R, out: &mut [R]);

    /// Whether one has a switch between these times, and may be zero there. `None` if they have no
    /// switches anywhere.
    fn may_hide_zeros(&mut self, times: [R; 2]) -> Option<bool>;
}

/// The conditions along one step.
pub struct Path<R, F, V> {
    pub start: R,
    pub end: R,
    pub conditions: F,
    pub samples: [Sample<R, V>; SLOTS],
}

impl<R: Real, F: Conditions<R>, V: DerefMut<Target = [R]>> Path<R, F, V> {
    #[inline(never)]
    fn sample(&mut self, slot: usize, time: R) {
        self.samples[slot].time = time;
        self.conditions.at(time, &mut self.samples[slot].values);
    }

    fn copy(&mut self, from: usize, to: usize) {
        if let Ok([from, to]) = self.samples.get_disjoint_mut([from, to]) {
            to.time = from.time;
            to.values.copy_from_slice(&from.values);
        }
    }

    /// The least distance from `time` at which the dense output can differ.
    fn resolution(&self, time: R) -> R {
        let floor = (self.end - self.start).abs() * R::EPSILON.sqrt();
        time.abs().max((time - self.start).abs()).max(floor) * R::EPSILON + R::MIN_POSITIVE
    }

    /// The time `length` further on, or the end of the step.
    fn ahead(&self, time: R, length: R) -> R {
        match self.end - time {
            left if left.abs() <= length => self.end,
            left => time + length * left.signum(),
        }
    }
}

/// Whether five evenly spaced values leave no room for a hidden pair of zeros.
fn is_plain<R: Real>(values: [R; 5]) -> bool {
    let rises: [R; 4] = array::from_fn(|j| values[j + 1] - values[j]);
    let bend = (0..3).fold(R::ZERO, |most, j| most.max((rises[j + 1] - rises[j]).abs()));
    let exceed_bend = |values: &[R]| values.iter().all(|value| value.abs() >= bend);
    exceed_bend(&values) || exceed_bend(&rises)
}

impl<Z: Size, R: Real> Search<Z, R> {
    pub fn new(conditions: Z::Vector<Condition<R>>) -> Self {
        Self { conditions, piece: R::INFINITY, approach: None, kinked: true }
    }

    pub fn clear(&mut self) {
        self.conditions.iter_mut().for_each(Condition::reset);
        (self.piece, self.approach) = (R::INFINITY, None);
    }

    /// Follows the conditions along a step, as far as the first event.
    pub fn run(
        &mut self,
        path: &mut Path<R, impl Conditions<R>, impl DerefMut<Target = [R]>>,
    ) -> Finding<R> {
        let longest = (path.end - path.start).abs() * R::from_f32(LONGEST_PIECE);
        path.sample(0, path.start);
        if let Some(finding) = self.pass(path, [0, 0]) {
            return finding;
        }
        let mut halvings = 0;
        loop {
            let from = path.samples[0].time;
            let finest = (path.resolution(from) * R::from_f32(8.0))
                .max((from - path.start).abs() * R::EPSILON.sqrt());
            let until = path.ahead(from, self.piece.min(longest).max(finest));
            let span = until - from;
            for j in 1..5 {
                path.sample(
                    j,
                    if j == 4 { until } else { from + span * R::from_f32(j as f32 / 4.0) },
                );
            }
            let mut plain = (0..self.conditions.len())
                .all(|i| is_plain(array::from_fn(|j| path.samples[j].values[i])));
            if plain && self.kinked {
                let hidden = path.conditions.may_hide_zeros([from, until]);
                (self.kinked, plain) = (hidden.is_some(), hidden != Some(true));
            }
            if !plain && span.abs() > finest * R::TWO && halvings < MOST_HALVINGS {
                (self.piece, halvings) = (span.abs() * R::HALF, halvings + 1);
                continue;
            }
            // A piece cut short by the end of the step says nothing against a longer one.
            let proven = if self.piece.is_finite() { self.piece } else { R::ZERO };
            self.piece = proven.max(span.abs() * R::TWO);
            if let Some(finding) = (1..5).find_map(|j| self.pass(path, [j - 1, j])) {
                return finding;
            }
            if until == path.end {
                return Finding::Nothing;
            }
            path.copy(4, 0);
        }
    }

    /// Goes from the sample in one slot to that in the next, unless something is found between them.
    fn pass(
        &mut self,
        path: &mut Path<R, impl Conditions<R>, impl DerefMut<Target = [R]>>,
        [left, right]: [usize; 2],
    ) -> Option<Finding<R>> {
        let values = &*path.samples[right].values;
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Some(Finding::Undefined { after: path.samples[left].time, index });
        }
        if self.first_to_fire(values).is_none() {
            self.conditions.iter_mut().zip(values).for_each(|(c, &value)| c.follow(value));
            return None;
        }
        path.copy(left, BEFORE);
        path.copy(right, AT);
        self.narrow(path);
        let time = path.samples[AT].time;
        let window = path.resolution(time) * R::from_f32(TIE_WINDOW)
            + (time - path.start).abs() * R::EPSILON * R::from_f32(DENSE_TIE_WINDOW);
        path.sample(TRIAL, path.ahead(time, window));
        for (i, condition) in self.conditions.iter_mut().enumerate() {
            let value = |slot: usize| path.samples[slot].values[i];
            if condition.fires(value(AT)) || condition.fires(value(TRIAL)) {
                // A condition that jumps through zero leaves no doubt about its side.
                let grain = (value(TRIAL) - value(BEFORE)).abs();
                let range = (value(right) - value(left)).abs();
                let smooth = grain < range * R::HALF;
                let grain = if smooth { grain * R::TWO } else { R::ZERO };
                condition.fire(time, value(AT), grain);
            } else {
                condition.follow(value(AT));
            }
            condition.approach = value(left);
        }
        self.approach = Some(path.samples[left].time);
        Some(Finding::Event(time))
    }

    fn first_to_fire(&self, values: &[R]) -> Option<usize> {
        self.conditions.iter().zip(values).position(|(condition, &value)| condition.fires(value))
    }

    /// Closes in on the earliest zero, by false position with a bisection whenever that is slow.
    fn narrow(&self, path: &mut Path<R, impl Conditions<R>, impl DerefMut<Target = [R]>>) {
        let mut bisect = false;
        while let Some(i) = self.first_to_fire(&path.samples[AT].values) {
            let (left, right) = (&path.samples[BEFORE], &path.samples[AT]);
            let span = right.time - left.time;
            let least = path.resolution(right.time) / span.abs();
            if least >= R::ONE {
                break;
            }
            let [near, far] = [left, right].map(|end| self.conditions[i].margin(end.values[i]));
            let secant = (near / (near - far)).max(least).min(R::ONE - least);
            let time = left.time + span * if bisect || least > R::HALF { R::HALF } else { secant };
            if time == left.time || time == right.time {
                break;
            }
            path.sample(TRIAL, time);
            let fired = self.first_to_fire(&path.samples[TRIAL].values).is_some();
            path.copy(TRIAL, if fired { AT } else { BEFORE });
            let left_over = path.samples[AT].time - path.samples[BEFORE].time;
            bisect = !bisect && left_over.abs() > span.abs() * R::HALF;
        }
    }
}
