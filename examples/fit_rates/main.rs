//! Recovers the 30 rate constants of a mechanism that is read at run time, from noisy data. The
//! gradients come from an adjoint, and the optimiser is argmin's L-BFGS.
//!
//! `cargo run --example fit_rates [fit.svg]`

mod mechanism;
#[path = "../plot/mod.rs"]
mod plot;

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, Gradient, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use collocate::Error;
use collocate::prelude::*;
use mechanism::Mechanism;

/// The concentrations of all species at each time.
struct Samples {
    times: Vec<f64>,
    rows: Vec<Vec<f64>>,
}

impl Loss for Samples {
    fn times(&self) -> &[f64] {
        &self.times
    }

    fn term<T: Scalar>(&self, index: usize, x: &[T], _rate: impl Fn(usize) -> T) -> T {
        let squares = x.iter().zip(&self.rows[index]).map(|(&x, &measured)| (x - measured).powi(2));
        squares.sum::<T>() / self.times.len() as f64
    }
}

/// The loss as a function of the logarithms of the rates, which keeps those positive.
struct Fit<'a>(RefCell<Adjoint<'a>>);

fn rates(logarithms: &[f64]) -> Vec<f64> {
    logarithms.iter().map(|logarithm| logarithm.exp()).collect()
}

impl CostFunction for Fit<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, logarithms: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.0.borrow_mut().evaluate(&rates(logarithms))?.0)
    }
}

impl Gradient for Fit<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, logarithms: &Vec<f64>) -> Result<Vec<f64>, argmin::core::Error> {
        let (rates, mut adjoint) = (rates(logarithms), self.0.borrow_mut());
        Ok(adjoint
            .evaluate(&rates)?
            .1
            .iter()
            .zip(&rates)
            .map(|(slope, rate)| slope * rate)
            .collect())
    }
}

/// At `count` times from 1e-4 to 100, after a start with every species at 1.
fn simulate(mechanism: &Mechanism, rates: &[f64], count: u32) -> Result<Samples, Error> {
    let time = |k| 10_f64.powf(f64::from(6 * k) / f64::from(count - 1) - 4.0);
    let (model, start) =
        (LargeParametric::new(mechanism, rates), vec![1.0; mechanism.species.len()]);
    let mut solver = Solver::large_ode(model, 0.0, start, Sparsity::automatic()).build()?;
    let (times, rows) = solver.sample_at(200.0, (0..count).map(time)).collect::<Result<_, _>>()?;
    Ok(Samples { times, rows })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mechanism = Mechanism::read(include_str!("reactions.txt"))?;
    let (truth, start) = (&mechanism.rates, vec![1.0; mechanism.species.len()]);

    // Made-up measurements with errors of up to 0.01, and guesses that are off by up to a factor 3.
    let scatter = |k: usize| ((k * k + 1) as f64).sin();
    let mut data = simulate(&mechanism, truth, 49)?;
    data.rows.iter_mut().flatten().enumerate().for_each(|(k, x)| *x += 0.01 * scatter(k));
    let guess: Vec<f64> = (0..truth.len()).map(|j| truth[j].ln() + 1.1 * scatter(j)).collect();

    let model = LargeParametric::new(&mechanism, rates(&guess));
    let adjoint = Solver::large_ode(model, 0.0, start, Sparsity::automatic())
        .build_adjoint((0..truth.len()).map(Vary::Parameter), &data)?;
    let optimiser = LBFGS::new(MoreThuenteLineSearch::new(), 30).with_tolerance_grad(1e-5)?;
    let result = Executor::new(Fit(adjoint.into()), optimiser)
        .configure(|state| state.param(guess.clone()).max_iters(300))
        .run()?;
    let found = rates(result.state.get_best_param().ok_or("the optimiser found nothing")?);

    println!("{:>10} {:>10} {:>10}", "guess", "fitted", "true");
    for ((guess, found), truth) in rates(&guess).iter().zip(&found).zip(truth) {
        println!("{guess:10.3} {found:10.3} {truth:10.3}");
    }
    let errors = found.iter().zip(truth).map(|(found, truth)| (found / truth - 1.0).abs());
    let (worst, iterations) = (100.0 * errors.fold(0.0, f64::max), result.state.get_iter());
    println!("all {} rates are within {worst:.1}% after {iterations} iterations", found.len());

    let fitted = simulate(&mechanism, &found, 300)?;
    let pick = |samples: &Samples, i: usize| {
        samples.times.iter().zip(&samples.rows).map(|(t, x)| (t.log10(), x[i])).collect()
    };
    let shown = mechanism.species.iter().enumerate().step_by(3);
    let curves: Vec<_> =
        shown.map(|(i, name)| (&**name, pick(&fitted, i), pick(&data, i))).collect();
    plot::draw(
        "fit.svg",
        "Six of the species: data and fit",
        ["log10 of time", "concentration"],
        &curves,
    )
}
