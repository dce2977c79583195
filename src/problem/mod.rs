//! Models, and the problems that a solver makes of them.
//!
//! The problem types here only need naming in a solver's type, as for a `static`.

pub(crate) mod constraints;
pub(crate) mod evaluator;
mod forms;
mod initial;
mod model;
pub(crate) mod space;
mod stats;
pub(crate) mod system;
pub(crate) mod tolerance;

pub use forms::{ImplicitProblem, MassMatrixProblem, OdeProblem, SemiExplicitProblem};
pub use model::{Implicit, Ode, SemiExplicit};
pub use stats::Stats;
pub use system::System;
pub use tolerance::Norm;

pub(crate) use evaluator::Problem;
