//! Time per step and memory on Medical Akzo Nobel, a band, with 2,000 and 20,000 equations.

use crate::{Figures, models::Model, seconds, with_bytes};
use collocate::prelude::*;
use collocate_problems::MedicalAkzo;
use harness::{Table, figure};

const SIZES: [usize; 2] = [2_000, 20_000];
const ROUNDS: usize = 3;

pub fn run() -> Figures {
    let (mut per_step, mut bytes, mut steps) = ([f64::INFINITY; 2], [0.0; 2], [0; 2]);
    for k in (0..2 * ROUNDS).map(|turn| turn % 2) {
        let start = MedicalAkzo::start(SIZES[k] / 2);
        let builder = || Solver::large_ode(Model::Tissue, 0.0, &start, Sparsity::traced());
        let (solver, held) = with_bytes(|| builder().rtol(1e-7).atol(1e-7).build());
        let (mut solver, mut outcome) = (solver?, Ok(()));
        let time = seconds(|| outcome = solver.advance_to(MedicalAkzo::SWITCH_TIME).map(drop));
        outcome?;
        (bytes[k], steps[k]) = (held, solver.stats().steps);
        per_step[k] = per_step[k].min(time / steps[k] as f64);
    }
    let mut table = Table::new(["Banded equations", "Steps", "µs per step", "kB"]);
    for k in 0..2 {
        table.row([
            SIZES[k].to_string(),
            steps[k].to_string(),
            figure(1e6 * per_step[k]),
            figure(bytes[k] / 1e3),
        ]);
    }
    println!("{table}");
    Ok(vec![("time_growth", per_step[1] / per_step[0]), ("memory_growth", bytes[1] / bytes[0])])
}
