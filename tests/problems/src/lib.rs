//! Standard test problems with their published solutions.
//!
//! Unless an item says otherwise, its equations and values are those of "the Test Set": F. Mazzia
//! and C. Magherini, *Test Set for Initial Value Problem Solvers*, release 2.4, Report 4/2008,
//! University of Bari. Every problem starts at t = 0.

mod accuracy;
pub mod grids;
pub mod higher_index;
pub mod kulikov_thomsen;
mod standard;

pub use accuracy::{mescd, scd};
pub use standard::*;
