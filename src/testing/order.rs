//! The order of convergence that a method shows.

/// The slope of the least-squares line through log(error) against log(1 / steps).
///
/// `error` solves a problem with the given number of steps. Choose counts at which the error is well
/// above round-off. The result is NaN, which fails every comparison, unless there are two different
/// counts and every error is finite and not zero.
///
/// ```
/// use collocate::testing::observed_order;
///
/// // Euler's method on x' = x.
/// let error = |steps: usize| (1.0 + 1.0 / steps as f64).powi(steps as i32) - 1f64.exp();
/// assert!((observed_order(&[100, 200, 400], error) - 1.0).abs() < 0.01);
/// ```
pub fn observed_order(steps: &[usize], mut error: impl FnMut(usize) -> f64) -> f64 {
    if steps.windows(2).all(|pair| pair[0] == pair[1]) {
        return f64::NAN;
    }
    let refinement = |count: usize| libm::log(count as f64);
    let mean = steps.iter().map(|&count| refinement(count)).sum::<f64>() / steps.len() as f64;
    let (mut covariance, mut variance) = (0.0, 0.0);
    for &count in steps {
        let offset = refinement(count) - mean;
        covariance -= offset * libm::log(error(count).abs());
        variance += offset * offset;
    }
    if covariance.is_finite() { covariance / variance } else { f64::NAN }
}
