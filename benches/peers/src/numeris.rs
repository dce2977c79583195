//! numeris: a Rosenbrock method and explicit Runge-Kutta methods on fixed-size arrays.

use crate::{MAX_STEPS, array};
use collocate_problems::{AnalyticJacobian, Problem};
use harness::{Entrant, Fallible, Tolerance, Work};
use numeris::ode::{AdaptiveSettings, OdeError, RKAdaptive, RODAS4, Rosenbrock, Solution};
use numeris::{Matrix, Vector};
use std::hint::black_box;

/// RODAS4, for ODEs.
pub fn rodas4<P: AnalyticJacobian<N>, const N: usize>(_model: P) -> Entrant {
    Entrant::new("numeris RODAS4", P::NAME, move |tolerance| {
        let (state, work) = drive(tolerance, |model: P, start, settings| {
            RODAS4::integrate(
                0.0,
                black_box(P::END_TIME),
                start,
                |t, x| Vector::from_array(model.rhs(t, array(x.as_slice()))),
                |t, x| Matrix::new(model.analytic_jacobian(t, array(x.as_slice()))),
                settings,
            )
        })?;
        let attempts = work.steps + work.rejections;
        Ok((state, Work { jacobians: attempts, factorisations: attempts, ..work }))
    })
}

/// An explicit pair, as a variant of the solver `name`.
pub fn explicit<Method, P, const S: usize, const I: usize, const N: usize>(
    name: &str,
    _method: Method,
    _model: P,
) -> Entrant
where
    Method: RKAdaptive<S, I>,
    P: Problem<N>,
{
    let entrant = Entrant::new(name, P::NAME, move |tolerance| {
        drive(tolerance, |model: P, start, settings| {
            let rhs = |t, x: &Vector<f64, N>| Vector::from_array(model.rhs(t, array(x.as_slice())));
            Method::integrate(0.0, black_box(P::END_TIME), start, rhs, settings)
        })
    });
    entrant.variant(std::any::type_name::<Method>())
}

/// Each call of `integrate` begins with the step size that the one before proposed.
fn drive<P: Problem<N>, const N: usize>(
    tolerance: Tolerance,
    integrate: impl Fn(
        P,
        &Vector<f64, N>,
        &AdaptiveSettings<f64>,
    ) -> Result<Solution<f64, N, 1>, OdeError>,
) -> Fallible<([f64; N], Work)> {
    let (mut settings, mut work) = (settings(tolerance), Work::default());
    let end = P::drive(|model, state| {
        let solution = integrate(model, &Vector::from_array(*state), &settings)?;
        (*state, settings.initial_step) = (*array(solution.y.as_slice()), Some(solution.next_step));
        work.steps += solution.accepted as u64;
        work.rejections += solution.rejected as u64;
        work.evaluations += solution.evals as u64;
        Ok(())
    });
    Ok((end.map_err(|error: OdeError| error.to_string())?, work))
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
