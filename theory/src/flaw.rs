//! Why coefficients are refused.

use core::fmt;

use crate::order::Condition;

/// What is wrong with a tableau.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Flaw {
    /// There are no stages, or too many.
    #[non_exhaustive]
    StageCount {
        /// The number of weights given.
        stages: usize,
        /// The most that are supported.
        limit: usize,
    },
    /// The matrix, nodes and weights disagree on the number of stages.
    Shape,
    /// An entry is infinite or not a number.
    NotFinite,
    /// A row of A does not sum to its node.
    #[non_exhaustive]
    RowSum {
        /// The row, counted from 0.
        row: usize,
        /// Its sum.
        sum: f64,
        /// The sum less the node.
        excess: f64,
    },
    /// The declared order is 0.
    OrderZero,
    /// A condition of the declared order fails.
    #[non_exhaustive]
    Order {
        /// The declared order, or 1 if none was declared.
        declared: usize,
        /// A failed condition of the lowest order.
        failed: Condition,
    },
    /// The embedded weights do not sum to 1.
    #[non_exhaustive]
    EmbeddedSum {
        /// Their sum.
        sum: f64,
    },
    /// The embedded weights equal the weights.
    EmbeddedEqual,
    /// The matrix could not be brought to triangular form to the precision of its entries.
    IllConditioned,
}

impl Flaw {
    #[doc(hidden)]
    pub fn check_stage_count(stages: usize, limit: usize) -> Result<(), Self> {
        if (1..=limit).contains(&stages) { Ok(()) } else { Err(Self::StageCount { stages, limit }) }
    }

    /// The reason without its figures.
    pub fn summary(&self) -> &'static str {
        match self {
            Self::StageCount { .. } => "the tableau has no stages, or too many",
            Self::Shape => {
                "the tableau's matrix, nodes and weights disagree on the number of stages"
            }
            Self::NotFinite => {
                "an entry of the tableau is not finite (or two collocation nodes coincide)"
            }
            Self::RowSum { .. } => "a row of the tableau's matrix does not sum to its node",
            Self::OrderZero => {
                "the tableau declares order 0, but a method needs order 1 to converge"
            }
            Self::Order { failed, .. } if failed.order() == 1 => {
                "the tableau's weights do not sum to 1, so it has order 0"
            }
            Self::Order { .. } => "the tableau does not have the order it declares",
            Self::EmbeddedSum { .. } => "the tableau's embedded weights do not sum to 1",
            Self::EmbeddedEqual => {
                "the tableau's embedded weights equal its weights, so they estimate no error"
            }
            Self::IllConditioned => {
                "the eigenvalues of the tableau's matrix are too ill-conditioned to find"
            }
        }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::StageCount { stages, limit } => {
                write!(f, "a tableau needs 1 to {limit} stages, not {stages}")
            }
            Self::RowSum { row, sum, excess } => {
                write!(
                    f,
                    "row {} sums to {sum}, which differs from its node by {excess:.2e}",
                    row + 1
                )
            }
            Self::Order { declared, failed } => {
                write!(f, "the tableau has order {}, not {declared}: {failed}", failed.order() - 1)
            }
            Self::EmbeddedSum { sum } => write!(f, "the embedded weights sum to {sum}, not 1"),
            _ => f.write_str(self.summary()),
        }
    }
}

impl core::error::Error for Flaw {}
