//! The start of a DAE: its index, its consistent values and its steady state, in any units.

#[path = "../support/allocations.rs"]
mod allocations;
mod andrews;
mod circuits;
mod guesses;
mod hard_models;
mod models;
mod netlists;
mod refusals;
mod steady;
mod units;

use proptest::test_runner::{Config, RngSeed};

/// `PROPTEST_CASES` sets the number of cases for a longer search.
fn config(cases: u32) -> Config {
    let asked = std::env::var("PROPTEST_CASES").ok().and_then(|count| count.parse().ok());
    let (cases, rng_seed) = (asked.unwrap_or(cases), RngSeed::Fixed(1989));
    Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 0, ..Config::default() }
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], share: f64) {
    let near = |(found, expected): (&f64, &f64)| (found - expected).abs() <= share * expected.abs();
    assert!(found.iter().zip(expected).all(near), "{found:?} for {expected:?}");
}
