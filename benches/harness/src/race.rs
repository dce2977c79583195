//! The interleaved tolerance sweep.

use crate::{Case, Curve, Entrant, Point, Tolerance};

/// Solves longer than this many seconds are timed again only where a cell depends on them.
const CHEAP: f64 = 1e-3;

/// Sweeps each entrant over its case, and keeps the least time of each point over the rounds.
///
/// The entrants take turns at each tolerance, and a round visits every case, so that a slow spell
/// of the machine spoils neither one solver nor one problem. Entrants without a case sit out.
pub fn race(cases: &[Case], entrants: Vec<Entrant>, rounds: usize) -> Vec<Curve> {
    let mut lanes: Vec<Lane> = entrants.into_iter().map(Lane::new).collect();
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for case in cases {
            let mut lanes: Vec<&mut Lane> =
                lanes.iter_mut().filter(|lane| lane.curve.label.problem == case.name).collect();
            if round == 1 { explore(case, &mut lanes) } else { repeat(case, &mut lanes) }
        }
    }
    let raced = |curve: &Curve| cases.iter().any(|case| case.name == curve.label.problem);
    lanes.into_iter().map(|lane| lane.curve).filter(raced).collect()
}

/// The seconds of one solve, by which to choose who races; infinite if it fails.
pub fn heat(entrant: &mut Entrant, tolerance: Tolerance) -> f64 {
    (entrant.run)(tolerance).map_or(f64::INFINITY, |timed| timed.seconds)
}

struct Lane {
    entrant: Entrant,
    curve: Curve,
}

impl Lane {
    fn new(entrant: Entrant) -> Self {
        let curve = Curve { label: entrant.label.clone(), points: vec![], failures: vec![] };
        Self { entrant, curve }
    }

    /// A lone slow solve at a loose tolerance is a stumble, and does not end the sweep.
    fn is_out_of_time(&self, case: &Case) -> bool {
        let mut last_two = self.curve.points.iter().rev().take(2);
        last_two.len() == 2 && last_two.all(|point| point.seconds > case.sweep.time_limit)
    }
}

fn explore(case: &Case, lanes: &mut [&mut Lane]) {
    for tolerance in case.tolerances() {
        for lane in lanes.iter_mut().filter(|lane| !lane.is_out_of_time(case)) {
            match (lane.entrant.run)(tolerance) {
                Ok(timed) => lane.curve.points.push(Point {
                    rtol: tolerance.rtol,
                    error: case.error(&timed.state),
                    excess: case.excess(&timed.state, tolerance),
                    seconds: timed.seconds,
                    work: timed.work,
                }),
                Err(reason) => lane.curve.failures.push((tolerance.rtol, reason)),
            }
        }
    }
}

fn repeat(case: &Case, lanes: &mut [&mut Lane]) {
    for tolerance in case.tolerances() {
        for Lane { entrant, curve } in lanes.iter_mut().map(|lane| &mut **lane) {
            let needed = case.targets.iter().any(|&error| curve.rests_on(error, tolerance.rtol));
            if let Some(point) = curve.points.iter_mut().find(|point| point.rtol == tolerance.rtol)
                && (needed || point.seconds < CHEAP)
                && let Ok(timed) = (entrant.run)(tolerance)
            {
                point.seconds = point.seconds.min(timed.seconds);
            }
        }
    }
}
