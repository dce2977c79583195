//! A half-wave rectifier whose load is switched on later: a DAE, a break point, samples and CSV.
//!
//! `cargo run --example diode_circuit [rectifier.svg]` also writes `rectifier.csv`.

mod plot;

use std::f64::consts::TAU;
use std::fs::File;
use std::io::BufWriter;

use collocate::prelude::*;
use collocate::solver::Csv;

const SERIES_OHMS: f64 = 10.0;
const FARADS: f64 = 220e-6;
const LOAD_ON_AT: f64 = 0.05;

/// A source charges a capacitor through a resistor and a diode.
struct Rectifier;

fn source<T: Scalar>(t: T) -> T {
    5.0 * (TAU * 50.0 * t).sin()
}

/// Shockley's law.
fn diode_current<T: Scalar>(volts: T) -> T {
    1e-12 * (volts / 0.026).exp_m1()
}

impl SemiExplicit<1, 1> for Rectifier {
    fn rhs<T: Scalar>(&self, t: T, &[output]: &[T; 1], &[diode]: &[T; 1]) -> [T; 1] {
        let load_ohms = if t < LOAD_ON_AT { 10e3 } else { 150.0 };
        [(diode_current(diode) - output / load_ohms) / FARADS]
    }

    /// The voltages round the loop add up to zero.
    fn constraint<T: Scalar>(&self, t: T, &[output]: &[T; 1], &[diode]: &[T; 1]) -> [T; 1] {
        [SERIES_OHMS * diode_current(diode) + diode + output - source(t)]
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let start = Solver::semi_explicit(Rectifier, 0.0, [0.0], [0.0]).atol(1e-6);
    let mut solver = start.break_points([LOAD_ON_AT]).build()?;
    let mut csv = Csv::new(BufWriter::new(File::create("rectifier.csv")?), ["output", "diode"])?;
    let (mut input, mut output) = (Vec::new(), Vec::new());
    for sample in solver.sample_every(0.12, 1e-4) {
        let (t, volts) = sample?;
        csv.row(t, &volts)?;
        input.push((1e3 * t, source(t)));
        output.push((1e3 * t, volts[0]));
    }
    csv.finish()?;
    println!("{} samples from {} steps, in rectifier.csv", output.len(), solver.stats().steps);

    let curves = [("source", input, vec![]), ("output", output, vec![])];
    plot::draw(
        "rectifier.svg",
        "A half-wave rectifier, loaded at 50 ms",
        ["time (ms)", "volts"],
        &curves,
    )
}
