//! How the corrections of a step are weighed.

use crate::iteration::{Goal, iteration_share};
use crate::problem::context::Context;
use crate::problem::system::Shape;
use crate::scalar::Real;

pub trait Weighing<R: Real, D: Shape<R>>: Copy {
    /// Sets the weights for a step of size `h` from `start`, given how far each component `moves`
    /// and its `magnitude`. Returns when the iteration may stop.
    fn weigh(
        self,
        context: &mut Context<R, D>,
        step: (&[R], R),
        moves: impl Fn(usize) -> R,
        magnitude: impl Fn(usize) -> R,
    ) -> Goal<R>;

    /// Whether an iteration is sure to do well on a smooth model once the step is short enough.
    /// Only then does a failure, or a component that does not settle, say something of the model.
    fn favours_short_steps(self, context: &Context<R, D>) -> bool;
}

/// Each component by its own tolerance, as suits an ODE.
#[derive(Clone, Copy)]
pub struct ByMagnitude;

impl<R: Real, D: Shape<R>> Weighing<R, D> for ByMagnitude {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn weigh(
        self,
        context: &mut Context<R, D>,
        (_, h): (&[R], R),
        _: impl Fn(usize) -> R,
        magnitude: impl Fn(usize) -> R,
    ) -> Goal<R> {
        let round_off = context.tolerance.weigh(h, magnitude);
        Goal::new(context, iteration_share(round_off), round_off)
    }

    #[inline]
    fn favours_short_steps(self, _: &Context<R, D>) -> bool {
        true
    }
}
