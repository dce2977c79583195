//! Strategies and helpers for property tests of your own methods. Needs the feature `proptest`.
//!
//! [`property_tests!`](crate::property_tests) gives a method a whole suite in one line.
//!
//! ```
//! use collocate::tableau::Analysis;
//! use collocate::testing::collocation_tableaux;
//! use proptest::prelude::*;
//!
//! proptest!(|(tableau in collocation_tableaux::<3>())| {
//!     prop_assert!(Analysis::of(tableau)?.order() >= 3);
//! });
//! ```

mod order;
mod problems;
mod suite;
mod tableaux;

pub use order::observed_order;
pub use problems::{LinearProblem, PolynomialProblem, linear_problems, polynomial_problems};
// What the expansion of `property_tests!` names.
#[doc(hidden)]
pub use suite::{Property, Suite};
pub use tableaux::{
    collocation_tableaux, diagonally_implicit_tableaux, explicit_tableaux, nodes, tableaux,
};
