//! What is remembered of one event condition, so that each of its zeros is reported once.

use super::Crossing;
use crate::scalar::Real;

/// Events of one condition that may follow each other with nothing resolvable between them.
const MOST_REPEATS: u8 = 16;
/// A condition that stays within this many grains of zero has made no resolvable motion.
const STILL_GRAINS: f32 = 64.0;

#[derive(Clone, Copy, Debug)]
pub struct Condition<R> {
    crossing: Crossing,
    /// The latest value.
    value: R,
    /// The value shortly before the latest event of any condition.
    pub approach: R,
    /// The side of zero that the condition is on: ±1, or 0 until it first leaves zero.
    side: R,
    /// Set from an event until the condition is clear of that zero.
    mask: Option<Mask<R>>,
    fired_at: R,
    /// Until the condition has moved this far from zero, another event is a repeat.
    stillness: Option<R>,
    repeats: u8,
    /// The time between its last two events.
    pub gap: R,
    /// Whether the dense output made its latest event against the rate that the model gives.
    pub doubtful: bool,
    /// Whether its latest event was a rise, and whether that is yet to be reported.
    pub rose: bool,
    pub pending: bool,
}

/// A located zero is off by a little, to either side. Within these bounds the sign means nothing.
#[derive(Clone, Copy, Debug)]
struct Mask<R> {
    /// How finely the condition is resolved here.
    grain: R,
    /// How far it must go to the other side to count as crossing.
    depth: R,
}

/// What happened to a condition that still sits on the zero of its last event.
#[derive(Clone, Copy)]
pub enum Departure<R> {
    /// The state is as it was, so the condition is past the zero, unless the model has
    /// `mirrored` it.
    Onward { mirrored: bool },
    /// The state has jumped, and the condition now changes at this rate.
    Jumped(R),
    /// Time has turned round.
    Reversed,
}

/// ±1, or 0 for zero and NaN.
fn sign<R: Real>(value: R) -> R {
    if value.abs() > R::ZERO { value.signum() } else { R::ZERO }
}

impl<R: Real> Condition<R> {
    pub fn new(crossing: Crossing) -> Self {
        let (value, side, fired_at) = (R::ZERO, R::ZERO, R::NAN);
        Self {
            crossing,
            value,
            approach: R::ZERO,
            side,
            mask: None,
            fired_at,
            stillness: None,
            repeats: 0,
            gap: R::NAN,
            doubtful: false,
            rose: false,
            pending: false,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.crossing);
    }

    /// How far `value` is from counting as a crossing.
    pub fn margin(&self, value: R) -> R {
        value * self.side + self.mask.map_or(R::ZERO, |mask| mask.depth)
    }

    fn is_crossed(&self, value: R) -> bool {
        let margin = self.margin(value);
        self.side != R::ZERO && (margin < R::ZERO || (margin == R::ZERO && self.mask.is_none()))
    }

    /// Whether going on to `value` makes an event.
    pub fn fires(&self, value: R) -> bool {
        let watched = match self.crossing {
            Crossing::Rising => self.side < R::ZERO,
            Crossing::Falling => self.side > R::ZERO,
            Crossing::Either => true,
        };
        watched && !self.pending && self.is_crossed(value)
    }

    /// Goes on to a value that makes no event.
    pub fn follow(&mut self, value: R) {
        let clear = match self.mask {
            Some(mask) if self.side == R::ZERO => value.abs() > mask.depth,
            Some(mask) => value * self.side > mask.grain || self.is_crossed(value),
            None => true,
        };
        if clear {
            (self.side, self.mask) = (sign(value), None);
        }
        self.stillness = self.stillness.filter(|&bound| value.abs() <= bound);
        self.value = value;
    }

    /// Makes an event at `time`, where the condition has `value` and is resolved to `grain`.
    pub fn fire(&mut self, time: R, value: R, grain: R) {
        self.gap = (time - self.fired_at).abs();
        let soon = self.gap <= time.abs() * R::EPSILON * R::from_f32(8.0);
        let repeats = soon || self.mask.is_some() || self.stillness.is_some();
        self.repeats = if repeats { self.repeats.saturating_add(1) } else { 0 };
        (self.stillness, self.doubtful) = (Some(grain * R::from_f32(STILL_GRAINS)), false);
        (self.rose, self.pending, self.fired_at) = (self.side < R::ZERO, true, time);
        self.side = -self.side;
        self.mask_at(value, grain);
    }

    /// Whether a rate, in the order of travel, leads against its latest event.
    pub fn is_opposed_by(&self, rate: R) -> bool {
        if self.rose { rate < R::ZERO } else { rate > R::ZERO }
    }

    /// Takes the value at the same time once the algebraic variables are corrected.
    pub fn correct(&mut self, time: R, value: R) {
        let shift = (value - self.value).abs() * R::TWO;
        match self.mask {
            Some(mask) => self.mask_at(value, mask.grain + shift),
            None if self.fires(value) => self.fire(time, value, shift),
            None => self.follow(value),
        }
    }

    /// Whether `value` is still that of the zero of the last event.
    pub fn is_at_zero(&self, value: R) -> bool {
        self.mask.is_some_and(|mask| (value - self.value).abs().min(value.abs()) <= mask.grain)
    }

    /// Takes the value after a change of state, model or direction, which is itself no event.
    pub fn resume(&mut self, value: R, departure: Departure<R>) {
        let Some(Mask { grain, .. }) = self.mask.filter(|_| self.is_at_zero(value)) else {
            (self.value, self.side, self.mask) = (value, sign(value), None);
            return;
        };
        let is_step_function = grain == R::ZERO && value != R::ZERO;
        self.side = match departure {
            Departure::Onward { mirrored } if mirrored => -self.side,
            Departure::Onward { .. } => self.side,
            Departure::Jumped(rate) if rate != R::ZERO => sign(rate),
            _ if is_step_function => sign(value),
            // Brought to rest on the zero, it has not got through.
            Departure::Jumped(_) if self.rose => -R::ONE,
            Departure::Jumped(_) => R::ONE,
            Departure::Reversed => R::ZERO,
        };
        self.mask_at(value, grain);
    }

    fn mask_at(&mut self, value: R, grain: R) {
        let astray = if value * self.side > R::ZERO { R::ZERO } else { value.abs() };
        (self.value, self.mask) = (value, Some(Mask { grain, depth: grain + astray }));
    }

    /// Whether the events have come too thick. The count then starts again.
    pub fn take_chatter(&mut self) -> bool {
        let chatters = self.repeats >= MOST_REPEATS;
        if chatters {
            self.repeats = 0;
        }
        chatters
    }
}
