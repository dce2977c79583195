//! Peak memory on the cubes, each in a process of its own: against CVODE with GMRES, and for a million
//! unknowns.

use crate::{Figures, clock::seconds, entrant, numbers};
use collocate_problems::grids::{Cells, Grid};
use harness::{Fallible, Table, Tolerance, figure, memory::peak_growth, project};
use std::env;

/// After the number of a problem, makes this program solve it and print its bytes and seconds.
pub const CHILD: &str = "--measure-memory";
const MILLION: Grid = Grid::AllenCahn(Cells { side: 100, dimensions: 3 });

pub fn serve() -> Fallible<()> {
    let number: usize = env::args().nth(1).ok_or("no problem is named")?.parse()?;
    let (name, grid) = Grid::RACED.get(number).copied().unwrap_or(("", MILLION));
    let (tolerance, mut bytes) = (Tolerance { rtol: 1e-4, atol: 1e-4 }, Ok(0.0));
    let time = seconds(|| bytes = peak_growth(|| entrant(name, grid).end_state(tolerance)));
    println!("{} {time}", bytes?);
    Ok(())
}

pub fn run() -> Figures {
    let (ours, peers) = (env::current_exe()?, project::script("build", &["peers", "large"])?);
    let (mut table, mut worst) =
        (Table::new(["Peak memory", "Our MB", "CVODE's MB", "Ratio"]), 0.0_f64);
    for (number, (name, grid)) in Grid::RACED.into_iter().enumerate() {
        if let Grid::AllenCahn(Cells { dimensions: 3, .. })
        | Grid::MovingSource(Cells { dimensions: 3, .. }) = grid
        {
            let (own, peer) =
                (numbers(&ours, number, CHILD)?[0], numbers(&peers, number, "--memory")?[0]);
            table.row([name.into(), figure(own / 1e6), figure(peer / 1e6), figure(own / peer)]);
            worst = worst.max(own / peer);
        }
    }
    let million = numbers(&ours, Grid::RACED.len(), CHILD)?;
    table.row(["Allen-Cahn 100³".into(), figure(million[0] / 1e6)]);
    println!("{table}");
    Ok(vec![
        ("memory_over_cvode", worst),
        ("million_gb", million[0] / 1e9),
        ("million_seconds", million[1]),
    ])
}
