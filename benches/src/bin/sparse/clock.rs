//! Timing of work that is too long to escape interruption on a busy machine.

use rustix::time::{ClockId, clock_gettime};

/// The seconds that this thread spends on one call.
pub fn seconds(work: impl FnOnce()) -> f64 {
    let before = clock_gettime(ClockId::ThreadCPUTime);
    work();
    let spent = clock_gettime(ClockId::ThreadCPUTime) - before;
    spent.tv_sec as f64 + 1e-9 * spent.tv_nsec as f64
}
