use super::{AnalyticJacobian, Problem};
use collocate::{Ode, scalar::Scalar};

/// 1/ε, which is also μ².
const STIFFNESS: f64 = 1e6;

/// The van der Pol oscillator in the scaling of Hairer and Wanner, with ε = 1e-6.
#[derive(Clone, Copy, Debug, Default)]
pub struct VanDerPol;

impl Ode<2> for VanDerPol {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        [v, STIFFNESS * ((1.0 - x * x) * v - x)]
    }
}

impl Problem<2> for VanDerPol {
    const NAME: &'static str = "VDPOL";
    const START: [f64; 2] = [2.0, 0.0];
    const END_TIME: f64 = 2.0;
    const REFERENCE: [f64; 2] = [0.1706167732170483e1, -0.8928097010247975];
}

impl AnalyticJacobian<2> for VanDerPol {
    #[inline]
    fn analytic_jacobian(&self, _t: f64, &[x, v]: &[f64; 2]) -> [[f64; 2]; 2] {
        [[0.0, 1.0], [STIFFNESS * (-2.0 * x * v - 1.0), STIFFNESS * (1.0 - x * x)]]
    }
}

/// The orbit of [`VanDerPol`] with time stretched by μ = 1000.
#[derive(Clone, Copy, Debug, Default)]
pub struct VanDerPolUnscaled;

impl Ode<2> for VanDerPolUnscaled {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        [v, 1000.0 * (1.0 - x * x) * v - x]
    }
}

impl Problem<2> for VanDerPolUnscaled {
    const NAME: &'static str = "VDPOL-unscaled";
    const START: [f64; 2] = VanDerPol::START;
    const END_TIME: f64 = 2000.0;
    const REFERENCE: [f64; 2] = [0.1706167732170469e1, -0.8928097010248125e-3];
}
