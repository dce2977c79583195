//! Plants under PI control: 5000 short calls, with a new input for each.

use collocate::{Ode, Scalar};
use collocate_problems::{AnalyticJacobian, Problem};
use std::hint::black_box;

/// Holds `measured(state)` to a set point that swaps every 250 ticks. `plant` takes the error and its
/// integral.
#[inline]
fn closed_loop<P: Problem<N>, E, const N: usize>(
    (set_points, measured): ([f64; 2], usize),
    plant: impl Fn(f64, f64) -> P,
    mut advance: impl FnMut(P, &mut [f64; N]) -> Result<(), E>,
) -> Result<[f64; N], E> {
    let (mut state, mut integral) = (black_box(P::START), 0.0);
    for tick in 0..5000 {
        let error = set_points[tick / 250 % 2] - state[measured];
        integral += error * P::END_TIME;
        advance(plant(error, integral), &mut state)?;
    }
    Ok(state)
}

/// An exothermic reaction in a cooled tank, with state (concentration, temperature). Mildly stiff at most.
#[derive(Clone, Copy, Default)]
pub struct StirredTank {
    coolant: f64,
}

impl Ode<2> for StirredTank {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[c, temperature]: &[T; 2]) -> [T; 2] {
        let rate = 7.2e10 * c * (-8750.0 / temperature).exp();
        [1.0 - c - rate, 350.0 - temperature + 209.2 * rate - 2.092 * (temperature - self.coolant)]
    }
}

impl Problem<2> for StirredTank {
    const NAME: &'static str = "TANK";
    const START: [f64; 2] = [0.877, 324.5];
    const END_TIME: f64 = 0.01;

    #[inline]
    fn drive<E>(advance: impl FnMut(Self, &mut [f64; 2]) -> Result<(), E>) -> Result<[f64; 2], E> {
        let plant = |error, integral| Self { coolant: 300.0 + 5.0 * error + 5.0 * integral };
        closed_loop(([345.0, 330.0], 1), plant, advance)
    }
}

impl AnalyticJacobian<2> for StirredTank {
    #[inline]
    fn analytic_jacobian(&self, _t: f64, &[c, temperature]: &[f64; 2]) -> [[f64; 2]; 2] {
        let by_c = 7.2e10 * (-8750.0 / temperature).exp();
        let by_heat = by_c * c * 8750.0 / (temperature * temperature);
        [[-1.0 - by_c, -by_heat], [209.2 * by_c, 209.2 * by_heat - 3.092]]
    }
}

/// A substrate that is fed to a bound enzyme, with state (substrate, complex, product). Binding is a
/// thousand times faster than a tick.
#[derive(Clone, Copy, Default)]
pub struct EnzymeReactor {
    feed: f64,
}

const ENZYME: f64 = 0.1;
const BINDING: f64 = 1e4;
const RELEASE: f64 = 1e4;
const TURNOVER: f64 = 20.0;

impl Ode<3> for EnzymeReactor {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[substrate, complex, product]: &[T; 3]) -> [T; 3] {
        let bound = BINDING * substrate * (ENZYME - complex) - RELEASE * complex;
        [self.feed - substrate - bound, bound - TURNOVER * complex, TURNOVER * complex - product]
    }
}

impl Problem<3> for EnzymeReactor {
    const NAME: &'static str = "ENZYME";
    const START: [f64; 3] = [0.5, 0.0, 0.0];
    const END_TIME: f64 = 0.05;

    fn atol(rtol: f64) -> f64 {
        rtol / 100.0
    }

    #[inline]
    fn drive<E>(advance: impl FnMut(Self, &mut [f64; 3]) -> Result<(), E>) -> Result<[f64; 3], E> {
        let plant = |error, integral| Self { feed: 1.0 + 2.0 * error + integral };
        closed_loop(([0.8, 0.5], 2), plant, advance)
    }
}

impl AnalyticJacobian<3> for EnzymeReactor {
    #[inline]
    fn analytic_jacobian(&self, _t: f64, &[substrate, complex, _]: &[f64; 3]) -> [[f64; 3]; 3] {
        let (by_substrate, by_complex) =
            (BINDING * (ENZYME - complex), -BINDING * substrate - RELEASE);
        [
            [-1.0 - by_substrate, -by_complex, 0.0],
            [by_substrate, by_complex - TURNOVER, 0.0],
            [0.0, TURNOVER, -1.0],
        ]
    }
}
