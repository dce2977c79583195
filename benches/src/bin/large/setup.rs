//! The time to build and take the first step, with a dense row or column, at two sizes.
//!
//! Each is timed in a new process, as a user meets it. Repeated in one, the small size would reuse its
//! memory while the large one got new pages each time.

use crate::crowded::Crowded::{self, *};
use crate::{Figures, clock::seconds, numbers};
use collocate::prelude::*;
use harness::{Fallible, Table, figure};
use std::env;

const SIZES: [usize; 2] = [2_000, 20_000];
const ROUNDS: usize = 9;
const CASES: [Crowded; 5] = [FloatingChain, FullColumn, FullRow, PartialSums, SharedVariable];
/// After a number, makes this program run [`serve`].
pub const CHILD: &str = "--time-setup";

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

/// Prints the seconds of the case and the size that the command line names.
pub fn serve() -> Fallible<()> {
    let number: usize = env::args().nth(1).ok_or("no case is named")?.parse()?;
    let (model, size) = (*CASES.get(number / 2).ok_or("there is no such case")?, SIZES[number % 2]);
    let (start, mass, mut outcome) = (model.exact(size, 0.0), model.mass(size), Ok(Stop::Reached));
    println!("{}", seconds(|| outcome = first_step(model, &start, &mass)));
    Ok(outcome.map(drop)?)
}

pub fn run() -> Figures {
    let mut table = Table::new(["Set-up", "ms for 2,000", "ms for 20,000", "Growth"]);
    let mut worst = 0.0_f64;
    for (case, model) in CASES.into_iter().enumerate() {
        let mut times = [f64::INFINITY; 2];
        for k in (0..2 * ROUNDS).map(|turn| turn % 2) {
            times[k] = times[k].min(numbers(env::current_exe()?, 2 * case + k, CHILD)?[0]);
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
