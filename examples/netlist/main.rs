//! A circuit simulator: reads a netlist, finds the operating point, simulates and draws. No index
//! is given.
//!
//! `cargo run --example netlist [netlist.svg [circuit.cir]]`

mod circuit;
#[path = "../plot/mod.rs"]
mod plot;

use circuit::Circuit;
use collocate::prelude::*;

const SAMPLES: f64 = 1000.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let default = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/netlist/detector.cir");
    let file = std::env::args().nth(2).unwrap_or(default.into());
    let circuit = Circuit::parse(&std::fs::read_to_string(file)?)?;

    let zeros = vec![0.0; circuit.names.len()];
    let mut solver =
        Solver::large_implicit(circuit.clone(), 0.0, &zeros, &zeros, Sparsity::traced())
            .atol(&circuit.atol[..])
            .detect_index()
            .build_steady()?;
    println!("{:8} {:>12} {:>6}", "unknown", "at the start", "index");
    for ((name, value), index) in circuit.names.iter().zip(solver.state()).zip(solver.indices()) {
        println!("{name:8} {value:12.4e} {index:6}");
    }

    let samples = solver.sample_every(circuit.duration, circuit.duration / SAMPLES);
    let samples: Vec<_> = samples.collect::<Result<_, _>>()?;
    println!("{} steps", solver.stats().steps);
    let mut curves = Vec::new();
    for name in &circuit.plotted {
        let at = circuit.position(name).ok_or(format!("there is no {name} to plot"))?;
        curves.push((&name[..], samples.iter().map(|(t, x)| (1e6 * t, x[at])).collect(), vec![]));
    }
    plot::draw("netlist.svg", "A circuit from its operating point", ["time (µs)", "volts"], &curves)
}
