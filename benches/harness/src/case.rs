//! A problem as the harness sees it.

use crate::Tolerance;

/// How the error at the end point is measured. Each takes the largest over the components.
#[derive(Clone, Copy, Debug)]
pub enum Measure {
    /// Relative to each component of the reference.
    Relative,
    /// The same, but absolute for components below `floor`, in units of that.
    Mixed { floor: f64 },
    /// Absolute, in units of `scale`.
    Absolute { scale: f64 },
}

/// The values of rtol that a race tries, from the loosest to the tightest.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    /// The first rtol is 10 to the minus this.
    pub fewest_digits: u32,
    /// The last rtol is 10 to the minus this.
    pub most_digits: u32,
    pub points_per_decade: u32,
    /// An entrant's sweep ends once a solve takes more seconds than this.
    pub time_limit: f64,
}

impl Default for Sweep {
    fn default() -> Self {
        Self { fewest_digits: 2, most_digits: 13, points_per_decade: 4, time_limit: 0.1 }
    }
}

/// A problem, the errors at which solvers are compared on it, and how to get there.
#[derive(Clone, Debug)]
pub struct Case {
    /// Entrants name their problem by this.
    pub name: &'static str,
    /// The true end state. Components beyond its length are not judged.
    pub reference: Vec<f64>,
    /// The atol that goes with an rtol.
    pub atol: fn(f64) -> f64,
    pub measure: Measure,
    /// The achieved errors at which times are compared.
    pub targets: Vec<f64>,
    pub sweep: Sweep,
}

impl Case {
    pub(crate) fn tolerances(&self) -> impl Iterator<Item = Tolerance> {
        let Sweep { fewest_digits, most_digits, points_per_decade, .. } = self.sweep;
        (fewest_digits * points_per_decade..=most_digits * points_per_decade).map(move |k| {
            let rtol = 10f64.powf(-f64::from(k) / f64::from(points_per_decade));
            Tolerance { rtol, atol: (self.atol)(rtol) }
        })
    }

    pub(crate) fn error(&self, state: &[f64]) -> f64 {
        match self.measure {
            Measure::Relative => self.largest_error(state, |size| size),
            Measure::Mixed { floor } => self.largest_error(state, |size| size.max(floor)),
            Measure::Absolute { scale } => self.largest_error(state, |_| scale),
        }
    }

    /// The error as a multiple of what the tolerance allows.
    pub(crate) fn excess(&self, state: &[f64], Tolerance { rtol, atol }: Tolerance) -> f64 {
        self.largest_error(state, |size| atol + rtol * size)
    }

    fn largest_error(&self, state: &[f64], unit: impl Fn(f64) -> f64) -> f64 {
        let pairs = state[..self.reference.len()].iter().zip(&self.reference);
        pairs.map(|(x, exact)| (x - exact).abs() / unit(exact.abs())).fold(0.0, f64::max)
    }
}
