//! Large grids: the race against CVODE and diffsol, memory, a million unknowns, and how set-up grows.
//! `--race`, `--memory` and `--setup` each run one part; `--points` adds every solve of the race.

#[path = "../sparse/clock.rs"]
mod clock;
mod crowded;
mod memory;
mod race;
mod setup;

use collocate::prelude::*;
use collocate_benches::ours;
use collocate_problems::grids::Grid;
use harness::{Entrant, Fallible, Tolerance, project::flag};
use std::ffi::OsStr;
use std::process::{Command, Stdio};

const OURS: &str = "collocate";

/// The headline figures of one part.
type Figures = Fallible<Vec<(&'static str, f64)>>;

struct Model(Grid);

impl LargeOde for Model {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        self.0.rhs(t, x, out);
    }
}

/// The default method, with tracing and all other set-up in its time.
fn entrant(name: &str, grid: Grid) -> Entrant {
    let start = grid.start();
    Entrant::new(OURS, name, move |Tolerance { rtol, atol }| {
        let builder = Solver::large_ode(Model(grid), 0.0, &start, Sparsity::automatic());
        let mut solver = builder.rtol(rtol).atol(atol).build()?;
        solver.advance_to(grid.end_time())?;
        Ok((solver.state().to_vec(), ours::work(solver.stats())))
    })
}

/// What a new process of `program` prints for the problem of this number.
fn numbers(program: impl AsRef<OsStr>, number: usize, flag: &str) -> Fallible<Vec<f64>> {
    let output = Command::new(program)
        .args([&number.to_string(), flag])
        .stderr(Stdio::inherit())
        .output()?;
    if !output.status.success() {
        return Err(format!("problem {number} was not solved").into());
    }
    Ok(String::from_utf8(output.stdout)?
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?)
}

fn main() -> Fallible<()> {
    if flag(memory::CHILD) {
        return memory::serve();
    } else if flag(setup::CHILD) {
        return setup::serve();
    }
    let parts: [(_, fn() -> _); 3] =
        [("--race", race::run), ("--memory", memory::run), ("--setup", setup::run)];
    let all = !parts.iter().any(|(name, _)| flag(name));
    let mut figures = vec![];
    for (_, run) in parts.iter().filter(|(name, _)| all || flag(name)) {
        figures.extend(run()?);
    }
    figures.iter().for_each(|(name, value)| println!("{name}={value:.2}"));
    Ok(())
}
