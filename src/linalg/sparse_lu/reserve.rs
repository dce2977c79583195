//! The room that is kept for fill which the planned pivots do not make.

/// The room for factors, as a multiple of what the planned pivots need.
pub const DEFAULT_RESERVE: usize = 2;

/// The room for `planned` entries that other pivots may multiply, but never beyond `dense`. The
/// constant lets a small matrix take any pivots.
pub fn with_reserve(planned: usize, reserve: usize, dense: usize) -> usize {
    planned.saturating_add(1024).saturating_mul(reserve).min(dense)
}
