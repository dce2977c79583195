//! The equations, each with two unknowns and two parameters p and q.

use collocate::Builder;
use collocate::prelude::*;
use collocate::problem::{OdeProblem, SensitivityProblem};

use crate::{ATOL, RTOL};

pub const VARIED: [Vary; 3] = [Vary::Parameter(0), Vary::Parameter(1), Vary::Initial(0)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    /// The first turns into the second at the rate p, and that decays at the rate q.
    Chain,
    /// x' = p x (1 - x/q), and y' = x.
    Logistic,
    /// x' = √p.
    Root,
    /// Height and speed under gravity p, with the restitution q.
    Ball,
    /// x' = p until x reaches q, where the law becomes `Cooling` by itself or by the caller.
    Heating { switches: bool },
    /// x' = -x.
    Cooling,
    /// x' = -x, with a dose of q at the time p.
    Dosed,
    /// x' = p, with a condition that jumps through zero.
    Stair,
    /// x' = 1 until x reaches p, and then q. An event is at the same place if it is `declared`.
    Switch { by: Switch, declared: bool },
    /// x' = 1 until x reaches p, and then 0, with an event there.
    Full,
    /// x' = p - x until the time q, and then -x.
    Infusion,
    /// Both go at the rate 1 until x reaches x0 + 1 = p and y reaches 1 = q, and then at 3.
    Twins,
    /// x' = p sin 20t - x, and y' = q - y.
    Forced,
    /// x'' = p - 400 x.
    Spring,
    /// x' = -q x, and p more during a brief pulse.
    Pulse,
    /// x follows cos t at the rate 1e7, and y' = 1 until x falls to p, and then q.
    Follower { declared: bool },
    /// x' = 1e20 p x once x + t reaches 2.
    Onset,
    /// x' = floor pt.
    Staircase,
    /// x' = -p signum x.
    Friction,
    /// x' = 1 until x reaches a level that rises out of sight, and then q.
    Chase,
    /// x' = -p x and y' = x, in plain code that doubles y' from the time 1 on.
    Plain,
    /// x' = -p x, with the derivative to x or to p lost.
    Lost { state: bool },
}

/// Ways to write 0 below a level and 1 above it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Switch {
    Below,
    AtMost,
    Signum,
    Floor,
    Remainder,
    Quotient,
    Angle,
    /// These are continuous, but as thin as a tolerance.
    Tanh,
    Clamp,
    /// A level that plain code computes.
    PlainLevel,
    /// These are out of sight.
    Value,
    Plain,
}

impl Switch {
    pub const SEEN: [Self; 10] = {
        use Switch::*;
        [Below, AtMost, Signum, Floor, Remainder, Quotient, Angle, Tanh, Clamp, PlainLevel]
    };

    /// For an `x` within 100 of the `level`.
    fn step<T: Scalar>(self, x: T, level: T) -> T {
        let (over, unit) = (x - level, |above| T::from(f64::from(above)));
        match self {
            Self::Below => unit(!x.lt(&level)),
            Self::AtMost => unit(!x.le(&level)),
            Self::Signum => 0.5 + 0.5 * over.signum(),
            Self::Floor => (over / 100.0).floor() + 1.0,
            Self::Remainder => (over + 100.0 - (over + 100.0) % 100.0) / 100.0,
            Self::Quotient => 0.5 + 0.5 * over.abs() / over,
            Self::Angle => 0.5 + (over.atan2(-1.0) + over.atan()) / std::f64::consts::TAU,
            Self::Tanh => 0.5 + 0.5 * (over / 1e-8).tanh(),
            Self::Clamp => 0.5 + (over / 1e-7).clamp(-0.5, 0.5),
            Self::PlainLevel => unit(x.exp() > call_plain([level], |[level]| [level.exp()])[0]),
            Self::Plain => call_plain([x, level], |[x, level]| [f64::from(x > level)])[0],
            Self::Value => unit(x.value() > level.value()),
        }
    }
}

impl ParametricOde<2, 2> for Law {
    fn rhs<T: Scalar>(&self, t: T, &[x, y]: &[T; 2], &[p, q]: &[T; 2]) -> [T; 2] {
        let (rest, one) = (T::from(0.0), T::from(1.0));
        match self {
            Self::Chain => [-p * x, p * x - q * y],
            Self::Logistic => [p * x * (1.0 - x / q), x],
            Self::Root => [p.sqrt(), rest],
            Self::Ball => [y, -p],
            Self::Heating { .. } | Self::Stair => [p, rest],
            Self::Cooling | Self::Dosed => [-x, rest],
            Self::Switch { by, .. } => [1.0 + (q - 1.0) * by.step(x, p), rest],
            Self::Full => [if x < p { one } else { rest }, rest],
            Self::Infusion => [if t < q { p - x } else { -x }, rest],
            Self::Twins => [[x, p], [y, q]].map(|[x, at]| 1.0 + 2.0 * Switch::Below.step(x, at)),
            Self::Forced => [p * (20.0 * t).sin() - x, q - y],
            Self::Spring => [y, p - 400.0 * x],
            Self::Pulse => [if t > 0.7 && t < 0.701 { 1e3 * p } else { rest } - q * x, rest],
            Self::Follower { .. } => [1e7 * (t.cos() - x) - t.sin(), if x > p { one } else { q }],
            Self::Onset => [1e20 * p * if x + t > 2.0 { x } else { rest }, rest],
            Self::Staircase => [(p * t).floor(), rest],
            Self::Friction => [-p * x.signum(), rest],
            Self::Plain => {
                call_plain([t, x, p], |[t, x, p]| [-p * x, if t > 1.0 { 2.0 * x } else { x }])
            }
            Self::Lost { state } => [if *state { -p * x.value() } else { -p.value() * x }, rest],
            Self::Chase => [if x < p + 0.5 * t.value() { one } else { q }, rest],
        }
    }
}

impl ParametricEvents<1, 2> for Law {
    fn conditions<T: Scalar>(&self, t: T, x: &[T], &[p, q]: &[T; 2]) -> [T; 1] {
        [match self {
            Self::Ball => x[0],
            Self::Heating { .. } => x[0] - q,
            Self::Dosed => t - p,
            Self::Stair => x[0].floor() - 0.5,
            Self::Switch { declared: true, .. }
            | Self::Follower { declared: true }
            | Self::Full => x[0] - p,
            _ => T::from(1.0),
        }]
    }

    fn jump<T: Scalar>(&self, _event: Event, _t: T, x: &mut [T], &[_, q]: &[T; 2]) {
        match self {
            Self::Ball => x[1] *= -q,
            Self::Dosed => x[0] += q,
            _ => {}
        }
    }

    fn respond(&mut self, _event: Event, _t: f64, _x: &[f64]) -> Response {
        match self {
            Self::Heating { switches: false } => return Response::Stop,
            Self::Heating { switches: true } => *self = Self::Cooling,
            _ => {}
        }
        Response::Continue
    }
}

type Posed = SensitivityProblem<OdeProblem<Parametric<Law, 2>, 2>, 3>;

pub fn ode(law: Law, parameters: [f64; 2], x0: f64) -> Builder<Posed> {
    let model = Parametric::new(law, parameters);
    Solver::ode(model, 0.0, [x0, 0.0]).rtol(RTOL).sensitivities(VARIED).atol([ATOL; 2])
}

/// x' = -z, with z = p x² in a form that is far from linear. When z falls to q, x is doubled.
#[derive(Clone, Copy, Debug)]
pub struct Dimer;

fn constraint<T: Scalar>(x: T, z: T, p: T) -> T {
    z.exp() - (p * x * x).exp()
}

impl ParametricSemiExplicit<1, 1, 2> for Dimer {
    fn rhs<T: Scalar>(&self, _t: T, _x: &[T; 1], &[z]: &[T; 1], _p: &[T; 2]) -> [T; 1] {
        [-z]
    }
    fn constraint<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[z]: &[T; 1], p: &[T; 2]) -> [T; 1] {
        [constraint(x, z, p[0])]
    }
}

/// With this matrix neither row is the constraint.
pub const MASS: [[f64; 2]; 2] = [[1.0, 0.0], [2.0, 0.0]];

impl ParametricOde<2, 2> for Dimer {
    fn rhs<T: Scalar>(&self, _t: T, &[x, z]: &[T; 2], p: &[T; 2]) -> [T; 2] {
        [-z, constraint(x, z, p[0]) - 2.0 * z]
    }
}

impl ParametricImplicit<2, 2> for Dimer {
    fn residual<T: Scalar>(&self, _t: T, &[x, z]: &[T; 2], dx: &[T; 2], p: &[T; 2]) -> [T; 2] {
        [(dx[0] + z) * (p[0] + x * x), constraint(x, z, p[0])]
    }
}

impl ParametricEvents<1, 2> for Dimer {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T], &[_, q]: &[T; 2]) -> [T; 1] {
        [x[1] - q]
    }
    fn jump<T: Scalar>(&self, _event: Event, _t: T, x: &mut [T], _p: &[T; 2]) {
        x[0] *= 2.0;
    }
    fn respond(&mut self, _event: Event, _t: f64, _x: &[f64]) -> Response {
        Response::Continue
    }
}
