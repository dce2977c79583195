//! DAEs of index 2 and above, fully implicit ones, and Bulatov's block methods.

mod acceptance;
#[path = "../support/allocations.rs"]
mod allocations;
mod block;
mod bulatov;
mod detection;
#[path = "../support/distance.rs"]
mod distance;
mod implicit;
mod nilpotent;
mod robustness;
#[path = "../support/same_run.rs"]
mod same_run;
mod tables;
mod zoo;

use distance::distance;
use proptest::test_runner::{Config, RngSeed};

fn config() -> Config {
    let rng_seed = RngSeed::Fixed(1989);
    Config { cases: 24, rng_seed, failure_persistence: None, ..Config::default() }
}
