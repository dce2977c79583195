//! Why an attempt at a step failed.

use core::fmt;

/// Why one attempt at a step failed. An adaptive control answers with a shorter step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Failure {
    /// The model, or the arithmetic, gave NaN or an infinity.
    NotFinite,
    /// The matrix of the iteration is singular.
    Singular,
    /// The iteration did not converge.
    Diverged,
    /// The error estimate is above the tolerance.
    Inaccurate,
    /// The control holds more trial steps than it has declared slots for.
    OutOfSlots,
    /// The pivots of a sparse matrix need more memory than was reserved for its factors.
    OutOfFill,
    /// A component that is declared `non_negative` ends further below zero than its `atol`.
    Negative,
    /// The sweeps of simple iteration left an implicit equation unsolved.
    Unsettled,
    /// The step would cross a pole of the model, where a divisor passes through zero.
    Pole,
    /// The step is so long that it would damp a mode that grows.
    GrowingMode,
    /// An iterative linear solve did not converge, and direct solves are out of reach.
    #[cfg(feature = "alloc")]
    Unsolved,
}

impl Failure {
    /// What to try when no shorter step cures it.
    pub(super) fn remedy(self) -> &'static str {
        match self {
            Self::NotFinite => {
                "if a small value strays out of the model's domain, lower its `atol` or declare it \
                 `non_negative`; otherwise check whether the solution overflows"
            }
            Self::Inaccurate | Self::GrowingMode => {
                "check whether the solution blows up here; if it should not, an earlier error has \
                 grown, so tighten `rtol` and `atol`"
            }
            Self::Diverged => {
                "check whether the solution blows up or the equations lose their root here; if a \
                 value is below its `atol`, lower that, and otherwise tighten `rtol`"
            }
            Self::Pole => {
                "check whether the solution really meets that pole; if a small value strays toward \
                 it, lower its `atol` or declare it `non_negative`"
            }
            #[cfg(feature = "alloc")]
            Self::Unsolved => {
                "check that the equations determine every variable here; if so, give a better \
                 `Sparsity::preconditioner`, or use `Sparsity::traced` for direct solves"
            }
            Self::Singular => "check that the equations determine every variable here",
            Self::Negative => "check the model's rate where that component is zero",
            Self::OutOfSlots | Self::OutOfFill | Self::Unsettled => "no step size can cure that",
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotFinite => "the model gave NaN or an infinity",
            Self::Singular => "the iteration matrix is singular",
            Self::Diverged => "the iteration does not converge",
            #[cfg(feature = "alloc")]
            Self::Unsolved => "the iterative linear solves do not converge",
            Self::Inaccurate => "the error estimate stays above the tolerance",
            Self::Negative => "a `non_negative` component falls below zero",
            Self::Pole => "the step crosses a pole of the model",
            Self::GrowingMode => "a mode grows too fast for the step",
            Self::OutOfSlots => "the step control needs more `Slots` than it declares",
            Self::Unsettled => {
                "the equations are not x + xi(x', t) = 0 with a group of variables for each sweep \
                 (raise the count of `Simple::exactly`)"
            }
            Self::OutOfFill => {
                "the sparse factors outgrow their memory (raise `Sparsity::reserve`)"
            }
        })
    }
}
