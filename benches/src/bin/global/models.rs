//! Problems that only this suite uses.

use collocate::{Ode, Scalar};
use collocate_problems::Problem;

/// A Kepler orbit of eccentricity 0.877 from its nearest point, for about three periods. The
/// reference comes from `references.py`.
#[derive(Clone, Copy, Default)]
pub struct Kepler;

impl Ode<4> for Kepler {
    fn rhs<T: Scalar>(&self, _t: T, &[x, y, u, v]: &[T; 4]) -> [T; 4] {
        let square = x * x + y * y;
        let pull = -1.0 / (square * square.sqrt());
        [u, v, pull * x, pull * y]
    }
}

impl Problem<4> for Kepler {
    const NAME: &'static str = "KEPLER";
    const START: [f64; 4] = [0.125, 0.0, 0.0, 3.875];
    const END_TIME: f64 = 20.0;
    const REFERENCE: [f64; 4] =
        [-0.880348418109689, 0.4881779101278621, -1.0011997617793666, 0.004985080038410249];
}

/// Lorenz's system with the classical parameters. The reference comes from `references.py`.
#[derive(Clone, Copy, Default)]
pub struct Lorenz;

impl Ode<3> for Lorenz {
    fn rhs<T: Scalar>(&self, _t: T, &[x, y, z]: &[T; 3]) -> [T; 3] {
        [10.0 * (y - x), x * (28.0 - z) - y, x * y - (8.0 / 3.0) * z]
    }
}

impl Problem<3> for Lorenz {
    const NAME: &'static str = "LORENZ";
    const START: [f64; 3] = [-8.0, 8.0, 27.0];
    const END_TIME: f64 = 10.0;
    const REFERENCE: [f64; 3] = [8.176101755353907, 12.182215597349442, 19.891261624093422];
}
