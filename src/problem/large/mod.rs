//! Problems whose size is chosen at run time.

mod forms;
mod growth;
mod model;
#[cfg(feature = "std")]
mod reverse;
mod sparsity;
mod trace;

pub use forms::{
    LargeImplicitProblem, LargeMassMatrixProblem, LargeOdeProblem, LargeSemiExplicitProblem,
};
pub use model::{LargeImplicit, LargeOde, LargeSemiExplicit};
#[cfg(feature = "std")]
pub(super) use reverse::ReverseSlot;
pub use sparsity::{DenseJacobian, JacobianStorage, Sparsity};
