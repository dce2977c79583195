//! Stiff ODEs and differential-algebraic equations.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod control;
mod error;
pub mod iteration;
pub mod linalg;
pub mod method;
pub mod problem;
pub mod scalar;
pub mod solver;
pub mod tableau;
#[cfg(feature = "proptest")]
pub mod testing;

pub use error::{Cause, Error, Failure, Setting};
pub use prelude::*;
pub use problem::Stats;
pub use solver::Builder;

/// Everything that a typical program names.
pub mod prelude {
    pub use crate::control::{
        Embedded, Estimated, Fixed, LocalGlobal, Pair, Richardson, StepControl,
    };
    pub use crate::iteration::{Iteration, ModifiedNewton, Newton, Simple, SimplifiedNewton};
    pub use crate::method::{Block, Hermite, Radau};
    #[cfg(feature = "alloc")]
    pub use crate::problem::{DenseJacobian, LargeOde, LargeSemiExplicit, Sparsity};
    pub use crate::problem::{
        Implicit, Ode, Parametric, ParametricImplicit, ParametricOde, ParametricSemiExplicit,
        SemiExplicit, Vary,
    };
    pub use crate::scalar::Scalar;
    #[cfg(feature = "alloc")]
    pub use crate::solver::Trajectory;
    pub use crate::solver::{Crossing, Event, Events, ParametricEvents, Response, Solver, Stop};
    pub use crate::tableau;
    pub use crate::tableau::{Gauss, RadauIIA, Tableau};
}

/// The manual's code is compiled and run with the doctests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../docs/block.md")]
    mod block {}
    #[doc = include_str!("../docs/daes.md")]
    mod daes {}
    #[doc = include_str!("../docs/hermite.md")]
    mod hermite {}
    #[doc = include_str!("../docs/events.md")]
    mod events {}
    #[doc = include_str!("../docs/iterations.md")]
    mod iterations {}
    #[doc = include_str!("../docs/sensitivities.md")]
    mod sensitivities {}
    #[doc = include_str!("../docs/tableaux.md")]
    mod tableaux {}
}
