//! The memory that a process takes, as Linux counts it.

use crate::Fallible;

fn status(field: &str) -> Fallible<f64> {
    let text = std::fs::read_to_string("/proc/self/status")?;
    let line = text.lines().find_map(|line| line.strip_prefix(field)).ok_or("no such field")?;
    Ok(1024.0 * line.trim().trim_end_matches(" kB").parse::<f64>()?)
}

/// The bytes by which `work` takes the resident memory above what it was, at its peak. It must be
/// the first large thing that the process does.
pub fn peak_growth<T>(work: impl FnOnce() -> Fallible<T>) -> Fallible<f64> {
    let before = status("VmRSS:")?;
    work()?;
    Ok(status("VmHWM:")? - before)
}
