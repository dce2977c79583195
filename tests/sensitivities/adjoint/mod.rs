//! Adjoint gradients.

mod integrals;
mod memory;
mod properties;
mod refusals;

use collocate::Error;
use collocate::prelude::*;

use crate::closed_forms::{hard_cases, solution};
use crate::models::{Law, VARIED};
use crate::{ATOL, Exact, RTOL, assert_equals, seeded};

/// Terms that read two components and a parameter, and one of several integrands.
#[derive(Clone, Debug)]
struct Misfit {
    times: Vec<f64>,
    integrand: Integrand,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Integrand {
    None,
    /// x, y, and x sin 50t.
    First,
    Second,
    Wave,
    /// 1 while x is above 0.5, also out of sight, and x in a brief window of time.
    Above,
    AboveByValue,
    Window,
    /// (x + y - 1)², which may be all rounding.
    Drift,
    /// x² with half of its derivative lost, and √x.
    Leaky,
    Root,
}

impl Misfit {
    fn at(times: &[f64]) -> Self {
        Self { times: times.into(), integrand: Integrand::None }
    }

    /// The sum of the terms along a solution, for parameters that carry the same derivatives.
    fn of<T: Scalar, X: AsRef<[T]>>(&self, p: &[T], solution: impl Fn(f64) -> X) -> T {
        let term = |(k, &t)| self.term(k, solution(t).as_ref(), |j| p[j]);
        self.times.iter().enumerate().map(term).sum()
    }
}

impl Loss for Misfit {
    fn times(&self) -> &[f64] {
        &self.times
    }

    fn term<T: Scalar>(&self, index: usize, x: &[T], p: impl Fn(usize) -> T) -> T {
        let last = x[x.len() - 1];
        (x[0] - 0.3).powi(2) + last * (1.0 + index as f64).recip() + 0.01 * p(0) * x[0]
    }

    fn integrand<T: Scalar>(&self, t: T, x: &[T], _p: impl Fn(usize) -> T) -> T {
        let unit = |is: bool| T::from(f64::from(is));
        match self.integrand {
            Integrand::None => T::from(0.0),
            Integrand::First => x[0],
            Integrand::Second => x[1],
            Integrand::Wave => x[0] * (50.0 * t).sin(),
            Integrand::Above => unit(x[0] > 0.5),
            Integrand::AboveByValue => unit(x[0].value() > 0.5),
            Integrand::Window => 1e4 * x[0] * unit(t > 2.0 && t < 2.0001),
            Integrand::Drift => (x[0] + x[1] - 1.0).powi(2),
            Integrand::Leaky => x[0] * x[0].value(),
            Integrand::Root => x[0].sqrt(),
        }
    }
}

/// It is built at other values than it is evaluated at.
fn adjoint(law: Law, loss: &Misfit) -> Result<Adjoint<'static>, Error> {
    let start = Solver::ode(Parametric::new(law, [2.0, 4.0]), 0.0, [1.0, 0.0]);
    start.rtol(RTOL).atol(ATOL).events([Crossing::Either]).build_adjoint(VARIED, loss.clone())
}

#[track_caller]
fn assert_gradient((loss, gradient): (f64, &[f64]), exact: Exact) {
    let (value, derivatives) = exact.into_parts();
    assert_equals(loss, value);
    assert_eq!(gradient.len(), derivatives.len());
    gradient.iter().zip(derivatives).for_each(|(&found, exact)| assert_equals(found, exact));
}

/// Holds the gradient of the terms to the closed form.
#[track_caller]
fn check(law: Law, values: [f64; 3], times: &[f64]) -> Result<(), Error> {
    let loss = Misfit::at(times);
    let exact = loss.of(&seeded(values), |t| solution(law, t, values));
    assert_gradient(adjoint(law, &loss)?.evaluate(&values)?, exact);
    Ok(())
}

#[test]
fn the_hard_cases() -> Result<(), Error> {
    for (law, values) in hard_cases() {
        println!("{law:?} at {values:?}");
        check(law, values, &[0.5, 3.0])?;
    }
    Ok(())
}

#[test]
fn a_faint_effect_is_not_drowned_by_a_large_value() -> Result<(), Error> {
    [0.0, 1e-12, 1.0].into_iter().try_for_each(|p| check(Law::Forced, [p, 0.5, 1e9], &[3.0]))
}

#[test]
fn a_derivative_grows_from_an_unstable_state_at_rest() -> Result<(), Error> {
    check(Law::Logistic, [5.0, 3.0, 0.0], &[3.0])
}

#[test]
fn times_may_repeat_be_the_start_or_run_backwards() -> Result<(), Error> {
    for times in [&[0.0][..], &[0.0, 0.0, 1.0, 1.0, 2.0, 2.0], &[-0.5, -2.0]] {
        check(Law::Logistic, [1.5, 3.0, 0.25], times)?;
    }
    Ok(())
}

#[test]
fn a_model_that_responds_is_the_same_in_every_evaluation() -> Result<(), Error> {
    let (law, loss) = (Law::Heating { switches: true }, Misfit::at(&[0.5, 2.0]));
    let mut adjoint = adjoint(law, &loss)?;
    for values in [[2.0, 3.0, 0.5], [1.5, 2.0, 0.1], [2.0, 3.0, 0.5]] {
        let exact = loss.of(&seeded(values), |t| solution(law, t, values));
        assert_gradient(adjoint.evaluate(&values)?, exact);
    }
    Ok(())
}

#[test]
fn break_points_and_another_method() -> Result<(), Error> {
    let (values, loss) = ([2.0, 1.1, 0.5], Misfit::at(&[0.5, 1.5, 3.0]));
    let start = Solver::ode(Parametric::new(Law::Infusion, [0.0; 2]), 0.0, [0.0; 2]);
    let start = start.rtol(RTOL).atol(ATOL).break_points([0.5, 1.1]).method(tableau::Tsitouras);
    let exact = loss.of(&seeded(values), |t| solution(Law::Infusion, t, values));
    assert_gradient(start.build_adjoint(VARIED, &loss)?.evaluate(&values)?, exact);
    Ok(())
}

#[test]
fn data_cost_no_steps_and_scales_are_learnt_once() -> Result<(), Error> {
    let steps = |times: &[f64], scales: Option<[f64; 3]>| {
        let mut adjoint = adjoint(Law::Forced, &Misfit::at(times))?;
        if let Some(scales) = scales {
            adjoint = adjoint.scales(scales);
        }
        adjoint.evaluate(&[1e-12, 0.5, 1.0])?;
        let first = adjoint.stats().steps;
        adjoint.evaluate(&[2e-12, 0.5, 1.0])?;
        Ok::<_, Error>([first, adjoint.stats().steps])
    };
    let many: Vec<f64> = (1..=300).map(|k| f64::from(k) / 100.0).collect();
    let [given, _] = steps(&[3.0], Some([1.0; 3]))?;
    assert_eq!(steps(&many, Some([1.0; 3]))?[0], given);
    let [first, second] = steps(&[3.0], None)?;
    assert!(first > second && second <= given + given / 4, "{first} {second} {given}");
    Ok(())
}
