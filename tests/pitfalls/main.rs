//! Small inputs on which ODE and DAE solvers have gone wrong, with variations of each kind.
//!
//! Every expected value comes from a closed form.

#[macro_use]
#[path = "../support/methods.rs"]
mod methods;

mod algebraic;
mod arithmetic;
mod events;
mod intervals;
mod models;

const RTOL: f64 = 1e-8;
const ATOL: f64 = 1e-10;

/// Asserts agreement within 100 times the usual tolerances.
#[track_caller]
fn assert_equals(found: f64, exact: f64) {
    let allowed = 100.0 * (ATOL + RTOL * exact.abs());
    assert!((found - exact).abs() <= allowed, "found {found}, expected {exact}");
}
