//! The period of Van der Pol's oscillator for many dampings, on all cores and with a progress bar.
//!
//! `cargo run --example sweep [sweep.svg]`

mod plot;

use collocate::prelude::*;
use indicatif::ProgressBar;
use rayon::prelude::*;

const START: [f64; 2] = [2.1, 0.0];

#[derive(Clone)]
struct VanDerPol {
    damping: f64,
}

impl Ode<2> for VanDerPol {
    fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        [v, self.damping * (1.0 - x * x) * v - x]
    }
}

impl Events<1> for VanDerPol {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T]) -> [T; 1] {
        [x[0]]
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let solver =
        Solver::ode(VanDerPol { damping: 1.0 }, 0.0, START).events([Crossing::Rising]).build()?;
    // With negative damping the solution blows up, so the first member fails.
    let dampings: Vec<_> =
        [-1.0].into_iter().chain((0..=400).map(|k| f64::from(k) / 20.0)).collect();
    let progress = ProgressBar::new(dampings.len() as u64);

    // Each thread gets a clone of the solver, and resets it for each member.
    let periods: Vec<Result<f64, collocate::Error>> = dampings
        .par_iter()
        .map_with(solver, |solver, &damping| {
            solver.model_mut().damping = damping;
            solver.reset(0.0, &START)?;
            let mut cycle_began = 0.0;
            for _ in 0..10 {
                cycle_began = solver.time();
                solver.advance_to(cycle_began + 1e3)?; // stops at the next rise through zero
            }
            Ok(solver.time() - cycle_began)
        })
        .inspect(|_| progress.inc(1))
        .collect();
    progress.finish_and_clear();

    let mut line = Vec::new();
    for (&damping, period) in dampings.iter().zip(periods) {
        match period {
            Ok(period) => line.push((damping, period)),
            Err(error) => println!("damping {damping}: {error}"),
        }
    }
    println!("{} of {} members solved", line.len(), dampings.len());
    plot::draw(
        "sweep.svg",
        "Van der Pol's oscillator",
        ["damping", "period"],
        &[("period", line, vec![])],
    )
}
