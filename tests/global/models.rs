//! Problems with closed forms, each hard on a global estimate in its own way.

#[path = "../support/distance.rs"]
mod distance;

use collocate::prelude::*;
use collocate::problem::OdeProblem;
use collocate::{Builder, Cause, Error};
pub use distance::distance;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plane {
    Oscillator,
    /// A rotation whose speed depends on the radius, so that errors grow quadratically.
    Twist,
    /// Logistic growth from far below any tolerance.
    Seed,
    /// Falls to 1e-11 and comes back.
    Dip,
    /// Follows sin t, and magnifies any departure from it by e^(10 t).
    Repeller,
    /// Follows sin t, with a stiffness of 1e6.
    Attractor,
    /// 1 / (1 - t).
    Pole,
    /// The rate jumps at t = 0.7.
    Jump,
    /// The slope is √t.
    Root,
    /// sin t².
    Chirp,
    /// Forced from t = 1e6, where the times themselves are coarse.
    Late,
    /// The second component is nothing but round-off.
    Ghost,
    /// Starts just above the ridge sin 5t, and settles one above it. Any error that takes it across
    /// ends one below, where nothing shows that it was made.
    Fork,
    /// The same, just below.
    LowFork,
}

use Plane::*;

impl Ode<2> for Plane {
    fn rhs<T: Scalar>(&self, t: T, &[x, y]: &[T; 2]) -> [T; 2] {
        match self {
            Oscillator => [y, -x],
            Twist => [(x * x + y * y) * y, -(x * x + y * y) * x],
            Seed => [x * (1.0 - x), -y],
            Dip => [-25.0 * t.cos() * x, T::from(0.0)],
            Repeller => [10.0 * (x - t.sin()) + y, -t.sin()],
            Attractor => [-1e6 * (x - t.sin()) + y, -x],
            Pole => [x * x, x],
            Jump if t < 0.7 => [x, -y],
            Jump => [-x, y],
            Root => [t.sqrt(), x],
            Chirp => [2.0 * t * y, -2.0 * t * x],
            Late => [t.cos(), -x],
            Ghost => [t.cos(), 100.0 * ((x + 0.5) * (x + 0.5) - x * x - x - 0.25)],
            Fork | LowFork => {
                let height = x - (5.0 * t).sin();
                [5.0 * (5.0 * t).cos() + 4.0 * height * (1.0 - height * height), -y]
            }
        }
    }
}

impl Plane {
    pub fn span(self) -> [f64; 2] {
        match self {
            Oscillator | Twist => [0.0, 60.0],
            Seed => [0.0, 35.0],
            Dip => [0.0, 3.15],
            Repeller | Jump | Root => [0.0, 2.5],
            Attractor | Chirp | Ghost => [0.0, 8.0],
            Fork | LowFork => [0.0, 15.0],
            Pole => [0.0, 0.999],
            Late => [1e6, 1e6 + 20.0],
        }
    }

    /// That many times, evenly spread, up to the end.
    pub fn times(self, count: u32) -> impl Iterator<Item = f64> {
        let [start, end] = self.span();
        (1..=count).map(move |k| start + (end - start) * f64::from(k) / f64::from(count))
    }

    pub fn exact(self, t: f64) -> [f64; 2] {
        match self {
            Oscillator | Twist | Repeller | Attractor | Late => [t.sin(), t.cos()],
            Seed => [1.0 / (1.0 + 1e11 * (-t).exp()), (-t).exp()],
            Dip => [(-25.0 * t.sin()).exp(), 1.0],
            Pole => [1.0 / (1.0 - t), -(1.0 - t).ln()],
            Jump => [(0.7 - (t - 0.7).abs()).exp(), ((t - 0.7).abs() - 0.7).exp()],
            Root => [t.powf(1.5) / 1.5, t.powf(2.5) / 3.75],
            Ghost => [t.sin(), 0.0],
            Fork | LowFork => {
                let grown = if self == Fork { 1e-12 } else { -1e-12 } * (4.0 * t).exp();
                [(5.0 * t).sin() + grown / grown.hypot(1.0), (-t).exp()]
            }
            Chirp => [(t * t).sin(), (t * t).cos()],
        }
    }

    pub fn builder(self) -> Builder<OdeProblem<Self, 2>> {
        let [start, _] = self.span();
        Solver::ode(self, start, self.exact(start))
    }

    pub fn solver(
        self,
        eps: f64,
    ) -> Solver<OdeProblem<Self, 2>, Radau, ModifiedNewton, LocalGlobal> {
        self.builder().control(LocalGlobal::tolerance(eps)).build().unwrap()
    }

    pub fn error(self, t: f64, state: &[f64]) -> f64 {
        distance(state, &self.exact(t))
    }
}

/// The estimate that a call was declined with, in tolerances.
#[track_caller]
pub fn declined<T: std::fmt::Debug>(outcome: Result<T, Error>) -> f64 {
    match outcome.map_err(|error| error.cause()) {
        Err(Cause::AccuracyNotReached { tolerances }) if tolerances > 1.0 => tolerances.into(),
        other => panic!("not declined: {other:?}"),
    }
}
