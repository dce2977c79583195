//! Races solvers at equal achieved error.
//!
//! A suite describes each problem as a [`Case`] and each solver of it as an [`Entrant`], which
//! runs either in this process or in a [`worker`]. [`race`] sweeps the tolerance and gives a
//! [`Curve`] for each entrant. [`Standings`] reads the times at set errors off those curves.

mod case;
mod curve;
mod entrant;
mod excess;
pub mod memory;
pub mod plot;
pub mod project;
mod race;
mod standings;
mod table;
pub mod worker;

pub use case::{Case, Measure, Sweep};
pub use curve::{Curve, Point, Reading};
pub use entrant::{Entrant, Fallible, Tolerance, Work};
pub use excess::Excess;
pub use race::{heat, race};
pub use standings::{Standings, geometric_mean, least};
pub use table::{Table, figure};
