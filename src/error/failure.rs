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
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotFinite => "the model gave NaN or an infinity",
            Self::Singular => "the iteration matrix is singular",
            Self::Diverged => "the iteration does not converge",
            Self::Inaccurate => "the error estimate stays above the tolerance",
            Self::Negative => "a `non_negative` component falls below zero",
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
