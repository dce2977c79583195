//! What a method offers to an iteration.

use super::trouble::Trouble;
use crate::error::Failure;
use crate::problem::context::Context;
use crate::problem::system::{Sealed, Shape};
use crate::scalar::{Lanes, Real};

/// The implicit equations of one step, with their current iterate. The trait is sealed.
///
/// One correction is [`residual`](Self::residual), then [`solve`](Self::solve), then
/// [`update`](Self::update); the first `solve` needs a linearisation before it.
pub trait StepEquations<R>: Sealed {
    /// When to stop.
    fn goal(&self) -> Goal<R>;

    /// Evaluates the equations at the iterate.
    fn residual(&mut self);

    /// Builds and factorises the iteration's matrix at the iterate. The residual must be current.
    fn linearise(&mut self) -> Result<(), Failure>;

    /// As [`linearise`](Self::linearise), but the method may keep a Jacobian or factors from
    /// earlier steps while they serve. Returns whether the Jacobian belongs to this attempt.
    fn linearise_lazily(&mut self) -> Result<bool, Failure> {
        self.linearise().map(|()| true)
    }

    /// Turns the residual into a correction, and returns its size in units of the tolerance.
    /// A correction that is not finite fails here, or when the step is finished.
    fn solve(&mut self) -> Result<R, Failure>;

    /// Adds `share` times the correction to the iterate.
    fn update(&mut self, share: R);

    /// Whether the model bears out that the iterate, just updated, is as near a solution as the
    /// latest correction says. `stalled` means that no rate of convergence supports that.
    #[doc(hidden)]
    fn confirm(&mut self, stalled: bool) -> bool;

    /// The largest share of its own size by which the latest correction changed a component, if
    /// that is above `least`; otherwise zero. Changes within so many `roundings` of the largest
    /// component do not count.
    #[doc(hidden)]
    fn relative_change(&self, _least: R, _roundings: f32) -> R
    where
        R: Real,
    {
        R::ZERO
    }

    /// How many tolerances the iterate may be off in spite of a small correction, as far as can be
    /// told with no evaluation.
    #[doc(hidden)]
    fn doubt(&mut self) -> R;
}

/// When an iteration may stop. Sizes are in units of the tolerance.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Goal<R> {
    /// The error that may be left in the iterate.
    pub target: R,
    /// The size of round-off, below which corrections mean nothing.
    pub round_off: R,
    /// Whether a failure ends the solve, because no shorter step will be tried.
    pub last_chance: bool,
    /// If set, one correction is never enough, nor are two unless the second is below this size.
    pub(crate) trusted: Option<R>,
    /// Whether iterations have failed of late, and whether shorter steps have hardly helped.
    pub(crate) troubled: bool,
    pub(crate) steep: bool,
}

impl<R: Real> Goal<R> {
    /// A fixed step is iterated down to round-off, so that the result is the method's own.
    #[inline]
    pub(crate) fn new<D: Shape<R>>(context: &Context<R, D>, wanted: R, round_off: R) -> Self {
        let wanted = if context.fixed_steps() { R::ZERO } else { wanted };
        Self {
            target: wanted.larger(round_off * context.tolerance.iteration_floor()),
            round_off,
            last_chance: context.fixed_steps(),
            trusted: None,
            troubled: false,
            steep: false,
        }
    }

    /// The same, after the given `trouble`.
    #[inline]
    pub(crate) fn after(self, trouble: Trouble) -> Self {
        let target = trouble.tighten(self.target, self.round_off);
        Self { target, troubled: trouble.is_recent(), steep: trouble.is_steep(), ..self }
    }
}

/// The share of the tolerance that an iteration may leave, given the weighted size of round-off.
///
/// A step's end is far more accurate than the interior that the tolerance applies to, the more so
/// the tighter that is, and the iteration should not spoil it.
#[inline]
pub fn iteration_share<R: Real>(round_off: R) -> R {
    let relative_tolerance = R::EPSILON / (round_off + R::EPSILON * R::from_f32(1e3));
    relative_tolerance.sqrt() * R::from_f32(0.8)
}
