//! What the compiler knows of a block of points.

use crate::method::implicit::Plan;

/// `W` coupled points of one polynomial, the last of which ends the step.
#[derive(Clone)]
pub enum Collocation<const W: usize, const HISTORY: bool> {}

impl<const W: usize, const HISTORY: bool> Plan for Collocation<W, HISTORY> {
    const STAGES: usize = W;
    const ONE_BLOCK: bool = true;
    const OFFSET_SLOPES: bool = HISTORY;
    const STIFFLY_ACCURATE: bool = true;
    const BY_DEFECT: bool = true;
    const MAY_BE_DEFECTIVE: bool = false;
}
