//! A flame front: the Fisher-KPP equation u' = D Δu + u (1 − u) on the unit square, with insulated
//! walls, lit in one corner.
//!
//! `cargo run --release --example reaction_diffusion -- 100` solves it on a grid of 100 by 100.

use std::env;
use std::error::Error;
use std::time::Instant;

use collocate::prelude::*;

const DIFFUSION: f64 = 0.002;

struct Flame {
    side: usize,
}

impl LargeOde for Flame {
    fn rhs<T: Scalar>(&self, _t: T, u: &[T], out: &mut [T]) {
        let side = self.side;
        let conductance = DIFFUSION * (side * side) as f64;
        for cell in 0..u.len() {
            out[cell] += u[cell] * (1.0 - u[cell]);
            let east = (cell % side + 1 < side).then_some(cell + 1);
            let north = (cell + side < u.len()).then_some(cell + side);
            for neighbour in east.into_iter().chain(north) {
                let flow = conductance * (u[neighbour] - u[cell]);
                out[cell] += flow;
                out[neighbour] -= flow;
            }
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let argument = env::args().nth(1).unwrap_or("50".into());
    let side = argument.parse().ok().filter(|side| (1..=2000).contains(side));
    let side: usize = side.ok_or("usage: reaction_diffusion [CELLS PER SIDE, from 1 to 2000]")?;

    let centre = |index: usize| (index as f64 + 0.5) / side as f64;
    let spark = |cell| (-50.0 * (centre(cell % side).powi(2) + centre(cell / side).powi(2))).exp();
    let start: Vec<f64> = (0..side * side).map(spark).collect();

    let clock = Instant::now();
    let builder = Solver::large_ode(Flame { side }, 0.0, start, Sparsity::traced());
    let mut solver = builder.rtol(1e-6).atol(1e-9).build()?;
    println!("   t  burnt");
    for t in [4.0, 8.0, 12.0, 16.0, 20.0] {
        solver.advance_to(t)?;
        let burnt = solver.state().iter().sum::<f64>() / (side * side) as f64;
        println!("{t:4}  {:4.1}%", 100.0 * burnt);
    }
    println!("{} equations, {} steps, {:.2?}", side * side, solver.stats().steps, clock.elapsed());
    Ok(())
}
