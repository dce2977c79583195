//! Which variables each equation reads, and what follows: each variable's index, or why there is
//! none.

mod index;
mod pool;
mod queue;
mod reduction;
mod rounded;
mod singular;
mod trace;

pub(super) use index::Inspector;
pub(super) use reduction::{Irregular, Pencil, Reduction};
pub(super) use trace::Tracers;

use crate::scalar::Real;

/// A share near 0.01 that varies irregularly with `i`, to put a point in general position.
pub(super) fn irregular<R: Real>(i: usize) -> R {
    R::from_usize(8 + i * 5 % 13) * R::from_f32(1e-3)
}
