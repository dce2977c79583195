use super::{AnalyticJacobian, Problem};
use collocate::{Ode, scalar::Scalar};
use core::f64::consts::PI;

const SUPPLY: f64 = 6.0;
const PER_THERMAL_VOLTAGE: f64 = 1.0 / 0.026;
const ALPHA: f64 = 0.99;
const BETA: f64 = 1e-6;
/// The conductance of the input resistor.
const G0: f64 = 1.0 / 1000.0;
/// The conductance of each of the other nine.
const G: f64 = 1.0 / 9000.0;

/// A two-stage amplifier (Rentrop; in the form of Hairer, Lubich and Roche, 1989). A DAE of index 1
/// whose mass matrix has rank 5 and no zero row. The reference has 12 digits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transistor;

impl Transistor {
    /// The consistent slope at t = 0, from differentiating the three hidden constraints.
    pub const START_SLOPE: [f64; 8] = [
        51.3392765172,
        51.3392765172,
        -166.666666667,
        -24.9703285154,
        -24.9703285154,
        -83.3333333333,
        -10.0002764025,
        -10.0002764025,
    ];
}

impl Ode<8> for Transistor {
    #[inline]
    fn rhs<T: Scalar>(&self, t: T, &[y1, y2, y3, y4, y5, y6, y7, y8]: &[T; 8]) -> [T; 8] {
        let input = 0.1 * (200.0 * PI * t).sin();
        let current = |voltage: T| BETA * ((voltage * PER_THERMAL_VOLTAGE).exp() - 1.0);
        let (first, second) = (current(y2 - y3), current(y5 - y6));
        [
            G0 * (y1 - input),
            G * (2.0 * y2 - SUPPLY) + (1.0 - ALPHA) * first,
            G * y3 - first,
            G * (y4 - SUPPLY) + ALPHA * first,
            G * (2.0 * y5 - SUPPLY) + (1.0 - ALPHA) * second,
            G * y6 - second,
            G * (y7 - SUPPLY) + ALPHA * second,
            G * y8,
        ]
    }
}

impl Problem<8> for Transistor {
    const NAME: &'static str = "TRANSAMP";
    const START: [f64; 8] = [0.0, 3.0, 3.0, 6.0, 3.0, 3.0, 6.0, 0.0];
    const END_TIME: f64 = 0.2;
    const REFERENCE: [f64; 8] = [
        -0.5562145012262709e-2,
        0.3006522471903042e1,
        0.2849958788608128e1,
        0.2926422536206241e1,
        0.2704617865010554e1,
        0.2761837778393145e1,
        0.4770927631616772e1,
        0.1236995868091548e1,
    ];
    const MASS: Option<[[f64; 8]; 8]> = Some([
        [-1e-6, 1e-6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [1e-6, -1e-6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [0.0, 0.0, -2e-6, 0.0, 0.0, 0.0, 0.0, 0.0],
        [0.0, 0.0, 0.0, -3e-6, 3e-6, 0.0, 0.0, 0.0],
        [0.0, 0.0, 0.0, 3e-6, -3e-6, 0.0, 0.0, 0.0],
        [0.0, 0.0, 0.0, 0.0, 0.0, -4e-6, 0.0, 0.0],
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -5e-6, 5e-6],
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 5e-6, -5e-6],
    ]);
    const AUTONOMOUS: bool = false;
}

impl AnalyticJacobian<8> for Transistor {
    #[inline]
    fn analytic_jacobian(&self, _t: f64, y: &[f64; 8]) -> [[f64; 8]; 8] {
        let mut rows = super::diagonal([G0, 2.0 * G, G, G, 2.0 * G, G, G, G]);
        for base in [1, 4] {
            let (emitter, collector) = (base + 1, base + 2);
            let growth = ((y[base] - y[emitter]) * PER_THERMAL_VOLTAGE).exp();
            let slope = BETA * PER_THERMAL_VOLTAGE * growth;
            for (row, share) in [(base, 1.0 - ALPHA), (emitter, -1.0), (collector, ALPHA)] {
                rows[row][base] += share * slope;
                rows[row][emitter] -= share * slope;
            }
        }
        rows
    }
}
