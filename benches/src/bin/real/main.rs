//! Realistic models, in a native and a portable build, against the Rust, Fortran and C peers.
//!
//! `--points` also prints each of our solves.

mod cases;
#[path = "../../../models/mod.rs"]
mod models;

use collocate::tableau::{Tsitouras, Verner98};
use collocate::{Embedded, Solver};
use collocate_benches::ours;
use collocate_problems::{Arenstorf, Pleiades, Problem};
use harness::{Case, Curve, Entrant, Fallible, Standings, Table, Tolerance};
use harness::{figure, geometric_mean, least, project, race, worker};
use models::*;
use std::hint::black_box;

/// The names of a build's default method and of its explicit tableaux, and the prefix of its figures.
struct Build {
    default: &'static str,
    explicit: &'static str,
    prefix: &'static str,
}

const NATIVE: Build = Build { default: "collocate", explicit: "collocate explicit", prefix: "" };
const PORTABLE: Build = Build {
    default: "collocate, portable",
    explicit: "collocate explicit, portable",
    prefix: "portable_",
};
const OURS: &[&str] = &[NATIVE.default, NATIVE.explicit, PORTABLE.default, PORTABLE.explicit];

fn non_stiff<P: Problem<N>, const N: usize>(build: &Build, model: P) -> [Entrant; 3] {
    macro_rules! explicit {
        ($tableau:ident) => {
            Entrant::new(build.explicit, P::NAME, move |Tolerance { rtol, atol }| {
                let (t0, x0, end) = black_box((0.0, P::START, P::END_TIME));
                let builder = Solver::ode(model, t0, x0).rtol(rtol).atol(atol);
                let mut solver = builder.method($tableau).control(Embedded::default()).build()?;
                solver.advance_to(end)?;
                Ok((<[f64; N]>::try_from(solver.state())?, ours::work(solver.stats())))
            })
            .variant(stringify!($tableau))
        };
    }
    [ours::ode(build.default, model), explicit!(Tsitouras), explicit!(Verner98)]
}

fn our_entrants(build: &Build) -> Vec<Entrant> {
    let name = build.default;
    let mut entrants =
        vec![ours::ode(name, BeelerReuter), ours::ode(name, GriMech), ours::ode(name, Network)];
    entrants.extend(
        [non_stiff(build, Lorenz96), non_stiff(build, Pleiades), non_stiff(build, Arenstorf)]
            .into_iter()
            .flatten(),
    );
    entrants.push(ours::controlled(name, StirredTank::default()));
    entrants.push(ours::controlled(name, EnzymeReactor::default()));
    entrants.extend(ours::standard(name));
    entrants
}

fn main() -> Fallible<()> {
    if project::flag("--serve") {
        return worker::serve(our_entrants(&PORTABLE));
    }
    let mut peers = project::peers("real-models")?;
    let groups = cases::groups(&mut peers)?;
    let standard = [collocate_benches::cases::stiff(), collocate_benches::cases::larger()].concat();
    let entrants = our_entrants(&NATIVE).into_iter().chain(project::portable("real")?).chain(peers);
    let all = [&groups.stiff[..], &groups.non_stiff, &groups.loops, &standard].concat();
    let curves = race(&all, entrants.collect(), 4);
    let [stiff, non_stiff, loops, all] = [&groups.stiff, &groups.non_stiff, &groups.loops, &all]
        .map(|cases| Standings { cases, curves: &curves, ours: OURS });

    if project::flag("--points") {
        println!("{}\n{}", all.sweeps(NATIVE.default), all.sweeps(NATIVE.explicit));
    }
    for (title, group) in [("Stiff", &stiff), ("Not stiff", &non_stiff), ("Control loops", &loops)]
    {
        println!("## {title}\n\n{}\n{}", group.times(), group.duels(NATIVE.default));
    }
    println!("## Explicit tableaux\n\n{}", non_stiff.duels(NATIVE.explicit));
    let stiff_cases = [&groups.stiff[..], &groups.loops[1..], &standard].concat();
    let (table, _) = looser_costs(&stiff_cases, &curves, NATIVE.default);
    println!("## The worst cost of a looser tolerance\n\n{table}");
    OURS.iter().for_each(|solver| all.report_failures(solver));

    for Build { default, explicit, prefix } in [NATIVE, PORTABLE] {
        let mean = |group: &Standings, solver| geometric_mean(&group.speedups(solver));
        println!("{prefix}stiff_geomean={:.2}", mean(&stiff, default));
        println!("{prefix}stiff_worst={:.2}", least(&stiff.speedups(default)));
        println!("{prefix}explicit_geomean={:.2}", mean(&non_stiff, explicit));
        println!("{prefix}default_non_stiff={:.2}", mean(&non_stiff, default));
        println!("{prefix}loop_geomean={:.2}", mean(&loops, default));
        println!("{prefix}looser_costs={:.2}", looser_costs(&stiff_cases, &curves, default).1);
    }
    Ok(())
}

/// For each case, the worst ratio of a solve's time to that at any tighter tolerance; and the worst of all.
fn looser_costs(cases: &[Case], curves: &[Curve], solver: &str) -> (Table, f64) {
    let (mut table, mut worst) = (Table::new(["Problem", "Ratio", "At rtol"]), 1.0_f64);
    let counts = |curve: &&Curve| {
        curve.label.solver == solver && cases.iter().any(|case| case.name == curve.label.problem)
    };
    for curve in curves.iter().filter(counts) {
        let (ratio, rtol) = curve.looser_cost();
        table.row([curve.label.problem.clone(), figure(ratio), format!("{rtol:.1e}")]);
        worst = worst.max(ratio);
    }
    (table, worst)
}
