//! Large and sparse systems: the vector Gauss method, the default method against diffsol, and how
//! cost grows with size. `--stages`, `--race` and `--growth` each run one part; `--points` adds
//! every solve of the race.

mod clock;
mod growth;
mod models;
mod network;
mod race;
mod stages;

use clock::seconds;
use harness::{Fallible, project::flag};

/// What `make` returns, and the bytes of heap that it holds.
fn with_bytes<T>(make: impl FnOnce() -> T) -> (T, f64) {
    let mut made = None;
    let bytes = allocation_counter::measure(|| made = Some(make())).bytes_current;
    (made.expect("`measure` runs its argument"), bytes as f64)
}

fn main() -> Fallible<()> {
    let parts: [(_, fn() -> _); 3] =
        [("--stages", stages::run), ("--race", race::run), ("--growth", growth::run)];
    let all = !parts.iter().any(|(name, _)| flag(name));
    let mut figures = vec![];
    for (_, run) in parts.iter().filter(|(name, _)| all || flag(name)) {
        figures.extend(run()?);
    }
    figures.iter().for_each(|(name, value)| println!("{name}={value:.2}"));
    Ok(())
}

/// The headline figures of one part.
type Figures = Fallible<Vec<(&'static str, f64)>>;
