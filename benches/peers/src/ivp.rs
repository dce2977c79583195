//! ivp: ports of Hairer's RADAU5 and DOP853, called below the layer that stores the trajectory.

use crate::{MAX_STEPS, array, count_of_index};
use collocate_problems::{AnalyticJacobian, Problem};
use harness::{Entrant, Fallible, Tolerance, Work};
use ivp::dense::StepInterpolant;
use ivp::ivp::FirstOrderSystem;
use ivp::matrix::Matrix;
use ivp::methods::{DOP853, IntegrationResult, RADAU};
use ivp::solout::{ControlFlag, SolOut};
use std::hint::black_box;

/// Radau IIA of order 5, for ODEs and DAEs up to index 3.
pub fn radau<P: AnalyticJacobian<N>, const N: usize>(model: P) -> Entrant {
    let [nind1, nind2, nind3] = [1, 2, 3].map(|index| Some(count_of_index(&P::INDEX, index)));
    let method = RADAU {
        max_steps: MAX_STEPS,
        dense_output: false,
        nind1,
        nind2,
        nind3,
        ..RADAU::default()
    };
    Entrant::new("ivp Radau", P::NAME, move |Tolerance { rtol, atol }| {
        let (start, end) = black_box((P::START, P::END_TIME));
        let mut last = LastState(start);
        // A scalar tolerance would be rescaled once per component.
        let (rtol, atol) = ([rtol; N].into(), [atol; N].into());
        let result = method.solve(&Stiff(model), 0.0, &start, end, rtol, atol, Some(&mut last))?;
        Ok((last.0, work(&result)?))
    })
}

/// The explicit pair of Dormand and Prince of order 8.
pub fn dop853<P: Problem<N>, const N: usize>(model: P) -> Entrant {
    let method = DOP853 { max_steps: MAX_STEPS, dense_output: false, ..DOP853::default() };
    Entrant::new("ivp DOP853", P::NAME, move |Tolerance { rtol, atol }| {
        let (start, end) = black_box((P::START, P::END_TIME));
        let mut last = LastState(start);
        let (rtol, atol) = (rtol.into(), atol.into());
        let result = method.solve(&Smooth(model), 0.0, &start, end, rtol, atol, Some(&mut last))?;
        Ok((last.0, work(&result)?))
    })
}

fn work(result: &IntegrationResult) -> Fallible<Work> {
    if !result.is_ok() {
        return Err(format!("{:?}", result.status).into());
    }
    Ok(Work {
        steps: result.steps.accepted as u64,
        rejections: result.steps.rejected as u64,
        evaluations: result.evals.ode as u64,
        jacobians: result.evals.jac as u64,
        // ivp counts the real and the complex matrix apart.
        factorisations: result.evals.lu as u64 / 2,
        iterations: 0,
    })
}

struct Smooth<P, const N: usize>(P);

impl<P: Problem<N>, const N: usize> FirstOrderSystem for Smooth<P, N> {
    #[inline]
    fn derivative(&self, t: f64, x: &[f64], slope: &mut [f64]) {
        slope.copy_from_slice(&self.0.rhs(t, array(x)));
    }
}

struct Stiff<P, const N: usize>(P);

impl<P: AnalyticJacobian<N>, const N: usize> FirstOrderSystem for Stiff<P, N> {
    #[inline]
    fn derivative(&self, t: f64, x: &[f64], slope: &mut [f64]) {
        Smooth(self.0).derivative(t, x, slope);
    }

    #[inline]
    fn jac(&self, t: f64, x: &[f64], jacobian: &mut Matrix) {
        fill(jacobian, &self.0.analytic_jacobian(t, array(x)));
    }

    fn mass(&self, mass: &mut Matrix) {
        match P::MASS {
            Some(rows) => fill(mass, &rows),
            None => (0..N).for_each(|i| mass[(i, i)] = 1.0),
        }
    }
}

#[inline]
fn fill<const N: usize>(matrix: &mut Matrix, rows: &[[f64; N]; N]) {
    matrix.data.copy_from_slice(rows.as_flattened());
}

struct LastState<const N: usize>([f64; N]);

impl<const N: usize> SolOut for LastState<N> {
    #[inline]
    fn solout(
        &mut self,
        _: f64,
        _: &mut f64,
        x: &mut [f64],
        _: Option<&StepInterpolant>,
    ) -> ControlFlag {
        self.0 = *array(x);
        ControlFlag::Continue
    }
}
