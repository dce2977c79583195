//! Any scalar, dressed as a number of another crate.
//!
//! They are wrappers because those crates' traits have methods of the same names as `Scalar`.

mod dual_num;
mod operators;

pub use dual_num::AsDualNum;
