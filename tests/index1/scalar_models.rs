//! DAEs in one differential and one algebraic unknown, as one type so that they share steppers.

use collocate::problem::SemiExplicitProblem;
use collocate::{Builder, prelude::*};

pub const SATURATION: f64 = 1e-14;
pub const THERMAL_VOLTAGE: f64 = 0.026;

#[derive(Clone, Copy, Debug)]
pub enum Small {
    /// x' = -z, 0 = scale (z - x²): x = 2 / (1 + 2t) from 2.
    Square { scale: f64 },
    /// x' = -z, 0 = z² + x² + 1.
    NoRoot,
    /// x' = -z, 0 = z² - x: z = 2 - t/2 from 2, up to the impasse at t = 4.
    Root,
    /// x' = -x, 0 = ln z - x.
    Logarithm,
    /// x' = -x, 0 = atan(z - x), on which undamped Newton diverges.
    Arctangent,
    /// A decaying current x through a diode at voltage z, and a conductance beside it.
    Diode { conductance: f64 },
    /// x' = z, 0 = x - sin t.
    IndexTwo,
    /// x' = 1, 0 = z - sin 10t.
    Wave,
    /// x' = -x, 0 = x + z - 1: z starts at 0, as a difference of numbers near 1.
    Remainder,
    /// x' = -1, 0 = exp z - x.
    Drained,
}

pub const SQUARE: Small = Small::Square { scale: 1.0 };

impl Small {
    pub fn start(self, x: f64, z: f64) -> Builder<SemiExplicitProblem<Self, 1, 1>> {
        Solver::semi_explicit(self, 0.0, [x], [z]).rtol(1e-8).atol(1e-10)
    }
}

impl SemiExplicit<1, 1> for Small {
    fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[z]: &[T; 1]) -> [T; 1] {
        [match self {
            Self::Square { .. } | Self::NoRoot | Self::Root => -z,
            Self::IndexTwo => z,
            Self::Wave => T::from(1.0),
            Self::Drained => T::from(-1.0),
            _ => -x,
        }]
    }

    fn constraint<T: Scalar>(&self, t: T, &[x]: &[T; 1], &[z]: &[T; 1]) -> [T; 1] {
        [match *self {
            Self::Square { scale } => scale * (z - x * x),
            Self::NoRoot => z * z + x * x + 1.0,
            Self::Root => z * z - x,
            Self::Logarithm => z.ln() - x,
            Self::Arctangent => (z - x).atan(),
            Self::Diode { conductance } => {
                SATURATION * (z / THERMAL_VOLTAGE).exp_m1() + conductance * z - x
            }
            Self::IndexTwo => x - t.sin(),
            Self::Wave => z - (10.0 * t).sin(),
            Self::Remainder => x + z - 1.0,
            Self::Drained => z.exp() - x,
        }]
    }
}
