//! What an iteration tells the method about itself.

/// Where an iteration starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Predictor {
    /// Every stage at the state that the step starts from.
    Trivial,
    /// The method's best guess: for most, the last step's polynomial, continued.
    #[default]
    Extrapolating,
    /// For a Hermite method, the Taylor polynomial of this degree, and of p + 1 at most. Other
    /// methods take it for `Extrapolating`.
    Taylor(u32),
}

/// The settings of an [`Iteration`](super::Iteration) that concern the method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The fixed number of corrections, or `None` when iterating to the tolerance.
    pub count: Option<u32>,
    /// Where the iteration starts.
    pub predictor: Predictor,
    /// Whether the end of a Runge-Kutta step is iterated together with the stages.
    pub one_system: bool,
    /// Whether an adaptive run may use a count below the [bound](super::bounds).
    pub allow_too_few: bool,
}
