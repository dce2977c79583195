//! Events whose number is chosen at run time.

use super::tracker::Tracker;
use super::{Event, Response};
use crate::linalg::size::Dynamic;
use crate::scalar::Scalar;

/// As [`Events`](super::Events), with one condition for each crossing that is given to
/// [`Builder::large_events`](crate::Builder::large_events). The state may have any size. Needs the
/// feature `alloc`.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Cooling { alarms: Vec<f64> }
///
/// impl Ode<1> for Cooling {
///     fn rhs<T: Scalar>(&self, _t: T, &[heat]: &[T; 1]) -> [T; 1] {
///         [-heat]
///     }
/// }
///
/// impl LargeEvents for Cooling {
///     fn conditions<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
///         out.iter_mut().zip(&self.alarms).for_each(|(out, &level)| *out = x[0] - level);
///     }
/// }
///
/// let model = Cooling { alarms: vec![0.1, 0.5, 0.25] };
/// let crossings = vec![Crossing::Falling; model.alarms.len()];
/// let mut solver = Solver::ode(model, 0.0, [1.0]).large_events(crossings).build()?;
/// assert!(matches!(solver.advance_to(10.0)?, Stop::Event(Event { index: 1, .. })));
/// assert!((solver.time() - 2.0_f64.ln()).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no event conditions of run-time number and type `{R}`",
    note = "implement `LargeEvents` for the model; one with `Events<K>` is watched by `events`"
)]
pub trait LargeEvents<R = f64> {
    /// Writes the functions to watch to `out`, which arrives filled with zeros. See
    /// [`Events::conditions`](super::Events::conditions).
    fn conditions<T: Scalar<R>>(&self, t: T, x: &[T], out: &mut [T]);

    /// See [`Events::jump`](super::Events::jump).
    fn jump<T: Scalar<R>>(&self, _event: Event, _t: T, _x: &mut [T]) {}

    /// See [`Events::respond`](super::Events::respond).
    fn respond(&mut self, _event: Event, _t: R, _x: &[R]) -> Response {
        Response::Stop
    }

    /// See [`Events::schedule`](super::Events::schedule).
    fn schedule(&self) -> &[R] {
        &[]
    }

    /// `conditions`, with each parameter turned into a `T` by `lift(position, value)`.
    #[doc(hidden)]
    fn conditions_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        _lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        self.conditions(t, x, out);
    }

    /// `jump`, in the same way.
    #[doc(hidden)]
    fn jump_lifted<T: Scalar<R>>(
        &self,
        event: Event,
        t: T,
        x: &mut [T],
        _lift: impl Fn(usize, R) -> T,
    ) {
        self.jump(event, t, x);
    }
}

#[diagnostic::do_not_recommend]
#[warn(clippy::missing_trait_methods)]
impl<Model: LargeEvents<R>, R> LargeEvents<R> for &mut Model {
    fn conditions<T: Scalar<R>>(&self, t: T, x: &[T], out: &mut [T]) {
        (**self).conditions(t, x, out);
    }
    fn jump<T: Scalar<R>>(&self, event: Event, t: T, x: &mut [T]) {
        (**self).jump(event, t, x);
    }
    fn respond(&mut self, event: Event, t: R, x: &[R]) -> Response {
        (**self).respond(event, t, x)
    }
    fn schedule(&self) -> &[R] {
        (**self).schedule()
    }
    fn conditions_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        (**self).conditions_lifted(t, x, lift, out);
    }
    fn jump_lifted<T: Scalar<R>>(
        &self,
        event: Event,
        t: T,
        x: &mut [T],
        lift: impl Fn(usize, R) -> T,
    ) {
        (**self).jump_lifted(event, t, x, lift);
    }
}

/// In a solver's type: the conditions of [`Builder::large_events`](crate::Builder::large_events).
/// Needs the feature `alloc`.
pub type LargeDetector<R = f64> = Tracker<Dynamic, R>;
