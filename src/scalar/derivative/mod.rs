//! Numbers that carry derivatives: dual numbers for Jacobians, and jets for time derivatives.

pub(crate) mod branchless;
pub(crate) mod dual;
#[cfg(feature = "num-dual")]
pub(crate) mod hosted;
pub(crate) mod jet;
pub(crate) mod rules;
