//! High accuracy on smooth problems, against the explicit Rust peers.

use collocate::{Embedded, Hermite, Solver};
use collocate_benches::{cases, ours};
use collocate_problems::{Arenstorf, Pleiades, Problem};
use harness::{Entrant, Fallible, Standings, Tolerance, project, race};
use std::hint::black_box;

const DEFAULT: &str = "collocate Radau";
const HERMITE: &str = "collocate Hermite";
/// The same on both problems.
const ORDER_PARAMETER: usize = 5;
/// Each of our solvers, with the name of its headline figure.
const OURS: [(&str, &str); 2] =
    [(DEFAULT, "default_over_explicit"), (HERMITE, "hermite_over_explicit")];

fn our_entrants<P: Problem<N>, const N: usize>(model: P) -> Vec<Entrant> {
    let hermite = Entrant::new(HERMITE, P::NAME, move |Tolerance { rtol, atol }| {
        let (t0, x0, end) = black_box((0.0, P::START, P::END_TIME));
        let builder = Solver::ode(model, t0, x0).rtol(rtol).atol(atol);
        let mut solver =
            builder.method(Hermite::<ORDER_PARAMETER>).control(Embedded::default()).build()?;
        solver.advance_to(end)?;
        Ok((<[f64; N]>::try_from(solver.state())?, ours::work(solver.stats())))
    });
    vec![ours::ode(DEFAULT, model), hermite]
}

fn main() -> Fallible<()> {
    let mut entrants = our_entrants(Arenstorf);
    entrants.extend(our_entrants(Pleiades));
    entrants.extend(project::peers("rust-explicit")?);
    let cases = cases::smooth();
    let curves = race(&cases, entrants, 7);
    let standings = Standings { cases: &cases, curves: &curves, ours: &OURS.map(|(name, _)| name) };
    println!(
        "{HERMITE}: Hermite::<{ORDER_PARAMETER}>, ModifiedNewton::default(), Embedded::default()\n"
    );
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
    println!("hermite_pleiades={:.2}", standings.speedup(&cases[1], 1e-10, HERMITE));
    Ok(())
}
