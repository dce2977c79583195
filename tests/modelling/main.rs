//! Everyday modelling: events, break points, inputs, output, the guard, other crates and sweeps.
//!
//! Every expected value comes from a closed form.

#[macro_use]
#[path = "../support/methods.rs"]
mod methods;

#[path = "../support/allocations.rs"]
mod allocations;
#[path = "../support/closeness.rs"]
mod closeness;
mod doses;
mod events;
mod guard;
mod inputs;
mod interoperation;
mod large_events;
mod library;
mod lost;
mod mechanism;
mod output;
mod plain;
mod rig;
mod sweeps;
mod trajectory;

use closeness::{ATOL, RTOL, assert_equals};
