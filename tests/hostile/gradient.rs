//! The gradient of a loss that misbehaves as the model does.

use collocate::prelude::*;
use proptest::prelude::*;

use crate::case::{Call, Case};
use crate::model::Hostile;

struct Misbehaving(Hostile, Vec<f64>);

impl Loss for Misbehaving {
    fn times(&self) -> &[f64] {
        &self.1
    }

    fn term<T: Scalar>(&self, _index: usize, x: &[T], _p: impl Fn(usize) -> T) -> T {
        x[0] + x[1]
    }

    fn integrand<T: Scalar>(&self, t: T, x: &[T], p: impl Fn(usize) -> T) -> T {
        self.0.term(2, t, [x[1], x[0]], p(0))
    }
}

pub fn run(case: &Case) -> Result<(), TestCaseError> {
    let time = |call: &Call| if let Call::Advance(time) = *call { Some(time) } else { None };
    let loss = Misbehaving(case.model.clone(), case.calls.iter().filter_map(time).collect());
    let builder = case.configure(case.add_extras(case.ode()));
    let built = builder.build_adjoint([Vary::Parameter(0), Vary::Initial(1)], loss);
    let mut adjoint = built.map_err(|error| TestCaseError::reject(error.cause().to_string()))?;
    match adjoint.evaluate(&[case.model.strength, case.start.1[1]]) {
        Ok((loss, gradient)) => {
            prop_assert!(gradient.iter().chain([&loss]).all(|it| it.is_finite()))
        }
        Err(error) => prop_assert!(!error.to_string().is_empty()),
    }
    Ok(())
}
