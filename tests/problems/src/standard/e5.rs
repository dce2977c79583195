use super::Problem;
use collocate::{Ode, scalar::Scalar};

/// Badly scaled pyrolysis (Datta, 1967; named by Enright, Hull and Lindberg, 1975).
///
/// The published values have only three digits: judge the middle two with an absolute tolerance
/// of 1e-24 or more, and treat the others as zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct E5;

impl Ode<4> for E5 {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[y1, y2, y3, y4]: &[T; 4]) -> [T; 4] {
        let (decay, capture) = (7.89e-10 * y1, 1.1e7 * y1 * y3);
        let (f2, f4) = (decay - 1.13e9 * y2 * y3, capture - 1.13e3 * y4);
        // Forming the third slope as a difference keeps y2 − y3 − y4 = 0 despite rounding.
        [-decay - capture, f2, f2 - f4, f4]
    }
}

impl Problem<4> for E5 {
    const NAME: &'static str = "E5";
    const START: [f64; 4] = [1.76e-3, 0.0, 0.0, 0.0];
    const END_TIME: f64 = 1e13;
    const REFERENCE: [f64; 4] = [
        0.1152903278711829e-290,
        0.8867655517642120e-22,
        0.8854814626268838e-22,
        0.0000000000000000,
    ];

    fn atol(_rtol: f64) -> f64 {
        1.7e-24
    }
}
