//! Sparse matrices: their patterns, orderings and iterative solves, and the layout built on them.

pub mod matching;

#[cfg(feature = "alloc")]
pub mod colouring;
#[cfg(feature = "alloc")]
mod cost;
#[cfg(feature = "alloc")]
pub mod dense_rows;
#[cfg(feature = "alloc")]
mod hybrid;
#[cfg(feature = "alloc")]
pub mod iterative;
#[cfg(feature = "alloc")]
mod layout;
#[cfg(feature = "alloc")]
pub mod memory;
#[cfg(feature = "alloc")]
mod minimum_degree;
#[cfg(feature = "alloc")]
mod null_space;
#[cfg(feature = "alloc")]
pub mod pattern;
#[cfg(feature = "alloc")]
mod stages;
#[cfg(all(test, feature = "alloc"))]
mod tests;

#[cfg(feature = "alloc")]
pub use layout::{Policy, Sparse};
