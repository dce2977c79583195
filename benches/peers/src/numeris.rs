//! numeris: a Rosenbrock method and explicit Runge-Kutta methods on fixed-size arrays.

use crate::{MAX_STEPS, array};
use collocate_problems::{AnalyticJacobian, Problem};
use harness::{Entrant, Tolerance, Work};
use numeris::ode::{AdaptiveSettings, RKAdaptive, RODAS4, Rosenbrock, Solution};
use numeris::{Matrix, Vector};
use std::hint::black_box;

/// RODAS4, for ODEs.
pub fn rodas4<P: AnalyticJacobian<N>, const N: usize>(model: P) -> Entrant {
    Entrant::new("numeris RODAS4", P::NAME, move |tolerance| {
        let solution = RODAS4::integrate(
            0.0,
            black_box(P::END_TIME),
            &Vector::from_array(black_box(P::START)),
            |t, x| Vector::from_array(model.rhs(t, array(x.as_slice()))),
            |t, x| Matrix::new(model.analytic_jacobian(t, array(x.as_slice()))),
            &settings(tolerance),
        )
        .map_err(|error| error.to_string())?;
        let (state, work) = outcome(&solution);
        let attempts = work.steps + work.rejections;
        Ok((state, Work { jacobians: attempts, factorisations: attempts, ..work }))
    })
}

/// One of Verner's 9(8) pairs.
pub fn rkv98<Method, P, const S: usize, const I: usize, const N: usize>(
    _method: Method,
    model: P,
) -> Entrant
where
    Method: RKAdaptive<S, I>,
    P: Problem<N>,
{
    let entrant = Entrant::new("numeris RKV98", P::NAME, move |tolerance| {
        let solution = Method::integrate(
            0.0,
            black_box(P::END_TIME),
            &Vector::from_array(black_box(P::START)),
            |t, x| Vector::from_array(model.rhs(t, array(x.as_slice()))),
            &settings(tolerance),
        )
        .map_err(|error| error.to_string())?;
        Ok(outcome(&solution))
    });
    entrant.variant(std::any::type_name::<Method>())
}

/// The default least step, 1e-6, is too long for these problems.
fn settings(Tolerance { rtol, atol }: Tolerance) -> AdaptiveSettings<f64> {
    let defaults = AdaptiveSettings::default();
    AdaptiveSettings {
        rel_tol: rtol,
        abs_tol: atol,
        min_step: 1e-30,
        max_steps: MAX_STEPS,
        ..defaults
    }
}

fn outcome<const N: usize>(solution: &Solution<f64, N, 1>) -> ([f64; N], Work) {
    let work = Work {
        steps: solution.accepted as u64,
        rejections: solution.rejected as u64,
        evaluations: solution.evals as u64,
        ..Work::default()
    };
    (*array(solution.y.as_slice()), work)
}
