//! Step control: trying steps, judging their error, and choosing the next size.

mod attempts;
mod automatic;
mod default;
mod embedded;
mod fixed;
pub(crate) mod global;
mod pair;
mod richardson;
mod rule;
pub(crate) mod steps;
pub(crate) mod survey;

pub use crate::method::Profile;
pub use crate::problem::Norm;
pub use attempts::{Attempts, Trial};
pub use automatic::Automatic;
pub use embedded::Embedded;
pub use fixed::Fixed;
pub use global::{Estimated, LocalGlobal};
pub use pair::Pair;
pub use richardson::Richardson;
pub use steps::{Capacity, Slots};

pub(crate) use attempts::Trials;
pub(crate) use default::DefaultControl;

use crate::error::{Cause, Failure};

/// A way to accept or reject steps and to choose their size.
///
/// The driver proposes an interval, already cut to land on the next stop. The control makes any
/// [`Attempts`] over it and gives its [`Verdict`]. Only an accepted trial changes the solver.
///
/// ```
/// use collocate::control::{Attempts, Norm, Slots, StepControl, Verdict};
/// use collocate::{Failure, prelude::*};
///
/// /// Halves and doubles the step, by the method's own estimate.
/// #[derive(Clone)]
/// struct Doubling;
///
/// impl StepControl<f64> for Doubling {
///     type Slots = Slots<2>;
///
///     fn try_step(&mut self, attempts: &mut impl Attempts<f64>) -> Verdict {
///         let tried = attempts.attempt(None, 1.0);
///         match tried.and_then(|trial| Ok((trial, attempts.embedded_error(Norm::Max)?))) {
///             Ok((trial, ..0.001)) => Verdict::Accept { trial, ratio: 2.0 },
///             Ok((trial, ..=1.0)) => Verdict::Accept { trial, ratio: 1.0 },
///             Ok(_) => Verdict::Reject { failure: Failure::Inaccurate, ratio: 0.5 },
///             Err(failure) => Verdict::Reject { failure, ratio: 0.5 },
///         }
///     }
/// }
/// # struct Riccati;
/// # impl Ode<1> for Riccati {
/// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
/// # }
///
/// let mut solver = Solver::ode(Riccati, 0.0, [1.0]).control(Doubling).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 0.5).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
pub trait StepControl<R>: Clone {
    /// Room for the trials of one accepted step, which stay readable, and those of the next.
    type Slots: Capacity;

    /// Whether it makes one attempt per step and goes by the method's own estimate, so that a
    /// multistep method will do.
    #[doc(hidden)]
    const FOLLOWS_METHOD: bool = false;

    /// Makes attempts over the proposed interval, and judges them.
    fn try_step(&mut self, attempts: &mut impl Attempts<R>) -> Verdict;

    /// Refuses, when the solver is built, a setting or a method that this control cannot use.
    fn check(&self, _method: &Profile) -> Result<(), Cause> {
        Ok(())
    }

    /// The step size, if it is fixed. Ratios are then ignored, and a rejection is an error.
    fn fixed_step(&self) -> Option<R> {
        None
    }

    /// Forgets earlier steps, since the state or the model has changed.
    fn restart(&mut self) {}

    /// The tolerances of the global error, if the driver is to enforce any.
    #[doc(hidden)]
    #[inline]
    fn global_demand(&self) -> Option<global::Demand<R>> {
        None
    }
}

/// A control's judgement of an interval. `ratio` is the next step size over this one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// Advance along `trial`, and the trials that it came after.
    Accept {
        /// A trial that reaches the end of the interval.
        trial: Trial,
        /// The growth of the step size.
        ratio: f32,
    },
    /// Stay, and try a shorter step.
    Reject {
        /// What to report if no shorter step helps.
        failure: Failure,
        /// The shrinkage of the step size; 0.9 at most is used.
        ratio: f32,
    },
}
