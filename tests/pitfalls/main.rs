//! Small inputs on which ODE and DAE solvers have gone wrong, with variations of each kind.
//!
//! Every expected value comes from a closed form.

#[macro_use]
#[path = "../support/methods.rs"]
mod methods;

mod algebraic;
mod arithmetic;
#[path = "../support/closeness.rs"]
mod closeness;
mod events;
mod intervals;
mod models;

use closeness::{ATOL, RTOL, assert_equals};
