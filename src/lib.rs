//! Solvers for stiff ODEs and differential-algebraic equations, which never allocate while they step
//! and need no hand-written Jacobian.
//!
//! ```
//! use collocate::prelude::*;
//!
//! struct Robertson;
//!
//! impl Ode<3> for Robertson {
//!     fn rhs<T: Scalar>(&self, _t: T, &[a, b, c]: &[T; 3]) -> [T; 3] {
//!         let (slow, fast, back) = (0.04 * a, 3e7 * b * b, 1e4 * b * c);
//!         [back - slow, slow - fast - back, fast]
//!     }
//! }
//!
//! let mut solver = Solver::ode(Robertson, 0.0, [1.0, 0.0, 0.0]).rtol(1e-8).atol(1e-14).build()?;
//! solver.advance_to(40.0)?;
//! assert!((solver.state()[0] - 0.715_827_068_7).abs() < 1e-8);
//! # Ok::<(), collocate::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Start from a task | The [recipes](manual::recipes) of the [`manual`] |
//! | Use code that takes plain `f64` | [`Solver::ode_fn`] and [`call_plain`] |
//! | Write a model | [`Ode`], [`SemiExplicit`], [`Implicit`], [`ode!`] and [`Scalar`] |
//! | Set it up and run it | [`Solver`] and [`Builder`] |
//! | Start a DAE of any index, or at rest | [`Builder::detect_index`] and [`Builder::build_steady`] |
//! | Choose how it is solved | [`method`], [`iteration`] and [`control`] |
//! | Bound the error of the answer | [`LocalGlobal`] |
//! | Stop, jump or give a dose | [`Events`] and [`Solver::add_to_state`] |
//! | Keep solvers of any type | [`Integrator`] |
//! | Differentiate by parameters | [`Parametric`], and `Adjoint` for many |
//! | Use a method from a paper | [`tableau!`] and [`tableau::Analysis`] |
//! | Understand a failure | [`Error`] and [`Cause`] |
//!
//! # Features
//!
//! With none, the crate needs only `core`. An item that needs a feature says so.
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `alloc` | yes | Sizes chosen at run time, sparse Jacobians and stored trajectories |
//! | `std` | yes | `alloc`, sight of a model's comparisons, adjoint gradients, CSV output, `build_boxed`, AVX2 chosen at run time, and the standard library's float functions |
//! | `nalgebra` | yes | Its static vectors and matrices as arguments, and their norms and solves in a model |
//! | `num-dual` | yes | `std`, Jacobians by its dual numbers, and an adapter for code written against it |
//! | `extended` | no | A real type of about 30 digits |
//! | `proptest` | no | `std`, `extended`, and property tests of methods |
//! | `all-guards` | no | On bare metal, every guard against wrong answers even for a polynomial model |
//! | `defmt` | no | `defmt::Format` for errors and statistics |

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
#[cfg(any(doc, doctest))]
pub mod manual;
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
    pub use crate::problem::{
        DenseJacobian, LargeImplicit, LargeOde, LargeParametric, LargeParametricImplicit,
        LargeParametricOde, LargeParametricSemiExplicit, LargeSemiExplicit, Sparsity,
    };
    pub use crate::problem::{
        Implicit, Ode, Parametric, ParametricImplicit, ParametricOde, ParametricSemiExplicit,
        SemiExplicit, SplitOde, Vary,
    };
    pub use crate::scalar::{Finite, Scalar, call_plain};
    #[cfg(feature = "nalgebra")]
    pub use crate::scalar::{MatrixNorm, MatrixSolve};
    #[cfg(feature = "std")]
    pub use crate::solver::{Adjoint, Loss};
    pub use crate::solver::{
        Crossing, Event, Events, Integrator, IntegratorOf, ParametricEvents, Response, Solver, Stop,
    };
    #[cfg(feature = "alloc")]
    pub use crate::solver::{LargeEvents, LargeParametricEvents, Trajectory};
    pub use crate::tableau::{Gauss, RadauIIA, Tableau};
    pub use crate::{ode, tableau};
}
