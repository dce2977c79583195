//! Times at equal achieved error. A cell is one case at one of its target errors.

use crate::{Case, Curve, Reading, Table, Work, figure};

/// The curves of a race, read at the targets of some of its cases.
pub struct Standings<'a> {
    pub cases: &'a [Case],
    pub curves: &'a [Curve],
    /// The names of our own solvers. All others are peers.
    pub ours: &'a [&'a str],
}

type Entry<'a> = (&'a str, Reading);

impl<'a> Standings<'a> {
    /// For each cell, the fastest peer's time over this solver's. That is 0 where the solver does
    /// not reach the error, and NaN where no peer does.
    pub fn speedups(&self, solver: &str) -> Vec<f64> {
        self.cells().map(|(case, error)| self.speedup(case, error, solver)).collect()
    }

    /// Microseconds of every solver in every cell.
    pub fn times(&self) -> Table {
        let names = self.cases.iter().map(|case| {
            let targets: Vec<_> = case.targets.iter().map(|error| format!("{error:e}")).collect();
            format!("{} at {}", case.name, targets.join(" / "))
        });
        let mut table = Table::new(["µs per solve".into()].into_iter().chain(names));
        for solver in self.solvers() {
            let cells = self.cases.iter().map(|case| {
                if self.curves_of(case, solver).next().is_none() {
                    return "n/a".into();
                }
                let time = |&error: &f64| microseconds(self.reading(case, error, solver));
                case.targets.iter().map(time).collect::<Vec<_>>().join(" / ")
            });
            table.row([solver.into()].into_iter().chain(cells));
        }
        table
    }

    /// One of our solvers beside the fastest peer in every cell, with the work of both.
    pub fn duels(&self, solver: &str) -> Table {
        let ours = ["Problem", "Error", "Speed-up", "µs", "Steps", "f", "LU"];
        let mut table = Table::new(ours.iter().chain(&["Fastest peer"]).chain(&ours[3..]));
        let costs = |reading: Option<Reading>| {
            let work = reading.map(|reading| reading.work).unwrap_or_default();
            let counts = [work.steps, work.evaluations, work.factorisations].map(count);
            [microseconds(reading)].into_iter().chain(counts)
        };
        for (case, error) in self.cells() {
            let peer = self.fastest_peer(case, error);
            let mut row = self.lead(case, error, solver);
            row.extend(costs(self.reading(case, error, solver)));
            row.push(peer.map_or("-", |(name, _)| name).into());
            row.extend(costs(peer.map(|(_, reading)| reading)));
            table.row(row);
        }
        table
    }

    /// Every counter of one of our solvers in every cell, for tuning.
    pub fn counters(&self, solver: &str) -> Table {
        let times = ["Problem", "Error", "Speed-up", "Peer µs", "µs", "rtol"];
        let mut table = Table::new(times.into_iter().chain(Work::HEADINGS));
        for (case, error) in self.cells() {
            let mut row = self.lead(case, error, solver);
            let ours = self.reading(case, error, solver);
            row.extend([self.fastest_peer(case, error).map(|peer| peer.1), ours].map(microseconds));
            if let Some(Reading { rtol, work, .. }) = ours {
                row.push(format!("{rtol:.1e}"));
                row.extend(work.counts().map(|count| count.to_string()));
            }
            table.row(row);
        }
        table
    }

    /// Every solve of one solver, those that failed included.
    pub fn sweeps(&self, solver: &str) -> Table {
        let results = ["Problem", "rtol", "Error", "Excess", "µs"];
        let mut table = Table::new(results.into_iter().chain(Work::HEADINGS));
        for curve in self.cases.iter().flat_map(|case| self.curves_of(case, solver)) {
            let lead = |rtol: f64| vec![curve.label.problem.clone(), format!("{rtol:.1e}")];
            for point in &curve.points {
                let mut row = lead(point.rtol);
                row.push(format!("{:.1e}", point.error));
                row.extend([point.excess, 1e6 * point.seconds].map(figure));
                row.extend(point.work.counts().map(|count| count.to_string()));
                table.row(row);
            }
            for (rtol, _) in &curve.failures {
                table.row(lead(*rtol).into_iter().chain(["failed".into()]));
            }
        }
        table
    }

    /// Prints where and why a solver gave up, if it ever did.
    pub fn report_failures(&self, solver: &str) {
        for curve in self.cases.iter().flat_map(|case| self.curves_of(case, solver)) {
            if let [(rtol, reason), ..] = &curve.failures[..] {
                let (count, problem) = (curve.failures.len(), &curve.label.problem);
                println!(
                    "{solver} failed {count} runs of {problem}, first at rtol {rtol:.1e}: {reason}\n"
                );
            }
        }
    }

    /// The solvers that ran on any of the cases, in order of entry.
    pub(crate) fn solvers(&self) -> Vec<&'a str> {
        let mut solvers = vec![];
        for label in self.curves.iter().map(|curve| &curve.label) {
            let ran = self.cases.iter().any(|case| case.name == label.problem);
            if ran && !solvers.contains(&label.solver.as_str()) {
                solvers.push(&label.solver);
            }
        }
        solvers
    }

    /// The curves of every variant of a solver.
    pub(crate) fn curves_of(&self, case: &Case, solver: &str) -> impl Iterator<Item = &'a Curve> {
        let curves = self.curves.iter();
        curves.filter(move |curve| curve.label.problem == case.name && curve.label.solver == solver)
    }

    fn cells(&self) -> impl Iterator<Item = (&'a Case, f64)> {
        self.cases.iter().flat_map(|case| case.targets.iter().map(move |&error| (case, error)))
    }

    fn lead(&self, case: &Case, error: f64, solver: &str) -> Vec<String> {
        vec![case.name.into(), format!("{error:e}"), figure(self.speedup(case, error, solver))]
    }

    /// One entry of [`Self::speedups`].
    pub fn speedup(&self, case: &Case, error: f64, solver: &str) -> f64 {
        let peer = self.fastest_peer(case, error).map_or(f64::NAN, |(_, peer)| peer.seconds);
        self.reading(case, error, solver).map_or(0.0, |ours| peer / ours.seconds)
    }

    pub(crate) fn reading(&self, case: &Case, error: f64, solver: &str) -> Option<Reading> {
        let readings = self.curves_of(case, solver).filter_map(|curve| curve.at_error(error));
        readings.min_by(|a, b| a.seconds.total_cmp(&b.seconds))
    }

    fn fastest_peer(&self, case: &Case, error: f64) -> Option<Entry<'a>> {
        let peers = self.solvers().into_iter().filter(|solver| !self.ours.contains(solver));
        let entries = peers.filter_map(|peer| Some((peer, self.reading(case, error, peer)?)));
        entries.min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds))
    }
}

fn microseconds(reading: Option<Reading>) -> String {
    let Some(Reading { seconds, is_upper_bound, .. }) = reading else { return "-".into() };
    format!("{}{}", if is_upper_bound { "≤" } else { "" }, figure(1e6 * seconds))
}

fn count(count: u64) -> String {
    if count == 0 { "-".into() } else { count.to_string() }
}

/// The geometric mean.
pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// The least value, or NaN if any is.
pub fn least(values: &[f64]) -> f64 {
    values.iter().fold(f64::INFINITY, |a, &b| if b < a || b.is_nan() { b } else { a })
}
