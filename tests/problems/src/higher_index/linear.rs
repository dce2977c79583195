use core::f64::consts::E;

use collocate::{Scalar, SemiExplicit};

use super::IndexTwo;

const SIN_1: f64 = 0.841470984807896506653;
const COS_1: f64 = 0.540302305868139717401;

/// Brenan and Petzold's linear problem (4.1), solved by x = (sin t, cos t, eᵗ, e⁻ᵗ), y = eᵗ sin t.
#[derive(Clone, Copy, Debug, Default)]
pub struct TimeVarying;

impl SemiExplicit<4, 1> for TimeVarying {
    fn rhs<T: Scalar>(&self, t: T, &[x1, x2, x3, x4]: &[T; 4], &[y]: &[T; 1]) -> [T; 4] {
        let (s, k, grow, decay) = (t.sin(), t.cos(), t.exp(), (-t).exp());
        [
            -grow * x1 + x2 + x4 + y - decay,
            -x1 + x2 - s * x3 + y - k,
            s * x1 + x3 + s * x4 - s * s - s * decay,
            k * x2 + x3 + s * x4 - (1.0 + s) * decay - k * k - grow,
        ]
    }

    fn constraint<T: Scalar>(&self, t: T, &[x1, x2, x3, x4]: &[T; 4], _: &[T; 1]) -> [T; 1] {
        let (s, k) = (t.sin(), t.cos());
        let (off3, off4) = (x3 - t.exp(), x4 - (-t).exp());
        [s * s * (x1 - s) + k * k * (x2 - k) + off3 * (s + 2.0 * k) + s * off4 * (s + k - 1.0)]
    }
}

impl IndexTwo<4, 1> for TimeVarying {
    const START: ([f64; 4], [f64; 1]) = ([0.0, 1.0, 1.0, 1.0], [0.0]);
    const END_TIME: f64 = 1.0;
    const REFERENCE: ([f64; 4], [f64; 1]) = ([SIN_1, COS_1, E, 1.0 / E], [E * SIN_1]);
}
