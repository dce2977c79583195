//! What can go wrong in the vector Gauss method.

use core::fmt;

use crate::linalg::sparse_lu::Breakdown;

/// Why a [`VectorGauss`](super::VectorGauss) could not be built, factorised or used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum VectorGaussError {
    /// The storage has room for too few entries.
    Capacity {
        /// A capacity that is enough for these Jacobians, unless the step is so long that pivots
        /// of the reduced matrix leave its diagonal. It is exact if the present storage could hold
        /// the pivot search, and otherwise allows for dense blocks.
        needed: usize,
    },
    /// The storage has room for too few variables.
    Size {
        /// The number of variables.
        needed: usize,
    },
    /// The memory could not be had.
    OutOfMemory,
    /// A position lies outside the matrix, or repeats an earlier one.
    Position {
        /// Its place in the list.
        index: usize,
    },
    /// A slice has the wrong length.
    Length {
        /// The right one.
        expected: usize,
    },
    /// An input or a result is NaN or an infinity.
    NotFinite,
    /// The algebraic block of a stage is singular, or the reduced matrix is.
    Singular,
    /// The last factorisation failed, or there has been none.
    NotFactorised,
}

impl From<Breakdown> for VectorGaussError {
    fn from(breakdown: Breakdown) -> Self {
        match breakdown {
            Breakdown::NotFinite => Self::NotFinite,
            Breakdown::Singular => Self::Singular,
            Breakdown::Full(needed) => Self::Capacity { needed },
        }
    }
}

impl fmt::Display for VectorGaussError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Capacity { needed } => {
                write!(f, "the factors do not fit; raise the capacity to {needed}")
            }
            Self::Size { needed } => {
                write!(f, "the variables do not fit; raise the size to {needed}")
            }
            Self::OutOfMemory => f.write_str("the memory could not be had; use a smaller system"),
            Self::Position { index } => {
                write!(f, "position {index} is outside the matrix or a repeat; correct the pattern")
            }
            Self::Length { expected } => write!(f, "the slice must have length {expected}"),
            Self::NotFinite => f.write_str("a value is NaN or an infinity; check the inputs"),
            Self::Singular => f.write_str(
                "the stage matrix is singular; shorten the step, and check that the index is 1",
            ),
            Self::NotFactorised => f.write_str("there are no factors; `factor` must succeed first"),
        }
    }
}

impl core::error::Error for VectorGaussError {}
