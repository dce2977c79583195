//! Storage and factorisations. Nothing here knows of time.

pub(crate) mod dense;
pub(crate) mod entry;
pub(crate) mod layout;
pub(crate) mod lu;
pub(crate) mod presence;
pub(crate) mod size;
pub(crate) mod sparse;
pub(crate) mod sparse_lu;
pub(crate) mod tiles;
pub mod vector_gauss;
pub(crate) mod vectors;

#[cfg(feature = "alloc")]
pub use sparse::iterative::Preconditioner;
