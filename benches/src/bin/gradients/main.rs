//! Adjoint gradients of stiff networks: their cost in plain solves, a race with CVODES, and their memory.
//!
//! `--cost`, `--race` or `--memory` runs one part.

#[path = "../sparse/clock.rs"]
mod clock;
mod cvodes;
mod network;

use collocate::prelude::*;
use collocate::{Error, Stats};
use collocate_benches::ours::work;
use cvodes::Cvodes;
use harness::{
    Case, Entrant, Fallible, Measure, Standings, Sweep, Table, Tolerance, figure, least, project,
    race,
};
use network::{Data, Network, SPAN};

const OURS: &str = "collocate";
const TIMES: u32 = 20;
const BOUND: usize = 2 << 20;

fn atol(rtol: f64) -> f64 {
    rtol * 1e-3
}

fn adjoint<'a>(network: &'a Network, data: &'a Data, rtol: f64) -> Result<Adjoint<'a>, Error> {
    let builder = Solver::large_ode(network.model(), 0.0, &network.start, Sparsity::traced());
    builder
        .rtol(rtol)
        .atol(atol(rtol))
        .build_adjoint((0..network.rates.len()).map(Vary::Parameter), data)
}

/// By the logarithms of the rates.
fn gradient(network: &Network, data: &Data, rtol: f64) -> Result<(Vec<f64>, Stats), Error> {
    let mut adjoint = adjoint(network, data, rtol)?;
    let gradient = adjoint
        .evaluate(&network.rates)?
        .1
        .iter()
        .zip(&network.rates)
        .map(|(slope, rate)| slope * rate);
    Ok((gradient.collect(), adjoint.stats()))
}

/// The loss alone, from the dense output of one solve.
fn plain(network: &Network, data: &Data, rtol: f64) -> Result<(f64, Stats), Error> {
    let builder = Solver::large_ode(network.model(), 0.0, &network.start, Sparsity::traced());
    let mut solver = builder.rtol(rtol).atol(atol(rtol)).build()?;
    let samples = solver.sample_at(SPAN, data.times.iter().copied()).enumerate();
    let loss = samples
        .map(|(k, sample)| Ok(data.term(k, &sample?.1, |j| network.rates[j])))
        .sum::<Result<_, Error>>()?;
    Ok((loss, solver.stats()))
}

/// The worst ratio of a gradient's time to a plain solve's.
fn cost(problems: &[(&Network, &Data)]) -> Fallible<f64> {
    let mut table = Table::new([
        "Problem",
        "rtol",
        "Plain ms",
        "Steps",
        "Gradient ms",
        "Steps",
        "Plain solves",
    ]);
    let mut worst = 0.0_f64;
    for &(network, data) in problems {
        for rtol in [1e-4, 1e-6, 1e-8] {
            let steps =
                [plain(network, data, rtol)?.1.steps, gradient(network, data, rtol)?.1.steps];
            let (mut alone, mut both) = (f64::INFINITY, f64::INFINITY);
            for _ in 0..1 + 2500 / network.rates.len() {
                alone = alone
                    .min(clock::seconds(|| _ = std::hint::black_box(plain(network, data, rtol))));
                both = both.min(clock::seconds(|| drop(gradient(network, data, rtol))));
            }
            let (label, ratio) = ([network.name.into(), format!("{rtol:e}")], both / alone);
            let costs = [
                figure(1e3 * alone),
                steps[0].to_string(),
                figure(1e3 * both),
                steps[1].to_string(),
            ];
            table.row(label.into_iter().chain(costs).chain([figure(ratio)]));
            worst = worst.max(ratio);
        }
    }
    println!("{table}");
    Ok(worst)
}

/// The least speed-up over the best of CVODES' variants.
fn race_cvodes(problems: &[(&'static Network, &'static Data)]) -> Fallible<f64> {
    let (cvodes, mut cases, mut curves) = (Cvodes::install()?, Vec::new(), Vec::new());
    for &(network, data) in problems {
        let tight = Tolerance { rtol: 1e-11, atol: atol(1e-11) };
        let reference = cvodes.entrant(network, data, [true; 2]).end_state(tight)?;
        let scale = reference.iter().fold(0.0, |most: f64, slope| most.max(slope.abs()));
        let sweep =
            Sweep { fewest_digits: 2, most_digits: 9, points_per_decade: 2, time_limit: 5.0 };
        let (measure, targets) = (Measure::Absolute { scale }, vec![1e-4, 1e-7]);
        let case = [Case { name: network.name, reference, atol, measure, targets, sweep }];
        let mut entrants =
            vec![Entrant::new(OURS, network.name, move |Tolerance { rtol, .. }| {
                gradient(network, data, rtol)
                    .map(|(gradient, stats)| (gradient, work(stats)))
                    .map_err(Into::into)
            })];
        // Dense LU is far behind on the larger network, whose solves are long enough to time once.
        let small = network.start.len() < 100;
        let storages = [true, false].into_iter().filter(|&sparse| sparse || small);
        let variants = storages.flat_map(|sparse| [[sparse, true], [sparse, false]]);
        entrants.extend(variants.map(|variant| cvodes.entrant(network, data, variant)));
        curves.extend(race(&case, entrants, if small { 5 } else { 1 }));
        cases.extend(case);
    }
    let standings = Standings { cases: &cases, curves: &curves, ours: &[OURS] };
    if project::flag("--points") {
        println!("{}\n{}", standings.sweeps(OURS), standings.sweeps(cvodes::NAME));
    }
    println!("{}", standings.duels(OURS));
    [OURS, cvodes::NAME].into_iter().for_each(|solver| standings.report_failures(solver));
    Ok(least(&standings.speedups(OURS)))
}

/// The most memory that an evaluation takes under the bound, at ten times the span.
fn memory(problems: &[(&Network, &Data)]) -> Fallible<u64> {
    let mut table = Table::new([
        "Problem",
        "Span",
        "Bound",
        "MiB to build",
        "Peak MiB",
        "Steps",
        "Change of the gradient",
    ]);
    let (mebibytes, mut worst) = (|bytes: u64| figure(bytes as f64 / f64::from(1 << 20)), 0);
    for &(network, _) in problems {
        let (data, mut free) = (network.data(10.0 * SPAN, 10 * TIMES)?, None);
        for bound in [None, Some(BOUND)] {
            let (mut built, mut outcome) = (None, Ok(Vec::new()));
            let to_build =
                allocation_counter::measure(|| built = Some(adjoint(network, &data, 1e-6)))
                    .bytes_current;
            let mut adjoint = built.ok_or("not built")??.memory(bound.unwrap_or(usize::MAX));
            let evaluate = || {
                outcome = adjoint.evaluate(&network.rates).map(|(_, gradient)| gradient.to_vec())
            };
            let peak = allocation_counter::measure(evaluate).bytes_max;
            let found: Vec<f64> =
                outcome?.iter().zip(&network.rates).map(|(slope, rate)| slope * rate).collect();
            let pairs = free.get_or_insert_with(|| found.clone()).iter().zip(&found);
            let [change, scale] = pairs.fold([0.0; 2], |[change, scale]: [f64; 2], (a, b)| {
                [change.max((a - b).abs()), scale.max(a.abs())]
            });
            let bound = bound.map(|bytes| mebibytes(bytes as u64));
            worst = worst.max(if bound.is_some() { peak } else { 0 });
            let label = [network.name.into(), figure(10.0 * SPAN), bound.unwrap_or("none".into())];
            let sizes =
                [mebibytes(to_build as u64), mebibytes(peak), adjoint.stats().steps.to_string()];
            table.row(label.into_iter().chain(sizes).chain([format!("{:.0e}", change / scale)]));
        }
    }
    println!("{table}");
    Ok(worst)
}

fn main() -> Fallible<()> {
    let mut problems = Vec::new();
    for network in [Network::new("100 rates", 30, 100), Network::new("1000 rates", 200, 1000)] {
        let network: &Network = Box::leak(Box::new(network));
        problems.push((network, &*Box::leak(Box::new(network.data(SPAN, TIMES)?))));
    }
    let runs = |part| {
        project::flag(part) || !["--cost", "--race", "--memory"].into_iter().any(project::flag)
    };
    let mut figures = Vec::new();
    if runs("--cost") {
        figures.push(format!("adjoint_cost={:.2}", cost(&problems)?));
    }
    if runs("--race") {
        figures.push(format!("over_cvodes={:.2}", race_cvodes(&problems)?));
    }
    if runs("--memory") {
        figures.push(format!("peak_bytes={}\nbound_bytes={BOUND}", memory(&problems)?));
    }
    println!("{}", figures.join("\n"));
    Ok(())
}
