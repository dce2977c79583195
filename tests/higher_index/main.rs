//! DAEs of index 2 and above, fully implicit ones, and Bulatov's block methods.

mod acceptance;
#[path = "../support/allocations.rs"]
mod allocations;
mod block;
mod bulatov;
mod implicit;
mod nilpotent;
mod robustness;
mod tables;
mod zoo;

use proptest::test_runner::{Config, RngSeed};

fn config() -> Config {
    let rng_seed = RngSeed::Fixed(1989);
    Config { cases: 24, rng_seed, failure_persistence: None, ..Config::default() }
}

/// The largest difference of two states; NaN if any value is.
fn distance(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}
