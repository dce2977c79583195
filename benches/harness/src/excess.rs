//! Achieved error against requested tolerance.

use crate::{Curve, Point, Standings, Table, figure};

/// How well one solver kept to rtol from 1e-3 to 1e-12. The excess of a run is its largest
/// |error| / (atol + rtol |x|) at the end point.
pub struct Excess<'a> {
    /// The successful runs and their problems, by rising excess.
    runs: Vec<(&'a str, &'a Point)>,
    /// The runs that ended in an error.
    pub failures: usize,
}

impl<'a> Excess<'a> {
    fn over(curves: impl Iterator<Item = &'a Curve>) -> Self {
        let judged = |rtol: f64| (0.99e-12..1.01e-3).contains(&rtol);
        let (mut runs, mut failures) = (vec![], 0);
        for curve in curves {
            let points = curve.points.iter().filter(|point| judged(point.rtol));
            runs.extend(points.map(|point| (curve.label.problem.as_str(), point)));
            failures += curve.failures.iter().filter(|(rtol, _)| judged(*rtol)).count();
        }
        runs.sort_by(|a, b| a.1.excess.total_cmp(&b.1.excess));
        Self { runs, failures }
    }

    /// The share of successful runs whose excess is above 1.
    pub fn share_over_tolerance(&self) -> f64 {
        self.runs.iter().filter(|run| run.1.excess > 1.0).count() as f64 / self.runs.len() as f64
    }

    /// The largest excess.
    pub fn worst(&self) -> f64 {
        self.runs.last().map_or(f64::NAN, |run| run.1.excess)
    }

    fn row(&self, name: &str) -> [String; 6] {
        let median = self.runs.get(self.runs.len() / 2).map_or(f64::NAN, |run| run.1.excess);
        let worst = self.runs.last().map_or("-".into(), |(problem, point)| {
            format!("{} ({problem}, rtol {:.1e})", figure(point.excess), point.rtol)
        });
        let share = format!("{:.1}%", 100.0 * self.share_over_tolerance());
        let (runs, failures) = (self.runs.len().to_string(), self.failures.to_string());
        [name.into(), runs, share, figure(median), worst, failures]
    }
}

fn table(subject: &str) -> Table {
    Table::new([subject, "Runs", "Over tolerance", "Median excess", "Worst excess", "Failed runs"])
}

impl<'a> Standings<'a> {
    /// How well a solver, in its first variant, kept to the tolerance over all the cases.
    pub fn excess(&self, solver: &str) -> Excess<'a> {
        Excess::over(self.cases.iter().filter_map(|case| self.curves_of(case, solver).next()))
    }

    /// [`Self::excess`] of every solver.
    pub fn excess_by_solver(&self) -> Table {
        let mut table = table("Solver");
        self.solvers().into_iter().for_each(|solver| table.row(self.excess(solver).row(solver)));
        table
    }

    /// One solver's excess on each case.
    pub fn excess_by_case(&self, solver: &str) -> Table {
        let mut table = table("Problem");
        for case in self.cases {
            table.row(Excess::over(self.curves_of(case, solver).take(1)).row(case.name));
        }
        table
    }
}
