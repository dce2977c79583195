//! The default method against diffsol's sparse BDF, with the faster of KLU and faer.

use crate::{Figures, models::Model};
use collocate::prelude::*;
use collocate_benches::{cases, ours};
use collocate_problems::{Brusselator, MedicalAkzo};
use harness::{Entrant, Standings, Tolerance, least, project, race};

const OURS: &str = "collocate";

/// Tracing, colouring and ordering are all in the timing.
fn entrant(name: &str, model: Model, start: Vec<f64>, stops: &'static [f64]) -> Entrant {
    Entrant::new(OURS, name, move |Tolerance { rtol, atol }| {
        let builder = Solver::large_ode(model, 0.0, &start, Sparsity::traced());
        let mut solver = builder.rtol(rtol).atol(atol).build()?;
        for &stop in stops {
            solver.advance_to(stop)?;
        }
        Ok((solver.state().to_vec(), ours::work(solver.stats())))
    })
}

pub fn run() -> Figures {
    let mut entrants = project::peers("rust-sparse")?;
    let cases = cases::sparse(&mut entrants)?;
    let (tissue, reactor) = (MedicalAkzo::start(MedicalAkzo::POINTS), Brusselator::BENCHMARK);
    entrants.extend([
        entrant(
            MedicalAkzo::NAME,
            Model::Tissue,
            tissue,
            &[MedicalAkzo::SWITCH_TIME, MedicalAkzo::END_TIME],
        ),
        entrant(
            Brusselator::NAME,
            Model::Reactor(reactor),
            reactor.start(),
            &[Brusselator::END_TIME],
        ),
    ]);
    let curves = race(&cases, entrants, 3);
    let standings = Standings { cases: &cases, curves: &curves, ours: &[OURS] };
    if project::flag("--points") {
        println!("{}", standings.sweeps(OURS));
    }
    println!("{}", standings.duels(OURS));
    standings.report_failures(OURS);
    Ok(vec![("over_diffsol", least(&standings.speedups(OURS)))])
}
