//! The optional parts of a solver. One that is [`Off`] takes no memory and no code.

use super::Builder;
use super::breaks::{BreakPoints, Schedule};
use super::events::{Crossing, Detect, Detector, Events, Tracker};
#[cfg(feature = "alloc")]
use super::events::{LargeDetector, LargeEvents};
use super::guard::{Components, Guard, NonNegative};
use crate::linalg::size::Const;
use crate::problem::System;
use crate::problem::system::Sealed;
use crate::scalar::Real;

/// In a solver's type: its events, its break points and its guard against negative values.
///
/// It only needs naming for a `static` or a field:
///
/// ```
/// use collocate::problem::OdeProblem;
/// use collocate::solver::{BreakPoints, Extras, Off};
/// use collocate::prelude::*;
/// # struct Decay;
/// # impl Ode<1> for Decay {
/// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
/// # }
///
/// type Timed = Extras<Off, BreakPoints<[f64; 2]>, Off>;
///
/// let solver: Solver<OdeProblem<Decay, 1>, Radau, ModifiedNewton, Embedded, Timed> =
///     Solver::ode(Decay, 0.0, [1.0]).break_points([1.0, 2.0]).build()?;
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Extras<E = Off, B = Off, G = Off> {
    events: E,
    breaks: B,
    guard: G,
}

/// A part of [`Extras`] that is not in use.
#[derive(Clone, Copy, Debug)]
pub struct Off;

impl Extras {
    pub(super) const NONE: Self = Self { events: Off, breaks: Off, guard: Off };
}

/// The [`Extras`] that suit the problem `P`, as a bound for code that takes any solver. The trait
/// is sealed.
pub trait ExtrasFor<P: System>: Sealed + Sized {
    #[doc(hidden)]
    type Events: Detect<P>;
    #[doc(hidden)]
    type Breaks: Schedule<P::Real>;
    #[doc(hidden)]
    type Guard: Guard;
    #[doc(hidden)]
    const ANY: bool = Self::Events::ON || Self::Breaks::ON || Self::Guard::ON;

    #[doc(hidden)]
    fn events(&mut self) -> &mut Self::Events;
    #[doc(hidden)]
    fn events_and_guard(&mut self) -> (&mut Self::Events, &Self::Guard);
    #[doc(hidden)]
    fn breaks(&mut self) -> &mut Self::Breaks;
    #[doc(hidden)]
    fn guard(&self) -> &Self::Guard;
    #[doc(hidden)]
    fn guard_mut(&mut self) -> &mut Self::Guard;
}

impl<E, B, G> Sealed for Extras<E, B, G> {}

impl<P: System, E: Detect<P>, B: Schedule<P::Real>, G: Guard> ExtrasFor<P> for Extras<E, B, G> {
    type Events = E;
    type Breaks = B;
    type Guard = G;

    #[inline]
    fn events(&mut self) -> &mut E {
        &mut self.events
    }
    #[inline]
    fn events_and_guard(&mut self) -> (&mut E, &G) {
        (&mut self.events, &self.guard)
    }
    #[inline]
    fn breaks(&mut self) -> &mut B {
        &mut self.breaks
    }
    #[inline]
    fn guard(&self) -> &G {
        &self.guard
    }
    #[inline]
    fn guard_mut(&mut self) -> &mut G {
        &mut self.guard
    }
}

impl<R: Real, P: System<Real = R>, M, I, C, E, B, G> Builder<P, M, I, C, Extras<E, B, G>> {
    /// Watches the model's [`Events`], each for the given kind of crossing. See there for an
    /// example.
    #[inline]
    pub fn events<const K: usize>(
        mut self,
        crossings: [Crossing; K],
    ) -> Builder<P, M, I, C, Extras<Detector<K, R>, B, G>>
    where
        P::Model: Events<K, R>,
    {
        let events = Tracker::new(Const, &crossings, &mut self.setup.allocator);
        self.map_extras(|Extras { breaks, guard, .. }| Extras { events, breaks, guard })
    }

    /// Watches the model's [`LargeEvents`], which has as many conditions as there are `crossings`.
    /// See there for an example. Needs the feature `alloc`.
    #[cfg(feature = "alloc")]
    pub fn large_events(
        mut self,
        crossings: impl AsRef<[Crossing]>,
    ) -> Builder<P, M, I, C, Extras<LargeDetector<R>, B, G>>
    where
        P::Model: LargeEvents<R>,
    {
        let crossings = crossings.as_ref();
        let count = crate::linalg::size::Dynamic(crossings.len());
        let events = Tracker::new(count, crossings, &mut self.setup.allocator);
        self.map_extras(|Extras { breaks, guard, .. }| Extras { events, breaks, guard })
    }

    /// Declares the times, in increasing order, at which the model jumps or has a kink: an array,
    /// a slice or a `Vec`.
    ///
    /// A step ends on each, and the next starts afresh. The model is asked only about times a few
    /// roundings away from them, so it does not matter whether it tests with `<` or `<=`.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// struct Pulse;
    ///
    /// impl Ode<1> for Pulse {
    ///     fn rhs<T: Scalar>(&self, t: T, _x: &[T; 1]) -> [T; 1] {
    ///         [T::from(if t >= 50.0 && t < 50.01 { 100.0 } else { 0.0 })]
    ///     }
    /// }
    ///
    /// let mut solver = Solver::ode(Pulse, 0.0, [0.0]).break_points([50.0, 50.01]).build()?;
    /// solver.advance_to(100.0)?;
    /// assert!((solver.state()[0] - 1.0).abs() < 1e-9);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    #[inline]
    #[expect(clippy::type_complexity, reason = "an alias would hide the type that users must name")]
    pub fn break_points<T: AsRef<[R]>>(
        self,
        times: T,
    ) -> Builder<P, M, I, C, Extras<E, BreakPoints<T, R>, G>> {
        let breaks = BreakPoints::new(times);
        self.map_extras(|Extras { events, guard, .. }| Extras { events, breaks, guard })
    }

    /// Keeps the listed components of the state from falling below zero.
    ///
    /// A step that ends less than `atol` below zero is corrected, and one that ends further below
    /// is rejected. If the model itself drives a component through zero, the solve fails with
    /// [`Cause::Negative`](crate::Cause::Negative).
    ///
    /// ```
    /// use collocate::prelude::*;
    /// # struct Decay;
    /// # impl Ode<1> for Decay {
    /// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
    /// # }
    /// let mut solver = Solver::ode(Decay, 0.0, [1.0]).non_negative([0]).build()?;
    /// for sample in solver.sample_every(1000.0, 10.0) {
    ///     assert!(sample?.1[0] >= 0.0);
    /// }
    /// # Ok::<(), collocate::Error>(())
    /// ```
    #[inline]
    pub fn non_negative<T: Components>(
        self,
        components: T,
    ) -> Builder<P, M, I, C, Extras<E, B, NonNegative<T>>> {
        let guard = NonNegative::new(components);
        self.map_extras(|Extras { events, breaks, .. }| Extras { events, breaks, guard })
    }

    #[inline]
    fn map_extras<X>(self, change: impl FnOnce(Extras<E, B, G>) -> X) -> Builder<P, M, I, C, X> {
        let Self { setup, method, iteration, control, extras } = self;
        Builder { setup, method, iteration, control, extras: change(extras) }
    }
}
