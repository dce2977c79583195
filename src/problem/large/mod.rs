//! Problems whose size is chosen at run time.

mod forms;
mod model;
mod sparsity;
mod trace;

pub use forms::{LargeMassMatrixProblem, LargeOdeProblem, LargeSemiExplicitProblem};
pub use model::{LargeOde, LargeSemiExplicit};
pub use sparsity::{DenseJacobian, JacobianStorage, Sparsity};
