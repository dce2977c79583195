//! Snapshots of the default method's work, so that a slowdown shows without timing.
//!
//! After a deliberate change, run with `UPDATE_SNAPSHOTS=1` and review the difference.

use collocate::prelude::*;
use collocate_problems::*;

/// Jacobians cost less in an optimised build, which therefore decides otherwise.
const SNAPSHOT: &str = match cfg!(debug_assertions) {
    true => concat!(env!("CARGO_MANIFEST_DIR"), "/tests/core/work_counters.txt"),
    false => concat!(env!("CARGO_MANIFEST_DIR"), "/tests/core/work_counters_optimised.txt"),
};
const HEADER: &str = "problem attempts evaluations jacobians factorisations iterations";

/// Fused multiply-adds change the rounding, and with it a few decisions.
const LEEWAY: f64 = 0.05;

/// The counters, summed over rtol from 1e-3 to 1e-10.
fn work<P: Problem<N>, const N: usize>(
    solve: impl Fn(f64) -> collocate::Stats,
) -> (&'static str, [u64; 5]) {
    let total = (3..=10).map(|digits| solve(10_f64.powi(-digits))).fold([0; 5], |sum, s| {
        let counts =
            [s.steps + s.rejections, s.evaluations, s.jacobians, s.factorisations, s.iterations];
        std::array::from_fn(|i| sum[i] + counts[i])
    });
    (P::NAME, total)
}

fn ode<P: Problem<N>, const N: usize>(model: P) -> (&'static str, [u64; 5]) {
    work::<P, N>(|rtol| {
        let mut solver =
            Solver::ode(model, 0.0, P::START).rtol(rtol).atol(P::atol(rtol)).build().unwrap();
        solver.advance_to(P::END_TIME).unwrap();
        solver.stats()
    })
}

fn dae<P: Problem<N>, const N: usize>(model: P) -> (&'static str, [u64; 5]) {
    work::<P, N>(|rtol| {
        let builder = Solver::mass_matrix(model, P::MASS.unwrap(), 0.0, P::START).index(P::INDEX);
        let mut solver = builder.rtol(rtol).atol(P::atol(rtol)).build().unwrap();
        solver.advance_to(P::END_TIME).unwrap();
        solver.stats()
    })
}

#[test]
fn work_matches_the_snapshot() {
    let odes = [ode(Robertson), ode(Hires), ode(VanDerPol), ode(Oregonator), ode(Pollution)];
    let rows = [&odes[..], &[dae(RobertsonDae), dae(Transistor), dae(CarAxis)]].concat();
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        let line = |(name, counts): &(&str, [u64; 5])| {
            format!("{name} {}\n", counts.map(|n| n.to_string()).join(" "))
        };
        std::fs::write(
            SNAPSHOT,
            format!("{HEADER}\n") + &rows.iter().map(line).collect::<String>(),
        )
        .unwrap();
    }
    let snapshot = std::fs::read_to_string(SNAPSHOT).unwrap();
    assert_eq!(snapshot.lines().count(), rows.len() + 1);
    for (line, (name, counts)) in snapshot.lines().skip(1).zip(rows) {
        let mut words = line.split(' ');
        assert_eq!(words.next(), Some(name));
        for (recorded, count) in words.zip(counts) {
            let change = count as f64 / recorded.parse::<f64>().unwrap() - 1.0;
            assert!(change.abs() <= LEEWAY, "{HEADER}\nwas: {line}\nnow: {name} {counts:?}");
        }
    }
}
