//! The equations, gathered into few types since each type compiles its own steppers.

use std::cell::Cell;

use collocate::Builder;
use collocate::prelude::*;
use collocate::problem::{OdeProblem, SemiExplicitProblem};

use crate::{ATOL, RTOL};

#[derive(Clone, Copy, Debug)]
pub enum Law {
    /// y' = λy.
    Linear(f64),
    Constant(f64),
    /// The derivative of the cubic with these roots.
    Cubic([f64; 3]),
    /// y' = -2ty.
    Bell,
    /// y' = 50 (1 - √y).
    Root,
    /// y' = -1000 y ln y.
    Gompertz,
    /// y' = 1/t.
    Reciprocal,
    /// y' = y².
    Square,
    /// y' = -y + 100 in the pulse, which has or lacks its ends.
    Pulse {
        from: f64,
        to: f64,
        closed: [bool; 2],
    },
    /// w' = -10 - |w| w / 10.
    Drag,
}

/// One equation, which remembers the earliest and the latest time that it was asked about.
#[derive(Debug)]
pub struct Single {
    law: Law,
    pub times: Cell<[f64; 2]>,
}

impl Ode<1> for Single {
    fn rhs<T: Scalar>(&self, t: T, &[y]: &[T; 1]) -> [T; 1] {
        let [earliest, latest] = self.times.get();
        self.times.set([earliest.min(t.value()), latest.max(t.value())]);
        [match self.law {
            Law::Linear(rate) => rate * y,
            Law::Constant(rate) => T::from(rate),
            Law::Cubic([a, b, c]) => (t - a) * (t - b) + (t - b) * (t - c) + (t - c) * (t - a),
            Law::Bell => -2.0 * t * y,
            Law::Root => 50.0 * (1.0 - y.sqrt()),
            Law::Gompertz => -1000.0 * y * y.ln(),
            Law::Reciprocal => t.recip(),
            Law::Square => y * y,
            Law::Pulse { from, to, closed } => {
                let on = (t > from || closed[0] && t == from) && (t < to || closed[1] && t == to);
                -y + if on { 100.0 } else { 0.0 }
            }
            Law::Drag => -10.0 - 0.1 * y.abs() * y,
        }]
    }
}

impl Events<1> for Single {
    fn conditions<T: Scalar>(&self, _t: T, y: &[T]) -> [T; 1] {
        [y[0]]
    }
}

pub fn single(law: Law, t0: f64, y0: f64) -> Builder<OdeProblem<Single, 1>> {
    let model = Single { law, times: Cell::new([f64::INFINITY, f64::NEG_INFINITY]) };
    Solver::ode(model, t0, [y0]).rtol(RTOL).atol(ATOL)
}

/// Three equations. The systems of two leave the last at rest.
#[derive(Clone, Copy, Debug)]
pub enum Triple {
    /// Height and speed, above a floor at this height.
    Ball(f64),
    /// Decay, whose second equation gives this value after t = 0.5.
    Spoilt(f64),
    /// The first turns into the second.
    Conversion,
    /// A fall with quadratic drag in a plane, with the speed by `hypot` or by `sqrt`.
    Fall { hypot: bool },
}

impl Ode<3> for Triple {
    fn rhs<T: Scalar>(&self, t: T, &[u, w, _]: &[T; 3]) -> [T; 3] {
        let [first, second] = match *self {
            Self::Ball(_) => [w, T::from(-10.0)],
            Self::Spoilt(value) => [-u, if t > 0.5 { T::from(value) } else { -w }],
            Self::Conversion => [-u, u],
            Self::Fall { hypot } => {
                let speed = if hypot { u.hypot(w) } else { (u * u + w * w).sqrt() };
                [-0.1 * speed * u, -10.0 - 0.1 * speed * w]
            }
        };
        [first, second, T::from(0.0)]
    }
}

impl Events<1> for Triple {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T]) -> [T; 1] {
        [x[0] - if let Self::Ball(floor) = *self { floor } else { 0.0 }]
    }
}

pub fn triple(model: Triple, t0: f64, [u, w]: [f64; 2]) -> Builder<OdeProblem<Triple, 3>> {
    Solver::ode(model, t0, [u, w, 0.0]).rtol(RTOL).atol(ATOL)
}

#[derive(Clone, Copy, Debug)]
pub enum Dae {
    /// x' = -z, z = x².
    Parabola,
    /// x' = -z, eᶻ = exp(x²): the same, but far from linear.
    Steep,
    /// x' = -z, z² + x² + 1 = 0.
    Impossible,
    /// x' = 1, z = sin ωt.
    Wave(f64),
    /// x' = z - x, with z = 100 for 50 ≤ t < 50.01.
    Pulse,
}

impl SemiExplicit<1, 1> for Dae {
    fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[z]: &[T; 1]) -> [T; 1] {
        [match self {
            Self::Wave(_) => T::from(1.0),
            Self::Pulse => z - x,
            _ => -z,
        }]
    }

    fn constraint<T: Scalar>(&self, t: T, &[x]: &[T; 1], &[z]: &[T; 1]) -> [T; 1] {
        [match *self {
            Self::Parabola => z - x * x,
            Self::Steep => z.exp() - (x * x).exp(),
            Self::Impossible => z * z + x * x + 1.0,
            Self::Wave(frequency) => z - (frequency * t).sin(),
            Self::Pulse => z - if (50.0..50.01).contains(&t.value()) { 100.0 } else { 0.0 },
        }]
    }
}

pub fn dae(model: Dae, x0: f64, z0: f64) -> Builder<SemiExplicitProblem<Dae, 1, 1>> {
    Solver::semi_explicit(model, 0.0, [x0], [z0]).rtol(RTOL).atol(ATOL)
}

/// Single precision: y' = -y, or a stiff pull toward cos t.
#[derive(Clone, Copy, Debug)]
pub enum Narrow {
    Decay,
    Cosine,
}

impl Ode<1, f32> for Narrow {
    fn rhs<T: Scalar<f32>>(&self, t: T, &[y]: &[T; 1]) -> [T; 1] {
        [match self {
            Self::Decay => -y,
            Self::Cosine => -1000.0 * (y - t.cos()) - t.sin(),
        }]
    }
}
