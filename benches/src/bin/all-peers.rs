//! The default method, in a native and a portable build, against the Rust, Fortran and C peers.
//!
//! `--quick` races only our native build, against the peer times of the last full run.
//! `--points` also prints each of our solves.

use collocate_benches::{cases, ours};
use harness::{Case, Curve, Fallible, Standings, geometric_mean, least};
use harness::{plot, project, race, worker};

const SUITE: &str = "all-peers";
const NATIVE: &str = "collocate";
const PORTABLE: &str = "collocate, portable";
const OURS: &[&str] = &[NATIVE, PORTABLE];

fn main() -> Fallible<()> {
    if project::flag("--serve") {
        return worker::serve(ours::standard(PORTABLE));
    }
    let (stiff, larger) = (cases::stiff(), cases::larger());
    let all = [&stiff[..], &larger].concat();
    let quick = project::flag("--quick");
    let curves = if quick { race_saved_peers(&all)? } else { race_live_peers(&all)? };
    let [all, stiff, larger] =
        [&all, &stiff, &larger].map(|cases| Standings { cases, curves: &curves, ours: OURS });

    if project::flag("--points") {
        println!("{}", all.sweeps(NATIVE));
    }
    if quick {
        println!("NOT INTERLEAVED: the peer times are those saved by the last full run.\n");
        println!("{}\n{}", all.counters(NATIVE), all.excess_by_case(NATIVE));
    } else {
        print_tables(&all, &stiff, &larger);
        plot::write_diagrams(&all)?;
    }
    all.report_failures(NATIVE);
    all.report_failures(PORTABLE);

    let (speedups, excess) = (stiff.speedups(NATIVE), stiff.excess(NATIVE));
    println!("geomean={:.2}", geometric_mean(&speedups));
    println!("worst={:.2}", least(&speedups));
    if !quick {
        println!("portable_geomean={:.2}", geometric_mean(&stiff.speedups(PORTABLE)));
    }
    println!("larger_worst={:.2}", least(&larger.speedups(NATIVE)));
    println!("over_tolerance_share={:.3}", excess.share_over_tolerance());
    println!("worst_excess={:.2}", excess.worst());
    if !quick {
        println!("rebuild_seconds={:.1}", project::script("rebuild-seconds", &[])?.parse::<f64>()?);
    }
    Ok(())
}

fn race_live_peers(cases: &[Case]) -> Fallible<Vec<Curve>> {
    let mut entrants = ours::standard(NATIVE);
    entrants.extend(project::portable(SUITE)?);
    entrants.extend(project::peers("rust-stiff")?);
    entrants.extend(project::peers("compiled")?);
    let curves = race(cases, entrants, 5);
    let is_peer = |curve: &&Curve| !OURS.contains(&curve.label.solver.as_str());
    project::save(SUITE, &curves.iter().filter(is_peer).collect::<Vec<_>>())?;
    Ok(curves)
}

fn race_saved_peers(cases: &[Case]) -> Fallible<Vec<Curve>> {
    let peers = project::load(SUITE)?;
    Ok([race(cases, ours::standard(NATIVE), 4), peers].concat())
}

fn print_tables(all: &Standings, stiff: &Standings, larger: &Standings) {
    println!("## Time at equal achieved error\n\n{}\n{}", stiff.times(), larger.times());
    println!("## Native build against the fastest peer\n\n{}", all.duels(NATIVE));
    println!("## Portable build against the fastest native peer\n\n{}", all.duels(PORTABLE));
    println!("## Achieved error against tolerance\n\n{}", stiff.excess_by_solver());
    println!("{}", all.excess_by_case(NATIVE));
}
