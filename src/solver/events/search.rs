//! Finding the first event in a step.
//!
//! The step is covered with pieces of five samples. A piece is halved until each condition is
//! plainly monotonic on it or plainly away from zero, judged by its second differences. So pairs
//! of zeros are found that signs at fixed places would miss. Second differences say nothing of a
//! kink or a jump, so a piece that has one is halved until the condition is clear of zero there.

use core::array;

use super::Crossing;
use super::condition::Condition;
use crate::scalar::Real;

/// The halvings that one step may cost. Only noise needs more.
const MOST_HALVINGS: u32 = 4096;
/// The longest piece, as a share of the step. It is irrational, to keep out of step with periods.
const LONGEST_PIECE: f32 = 0.618_034;
/// Zeros within this many roundings of time are simultaneous.
const TIE_WINDOW: f32 = 16.0;
/// The same for the time since the start of the step, which the dense output rounds more coarsely.
const DENSE_TIE_WINDOW: f32 = 256.0;

/// In a solver's type: the `K` conditions of [`Builder::events`](crate::Builder::events).
#[derive(Clone, Debug)]
pub struct Detector<const K: usize, R = f64> {
    pub(super) conditions: [Condition<R>; K],
    /// The length of the next piece. It grows slowly from step to step, so that a condition that
    /// swings faster than the solution is not undersampled.
    piece: R,
    /// A sample shortly before the latest event, until the next step.
    pub(super) approach: Option<Sample<R, K>>,
    pub(super) forward: bool,
    /// Whether the conditions may have switches of their own.
    pub(super) kinked: bool,
    pub(super) change: Change,
}

/// The most that has changed since the last step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Nothing,
    Model,
    State,
}

#[derive(Clone, Copy, Debug)]
pub struct Sample<R, const K: usize> {
    pub time: R,
    pub values: [R; K],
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
pub trait Conditions<R, const K: usize> {
    fn at(&mut self, time: R) -> [R; K];

    /// Whether one has a switch between these times, and may be zero there. `None` if they have no
    /// switches anywhere.
    fn may_hide_zeros(&mut self, times: [R; 2]) -> Option<bool>;
}

/// The conditions along one step.
pub struct Path<'a, R, F, const K: usize> {
    pub start: R,
    pub end: R,
    pub conditions: &'a mut F,
}

impl<R: Real, F: Conditions<R, K>, const K: usize> Path<'_, R, F, K> {
    #[inline(never)]
    fn sample(&mut self, time: R) -> Sample<R, K> {
        Sample { time, values: self.conditions.at(time) }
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

impl<const K: usize, R: Real> Detector<K, R> {
    pub(crate) fn new(crossings: [Crossing; K]) -> Self {
        let conditions = crossings.map(Condition::new);
        Self {
            conditions,
            piece: R::INFINITY,
            approach: None,
            forward: true,
            kinked: true,
            change: Change::State,
        }
    }

    pub(super) fn clear(&mut self) {
        self.conditions.iter_mut().for_each(Condition::reset);
        (self.piece, self.approach, self.change) = (R::INFINITY, None, Change::State);
    }

    /// Follows the conditions along a step, as far as the first event.
    pub(super) fn search(&mut self, mut path: Path<'_, R, impl Conditions<R, K>, K>) -> Finding<R> {
        let longest = (path.end - path.start).abs() * R::from_f32(LONGEST_PIECE);
        let mut left = path.sample(path.start);
        if let Some(finding) = self.pass(&mut path, left, left) {
            return finding;
        }
        let mut halvings = 0;
        loop {
            let finest = (path.resolution(left.time) * R::from_f32(8.0))
                .max((left.time - path.start).abs() * R::EPSILON.sqrt());
            let until = path.ahead(left.time, self.piece.min(longest).max(finest));
            let (from, span) = (left.time, until - left.time);
            let piece: [_; 5] = array::from_fn(|j| match j {
                0 => left,
                4 => path.sample(until),
                _ => path.sample(from + span * R::from_f32(j as f32 / 4.0)),
            });
            let mut plain = (0..K).all(|i| is_plain(piece.map(|sample| sample.values[i])));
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
            for right in piece.into_iter().skip(1) {
                if let Some(finding) = self.pass(&mut path, left, right) {
                    return finding;
                }
                left = right;
            }
            if until == path.end {
                return Finding::Nothing;
            }
        }
    }

    /// Goes from one sample to the next, unless something is found between them.
    fn pass(
        &mut self,
        path: &mut Path<'_, R, impl Conditions<R, K>, K>,
        left: Sample<R, K>,
        right: Sample<R, K>,
    ) -> Option<Finding<R>> {
        if let Some(index) = right.values.iter().position(|value| !value.is_finite()) {
            return Some(Finding::Undefined { after: left.time, index });
        }
        if self.first_to_fire(&right).is_none() {
            self.conditions.iter_mut().zip(right.values).for_each(|(c, value)| c.follow(value));
            return None;
        }
        let [before, at] = self.narrow(path, [left, right]);
        let window = path.resolution(at.time) * R::from_f32(TIE_WINDOW)
            + (at.time - path.start).abs() * R::EPSILON * R::from_f32(DENSE_TIE_WINDOW);
        let after = path.sample(path.ahead(at.time, window));
        for (i, condition) in self.conditions.iter_mut().enumerate() {
            if condition.fires(at.values[i]) || condition.fires(after.values[i]) {
                // A condition that jumps through zero leaves no doubt about its side.
                let grain = (after.values[i] - before.values[i]).abs();
                let range = (right.values[i] - left.values[i]).abs();
                let smooth = grain < range * R::HALF;
                let grain = if smooth { grain * R::TWO } else { R::ZERO };
                condition.fire(at.time, at.values[i], grain);
            } else {
                condition.follow(at.values[i]);
            }
        }
        self.approach = Some(left);
        Some(Finding::Event(at.time))
    }

    fn first_to_fire(&self, sample: &Sample<R, K>) -> Option<usize> {
        (0..K).find(|&i| self.conditions[i].fires(sample.values[i]))
    }

    /// Closes in on the earliest zero, by false position with a bisection whenever that is slow.
    fn narrow(
        &self,
        path: &mut Path<'_, R, impl Conditions<R, K>, K>,
        [mut left, mut right]: [Sample<R, K>; 2],
    ) -> [Sample<R, K>; 2] {
        let mut bisect = false;
        while let Some(i) = self.first_to_fire(&right) {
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
            let sample = path.sample(time);
            *if self.first_to_fire(&sample).is_some() { &mut right } else { &mut left } = sample;
            bisect = !bisect && (right.time - left.time).abs() > span.abs() * R::HALF;
        }
        [left, right]
    }
}
