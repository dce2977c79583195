//! The guard against negative values.

use core::ops::Range;

use super::Off;
use crate::error::{Cause, Setting};

use crate::scalar::Real;

/// Rejections at zero, with no step free of correction between them, that show the model itself
/// to be heading below.
const MOST_STRIKES: u8 = 50;

/// Positions in the state: an array, a slice, a `Vec` or a range.
#[diagnostic::on_unimplemented(
    message = "expected positions in the state, found `{Self}`",
    note = "give an array such as `[0, 2]`, a slice, a `Vec` or a range such as `0..3`"
)]
pub trait Components {
    /// The positions.
    fn positions(&self) -> impl Iterator<Item = usize>;
}

impl Components for Range<usize> {
    fn positions(&self) -> impl Iterator<Item = usize> {
        self.clone()
    }
}

impl<const K: usize> Components for [usize; K] {
    fn positions(&self) -> impl Iterator<Item = usize> {
        self.iter().copied()
    }
}

impl Components for &[usize] {
    fn positions(&self) -> impl Iterator<Item = usize> {
        self.iter().copied()
    }
}

#[cfg(feature = "alloc")]
impl Components for alloc::vec::Vec<usize> {
    fn positions(&self) -> impl Iterator<Item = usize> {
        self.iter().copied()
    }
}

/// What the driver asks of a guard. The defaults stand for none.
pub trait Guard {
    const ON: bool = false;

    fn guarded(&self) -> impl Iterator<Item = usize> {
        core::iter::empty()
    }

    /// Whether a step from `start` may end at `end`, once that is clipped.
    #[inline]
    fn admits<R: Real>(&mut self, _start: &[R], _end: &[R], _atol: &[R]) -> bool {
        true
    }

    /// Fails, once, when shorter steps have not kept a component at zero.
    #[inline]
    fn take_verdict(&mut self) -> Result<(), Cause> {
        Ok(())
    }

    #[inline]
    fn reset(&mut self) {}

    #[inline]
    fn validate(&self, len: usize) -> Result<(), Cause> {
        let valid = self.guarded().all(|i| i < len);
        if valid { Ok(()) } else { Err(Cause::Invalid(Setting::NonNegative)) }
    }

    /// A component that is further below zero than its tolerance.
    #[inline]
    fn violated<R: Real>(&self, state: &[R], atol: &[R]) -> Option<usize> {
        self.guarded().find(|&i| state[i] < -atol[i])
    }

    #[inline]
    fn needs_clipping<R: Real>(&self, state: &[R]) -> bool {
        self.guarded().any(|i| state[i] < R::ZERO)
    }

    #[inline]
    fn clip<R: Real>(&self, state: &mut [R]) {
        self.guarded().for_each(|i| state[i] = state[i].max(R::ZERO));
    }
}

impl Guard for Off {}

/// In a solver's type: the components of
/// [`Builder::non_negative`](super::Builder::non_negative), held in a `T`.
#[derive(Clone, Debug)]
pub struct NonNegative<T> {
    components: T,
    strikes: u8,
    culprit: usize,
}

impl<T> NonNegative<T> {
    pub(super) fn new(components: T) -> Self {
        Self { components, strikes: 0, culprit: 0 }
    }
}

impl<T: Components> Guard for NonNegative<T> {
    const ON: bool = true;

    fn guarded(&self) -> impl Iterator<Item = usize> {
        self.components.positions()
    }

    fn admits<R: Real>(&mut self, start: &[R], end: &[R], atol: &[R]) -> bool {
        let violated = self.violated(end, atol);
        match violated {
            Some(i) if start[i] <= R::ZERO => {
                (self.strikes, self.culprit) = (self.strikes.saturating_add(1), i);
            }
            None if !self.needs_clipping(end) => self.strikes = 0,
            _ => {}
        }
        violated.is_none()
    }

    fn take_verdict(&mut self) -> Result<(), Cause> {
        if self.strikes < MOST_STRIKES {
            return Ok(());
        }
        self.reset();
        Err(Cause::Negative { component: self.culprit })
    }

    fn reset(&mut self) {
        self.strikes = 0;
    }
}
