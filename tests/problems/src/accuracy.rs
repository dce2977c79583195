//! The Test Set's measures of accuracy.

/// Significant correct digits: −log₁₀ of the largest relative error. NaN if any value is.
///
/// ```
/// let digits = collocate_problems::scd(&[1.0, 2.002], &[1.0, 2.0]);
/// assert!((digits - 3.0).abs() < 1e-9);
/// ```
pub fn scd(state: &[f64], reference: &[f64]) -> f64 {
    mescd(state, reference, 0.0)
}

/// Mixed-error significant correct digits: as [`scd`], but each error is divided by
/// `atol_over_rtol + |reference|`.
pub fn mescd(state: &[f64], reference: &[f64], atol_over_rtol: f64) -> f64 {
    assert_eq!(state.len(), reference.len(), "the state and its reference differ in length");
    let errors = state.iter().zip(reference).filter(|(x, r)| x != r);
    let errors = errors.map(|(x, r)| ((x - r) / (atol_over_rtol + r.abs())).abs());
    // Unlike `f64::max`, the total order keeps a NaN.
    -errors.max_by(f64::total_cmp).unwrap_or(0.0).log10()
}
