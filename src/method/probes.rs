//! Where the dense output of a step is tried.

use crate::scalar::Real;

/// The dense output is held to this many tolerances, where an estimate compares two of them.
pub const DENSE_SLACK: f32 = 10.0;
/// Where they are compared: clear of the zeros that symmetry gives an interpolant's error.
pub const DENSE_PROBES: [f32; 2] = [0.19, 0.64];

/// Where the defect shows a jump of the model. No stage feels one before the first or after the last.
pub fn jump_probes<R: Real>(nodes: &[R]) -> [f32; 2] {
    if nodes.contains(&R::ZERO) && nodes.contains(&R::ONE) { DENSE_PROBES } else { [0.0, 1.0] }
}
