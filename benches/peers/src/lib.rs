//! Adapters for the Rust peers. Each program in `bin` serves a group of peers to the suites.

pub mod diffsol;
pub mod ivp;
pub mod numeris;
pub mod ode_solvers;

/// A step limit that only a stuck solver reaches.
pub const MAX_STEPS: usize = 1_000_000;

/// Views a peer's slice as the array that a model takes.
#[inline]
pub fn array<const N: usize>(x: &[f64]) -> &[f64; N] {
    x.try_into().expect("the state has the model's size")
}

/// How many variables have this index. Hairer's codes and their ports want them in rising order.
pub fn count_of_index(indices: &[u8], index: u8) -> usize {
    assert!(indices.is_sorted(), "the variables must be ordered by index");
    indices.iter().filter(|&&other| other == index).count()
}
