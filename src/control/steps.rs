//! The slots that hold the last accepted step and the trials of the next.

use core::array;
use core::marker::PhantomData;

use crate::linalg::presence::{Absent, Presence, Present};
use crate::method::stepper::{Interval, Step};
use crate::problem::system::Sealed;
use crate::scalar::Real;

/// Room for `K` steps, from 2 to 32.
#[derive(Clone, Copy, Debug)]
pub enum Slots<const K: usize> {}

/// Implemented by [`Slots`], and sealed.
pub trait Capacity: Sealed + Clone {
    #[doc(hidden)]
    type Of<T: Clone>: AsRef<[T]> + AsMut<[T]> + Clone;
    /// Whether the solver keeps companion solutions as well, to follow its global error.
    #[doc(hidden)]
    type Companions: Presence;
    #[doc(hidden)]
    const HAS_COMPANIONS: bool;

    #[doc(hidden)]
    fn fill<T: Clone>(make: impl FnMut() -> T) -> Self::Of<T>;
}

impl<const K: usize> Sealed for Slots<K> {}

impl<const K: usize> Capacity for Slots<K> {
    type Of<T: Clone> = [T; K];
    type Companions = Absent;
    const HAS_COMPANIONS: bool = false;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fill<T: Clone>(mut make: impl FnMut() -> T) -> [T; K] {
        const { assert!(2 <= K && K <= 32, "a step control needs from 2 to 32 `Slots`") };
        array::from_fn(|_| make())
    }
}

/// The room of `C`, and that for companion solutions.
#[derive(Clone)]
pub struct WithCompanions<C>(PhantomData<C>);

impl<C> Sealed for WithCompanions<C> {}

impl<C: Capacity> Capacity for WithCompanions<C> {
    type Of<T: Clone> = C::Of<T>;
    type Companions = Present;
    const HAS_COMPANIONS: bool = true;

    #[inline]
    fn fill<T: Clone>(make: impl FnMut() -> T) -> C::Of<T> {
        C::fill(make)
    }
}

/// A trial: a step over part of an interval, after the trial that covers the part before.
#[derive(Clone)]
pub struct Slot<R, S> {
    pub step: S,
    /// The share of the interval that it reaches.
    pub until: R,
    pub after: Option<u8>,
}

#[repr(C)]
pub struct Steps<R: Real, S: Clone, C: Capacity> {
    slots: C::Of<Slot<R, S>>,
    /// The last trial of the accepted step.
    accepted: Option<u8>,
    /// The interval of the accepted step.
    interval: Interval<R>,
}

impl<R: Real, S: Clone, C: Capacity> Clone for Steps<R, S, C> {
    fn clone(&self) -> Self {
        Self { slots: self.slots.clone(), accepted: self.accepted, interval: self.interval }
    }
}

impl<R: Real, S: Step<R>, C: Capacity> Steps<R, S, C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(mut blank: impl FnMut() -> S) -> Self {
        let slots = C::fill(|| Slot { step: blank(), until: R::ONE, after: None });
        Self { slots, accepted: None, interval: Interval::default() }
    }

    #[inline]
    pub fn slots(&self) -> &[Slot<R, S>] {
        self.slots.as_ref()
    }

    #[inline]
    pub fn slots_mut(&mut self) -> &mut [Slot<R, S>] {
        self.slots.as_mut()
    }

    #[inline]
    pub fn accepted(&self) -> Option<u8> {
        self.accepted
    }

    /// The last part of the accepted step.
    #[inline]
    pub fn last(&self) -> Option<&S> {
        self.accepted.map(|last| &self.slots()[usize::from(last)].step)
    }

    #[inline]
    pub fn accept(&mut self, last: u8, interval: &Interval<R>) {
        (self.accepted, self.interval) = (Some(last), *interval);
    }

    pub fn clear(&mut self) {
        self.accepted = None;
    }

    /// A slot and those that it comes after, the latest first.
    #[inline]
    pub fn chain(&self, last: Option<u8>) -> impl Iterator<Item = (u8, &Slot<R, S>)> {
        let link = |index: Option<u8>| Some((index?, self.slots().get(usize::from(index?))?));
        core::iter::successors(link(last), move |(_, slot)| link(slot.after))
    }

    /// The step of the chain ending in `last` that covers a share of the whole interval, and the
    /// share of that step.
    #[inline]
    pub fn locate(&self, last: u8, share: R) -> (&S, R) {
        let mut slot = &self.slots()[usize::from(last)];
        loop {
            let before = slot.after.map(|index| &self.slots()[usize::from(index)]);
            match before {
                Some(before) if share <= before.until => slot = before,
                _ => {
                    let from = before.map_or(R::ZERO, |before| before.until);
                    return (&slot.step, (share - from) / (slot.until - from));
                }
            }
        }
    }

    /// The interval of the accepted step.
    pub fn interval(&self) -> Option<&Interval<R>> {
        self.accepted.map(|_| &self.interval)
    }

    /// The same, with the times at which the model was asked about its ends.
    pub fn seen_interval(&self) -> Option<Interval<R>> {
        let (whole, last) = (*self.interval()?, self.last()?.interval().last);
        let first = self.chain(self.accepted).last()?.1.step.interval().first;
        // A step may have been taken together with the one before it.
        let first = if (first - whole.start) * whole.size > R::ZERO { first } else { whole.start };
        Some(Interval { first, last, ..whole })
    }

    /// The dense output of the accepted step at a time within it.
    pub fn evaluate(&self, time: R, out: &mut [R]) {
        self.evaluate_at(self.interval.share_at(time), out);
    }

    /// The same at a share of it.
    pub fn evaluate_at(&self, share: R, out: &mut [R]) {
        if let Some(last) = self.accepted {
            let (step, share) = self.locate(last, share);
            out.iter_mut().enumerate().for_each(|(i, value)| *value = step.value(share, i));
        }
    }
}
