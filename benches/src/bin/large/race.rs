//! The default method against the best of CVODE and diffsol.
//!
//! Some peers take seconds where others take milliseconds. So each first solves the problem once, and
//! only those near the fastest go on to the sweep.

use crate::{Figures, OURS, entrant};
use collocate_problems::grids::Grid;
use harness::{Case, Entrant, Fallible, Measure, Standings, Sweep, Table, Tolerance};
use harness::{figure, geometric_mean, heat, least, project, race, worker};
use std::path::Path;
use std::process::Command;
use std::{fs, slice};

/// The tolerance of the heat, and how many times the fastest time still qualifies.
const HEAT: f64 = 1e-4;
const QUALIFYING: f64 = 2.0;
/// The tolerance of the reference, which the fastest peer of the heat computes.
const REFERENCE: f64 = 1e-12;
/// A problem whose heat is won within this many seconds gets a finer sweep, and more rounds.
const QUICK: f64 = 0.12;

/// The reference is kept beside the peers' program, and so is renewed with that.
fn reference(peer: &mut Entrant, file: &Path) -> Fallible<Vec<f64>> {
    if !file.exists() {
        let state = peer.end_state(Tolerance { rtol: REFERENCE, atol: REFERENCE })?;
        fs::write(file, state.iter().map(|x| format!("{x:e}\n")).collect::<String>())?;
    }
    Ok(fs::read_to_string(file)?.lines().map(str::parse).collect::<Result<_, _>>()?)
}

pub fn run() -> Figures {
    let program = project::script("build", &["peers", "large"])?;
    let (mut cases, mut curves) = (vec![], vec![]);
    let mut heats = Table::new(["Heat at rtol 1e-4", "Peer", "ms", "Goes on"]);
    for (number, (name, grid)) in Grid::RACED.into_iter().enumerate() {
        eprintln!("{name}");
        let mut peers = worker::start(Command::new(&program).arg(number.to_string()))?;
        let time = |peer: &mut Entrant| heat(peer, Tolerance { rtol: HEAT, atol: HEAT });
        let times: Vec<f64> = peers.iter_mut().map(time).collect();
        let fastest = least(&times);
        let mut finalists: Vec<_> = times.into_iter().zip(peers).collect();
        for (seconds, Entrant { label, .. }) in &finalists {
            let goes_on = if *seconds <= QUALIFYING * fastest { "yes" } else { "no" };
            heats.row([
                name,
                &format!("{} {}", label.solver, label.variant),
                &figure(1e3 * seconds),
                goes_on,
            ]);
        }
        finalists.retain(|(seconds, _)| *seconds <= QUALIFYING * fastest);
        finalists.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut entrants: Vec<_> = finalists.into_iter().map(|(_, peer)| peer).collect();

        let (points_per_decade, rounds) = if fastest < QUICK { (2, 2) } else { (1, 1) };
        let most_digits = if let Grid::MovingSource(_) = grid { 8 } else { 10 };
        let sweep =
            Sweep { fewest_digits: 1, most_digits, points_per_decade, time_limit: f64::INFINITY };
        let reference =
            reference(&mut entrants[0], Path::new(&format!("{program}-reference-{number}")))?;
        let (measure, targets) = (Measure::Absolute { scale: 1.0 }, vec![1e-4, 1e-7]);
        let case = Case { name, reference, atol: |rtol| rtol, measure, targets, sweep };
        entrants.push(entrant(name, grid));
        curves.extend(race(slice::from_ref(&case), entrants, rounds));
        cases.push(case);
    }
    let standings = Standings { cases: &cases, curves: &curves, ours: &[OURS] };
    if project::flag("--points") {
        let mut solvers: Vec<_> = curves.iter().map(|curve| &curve.label.solver).collect();
        solvers.sort();
        solvers.dedup();
        solvers.into_iter().for_each(|solver| println!("{solver}\n\n{}", standings.sweeps(solver)));
    }
    println!("{heats}\n{}", standings.duels(OURS));
    standings.report_failures(OURS);
    let speedups = standings.speedups(OURS);
    Ok(vec![("geomean", geometric_mean(&speedups)), ("worst", least(&speedups))])
}
