//! The groups of the race. Where no solution is published, a peer at a far tighter tolerance gives one.

use crate::models::*;
use collocate_benches::cases::{absolute, case, smooth};
use harness::{Case, Entrant, Fallible, Measure, Sweep, Tolerance};

/// The temperature at which Cantera's own reactor ends, to two decimals.
const CANTERA_KELVIN: f64 = 2908.78;

pub struct Groups {
    pub stiff: Vec<Case>,
    pub non_stiff: Vec<Case>,
    pub loops: Vec<Case>,
}

/// Components below atol/rtol are judged by their absolute error, as the solvers judge them.
fn solved(case: Case, judge: &str, peers: &mut [Entrant]) -> Fallible<Case> {
    let is_judge =
        |peer: &&mut Entrant| peer.label.problem == case.name && peer.label.solver == judge;
    let tight = Tolerance { rtol: 1e-14, atol: (case.atol)(1e-14) };
    let reference = peers.iter_mut().rfind(is_judge).ok_or("no such peer")?.end_state(tight)?;
    let sweep = Sweep { time_limit: 0.05, ..case.sweep };
    Ok(Case { reference, measure: Measure::Mixed { floor: (case.atol)(1.0) }, sweep, ..case })
}

pub fn groups(peers: &mut [Entrant]) -> Fallible<Groups> {
    let mut by_radau = |cases: Vec<Case>| -> Fallible<Vec<Case>> {
        cases.into_iter().map(|case| solved(case, "Fortran RADAU", peers)).collect()
    };
    let stiff = by_radau(vec![case(BeelerReuter), case(GriMech), case(Network)])?;
    let loops = by_radau(vec![case(StirredTank::default()), case(EnzymeReactor::default())])?;
    if !stiff[1].reference.last().is_some_and(|kelvin| (kelvin - CANTERA_KELVIN).abs() < 0.01) {
        return Err("the ignition does not end where Cantera's does".into());
    }
    let ring = absolute(solved(case(Lorenz96), "numeris RKV98", peers)?);
    Ok(Groups { stiff, non_stiff: [ring].into_iter().chain(smooth()).collect(), loops })
}
