//! The usual tolerances of a test, and what it means to meet them.

pub const RTOL: f64 = 1e-8;
pub const ATOL: f64 = 1e-10;

/// Asserts agreement within 100 times the usual tolerances.
#[track_caller]
pub fn assert_equals(found: f64, exact: f64) {
    let allowed = 100.0 * (ATOL + RTOL * exact.abs());
    assert!((found - exact).abs() <= allowed, "found {found}, expected {exact}");
}
