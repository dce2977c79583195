//! The numbers that models compute with.
//!
//! A model is written once, for any [`Scalar`]. The solver calls it with a plain [`Real`] number to
//! get values, with a [`Dual`] to get Jacobians, and with a [`Jet`] to get time derivatives.
//!
//! # Derivatives at awkward points
//!
//! A smaller step cannot cure a NaN in the Jacobian at the initial point, so these are defined:
//!
//! | Case | Derivative |
//! |---|---|
//! | An infinite slope times a zero tangent, as in √(u² + w²) at 0 | 0 |
//! | A smooth factor that is zero times an infinite slope, as in x·√x at 0 | 0 |
//! | A finite function of an infinite value, as in 1/(1 + e¹⁰⁰⁰) | 0 |
//! | `powf` at 0, or of a negative base to a whole power | The true one |
//! | `powf` of a negative base, with respect to the exponent | That of ±\|x\|ʸ |
//! | A kink of `abs`, `max`, `min`, `hypot` or a root, in a [`Jet`] | The one from the right |
//! | The same in a [`Dual`] | That of `self`; 0 for `hypot` |
//! | `floor`, `ceil`, `round`, `trunc`, `signum`, and `atan2` at the origin | 0 |
//!
//! A derivative that is truly infinite, like that of √x at 0, is not finite here either.

#[cfg(feature = "num-dual")]
mod adapter;
mod carrier;
mod derivative;
pub(crate) mod lanes;
#[cfg(feature = "nalgebra")]
mod matrix;
pub(crate) mod plain;
mod real;
mod sealed;
mod traits;
pub(crate) mod watch;

#[cfg(feature = "num-dual")]
pub use adapter::AsDualNum;
/// Needs feature `extended`.
///
#[cfg(feature = "extended")]
pub use collocate_theory::Extended;
pub use derivative::dual::Dual;
pub use derivative::jet::Jet;
#[cfg(feature = "nalgebra")]
pub use matrix::{Lu, MatrixNorm, MatrixSolve};
#[cfg(feature = "alloc")]
pub use plain::PlainCall;
pub use plain::call_plain;
pub use real::Real;
pub use real::coefficient::Coefficient;
pub use traits::{Finite, Scalar};

pub(crate) use derivative::{dual::DualParts, jet::JetParts, sided};
#[cfg(feature = "std")]
pub(crate) use derivative::{tape, taped};
pub(crate) use lanes::Lanes;
pub(crate) use real::fast_log;
pub(crate) use watch::tracer::{InputSet, TracerParts};
