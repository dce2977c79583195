//! How far apart two states are.

/// The largest difference; NaN if any is.
#[track_caller]
pub fn distance(state: &[f64], exact: &[f64]) -> f64 {
    assert_eq!(state.len(), exact.len());
    state.iter().zip(exact).map(|(x, exact)| (x - exact).abs()).max_by(f64::total_cmp).unwrap()
}
