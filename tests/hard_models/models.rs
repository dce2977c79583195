//! The models, as one type, so that each method is compiled once.

use std::f64::consts::TAU;

use collocate::Builder;
use collocate::prelude::*;
use collocate::problem::{OdeProblem, SemiExplicitProblem};

/// A pulse of unit area, in the ways that it may be written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Comparisons,
    Distance,
    Square,
    Floor,
    Stairs,
    Signum,
    Hat,
    Ramps,
    Parabola,
}

pub const SHAPES: [Shape; 9] = {
    use Shape::*;
    [Comparisons, Distance, Square, Floor, Stairs, Signum, Hat, Ramps, Parabola]
};

impl Shape {
    /// The pulse from 0 to 1.
    fn at<T: Scalar>(self, u: T) -> T {
        let (centred, unit) = (2.0 * u - 1.0, |on: bool| T::from(f64::from(on)));
        match self {
            Self::Comparisons => unit(u > 0.0 && u < 1.0),
            Self::Distance => unit(centred.abs() <= 1.0),
            Self::Square => unit(centred * centred < 1.0),
            Self::Floor => unit(u.floor() == 0.0),
            Self::Stairs => unit(u.floor().abs() < 0.5),
            Self::Signum => 0.5 * (u.signum() - (u - 1.0).signum()),
            Self::Hat => 2.0 * (1.0 - centred.abs()).max(0.0),
            Self::Ramps => 2.0 * ((2.0 * u).clamp(0.0, 1.0) - centred.clamp(0.0, 1.0)),
            Self::Parabola => 6.0 * (u * (1.0 - u)).max(0.0),
        }
    }
}

/// The unknowns are x and y. Where y is not named it rests.
#[derive(Clone, Copy, Debug)]
pub enum Model {
    /// x' = exp(100 (t - x)).
    Chase,
    /// A half-wave rectifier on a source of this amplitude and frequency, with a load of `leak` x
    /// and `drain`.
    Rectifier { amplitude: f64, hertz: f64, thermal: f64, saturation: f64, leak: f64, drain: f64 },
    /// x' = `gain` max(`amplitude` sin `angular` t - x, 0) - `leak` x.
    Detector { gain: f64, amplitude: f64, angular: f64, leak: f64 },
    /// An empty tank whose inflow opens smoothly at the given time.
    Tank { opens: f64 },
    /// A block at x with speed y, under a rising force and friction that saturates at this speed.
    Friction { saturates: f64 },
    /// Bacteria y on a substrate x, with this half-saturation constant.
    Monod(f64),
    /// x' = -xⁿ/(Kⁿ + xⁿ).
    Saturation { constant: f64, hill: i32 },
    /// x' = 1 from the given time on.
    Switch(f64),
    /// x' is a pulse of area 5. It reads y' = 1 as its clock, or else the time.
    Pulse { shape: Shape, from: f64, width: f64, by_state: bool },
    /// x' = 1 in the first `duty` of each `period`.
    Train { period: f64, duty: f64 },
    /// Two logistic populations with these rates.
    Logistic([f64; 2]),
    /// x' = x (1 - x)(t - 10).
    Delayed,
    /// A limit cycle of radius 1 about a focus with this growth rate, at unit angular speed.
    Hopf(f64),
    /// x'' = x - x³ - x', which falls from 0 into a well at ±1.
    Saddle,
    /// An integrate-and-fire neuron with this slope factor.
    Neuron(f64),
    /// x' = the given speed.
    Drift(f64),
    /// x' = 1 below the given level, and 3 above it.
    Threshold(f64),
    /// y' = 1, and x' = `push` - sign x.
    Relay { push: f64 },
    /// x' = -1, and y' = x / (eˣ - 1), which has no pole.
    Removable,
    /// y' = 1 / (t² - 2).
    TimePole,
    /// x' = -x, and y' = y².
    BlowUp,
    /// x' = -x, and y' = -1 - √y.
    Drain,
}

impl Ode<2> for Model {
    fn rhs<T: Scalar>(&self, t: T, &[x, y]: &[T; 2]) -> [T; 2] {
        let (zero, one) = (T::from(0.0), T::from(1.0));
        match *self {
            Self::Chase => [(100.0 * (t - x)).exp(), zero],
            Self::Rectifier { amplitude, hertz, thermal, saturation, leak, drain } => {
                let across = amplitude * (TAU * hertz * t).sin() - x;
                [saturation * ((across / thermal).exp() - 1.0) - leak * x - drain, zero]
            }
            Self::Detector { gain, amplitude, angular, leak } => {
                [gain * (amplitude * (angular * t).sin() - x).max(0.0) - leak * x, zero]
            }
            Self::Tank { opens } => {
                [1.0 / (1.0 + (opens - t).exp()) - 3.0 * x.max(0.0).sqrt(), zero]
            }
            Self::Friction { saturates } => [y, 0.1 * t - (y / saturates).clamp(-1.0, 1.0)],
            Self::Monod(constant) => {
                let uptake = y * x / (constant + x);
                [-uptake, 0.5 * uptake]
            }
            Self::Saturation { constant, hill } => {
                [-x.powi(hill) / (constant.powi(hill) + x.powi(hill)), zero]
            }
            Self::Switch(time) => [if t > time { one } else { zero }, zero],
            Self::Pulse { shape, from, width, by_state } => {
                [5.0 / width * shape.at((if by_state { y } else { t } - from) / width), one]
            }
            Self::Train { period, duty } => {
                [if (t / period).fract() < duty { one } else { zero }, zero]
            }
            Self::Logistic([a, b]) => [a * x * (1.0 - x), b * y * (1.0 - y)],
            Self::Delayed => [x * (1.0 - x) * (t - 10.0), zero],
            Self::Hopf(rate) => {
                let gain = rate * (1.0 - x * x - y * y);
                [gain * x - y, gain * y + x]
            }
            Self::Saddle => [y, x - x * x * x - y],
            Self::Neuron(slope) => {
                [(30.0 - (x + 70.0) + slope * ((x + 50.0) / slope).exp()) / 10.0, zero]
            }
            Self::Drift(speed) => [T::from(speed), zero],
            Self::Threshold(level) => [T::from(if x < level { 1.0 } else { 3.0 }), zero],
            Self::Relay { push } => [push - x.signum(), one],
            Self::Removable => [-one, x / (x.exp() - 1.0)],
            Self::TimePole => [zero, 1.0 / (t * t - 2.0)],
            Self::BlowUp => [-x, y * y],
            Self::Drain => [-x, -1.0 - y.sqrt()],
        }
    }
}

/// A model with its rates as algebraic variables.
#[derive(Clone, Copy, Debug)]
pub struct Rates(pub Model);

impl SemiExplicit<2, 2> for Rates {
    fn rhs<T: Scalar>(&self, _: T, _: &[T; 2], rates: &[T; 2]) -> [T; 2] {
        *rates
    }
    fn constraint<T: Scalar>(&self, t: T, x: &[T; 2], rates: &[T; 2]) -> [T; 2] {
        let wanted = self.0.rhs(t, x);
        [rates[0] - wanted[0], rates[1] - wanted[1]]
    }
}

pub fn ode(model: Model, start: [f64; 2]) -> Builder<OdeProblem<Model, 2>> {
    Solver::ode(model, 0.0, start)
}

pub fn dae(model: Model, start: [f64; 2]) -> Builder<SemiExplicitProblem<Rates, 2, 2>> {
    Solver::semi_explicit(Rates(model), 0.0, start, [0.0; 2])
}

/// The state that a builder reaches at a time.
macro_rules! reached {
    ($builder:expr, $time:expr) => {
        $builder.build().and_then(|mut solver| {
            solver.advance_to($time)?;
            Ok([solver.state()[0], solver.state()[1]])
        })
    };
}
pub(crate) use reached;

pub const MAINS: Model = Model::Rectifier {
    amplitude: 10.0,
    hertz: 50.0,
    thermal: 0.02585,
    saturation: 1e-8,
    leak: 50.0,
    drain: 0.0,
};
