//! The error of the answer, seen from companion solutions that share the solver's steps.

pub(super) mod companion_attempts;
mod companions;
mod divergence;
mod estimated;
mod local_global;
mod targets;
mod watch;

pub use estimated::Estimated;
pub use local_global::LocalGlobal;
pub use targets::Demand;
pub use watch::{Excess, Watch};

use crate::error::Cause;
use crate::method::Profile;

fn check_one_step(method: &Profile) -> Result<(), Cause> {
    method.one_step.then_some(()).ok_or(Cause::Unsuitable(
        "the global error can be followed only for a one-step method; choose a Runge-Kutta or \
         Hermite method",
    ))
}

/// Refuses a problem whose error does not follow the order of the method.
pub fn check_index(highest: u8) -> Result<(), Cause> {
    (highest == 1).then_some(()).ok_or(Cause::Unsuitable(
        "the global error can be followed only up to index 1; reduce the index, or use a local \
         control",
    ))
}
