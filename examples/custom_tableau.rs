//! Defines a method by its tableau, prints its properties, draws its stability region and solves with it.
//!
//! `cargo run --example custom_tableau [region.svg]`

use std::error::Error;
use std::path::{Path, PathBuf};

use collocate::prelude::*;
use collocate::tableau::{Analysis, StabilityFunction};
use plotters::prelude::*;

collocate::tableau! {
    /// TR-BDF2: a trapezoidal stage, then BDF2. The embedded formula, of order 3, is Hosea and Shampine's.
    struct TrBdf2: order 2(3) {
        const d = 1 - sqrt(2)/2;
        const w = sqrt(2)/4;
        0   | ;
        2*d | d,         d;
        1   | w,         w,           d;
            | w,         w,           d;
            | (1 - w)/3, (3*w + 1)/3, d/3;
    }
}

/// A stiff problem whose solution is cos t.
struct ProtheroRobinson;

impl Ode<1> for ProtheroRobinson {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        [-1e4 * (x - t.cos()) - t.sin()]
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let analysis = Analysis::of(TrBdf2)?;
    println!("{analysis}\n");

    let path =
        std::env::args_os().nth(1).map_or_else(|| PathBuf::from("stability.svg"), PathBuf::from);
    draw_region(&analysis.stability_function(), &path)?;
    println!("drew the stability region in {}\n", path.display());

    let mut solver =
        Solver::ode(ProtheroRobinson, 0.0, [1.0]).method(TrBdf2).rtol(1e-6).atol(1e-6).build()?;
    solver.advance_to(10.0)?;
    let x = solver.state()[0];
    println!("x(10) = {x:.8}, off by {:.1e}\n{:?}", x - 10_f64.cos(), solver.stats());
    Ok(())
}

/// Shades |R(z)| <= 1, with one thin strip for each stable stretch of each row of samples.
fn draw_region(function: &StabilityFunction, path: &Path) -> Result<(), Box<dyn Error>> {
    const SAMPLES: u32 = 400;
    let (left, bottom, width) = (-5.0, -10.0, 20.0);
    let cell = width / f64::from(SAMPLES);
    let samples = |from: f64| (0..SAMPLES).map(move |k| from + cell * f64::from(k));

    let canvas = SVGBackend::new(path, (600, 600)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&canvas)
        .caption("TR-BDF2 is stable in the shaded region", ("sans-serif", 20))
        .margin(15)
        .set_left_and_bottom_label_area_size(45)
        .build_cartesian_2d(left..left + width, bottom..bottom + width)?;
    for y in samples(bottom) {
        let row: Vec<_> =
            samples(left).map(|x| (x, function.at(x + cell / 2.0, y + cell / 2.0))).collect();
        let stretches = row
            .split(|(_, (re, im))| re.hypot(*im) > 1.0)
            .filter_map(|run| run.first().zip(run.last()));
        let colour = RGBColor(170, 200, 235).filled();
        chart
            .draw_series(stretches.map(|(from, to)| {
                Rectangle::new([(from.0, y), (to.0 + cell, y + cell)], colour)
            }))?;
    }
    chart.configure_mesh().max_light_lines(0).x_desc("Re z").y_desc("Im z").draw()?;
    Ok(canvas.present()?)
}
