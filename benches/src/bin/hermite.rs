//! High accuracy on smooth problems, against the explicit Rust peers.

use collocate_benches::{cases, ours};
use collocate_problems::{Arenstorf, Pleiades, Problem};
use harness::{Entrant, Fallible, Standings, project, race};

const DEFAULT: &str = "collocate Radau";
/// Each of our solvers, with the name of its headline figure.
const OURS: [(&str, &str); 1] = [(DEFAULT, "default_over_explicit")];

fn our_entrants<P: Problem<N>, const N: usize>(model: P) -> Vec<Entrant> {
    vec![ours::ode(DEFAULT, model)]
}

fn main() -> Fallible<()> {
    let mut entrants = our_entrants(Arenstorf);
    entrants.extend(our_entrants(Pleiades));
    entrants.extend(project::peers("rust-explicit")?);
    let cases = cases::smooth();
    let curves = race(&cases, entrants, 7);
    let standings = Standings { cases: &cases, curves: &curves, ours: &OURS.map(|(name, _)| name) };
    println!("{}", standings.times());
    for (name, _) in OURS {
        println!("## {name}\n\n{}", standings.duels(name));
        if project::flag("--points") {
            println!("{}", standings.sweeps(name));
        }
        standings.report_failures(name);
    }
    for (name, headline) in OURS {
        println!("{headline}={:.2}", standings.speedup(&cases[0], 1e-10, name));
    }
    Ok(())
}
