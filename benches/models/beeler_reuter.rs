use collocate::scalar::Dual;
use collocate::{Ode, Scalar};
use collocate_problems::{AnalyticJacobian, Problem};

/// One action potential of a ventricular fibre: Beeler and Reuter, J. Physiol. 268 (1977).
///
/// The state is V in mV, calcium in µM, and the gates m, h, j, d, f and x₁. Time is in ms.
#[derive(Clone, Copy, Default)]
pub struct BeelerReuter;

/// What depends on the voltage alone.
struct Channels<T> {
    /// The rates at which each gate opens and closes.
    gates: [[T; 2]; 6],
    /// The current i_K1, and i_x1 with its gate open.
    potassium: [T; 2],
}

impl<T: Scalar> Channels<T> {
    #[inline]
    fn at(v: T) -> Self {
        let e = |slope: f64, shift: f64| (slope * (v + shift)).exp();
        let gates = [
            [-(v + 47.0) / (e(-0.1, 47.0) - 1.0), 40.0 * e(-0.056, 72.0)],
            [0.126 * e(-0.25, 77.0), 1.7 / (e(-0.082, 22.5) + 1.0)],
            [0.055 * e(-0.25, 78.0) / (e(-0.2, 78.0) + 1.0), 0.3 / (e(-0.1, 32.0) + 1.0)],
            [
                0.095 * e(-0.01, -5.0) / (e(-0.072, -5.0) + 1.0),
                0.07 * e(-0.017, 44.0) / (e(0.05, 44.0) + 1.0),
            ],
            [
                0.012 * e(-0.008, 28.0) / (e(0.15, 28.0) + 1.0),
                0.0065 * e(-0.02, 30.0) / (e(-0.2, 30.0) + 1.0),
            ],
            [
                0.0005 * e(0.083, 50.0) / (e(0.057, 50.0) + 1.0),
                0.0013 * e(-0.06, 20.0) / (e(-0.04, 20.0) + 1.0),
            ],
        ];
        let rectified = 4.0 * (e(0.04, 85.0) - 1.0) / (e(0.08, 53.0) + e(0.04, 53.0));
        let background = 0.35 * (rectified + 0.2 * (v + 23.0) / (1.0 - e(-0.04, 23.0)));
        Self { gates, potassium: [background, 0.8 * (e(0.04, 77.0) - 1.0) / e(0.04, 35.0)] }
    }

    /// `drive` is V less the reversal potential of calcium.
    #[inline]
    fn rates(&self, state: &[T; 8], drive: T) -> [T; 8] {
        let [v, calcium, m, h, j, d, f, x1] = *state;
        let (sodium, slow) = ((4.0 * m * m * m * h * j + 0.003) * (v - 50.0), 0.09 * d * f * drive);
        let mut rates = *state;
        rates[0] = -(sodium + slow + self.potassium[0] + x1 * self.potassium[1]);
        rates[1] = 0.07 * (0.1 - calcium) - 0.1 * slow;
        for (gate, [opening, closing]) in rates[2..].iter_mut().zip(self.gates) {
            *gate = opening - (opening + closing) * *gate;
        }
        rates
    }
}

const NERNST_SLOPE: f64 = 13.0287;

#[inline]
fn calcium_reversal<T: Scalar>(calcium: T) -> T {
    -82.3 - NERNST_SLOPE * (1e-6 * calcium).ln()
}

impl Ode<8> for BeelerReuter {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T; 8]) -> [T; 8] {
        Channels::at(x[0]).rates(x, x[0] - calcium_reversal(x[1]))
    }
}

impl Problem<8> for BeelerReuter {
    const NAME: &'static str = "BEELER-REUTER";
    const START: [f64; 8] = [-50.0, 0.2, 0.01, 0.99, 0.98, 0.003, 0.99, 0.0004];
    const END_TIME: f64 = 300.0;

    fn atol(rtol: f64) -> f64 {
        rtol / 100.0
    }
}

/// One pass on dual numbers gives the column of V. The others need no more exponentials.
impl AnalyticJacobian<8> for BeelerReuter {
    fn analytic_jacobian(&self, _t: f64, x: &[f64; 8]) -> [[f64; 8]; 8] {
        let [v, calcium, m, h, j, d, f, _] = *x;
        let (mut duals, reversal) = (x.map(Dual::from), calcium_reversal(calcium));
        duals[0] = Dual::from_parts(v, [1.0]);
        let channels = Channels::at(duals[0]);
        let by_voltage = channels.rates(&duals, duals[0] - reversal);
        let mut rows =
            by_voltage.map(|rate| [rate.into_parts().1[0], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        let sodium = -4.0 * m * m * (v - 50.0);
        rows[0][2..5].copy_from_slice(&[3.0 * h * j, m * j, m * h].map(|part| sodium * part));
        rows[0][7] = -channels.potassium[1].value();
        for (k, slope) in
            [(1, d * f * NERNST_SLOPE / calcium), (5, f * (v - reversal)), (6, d * (v - reversal))]
        {
            (rows[0][k], rows[1][k]) = (-0.09 * slope, -0.009 * slope);
        }
        rows[1][1] -= 0.07;
        for (k, [opening, closing]) in channels.gates.into_iter().enumerate() {
            rows[k + 2][k + 2] = -(opening + closing).value();
        }
        rows
    }
}
