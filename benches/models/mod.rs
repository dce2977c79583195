//! The models of the suite `real`, which its peers share.

mod beeler_reuter;
mod gri_mech;
mod lorenz96;
mod network;
mod plants;

pub use beeler_reuter::BeelerReuter;
pub use gri_mech::GriMech;
pub use lorenz96::Lorenz96;
pub use network::Network;
pub use plants::{EnzymeReactor, StirredTank};

/// The next of a fixed sequence of numbers in [0, 1), by Knuth's linear congruential generator.
const fn uniform(seed: &mut u64) -> f64 {
    *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    (*seed >> 11) as f64 / (1u64 << 53) as f64
}
