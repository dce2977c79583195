//! The adaptive runs behind the tables.

use super::{INTERVAL, Outcome, measure, start};
use collocate::scalar::Real;
use collocate::{Error, Gauss, Iteration, ModifiedNewton, Newton, Pair, Richardson};

// The paper states no controller. These settings fit its step counts.
const SAFETY: f64 = 0.87;
const SHRINK: f64 = 0.2;
const GROW: f64 = 1.5;
const FIRST_STEP_SHARE: f64 = 0.01;

/// A Gauss method with an estimate of its local error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimate {
    /// Two stages, with Richardson extrapolation.
    RichardsonOrder4,
    /// Three stages, with Richardson extrapolation.
    RichardsonOrder6,
    /// Three stages, compared with two.
    TwoFormulas,
}

/// One of the paper's six adaptive methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Study {
    /// Whether the iteration is modified Newton, or else Newton.
    pub modified: bool,
    /// The formula and its control.
    pub estimate: Estimate,
}

impl Study {
    /// Solves the paper's problem in the number type `R`, with `count` corrections per step.
    pub fn run<R: Real>(self, count: u32, tolerance: f64) -> Result<Outcome, Error> {
        let tolerance = R::from_f64(tolerance);
        if self.modified {
            self.run_with(ModifiedNewton::exactly(count).one_system().allow_too_few(), tolerance)
        } else {
            self.run_with(Newton::exactly(count).one_system().allow_too_few(), tolerance)
        }
    }

    fn run_with<R: Real>(self, iteration: impl Iteration, tolerance: R) -> Result<Outcome, Error> {
        let [t0, end] = INTERVAL.map(R::from_f64);
        let first = (end - t0) * R::from_f64(FIRST_STEP_SHARE);
        let builder =
            start(t0).rtol(R::ZERO).atol(tolerance).first_step(first).iteration(iteration);
        let doubling = Richardson::default()
            .extrapolate()
            .end_points_only()
            .safety(SAFETY)
            .limits(SHRINK, GROW);
        match self.estimate {
            Estimate::RichardsonOrder4 => {
                measure(builder.method(Gauss::<2>).control(doubling).build()?, end)
            }
            Estimate::RichardsonOrder6 => {
                measure(builder.method(Gauss::<3>).control(doubling).build()?, end)
            }
            Estimate::TwoFormulas => {
                let pair =
                    Pair::with(Gauss::<2>).end_points_only().safety(SAFETY).limits(SHRINK, GROW);
                measure(builder.method(Gauss::<3>).control(pair).build()?, end)
            }
        }
    }
}
