//! Large and sparse systems.
#![cfg(feature = "alloc")]

#[path = "../support/allocations.rs"]
mod allocations;
mod branches;
mod counts;
mod crowded;
mod guards;
mod iterative;
mod limits;
mod network;
mod solves;
mod stage_system;
mod vector_gauss;

use proptest::test_runner::{Config, RngSeed};

fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Reproducible numbers, by Knuth's linear congruential generator.
struct Random(u64);

impl Random {
    /// In [0, 1).
    fn unit(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn signed(&mut self) -> f64 {
        2.0 * self.unit() - 1.0
    }
}
