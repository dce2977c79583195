//! Arenstorf's orbit with `Hermite::<2>`: the six tables of the paper beside ours, and a drawing.
//!
//! `cargo run --release --example arenstorf [FILE.svg]`

mod paper;

use collocate::prelude::*;
use collocate_problems::{Arenstorf, Problem};
use plotters::prelude::*;
use rayon::prelude::*;

const PERIOD: f64 = Arenstorf::END_TIME;

/// How far the orbit is from closing, which is the paper's measure of error.
type Miss = Result<f64, collocate::Error>;

fn miss(iteration: impl Iteration, control: impl StepControl<f64>, atol: f64) -> Miss {
    let builder = Solver::ode(Arenstorf, 0.0, Arenstorf::START).rtol(0.0).atol(atol);
    let mut solver = builder.method(Hermite::<2>).iteration(iteration).control(control).build()?;
    solver.advance_to(PERIOD)?;
    let gaps = solver.state().iter().zip(Arenstorf::START).map(|(end, start)| (end - start).abs());
    Ok(gaps.fold(0.0, f64::max))
}

fn print_heading(title: &str, columns: [String; 5]) {
    println!(
        "\n{title}: ours (the paper's)\n{:6}{}",
        "",
        columns.map(|c| format!("{c:>24}")).concat()
    );
}

fn print_row(label: &str, ours: &[Miss], printed: [f64; 5]) {
    print!("{label:6}");
    for (ours, printed) in ours.iter().zip(printed) {
        let ours = ours.map_or("failed".into(), |error| format!("{error:.3e}"));
        print!("{:>24}", format!("{ours} ({printed:.3e})"));
    }
    println!();
}

fn fixed_table<I: Iteration>(title: &str, exactly: fn(u32) -> I, rows: &[paper::Row]) {
    print_heading(title, paper::STEPS.map(|steps| format!("K = {steps}")));
    for &(count, printed) in rows {
        let run = |&steps: &u32| miss(exactly(count), Fixed::step(PERIOD / f64::from(steps)), 1e-9);
        let ours: Vec<Miss> = paper::STEPS.par_iter().map(run).collect();
        print_row(&format!("N = {count}"), &ours, printed);
    }
}

/// `setting` gives the control and the local tolerance for the paper's ε.
fn adaptive_table<C: StepControl<f64>>(
    title: &str,
    setting: fn(f64) -> (C, f64),
    rows: [[f64; 5]; 4],
) {
    fn run<C: StepControl<f64>>(
        iteration: impl Iteration,
        setting: fn(f64) -> (C, f64),
    ) -> [Miss; 5] {
        paper::TOLERANCES.map(setting).map(|(control, atol)| miss(iteration.clone(), control, atol))
    }
    print_heading(title, paper::TOLERANCES.map(|eps| format!("ε = {eps:e}")));
    print_row("SI(9)", &run(Simple::exactly(9), setting), rows[0]);
    print_row("N(3)", &run(Newton::exactly(3), setting), rows[1]);
    print_row("MN(5)", &run(ModifiedNewton::exactly(5), setting), rows[2]);
    print_row("SN(5)", &run(SimplifiedNewton::exactly(5), setting), rows[3]);
}

/// Draws the dense output as a line, and the ends of the steps as dots.
fn draw(path: &str) -> Result<(), Box<dyn std::error::Error>> {
    let builder = Solver::ode(Arenstorf, 0.0, Arenstorf::START).rtol(1e-9).atol(1e-9);
    let mut solver = builder.method(Hermite::<2>).build()?;
    let (mut line, mut dots) = (vec![], vec![]);
    while solver.time() < PERIOD {
        let from = solver.time();
        solver.step_toward(PERIOD)?;
        for share in (0..6).map(|k| f64::from(k) / 6.0) {
            let state = solver.interpolate(from + share * (solver.time() - from))?;
            line.push((state[0], state[1]));
        }
        dots.push((solver.state()[0], solver.state()[1]));
    }

    let page = SVGBackend::new(path, (600, 600)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&page)
        .margin(15)
        .x_label_area_size(40)
        .y_label_area_size(40)
        .build_cartesian_2d(-1.4..1.2, -1.3..1.3)?;
    chart.configure_mesh().disable_mesh().x_desc("x").y_desc("y").draw()?;
    chart.draw_series(LineSeries::new(line, BLUE))?;
    chart.draw_series(dots.into_iter().map(|dot| Circle::new(dot, 2, BLUE.filled())))?;
    Ok(page.present()?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    fixed_table("Table 1, Newton", Newton::exactly, &paper::NEWTON);
    fixed_table("Table 2, modified Newton", ModifiedNewton::exactly, &paper::MODIFIED_NEWTON);
    fixed_table("Table 3, simple iteration", Simple::exactly, &paper::SIMPLE);
    fixed_table("Table 4, simplified Newton", SimplifiedNewton::exactly, &paper::SIMPLIFIED_NEWTON);
    // The paper bounds the error of the whole step, which is 2⁸ times that of the halves.
    let local = |eps| (Richardson::default().extrapolate().end_points_only(), eps / 256.0);
    adaptive_table("Table 5, local control", local, paper::LOCAL_CONTROL);
    let global = |eps| (LocalGlobal::tolerance(eps), eps);
    adaptive_table("Table 6, global control", global, paper::GLOBAL_CONTROL);
    println!("\nRounding the data to f64 moves the end by 5e-11, which hides smaller errors.");

    let path = std::env::args().nth(1).unwrap_or("arenstorf.svg".into());
    draw(&path)?;
    println!("\nThe orbit is drawn in {path}.");
    Ok(())
}
