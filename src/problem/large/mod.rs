//! Problems whose size is chosen at run time.

mod forms;
mod growth;
mod model;
mod sparsity;
mod trace;

pub use forms::{
    LargeImplicitProblem, LargeMassMatrixProblem, LargeOdeProblem, LargeSemiExplicitProblem,
};
pub use model::{LargeImplicit, LargeOde, LargeSemiExplicit};
pub use sparsity::{DenseJacobian, JacobianStorage, Sparsity};
