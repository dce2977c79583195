//! The linear maps that the solver applies to sensitivities, for an adjoint to transpose.

use crate::problem::evaluator::Point;

/// Each point has the model's own state alone.
#[derive(Clone, Copy)]
pub enum Note<'a, R> {
    /// A step was taken.
    Step,
    /// The solution has reached the zero of a function whose time moves by `delay`. The slope is the one
    /// at which it arrives.
    Arrival { at: Point<'a, R>, trigger: Trigger<'a, R>, delay: R },
    /// The jump of the event with this index and sense acts on s + x' ∂τ.
    Jump { at: Point<'a, R>, event: (usize, bool) },
    /// The sensitivities were made consistent here. If the time moves, the slope has changed from this.
    Restart { at: Point<'a, R>, slope_before: Option<&'a [R]> },
}

/// The function whose zero sets the time of an [`Note::Arrival`].
#[derive(Clone, Copy)]
pub enum Trigger<'a, R> {
    /// The event condition with this index, which changes at this rate.
    Condition(usize, R),
    /// The switch of the model that lies before this time and state.
    Switch(R, &'a [R]),
}
