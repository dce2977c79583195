//! Tables 1 to 12 of Kulikov and Thomsen, computed in extended precision, beside the printed ones.
//!
//! `cargo run --release --example kulikov_thomsen --features extended`
//!
//! The paper's errors below about 5e-15 are the round-off of its own arithmetic. Its rows with too
//! few iterations depend on a predictor that it does not state, and agree only in kind.

use collocate::Error;
use collocate::scalar::Extended;
use collocate_problems::kulikov_thomsen::{
    COUNTS, Estimate, INTERVAL, Outcome, PRINTED, Printed, Study, TOLERANCES,
};
use rayon::prelude::*;

fn describe(study: Study) -> String {
    let iteration = if study.modified { "modified Newton" } else { "Newton" };
    let estimate = match study.estimate {
        Estimate::RichardsonOrder4 => "order 4, Richardson extrapolation",
        Estimate::RichardsonOrder6 => "order 6, Richardson extrapolation",
        Estimate::TwoFormulas => "orders 4 and 6 as a pair",
    };
    format!("{iteration}, {estimate}")
}

/// The runs of one method, row by row.
fn compute(study: Study) -> Result<Vec<Vec<Outcome>>, Error> {
    let row =
        |&count| TOLERANCES.par_iter().map(|&eps| study.run::<Extended>(count, eps)).collect();
    COUNTS.par_iter().map(row).collect()
}

fn table(
    title: &str,
    paper: &[[f64; 5]],
    ours: &[Vec<Outcome>],
    of: fn(&Outcome) -> f64,
) -> String {
    let line = |label: &str, cells: Vec<String>| {
        cells.iter().fold(format!("{label:<11}"), |line, cell| format!("{line}{cell:>11}")) + "\n"
    };
    let mut text = format!("{title}\n");
    text += &line("tolerance", TOLERANCES.iter().map(|eps| format!("{eps:e}")).collect());
    for ((count, paper), ours) in COUNTS.iter().zip(paper).zip(ours) {
        let label = format!("N = {count} ours");
        text += &line(&label, ours.iter().map(|run| format!("{:.3e}", of(run))).collect());
        text += &line("      paper", paper.iter().map(|value| format!("{value:.3e}")).collect());
    }
    text
}

fn main() -> Result<(), Error> {
    let mut tables = Vec::new();
    for Printed { study, numbers, errors, steps } in PRINTED {
        let (ours, method) = (compute(study)?, describe(study));
        let title = format!("Table {}: global errors; {method}", numbers[0]);
        tables.push((numbers[0], table(&title, &errors, &ours, |run| run.error)));
        let title = format!("Table {}: average step sizes; {method}", numbers[1]);
        let average = |run: &Outcome| (INTERVAL[1] - INTERVAL[0]) / run.steps as f64;
        tables.push((numbers[1], table(&title, &steps, &ours, average)));
    }
    tables.sort();
    tables.iter().for_each(|(_, table)| println!("{table}"));
    Ok(())
}
