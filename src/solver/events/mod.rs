//! Events: times at which a function of the solution reaches zero.

mod condition;
mod count;
mod handling;
#[cfg(feature = "alloc")]
mod large;
#[cfg(feature = "alloc")]
mod large_parametric;
mod lost;
mod parametric;
mod path;
mod schedule;
mod search;
mod tracker;

pub use handling::Detect;
#[cfg(feature = "alloc")]
pub use large::{LargeDetector, LargeEvents};
#[cfg(feature = "alloc")]
pub use large_parametric::LargeParametricEvents;
pub use parametric::ParametricEvents;
pub use tracker::Detector;

pub(super) use tracker::Tracker;

use crate::scalar::Scalar;

/// `K` functions of a model's solution whose zeros are events, and what happens at them. Turn them
/// on with [`Builder::events`](crate::Builder::events).
///
/// Zeros are sought inside each step, on its dense output, and reported once each, in the order of
/// travel. At one, the solver calls [`jump`](Self::jump) and [`respond`](Self::respond), and starts
/// afresh. Events at the same time come one by one, by index.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Ball;
///
/// impl Ode<2> for Ball {
///     fn rhs<T: Scalar>(&self, _t: T, &[_, speed]: &[T; 2]) -> [T; 2] {
///         [speed, T::from(-10.0)]
///     }
/// }
///
/// impl Events<1> for Ball {
///     fn conditions<T: Scalar>(&self, _t: T, x: &[T]) -> [T; 1] {
///         [x[0]]
///     }
///     fn jump<T: Scalar>(&self, _event: Event, _t: T, x: &mut [T]) {
///         x[1] *= -0.5;
///     }
/// }
///
/// let mut solver = Solver::ode(Ball, 0.0, [0.0, 10.0]).events([Crossing::Falling]).build()?;
/// for bounce in [2.0, 3.0, 3.5] {
///     assert!(matches!(solver.advance_to(3.6)?, Stop::Event(_)));
///     assert!((solver.time() - bounce).abs() < 1e-9);
/// }
/// assert_eq!(solver.advance_to(3.6)?, Stop::Reached);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not have {K} event conditions of type `{R}`",
    note = "implement `Events<K>` for the model, and give `events` one `Crossing` for each condition",
    note = "events may change the model, so lend it by `&mut` and not by `&`"
)]
pub trait Events<const K: usize, R = f64> {
    /// The functions to watch. `x` is the whole state: for a semi-explicit problem, x and then y.
    ///
    /// A zero at the start is no event, nor is a change of sign that a jump, `set_state` or
    /// `model_mut` makes.
    fn conditions<T: Scalar<R>>(&self, t: T, x: &[T]) -> [T; K];

    /// Changes the state at an event. Algebraic variables are made consistent afterwards.
    fn jump<T: Scalar<R>>(&self, _event: Event, _t: T, _x: &mut [T]) {}

    /// Takes note of an event, given the state that the jump left, and may change the model. By
    /// default every event stops the call.
    fn respond(&mut self, _event: Event, _t: R, _x: &[R]) -> Response {
        Response::Stop
    }

    /// Times at which an event comes whatever the conditions do, in increasing order. That at
    /// position i has the [`index`](Event::index) `K` + i.
    ///
    /// Each comes once, also at the start and at equal times. Those before the current time are
    /// past. The list may change on the way, as long as the entries that have come stay in it. A
    /// model with a schedule cannot run backwards.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// struct Patient { times: Vec<f64>, amounts: Vec<f64> }
    ///
    /// impl Ode<1> for Patient {
    ///     fn rhs<T: Scalar>(&self, _t: T, &[drug]: &[T; 1]) -> [T; 1] {
    ///         [-drug]
    ///     }
    /// }
    ///
    /// impl Events<0> for Patient {
    ///     fn conditions<T: Scalar>(&self, _t: T, _x: &[T]) -> [T; 0] {
    ///         []
    ///     }
    ///     fn schedule(&self) -> &[f64] {
    ///         &self.times
    ///     }
    ///     fn jump<T: Scalar>(&self, event: Event, _t: T, x: &mut [T]) {
    ///         x[0] += self.amounts[event.index];
    ///     }
    ///     fn respond(&mut self, _event: Event, _t: f64, _x: &[f64]) -> Response {
    ///         Response::Continue
    ///     }
    /// }
    ///
    /// let patient = Patient { times: vec![0.0, 1.0, 1.0], amounts: vec![100.0, 20.0, 30.0] };
    /// let mut solver = Solver::ode(patient, 0.0, [0.0]).events([]).build()?;
    /// solver.advance_to(1.0)?;
    /// assert!((solver.state()[0] - (100.0 / 1.0_f64.exp() + 50.0)).abs() < 1e-4);
    /// # Ok::<(), collocate::Error>(())
    /// ```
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
    ) -> [T; K] {
        self.conditions(t, x)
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
impl<Model: Events<K, R>, const K: usize, R> Events<K, R> for &mut Model {
    fn conditions<T: Scalar<R>>(&self, t: T, x: &[T]) -> [T; K] {
        (**self).conditions(t, x)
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
    ) -> [T; K] {
        (**self).conditions_lifted(t, x, lift)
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

/// Which zeros of a condition are events. Rising and falling are meant in the order of travel,
/// also when time runs backwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Crossing {
    /// Those reached from below.
    Rising,
    /// Those reached from above.
    Falling,
    /// All of them.
    Either,
}

/// A zero of one of the model's [`Events::conditions`], or a time of its [`Events::schedule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Event {
    /// The position of the condition. The entries of the schedule are counted after the conditions.
    pub index: usize,
    /// Whether the zero was reached from below.
    pub rising: bool,
}

/// Whether a call goes on, after an event or an observed step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Response {
    /// Go on toward the target.
    Continue,
    /// Return to the caller. Another call goes on from here.
    Stop,
}
