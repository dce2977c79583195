//! A flame front: the Fisher-KPP equation u' = D Δu + u (1 − u) on the unit square, with insulated
//! walls. It is lit in one corner, and has to find its way round two firebreaks.
//!
//! `cargo run --release --example reaction_diffusion -- 300 flame.svg` solves it on a grid of 300 by
//! 300, and draws the time at which each place catches fire.

use std::env;
use std::error::Error;
use std::time::Instant;

use collocate::prelude::*;
use indicatif::{ProgressBar, ProgressStyle};
use plotters::prelude::*;

const DIFFUSION: f64 = 0.002;
const END: f64 = 32.0;
/// The ticks of the progress bar, and the most cells along a side of the picture.
const TICKS: f64 = 1000.0;
const PIXELS: usize = 100;

struct Flame {
    side: usize,
    /// The rate of burning in each cell, which is negative where nothing burns.
    rates: Vec<f64>,
}

impl LargeOde for Flame {
    fn rhs<T: Scalar>(&self, _t: T, u: &[T], out: &mut [T]) {
        let side = self.side;
        let conductance = DIFFUSION * (side * side) as f64;
        for (cell, &rate) in self.rates.iter().enumerate() {
            out[cell] += rate * u[cell] * if rate > 0.0 { 1.0 - u[cell] } else { T::from(1.0) };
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
    let side: usize =
        side.ok_or("usage: reaction_diffusion [CELLS PER SIDE, from 1 to 2000] [FILE]")?;

    let centre = |index: usize| (index as f64 + 0.5) / side as f64;
    let places = || (0..side * side).map(|cell| (centre(cell % side), centre(cell / side)));
    let start: Vec<f64> = places().map(|(x, y)| (-50.0 * (x * x + y * y)).exp()).collect();
    let is_break = |(x, y): (f64, f64)| {
        ((x - 0.33).abs() < 0.04 && y < 0.6) || ((x - 0.67).abs() < 0.04 && y > 0.4)
    };
    let rates = places().map(|place| if is_break(place) { -100.0 } else { 1.0 }).collect();

    let clock = Instant::now();
    let builder = Solver::large_ode(Flame { side, rates }, 0.0, start, Sparsity::automatic());
    let mut solver = builder.rtol(1e-4).atol(1e-9).build()?;
    let style = ProgressStyle::with_template("{bar:40} t = {msg}, {eta} left")?;
    let progress = ProgressBar::new(TICKS as u64).with_style(style);
    let mut lit_at = vec![f64::INFINITY; side * side];
    while solver.time() < END {
        solver.step_toward(END)?;
        for (time, _) in lit_at.iter_mut().zip(solver.state()).filter(|(_, u)| **u > 0.5) {
            *time = time.min(solver.time());
        }
        progress.set_message(format!("{:.1}", solver.time()));
        progress.set_position((TICKS * solver.time() / END) as u64);
    }
    progress.finish_and_clear();

    let (burnt, stats) =
        (solver.state().iter().sum::<f64>() / (side * side) as f64, solver.stats());
    println!("{:.1}% is burnt at t = {END}", 100.0 * burnt);
    println!(
        "{} equations, {} steps, {} linear iterations, {:.2?}",
        side * side,
        stats.steps,
        stats.linear_iterations,
        clock.elapsed()
    );
    draw(&env::args().nth(2).unwrap_or("reaction_diffusion.svg".into()), side, &lit_at)
}

/// From yellow for early to dark red for late, in bands of two units of time.
fn draw(path: &str, side: usize, lit_at: &[f64]) -> Result<(), Box<dyn Error>> {
    let canvas = SVGBackend::new(path, (600, 630)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let canvas = canvas.titled("When the flame arrives, in bands of 2", ("sans-serif", 20))?;
    let pixels = side.min(PIXELS);
    let mut chart = ChartBuilder::on(&canvas).build_cartesian_2d(0..pixels, 0..pixels)?;
    chart.draw_series((0..pixels * pixels).map(|pixel| {
        let (i, j) = (pixel % pixels, pixel / pixels);
        let late = 2.0 * (lit_at[j * side / pixels * side + i * side / pixels] / 2.0).floor() / END;
        let colour = match late.is_finite() {
            true => HSLColor(0.15 * (1.0 - late), 1.0, 0.7 - 0.5 * late),
            false => HSLColor(0.0, 0.0, 0.85),
        };
        Rectangle::new([(i, j), (i + 1, j + 1)], colour.filled())
    }))?;
    canvas.present()?;
    println!("drew {path}");
    Ok(())
}
