//! Global error control: how often it is wrong, how often it declines, and what it costs.

mod models;

use collocate::prelude::*;
use collocate::{Error, Stats};
use collocate_problems::{
    Arenstorf, ChemicalAkzo, Hires, Oregonator, Pleiades, Problem, RobertsonDae, RobertsonShort,
    Transistor, VanDerPol,
};
use harness::{Table, figure, project};
use models::{Kepler, Lorenz};
use std::time::Instant;

const TOLERANCES: [f64; 8] = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];
/// A time is the least of this many solves.
const ROUNDS: usize = 5;

/// A solve that was built, whether or not it got to the end.
struct Solve {
    outcome: Result<Stop, Error>,
    state: Vec<f64>,
    stats: Stats,
}

/// One tolerance of one sweep.
struct Run {
    /// The true error over the tolerance, or the refusal.
    error: Result<f64, Error>,
    passes: u64,
    /// Evaluations of the model and time, over those of a locally controlled run, if that finishes.
    cost: Option<f64>,
    time: Option<f64>,
}

struct Sweep {
    name: String,
    runs: Vec<Run>,
}

fn timed(solve: impl Fn() -> Result<Solve, Error>) -> Result<(Solve, f64), Error> {
    let mut least = f64::INFINITY;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        solve()?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok((solve()?, least))
}

/// `relative` says whether the tolerance grows with the values, as eps (1 + |x|).
fn sweep<P: Problem<N>, const N: usize>(
    _: P,
    (method, relative): (&str, bool),
    global: impl Fn(LocalGlobal) -> Result<Solve, Error>,
    local: impl Fn(f64) -> Result<Solve, Error>,
) -> Result<Sweep, Error> {
    let run = |eps: f64| {
        let share = if relative { eps } else { 0.0 };
        let (ours, time) = timed(|| global(LocalGlobal::tolerance(eps).relative(share)))?;
        let (plain, plain_time) = timed(|| local(eps))?;
        let compared = |ratio| plain.outcome.is_ok().then_some(ratio);
        let errors = ours.state.iter().zip(P::REFERENCE);
        let errors = errors.map(|(x, exact)| (x - exact).abs() / (eps + share * exact.abs()));
        Ok(Run {
            error: ours.outcome.map(|_| errors.max_by(f64::total_cmp).unwrap_or(f64::NAN)),
            passes: ours.stats.abandoned_passes + 1,
            cost: compared(ours.stats.evaluations as f64 / plain.stats.evaluations as f64),
            time: compared(time / plain_time),
        })
    };
    let runs = TOLERANCES.into_iter().map(run).collect::<Result<_, Error>>()?;
    Ok(Sweep { name: format!("{}, {method}", P::NAME), runs })
}

fn end_time<P: Problem<N>, const N: usize>(_: P) -> f64 {
    P::END_TIME
}

/// Sweeps a problem with a method. `$start` gives the builder.
macro_rules! sweep {
    ($start:ident, $model:expr, $method:expr, relative: $relative:expr) => {{
        macro_rules! solve {
            ($builder:expr) => {
                $builder.build().map(|mut solver| Solve {
                    outcome: solver.advance_to(end_time($model)),
                    state: solver.state().to_vec(),
                    stats: solver.stats(),
                })
            };
        }
        sweep(
            $model,
            (stringify!($method), $relative),
            |control| solve!($start($model).method($method).control(control)),
            |eps| solve!($start($model).method($method).rtol(eps).atol(eps)),
        )?
    }};
    ($start:ident, $model:expr, $method:expr) => {
        sweep!($start, $model, $method, relative: false)
    };
}

fn ode<P: Problem<N>, const N: usize>(
    model: P,
) -> collocate::Builder<collocate::problem::OdeProblem<P, N>> {
    Solver::ode(model, 0.0, P::START)
}

fn dae<P: Problem<N>, const N: usize>(
    model: P,
) -> collocate::Builder<collocate::problem::MassMatrixProblem<P, N>> {
    Solver::mass_matrix(model, P::MASS.expect("a DAE has a mass matrix"), 0.0, P::START)
}

fn sweeps() -> Result<Vec<Sweep>, Error> {
    Ok(vec![
        sweep!(ode, Arenstorf, Radau),
        sweep!(ode, Arenstorf, Hermite::<2>),
        sweep!(ode, Kepler, Radau),
        sweep!(ode, Kepler, Hermite::<2>),
        sweep!(ode, Pleiades, Radau),
        sweep!(ode, Pleiades, Hermite::<2>),
        sweep!(ode, Lorenz, Radau),
        sweep!(ode, Lorenz, Hermite::<2>),
        sweep!(ode, VanDerPol, Radau),
        sweep!(ode, VanDerPol, Hermite::<1>),
        sweep!(ode, RobertsonShort, Radau),
        sweep!(ode, RobertsonShort, Hermite::<1>),
        sweep!(ode, Hires, Radau),
        sweep!(ode, Hires, Hermite::<1>),
        // Its values reach 1e5, and its reference has 12 digits.
        sweep!(ode, Oregonator, Radau, relative: true),
        sweep!(ode, Oregonator, Hermite::<1>, relative: true),
        sweep!(dae, RobertsonDae, Radau),
        sweep!(dae, ChemicalAkzo, Radau),
        sweep!(dae, Transistor, Radau),
    ])
}

fn table(sweeps: &[Sweep], cell: impl Fn(&Run) -> String) -> Table {
    let headings = TOLERANCES.map(|eps| format!("{eps:e}"));
    let mut table = Table::new(["eps".to_string()].into_iter().chain(headings));
    for sweep in sweeps {
        table.row([sweep.name.clone()].into_iter().chain(sweep.runs.iter().map(&cell)));
    }
    table
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

fn main() -> Result<(), Error> {
    let sweeps = sweeps()?;
    let error = |run: &Run| run.error.map_or("declined".into(), |error| format!("{error:.1e}"));
    println!("## True error at the end, over eps\n\n{}", table(&sweeps, error));
    let cost = |run: &Run| format!("{} ({})", run.cost.map_or("-".into(), figure), run.passes);
    println!("## Evaluations over those of local control (passes)\n\n{}", table(&sweeps, cost));
    if project::flag("--refusals") {
        for sweep in &sweeps {
            for (run, eps) in sweep.runs.iter().zip(TOLERANCES) {
                run.error.err().into_iter().for_each(|e| println!("{}, {eps:e}: {e}", sweep.name));
            }
        }
    }

    let runs = || sweeps.iter().flat_map(|sweep| &sweep.runs);
    let wrong = runs().filter(|run| run.error.is_ok_and(|error| error > 1.0 || error.is_nan()));
    let declined = runs().filter(|run| run.error.is_err()).count();
    println!("runs={}", runs().count());
    println!("false_successes={}", wrong.count());
    println!("declined_share={:.3}", declined as f64 / runs().count() as f64);
    println!("cost={:.2}", median(runs().filter_map(|run| run.cost)));
    println!("cost_in_time={:.2}", median(runs().filter_map(|run| run.time)));
    Ok(())
}
