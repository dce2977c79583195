//! Fits the rate constants of Robertson's reactions to noisy data, by Gauss-Newton on sensitivities.
//!
//! `cargo run --example fit_rates [fit.svg]`

mod plot;

use collocate::Error;
use collocate::prelude::*;
use nalgebra::{Matrix3, Vector3};

const TRUE_RATES: [f64; 3] = [0.04, 3e7, 1e4];
const START: [f64; 3] = [1.0, 0.0, 0.0];
/// Brings the three concentrations to one scale.
const UNITS: [f64; 3] = [1.0, 2e4, 1.0];

struct Robertson;

impl ParametricOde<3, 3> for Robertson {
    fn rhs<T: Scalar>(&self, _t: T, &[a, b, c]: &[T; 3], k: &[T; 3]) -> [T; 3] {
        let (slow, fast, back) = (k[0] * a, k[1] * b * b, k[2] * b * c);
        [back - slow, slow - fast - back, fast]
    }
}

/// The scaled concentrations at `count` times from 1e-4 to 1e6.
fn simulate(rates: [f64; 3], count: u32) -> Result<Vec<(f64, [f64; 3])>, Error> {
    let times = (0..count).map(|k| 10_f64.powf(f64::from(10 * k) / f64::from(count - 1) - 4.0));
    let mut solver = Solver::ode(Parametric::new(Robertson, rates), 0.0, START).build()?;
    let scaled = |(t, x): (f64, [f64; 3])| (t, std::array::from_fn(|i| UNITS[i] * x[i]));
    solver.sample_at(2e6, times).map(|sample| sample.map(scaled)).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Made-up measurements: the true solution, with errors of up to 0.02.
    let mut data = simulate(TRUE_RATES, 31)?;
    for (k, value) in data.iter_mut().flat_map(|(_, values)| values).enumerate() {
        *value += 0.02 * ((k * k) as f64).sin();
    }

    let mut solver = Solver::ode(Parametric::new(Robertson, [0.2, 5e6, 3e4]), 0.0, START)
        .sensitivities([0, 1, 2].map(Vary::Parameter))
        .build()?;
    for _ in 0..30 {
        // The unknowns are the logarithms of the rates, which keeps those positive.
        let rates = Vector3::from(solver.model().parameters);
        let (mut normal, mut gradient, mut squares) = (Matrix3::zeros(), Vector3::zeros(), 0.0);
        for &(t, measured) in &data {
            solver.advance_to(t)?;
            for i in 0..3 {
                let slopes = Vector3::from(solver.sensitivities().map(|to_rate| to_rate[i]));
                let row = UNITS[i] * slopes.component_mul(&rates);
                let residual = measured[i] - UNITS[i] * solver.state()[i];
                normal += row * row.transpose();
                gradient += row * residual;
                squares += residual * residual;
            }
        }
        println!(
            "rates {:.3e} {:.3e} {:.3e}: sum of squares {squares:.5}",
            rates.x, rates.y, rates.z
        );
        let change = normal.cholesky().ok_or("the data do not fix the rates")?.solve(&gradient);
        if change.amax() < 1e-4 {
            break;
        }
        let factors = change.cap_magnitude(1.0).map(f64::exp);
        solver.model_mut().parameters = rates.component_mul(&factors).into();
        solver.reset(0.0, &START)?;
    }
    println!("the data were made with {TRUE_RATES:?}");

    let fitted = simulate(solver.model().parameters, 300)?;
    let pick =
        |rows: &[(f64, [f64; 3])], i: usize| rows.iter().map(|(t, x)| (t.log10(), x[i])).collect();
    let curves = [(0, "A"), (1, "20000 B"), (2, "C")]
        .map(|(i, name)| (name, pick(&fitted, i), pick(&data, i)));
    plot::draw(
        "fit.svg",
        "Robertson's reactions: data and fit",
        ["log10 of time", "concentration"],
        &curves,
    )
}
