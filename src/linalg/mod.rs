//! Storage and factorisations. Nothing here knows of time.

mod cofactor;
pub(crate) mod dense;
#[cfg(test)]
mod dense_tests;
pub(crate) mod entry;
pub(crate) mod factor_set;
pub(crate) mod layout;
pub(crate) mod lu;
mod null_space;
pub(crate) mod presence;
pub(crate) mod size;
pub(crate) mod sparse;
pub mod vector_gauss;
