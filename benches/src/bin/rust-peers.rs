//! The default method against the Rust peers on four small stiff ODEs.

use collocate_benches::{cases, ours};
use collocate_problems::{Hires, Oregonator, RobertsonShort, VanDerPol};
use harness::{Fallible, Standings, geometric_mean, least, project, race};

const OURS: &str = "collocate";

fn main() -> Fallible<()> {
    let mut entrants = vec![
        ours::ode(OURS, RobertsonShort),
        ours::ode(OURS, Hires),
        ours::ode(OURS, VanDerPol),
        ours::ode(OURS, Oregonator),
    ];
    entrants.extend(project::peers("rust-stiff")?);
    let cases = cases::stiff_odes();
    let curves = race(&cases, entrants, 7);
    let standings = Standings { cases: &cases, curves: &curves, ours: &[OURS] };
    println!("{}\n{}\n{}", standings.times(), standings.duels(OURS), standings.excess_by_solver());
    standings.report_failures(OURS);
    let speedups = standings.speedups(OURS);
    println!("geomean={:.2}", geometric_mean(&speedups));
    println!("worst={:.2}", least(&speedups));
    Ok(())
}
