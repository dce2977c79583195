use super::{AnalyticJacobian, Problem};
use collocate::{Ode, scalar::Scalar};

const S: f64 = 77.27;
const W: f64 = 0.161;
const Q: f64 = 8.375e-6;

/// The Belousov–Zhabotinskii reaction (Field, Körös and Noyes, 1972). The reference has 12 digits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Oregonator;

impl Ode<3> for Oregonator {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[a, b, c]: &[T; 3]) -> [T; 3] {
        [S * (b + a * (1.0 - Q * a - b)), (c - (1.0 + a) * b) * (1.0 / S), W * (a - c)]
    }
}

impl Problem<3> for Oregonator {
    const NAME: &'static str = "OREGO";
    const START: [f64; 3] = [1.0, 2.0, 3.0];
    const END_TIME: f64 = 360.0;
    const REFERENCE: [f64; 3] = [0.1000814870318523e1, 0.1228178521549917e4, 0.1320554942846706e3];

    fn atol(rtol: f64) -> f64 {
        1e-6 * rtol
    }
}

impl AnalyticJacobian<3> for Oregonator {
    #[inline]
    fn analytic_jacobian(&self, _t: f64, &[a, b, _]: &[f64; 3]) -> [[f64; 3]; 3] {
        [
            [S * (1.0 - 2.0 * Q * a - b), S * (1.0 - a), 0.0],
            [b * (-1.0 / S), (1.0 + a) * (-1.0 / S), 1.0 / S],
            [W, 0.0, -W],
        ]
    }
}
