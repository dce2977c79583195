use super::{AnalyticJacobian, Problem};
use collocate::{Ode, scalar::Scalar};

/// A plant's response to strong light (Schäfer, 1975). The reference has 12 digits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hires;

impl Ode<8> for Hires {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[y1, y2, y3, y4, y5, y6, y7, y8]: &[T; 8]) -> [T; 8] {
        let binding = 280.0 * y6 * y8;
        [
            -1.71 * y1 + 0.43 * y2 + 8.32 * y3 + 0.0007,
            1.71 * y1 - 8.75 * y2,
            -10.03 * y3 + 0.43 * y4 + 0.035 * y5,
            8.32 * y2 + 1.71 * y3 - 1.12 * y4,
            -1.745 * y5 + 0.43 * y6 + 0.43 * y7,
            0.69 * y4 + 1.71 * y5 - 0.43 * y6 + 0.69 * y7 - binding,
            binding - 1.81 * y7,
            1.81 * y7 - binding,
        ]
    }
}

impl Problem<8> for Hires {
    const NAME: &'static str = "HIRES";
    const START: [f64; 8] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0057];
    const END_TIME: f64 = 321.8122;
    const REFERENCE: [f64; 8] = [
        0.7371312573325668e-3,
        0.1442485726316185e-3,
        0.5888729740967575e-4,
        0.1175651343283149e-2,
        0.2386356198831331e-2,
        0.6238968252742796e-2,
        0.2849998395185769e-2,
        0.2850001604814231e-2,
    ];

    fn atol(rtol: f64) -> f64 {
        1e-4 * rtol
    }
}

impl AnalyticJacobian<8> for Hires {
    #[inline]
    fn analytic_jacobian(&self, _t: f64, y: &[f64; 8]) -> [[f64; 8]; 8] {
        let (by_y6, by_y8) = (280.0 * y[7], 280.0 * y[5]);
        [
            [-1.71, 0.43, 8.32, 0.0, 0.0, 0.0, 0.0, 0.0],
            [1.71, -8.75, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, -10.03, 0.43, 0.035, 0.0, 0.0, 0.0],
            [0.0, 8.32, 1.71, -1.12, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, -1.745, 0.43, 0.43, 0.0],
            [0.0, 0.0, 0.0, 0.69, 1.71, -0.43 - by_y6, 0.69, -by_y8],
            [0.0, 0.0, 0.0, 0.0, 0.0, by_y6, -1.81, by_y8],
            [0.0, 0.0, 0.0, 0.0, 0.0, -by_y6, 1.81, -by_y8],
        ]
    }
}
