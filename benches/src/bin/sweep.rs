//! What sensitivities cost, and how a sweep scales with threads, on Robertson's reactions.

use collocate::prelude::*;
use collocate::{Error, Stats};
use collocate_problems::{Problem, RobertsonShort};
use harness::{Fallible, Table, figure};
use rayon::prelude::*;
use std::hint::black_box;
use std::time::Instant;

const RATES: [f64; 3] = [0.04, 3e7, 1e4];
const START: [f64; 3] = RobertsonShort::START;
const END: f64 = RobertsonShort::END_TIME;
const MEMBERS: u32 = 10_000;

#[derive(Clone)]
struct Reactions;

impl ParametricOde<3, 3> for Reactions {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[a, b, c]: &[T; 3], k: &[T; 3]) -> [T; 3] {
        let (slow, fast, back) = (k[0] * a, k[1] * b * b, k[2] * b * c);
        [back - slow, slow - fast - back, fast]
    }
}

type Posed = collocate::problem::OdeProblem<Parametric<Reactions, 3>, 3>;

fn start(rtol: f64) -> collocate::Builder<Posed> {
    let (rates, x0) = black_box((RATES, START));
    Solver::ode(Parametric::new(Reactions, rates), 0.0, x0)
        .rtol(rtol)
        .atol(RobertsonShort::atol(rtol))
}

fn plain(rtol: f64) -> Result<Stats, Error> {
    let mut solver = start(rtol).build()?;
    solver.advance_to(black_box(END))?;
    Ok(solver.stats())
}

fn varied(rtol: f64) -> Result<(Stats, [[f64; 3]; 3]), Error> {
    let mut solver = start(rtol).sensitivities([0, 1, 2].map(Vary::Parameter)).build()?;
    solver.advance_to(black_box(END))?;
    Ok((solver.stats(), solver.sensitivities().map(|s| [s[0], s[1], s[2]])))
}

/// The sensitivities by central differences of tight plain solves, to about nine digits.
fn differenced() -> Result<[[f64; 3]; 3], Error> {
    let mut slopes = [[0.0; 3]; 3];
    let mut solver = start(1e-13).build()?;
    for (k, slope) in slopes.iter_mut().enumerate() {
        for (offset, weight) in [(-2.0, 1.0), (-1.0, -8.0), (1.0, 8.0), (2.0, -1.0)] {
            let spacing = 1e-3 * RATES[k];
            solver.model_mut().parameters = RATES;
            solver.model_mut().parameters[k] += offset * spacing;
            solver.reset(0.0, &START)?;
            solver.advance_to(END)?;
            (0..3).for_each(|i| slope[i] += weight * solver.state()[i] / (12.0 * spacing));
        }
    }
    Ok(slopes)
}

/// The largest ratio of times over a range of tolerances.
fn sensitivity_cost() -> Fallible<f64> {
    const WORK: &str = "steps, iterations";
    let reference = differenced()?;
    let headings = ["rtol", "plain, µs", WORK, "with 3, µs", WORK, "their error", "ratio"];
    let (mut table, mut worst) = (Table::new(headings), 0.0_f64);
    for rtol in [1e-4, 1e-6, 1e-8, 1e-10] {
        let (without, (with, found)) = (plain(rtol)?, varied(rtol)?);
        let pairs = found.as_flattened().iter().zip(reference.as_flattened());
        let error = pairs.map(|(found, exact)| (found / exact - 1.0).abs()).fold(0.0, f64::max);
        let solves: [&dyn Fn() -> bool; 2] =
            [&|| black_box(plain(rtol)).is_ok(), &|| black_box(varied(rtol)).is_ok()];
        let mut least = [f64::INFINITY; 2];
        // Solves this short often escape interruption, even on a busy machine.
        for _ in 0..3000 {
            for (least, solve) in least.iter_mut().zip(solves) {
                let began = Instant::now();
                assert!(solve());
                *least = least.min(1e6 * began.elapsed().as_secs_f64());
            }
        }
        worst = worst.max(least[1] / least[0]);
        table.row([
            format!("{rtol:e}"),
            figure(least[0]),
            format!("{}, {}", without.steps, without.iterations),
            figure(least[1]),
            format!("{}, {}", with.steps, with.iterations),
            format!("{error:.0e}"),
            figure(least[1] / least[0]),
        ]);
    }
    println!("## Sensitivities to the three rates\n\n{table}");
    Ok(worst)
}

/// The end states for many values of the first rate, and the wall-clock seconds that they took.
fn sweep(threads: usize) -> Fallible<(Vec<[f64; 3]>, f64)> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let (solver, began) = (start(1e-8).build()?, Instant::now());
    let ends = pool.install(|| {
        let members = (0..MEMBERS).into_par_iter().map_with(solver, |solver, member| {
            solver.model_mut().parameters[0] = 0.01 + 0.1 * f64::from(member) / f64::from(MEMBERS);
            solver.reset(0.0, &START)?;
            solver.advance_to(END)?;
            solver.interpolate(END)
        });
        members.collect::<Result<_, _>>()
    })?;
    Ok((ends, began.elapsed().as_secs_f64()))
}

fn thread_speedup() -> Fallible<f64> {
    let mut least = [f64::INFINITY; 2];
    for _ in 0..7 {
        let (one, two) = (sweep(1)?, sweep(2)?);
        if one.0 != two.0 {
            return Err("the results depend on the number of threads".into());
        }
        least = [least[0].min(one.1), least[1].min(two.1)];
    }
    let mut table = Table::new(["threads", "ms"]);
    table.row(["1".into(), figure(1e3 * least[0])]);
    table.row(["2".into(), figure(1e3 * least[1])]);
    println!("## A sweep of {MEMBERS} members\n\n{table}");
    Ok(least[0] / least[1])
}

fn main() -> Fallible<()> {
    let (cost, speedup) = (sensitivity_cost()?, thread_speedup()?);
    println!("sensitivity_cost={cost:.2}\nthread_speedup={speedup:.2}");
    Ok(())
}
