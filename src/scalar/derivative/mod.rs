//! Numbers that carry derivatives: dual numbers for Jacobians, jets for time derivatives, sided
//! numbers for the times of switches, and taped ones for gradients.

pub(crate) mod branchless;
pub(crate) mod dual;
#[cfg(feature = "num-dual")]
pub(crate) mod hosted;
pub(crate) mod jet;
pub(crate) mod rules;
pub(crate) mod sided;
#[cfg(feature = "std")]
pub(crate) mod tape;
#[cfg(feature = "std")]
pub(crate) mod taped;
