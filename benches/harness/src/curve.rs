//! Work-precision curves, and the local fit that reads a time off one.

use crate::entrant::{Label, Work};
use serde::{Deserialize, Serialize};

/// One successful solve.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    pub rtol: f64,
    /// The achieved error, by the case's measure.
    pub error: f64,
    /// The largest |error| / (atol + rtol |x|).
    pub excess: f64,
    pub seconds: f64,
    pub work: Work,
}

/// One entrant's sweep, from the loosest tolerance to the tightest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Curve {
    pub label: Label,
    pub points: Vec<Point>,
    /// Each rtol at which the solver gave up, with its reason.
    pub failures: Vec<(f64, String)>,
}

/// What it costs to achieve a given error.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub rtol: f64,
    pub seconds: f64,
    pub work: Work,
    /// The loosest tolerance already did better, so the true cost may be lower.
    pub is_upper_bound: bool,
}

/// Whether a fit centred on one rtol takes in the other: it spans two decades.
fn near(rtol: f64, centre: f64) -> bool {
    (rtol / centre).log10().abs() < 1.01
}

impl Curve {
    /// The cost at the loosest tolerance whose fitted error meets `target`, if there is one.
    /// Fitting averages out the runs whose errors happen to cancel.
    pub fn at_error(&self, target: f64) -> Option<Reading> {
        let rtol = self.rtol_for(target)?;
        let loosest = &self.points[0];
        if rtol == loosest.rtol {
            let Point { seconds, work, .. } = *loosest;
            return Some(Reading { rtol, seconds, work, is_upper_bound: true });
        }
        // Counts are shifted by one, as they may be zero.
        let count = |of: fn(&Work) -> u64| {
            (self.fit(rtol, |point| of(&point.work) as f64 + 1.0) - 1.0).round() as u64
        };
        let work = Work {
            steps: count(|work| work.steps),
            rejections: count(|work| work.rejections),
            evaluations: count(|work| work.evaluations),
            jacobians: count(|work| work.jacobians),
            factorisations: count(|work| work.factorisations),
            iterations: count(|work| work.iterations),
        };
        let seconds = self.fit(rtol, |point| point.seconds);
        Some(Reading { rtol, seconds, work, is_upper_bound: false })
    }

    /// The worst ratio of a solve's time to that at any tighter tolerance, and the rtol of the former.
    pub fn looser_cost(&self) -> (f64, f64) {
        let ratio = |(k, point): (usize, &Point)| {
            let least = self.points[k..].iter().map(|it| it.seconds).fold(f64::INFINITY, f64::min);
            (point.seconds / least, point.rtol)
        };
        let worst = self.points.iter().enumerate().map(ratio).max_by(|a, b| a.0.total_cmp(&b.0));
        worst.unwrap_or((f64::NAN, f64::NAN))
    }

    /// Whether the reading at error `target` uses the solve at `rtol`.
    pub(crate) fn rests_on(&self, target: f64, rtol: f64) -> bool {
        self.rtol_for(target).is_some_and(|centre| near(rtol, centre))
    }

    fn rtol_for(&self, target: f64) -> Option<f64> {
        // One lucky run can sway the fit at either end of the sweep, so half of the real runs over
        // the next decade must be that accurate too.
        let meets = |point: &Point| {
            let next = || self.around(point.rtol).filter(|other| other.rtol <= point.rtol);
            self.fitted_error(point.rtol) <= target
                && 2 * next().filter(|other| other.error <= target).count() >= next().count()
        };
        let Some(first) = self.points.iter().position(meets) else {
            return self.rtol_at_noise_floor(target);
        };
        let tight = self.points[first].rtol;
        let Some(before) = self.points[..first].last() else { return Some(tight) };
        let (above, below) = (self.fitted_error(before.rtol), self.fitted_error(tight));
        if above <= target {
            return Some(tight);
        }
        let share = (target / below).ln() / (above / below).ln();
        Some(tight * (before.rtol / tight).powf(share))
    }

    /// Where round-off scatters the errors about the target, the fit may never cross it. A solver
    /// that still meets it three times is given the middle one of those runs.
    fn rtol_at_noise_floor(&self, target: f64) -> Option<f64> {
        let hits: Vec<&Point> = self.points.iter().filter(|point| point.error <= target).collect();
        (hits.len() >= 3).then(|| hits[(hits.len() - 1) / 2].rtol)
    }

    fn around(&self, rtol: f64) -> impl Iterator<Item = &Point> {
        self.points.iter().filter(move |point| near(point.rtol, rtol))
    }

    fn fitted_error(&self, rtol: f64) -> f64 {
        self.fit(rtol, |point| point.error.max(f64::EPSILON / 2.0))
    }

    /// The value at `rtol` of the least-squares line through log(value) against log(rtol).
    fn fit(&self, rtol: f64, value: impl Fn(&Point) -> f64) -> f64 {
        let logs = self.around(rtol).map(|point| ((point.rtol / rtol).ln(), value(point).ln()));
        let logs: Vec<(f64, f64)> = logs.collect();
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            logs.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / logs.len() as f64
        };
        let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
        let variance = mean(&|x, _| (x - mean_x).powi(2));
        let covariance = mean(&|x, y| (x - mean_x) * (y - mean_y));
        let slope = if variance > 0.0 { covariance / variance } else { 0.0 };
        (mean_y - slope * mean_x).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Error 3 rtol and time rtol^(-1/5), from rtol 1e-2 to 1e-10.
    fn power_law() -> Curve {
        let point = |k: i32| {
            let rtol = 10f64.powf(f64::from(-k) / 4.0);
            let (error, seconds) = (3.0 * rtol, rtol.powf(-0.2));
            Point { rtol, error, excess: 3.0, seconds, work: Work::default() }
        };
        let label = Label { solver: "s".into(), variant: String::new(), problem: "p".into() };
        Curve { label, points: (8..=40).map(point).collect(), failures: vec![] }
    }

    #[test]
    fn a_power_law_is_read_exactly() {
        let reading = power_law().at_error(1e-7).unwrap();
        assert!((reading.seconds / (1e-7f64 / 3.0).powf(-0.2) - 1.0).abs() < 1e-12);
        assert!(!reading.is_upper_bound);
    }

    #[test]
    fn a_slow_loose_solve_is_set_against_the_fastest_tighter_one() {
        let mut bumpy = power_law();
        assert_eq!(bumpy.looser_cost().0, 1.0);
        bumpy.points[2].seconds = 3.0 * bumpy.points[3].seconds;
        let (ratio, rtol) = bumpy.looser_cost();
        assert!((ratio - 3.0).abs() < 1e-12 && rtol == bumpy.points[2].rtol);
    }

    #[test]
    fn nothing_is_extrapolated() {
        assert!(power_law().at_error(1e-10).is_none());
        let loose = power_law().at_error(0.5).unwrap();
        assert!(loose.is_upper_bound && loose.seconds == power_law().points[0].seconds);
    }

    #[test]
    fn repeated_hits_count_at_a_noise_floor() {
        let mut noisy = power_law();
        for k in [24, 27, 30] {
            noisy.points[k].error = 9e-13;
        }
        assert_eq!(noisy.at_error(1e-12).unwrap().rtol, noisy.points[27].rtol);
    }

    #[test]
    fn one_lucky_run_does_not_win_a_cell() {
        let mut lucky = power_law();
        lucky.points[12].error = 1e-8;
        let seconds = |curve: &Curve| curve.at_error(1e-7).unwrap().seconds;
        assert_eq!(seconds(&lucky), seconds(&power_law()));
        lucky.points[0].error = 1e-15;
        assert_eq!(seconds(&lucky), seconds(&power_law()));
    }
}
