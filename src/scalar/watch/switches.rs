//! What an evaluation on enclosures finds out about the model's switches.

use core::ops::{BitAnd, BitOr, Not};

use crate::scalar::Real;

/// A set of kinds of switch, which differ in what they do and in what they depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Classes(u8);

impl Classes {
    pub const COUNT: usize = 8;
    pub const NONE: Self = Self(0);
    /// `min`, `max` and `abs`: of the state, of the time, and of both.
    pub const KINKS: Self = Self(0b111);
    /// Comparisons, roundings and `signum`, likewise. The model may jump there.
    pub const BRANCHES: Self = Self(0b111 << 3);
    pub const BRANCH_IN_TIME: Self = Self(0b010 << 3);
    /// A divisor that may come near zero, or an exponential that may soar, between two ends where
    /// it does not.
    pub const PEAK: Self = Self(1 << 6);
    /// A divisor that changes sign.
    pub const POLE: Self = Self(1 << 7);

    pub const fn nth(position: usize) -> Self {
        Self(1 << position)
    }

    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The one of `KINKS` or `BRANCHES` that depends on `source`, if that is worth watching.
    pub(super) fn fed_by(self, source: Source) -> Self {
        match source.0 & (Source::STATE.0 | Source::TIME.0) {
            0 => Self::NONE,
            both => Self(self.0 & 0b1001 << (both - 1)),
        }
    }
}

impl BitOr for Classes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Classes {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for Classes {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// What a quantity depends on, and what it has been through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Source(u16);

impl Source {
    pub const NONE: Self = Self(0);
    /// A component that is more than a tolerance from zero somewhere in the step.
    pub const STATE: Self = Self(1);
    pub const TIME: Self = Self(2);
    /// The time or any component, even one that stands still for now.
    pub const INPUT: Self = Self(4);
    /// The time, or a component that is so within this very piece.
    pub const CLEAR_OF_ZERO: Self = Self(8);
    /// An input has met a switch of any class, or left through `value`.
    pub const WATCHED: Self = Self(16);
    /// An input has met one of the `BRANCHES`.
    pub const BRANCHED: Self = Self(32);
    /// A switch that was found depends on the time.
    pub const TIMED: Self = Self(64);
    /// A divisor changes sign where its numerator stays clear of zero.
    pub const UNBOUNDED: Self = Self(128);
    /// A switch has changed sides to no effect, as in an operand that `max` did not choose, or so
    /// gently that it is none.
    pub const BYPASSED: Self = Self(256);
    /// The samples may not show all that the quantity does.
    pub const ROUGH: Self = Self(512);
    /// The piece is a good part of the step.
    pub const WIDE: Self = Self(1024);
    /// A quantity has left through `value`.
    pub const RELEASED: Self = Self(2048);
    /// An input has been through plain code.
    pub const OPAQUE: Self = Self(4096);

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Source {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The switches that may change sides within a piece.
#[derive(Clone, Copy, Debug)]
pub struct Switches<R> {
    /// No switch changes before the first of these shares of the piece. The second is where
    /// to look for one that has.
    pub bracket: [R; 2],
    /// The four sets below in one word, so that an operation merges them at once.
    bits: u64,
}

const fn packed([possible, sure, muted]: [Classes; 3], source: Source) -> u64 {
    possible.0 as u64 | (sure.0 as u64) << 8 | (muted.0 as u64) << 16 | (source.0 as u64) << 32
}

impl<R: Real> Switches<R> {
    pub const NONE: Self = Self { bracket: [R::ONE; 2], bits: 0 };

    /// Those of an input. Switches that it feeds are overlooked if they are `muted`.
    #[inline]
    pub fn of_input(source: Source, muted: Classes) -> Self {
        Self {
            bits: packed([Classes::NONE, Classes::NONE, muted], source | Source::INPUT),
            ..Self::NONE
        }
    }

    /// The classes that may change sides.
    #[inline]
    pub fn possible(self) -> Classes {
        Classes(self.bits.to_le_bytes()[0])
    }

    /// The classes that are on different sides at the two ends.
    #[inline]
    pub fn sure(self) -> Classes {
        Classes(self.bits.to_le_bytes()[1])
    }

    #[inline]
    pub(super) fn muted(self) -> Classes {
        Classes(self.bits.to_le_bytes()[2])
    }

    #[inline]
    pub fn source(self) -> Source {
        Source((self.bits >> 32) as u16)
    }

    #[inline]
    pub fn merged(self, other: Self) -> Self {
        let earlier = |k: usize| match self.bracket[k] < other.bracket[k] {
            true => self.bracket[k],
            false => other.bracket[k],
        };
        Self { bracket: [earlier(0), earlier(1)], bits: self.bits | other.bits }
    }

    #[inline]
    pub(super) fn marked(self, source: Source) -> Self {
        Self { bits: self.bits | packed([Classes::NONE; 3], source), ..self }
    }

    /// What is left of them in a result that their operand does not reach within this piece.
    #[inline]
    pub(super) fn bypassed(self) -> Self {
        let lasting = Source::INPUT | Source::WATCHED | Source::BRANCHED | Source::BYPASSED;
        let bits = self.bits & packed([Classes::NONE, Classes::NONE, !Classes::NONE], lasting);
        let changed = if self.sure() == Classes::NONE { Source::NONE } else { Source::BYPASSED };
        Self { bits, ..Self::NONE }.marked(changed)
    }

    /// Adds a switch, unless its class is muted.
    pub(super) fn with(self, class: Classes, sure: bool, bracket: [R; 2]) -> Self {
        if !class.meets(!self.muted()) {
            return self;
        }
        let timed = if self.source().has(Source::TIME) { Source::TIMED } else { Source::NONE };
        let bits = packed([class, if sure { class } else { Classes::NONE }, Classes::NONE], timed);
        self.merged(Self { bracket, bits })
    }

    /// Passes on those that reach no result, but steer the model.
    #[inline]
    pub(super) fn report(self) {
        #[cfg(feature = "std")]
        REPORTED.with(|reported| {
            let mut tally = reported.get();
            tally.add(Switches { bracket: self.bracket.map(R::to_f64), bits: self.bits });
            reported.set(tally);
        });
    }
}

/// The switches of a whole evaluation.
#[derive(Clone, Copy)]
pub struct Tally<R> {
    pub switches: Switches<R>,
    /// At about how many places they lie. One switch that serves many equations counts once.
    pub places: u32,
    latest: R,
}

impl<R: Real> Tally<R> {
    const NONE: Self = Self { switches: Switches::NONE, places: 0, latest: R::NAN };

    #[inline]
    pub fn add(&mut self, switches: Switches<R>) {
        self.switches = self.switches.merged(switches);
        if switches.possible() != Classes::NONE && switches.bracket[0] != self.latest {
            (self.places, self.latest) = (self.places.saturating_add(1), switches.bracket[0]);
        }
    }
}

#[cfg(feature = "std")]
std::thread_local! {
    static REPORTED: core::cell::Cell<Tally<f64>> = const { core::cell::Cell::new(Tally::NONE) };
}

/// Runs `evaluate`, and returns the switches that it reported.
#[inline]
pub fn listening<R: Real>(evaluate: impl FnOnce()) -> Tally<R> {
    cfg_select! {
        feature = "std" => {
            // A model may run a solver of its own.
            let outer = REPORTED.replace(Tally::NONE);
            evaluate();
            let Tally { switches: Switches { bracket, bits }, places, .. } = REPORTED.replace(outer);
            Tally { switches: Switches { bracket: bracket.map(R::from_f64), bits }, places, ..Tally::NONE }
        }
        _ => {
            evaluate();
            // A branch that is not heard may lead to a switch at any time.
            Tally { switches: Switches::NONE.marked(Source::WATCHED | Source::RELEASED), ..Tally::NONE }
        }
    }
}
