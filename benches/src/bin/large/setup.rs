//! The time to build and take the first step, with a dense row or column, at two sizes.

use crate::crowded::Crowded::{self, *};
use crate::{Figures, clock::seconds};
use collocate::prelude::*;
use harness::{Table, figure};

const SIZES: [usize; 2] = [2_000, 20_000];
const ROUNDS: usize = 9;

fn first_step(
    model: Crowded,
    start: &[f64],
    mass: &[(usize, usize, f64)],
) -> Result<Stop, collocate::Error> {
    let ((x0, y0), sparsity) = (start.split_at(start.len() / 2), Sparsity::automatic());
    match model {
        FloatingChain | FullColumn => {
            Solver::large_mass_matrix(model, mass.iter().copied(), 0.0, start, sparsity)
                .build()?
                .step_toward(1.0)
        }
        FullRow => Solver::large_ode(model, 0.0, start, sparsity).build()?.step_toward(1.0),
        PartialSums | SharedVariable => {
            let builder = Solver::large_semi_explicit(model, 0.0, x0, y0, sparsity);
            builder.method(RadauIIA::<3>).iteration(Newton::default()).build()?.step_toward(1.0)
        }
    }
}

pub fn run() -> Figures {
    let (mut table, mut worst) =
        (Table::new(["Set-up", "ms for 2,000", "ms for 20,000", "Growth"]), 0.0_f64);
    for model in [FloatingChain, FullColumn, FullRow, PartialSums, SharedVariable] {
        let mut times = [f64::INFINITY; 2];
        for k in (0..2 * ROUNDS).map(|turn| turn % 2) {
            let (start, mass, mut outcome) =
                (model.exact(SIZES[k], 0.0), model.mass(SIZES[k]), Ok(Stop::Reached));
            times[k] = times[k].min(seconds(|| outcome = first_step(model, &start, &mass)));
            outcome?;
        }
        let growth = times[1] / times[0];
        table.row([
            format!("{model:?}"),
            figure(1e3 * times[0]),
            figure(1e3 * times[1]),
            figure(growth),
        ]);
        worst = worst.max(growth);
    }
    println!("{table}");
    Ok(vec![("setup_growth", worst)])
}
