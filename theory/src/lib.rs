//! Runge-Kutta theory for `collocate`. Use it through that crate.

#![no_std]
#![forbid(unsafe_code)]

mod additive;
mod algebraic;
mod block;
mod claims;
mod collocation;
mod complex;
mod dense;
mod derive;
mod extended;
mod flaw;
mod hermite;
mod interpolant;
mod matrix;
mod method;
mod modal;
mod order;
mod polynomial;
mod precision;
mod scheme;
mod stability;
mod structure;
mod trees;

pub use additive::{AdditivePair, Coupling, Half};
pub use algebraic::AlgebraicOrder;
pub use block::BlockScheme;
pub use claims::{Claims, Shortfall};
pub use collocation::{Family, collocate};
pub use extended::Extended;
pub use flaw::Flaw;
pub use hermite::{HERMITE_TERMS, HermitePole, HermitePoles};
pub use interpolant::Interpolant;
pub use method::{Coefficients, Method};
pub use order::Condition;
pub use precision::{COMPUTED, EXACT, decimal_uncertainty};
pub use scheme::{Facts, Mode, Scheme, StageKind};
pub use stability::StabilityFunction;
pub use trees::Tree;

/// The largest number of stages. Matrices of this size live on the stack, and a set of stages is the
/// bits of a `u64`.
pub const MAX_STAGES: usize = 40;
