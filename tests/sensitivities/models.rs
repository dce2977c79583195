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
}

impl ParametricOde<2, 2> for Law {
    fn rhs<T: Scalar>(&self, _t: T, &[x, y]: &[T; 2], &[p, q]: &[T; 2]) -> [T; 2] {
        let rest = T::from(0.0);
        match self {
            Self::Chain => [-p * x, p * x - q * y],
            Self::Logistic => [p * x * (1.0 - x / q), x],
            Self::Root => [p.sqrt(), rest],
            Self::Ball => [y, -p],
            Self::Heating { .. } | Self::Stair => [p, rest],
            Self::Cooling | Self::Dosed => [-x, rest],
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
