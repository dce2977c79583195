//! Models, and the problems that a solver makes of them.
//!
//! The problem types here only need naming in a solver's type, as for a `static`.

pub(crate) mod audit;
mod borrowed;
mod closure;
pub(crate) mod constraints;
pub(crate) mod context;
mod contraction;
mod cost;
pub(crate) mod derivatives;
pub(crate) mod evaluator;
mod forms;
mod hosted;
mod jacobian;
pub(crate) mod lanes;
#[cfg(feature = "alloc")]
mod large;
pub(crate) mod lost;
mod model;
mod screening;
pub(crate) mod sensitivity;
mod split;
pub(crate) mod start;
mod stats;
mod structure;
pub(crate) mod system;
pub(crate) mod tolerance;

pub use closure::OdeFn;
pub use derivatives::time_derivatives;
pub use forms::{ImplicitProblem, MassMatrixProblem, OdeProblem, SemiExplicitProblem};
#[cfg(feature = "alloc")]
pub use large::{
    DenseJacobian, JacobianStorage, LargeImplicit, LargeImplicitProblem, LargeMassMatrixProblem,
    LargeOde, LargeOdeProblem, LargeSemiExplicit, LargeSemiExplicitProblem, Sparsity,
};
pub use model::{Implicit, Ode, SemiExplicit};
#[cfg(feature = "alloc")]
pub use sensitivity::{
    LargeParametric, LargeParametricImplicit, LargeParametricOde, LargeParametricSemiExplicit,
    LargeSensitivityProblem,
};
pub use sensitivity::{
    Parametric, ParametricImplicit, ParametricOde, ParametricSemiExplicit, SensitivityProblem, Vary,
};
pub use split::{SplitOde, SplitOdeProblem};
pub use stats::Stats;
pub use system::System;
pub use tolerance::Norm;

pub(crate) use evaluator::Problem;
