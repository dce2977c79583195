use collocate::method::Method;
use collocate::problem::System;
use collocate::solver::ExtrasFor;
use collocate::{Error, prelude::*};

/// Checks that two solvers have the same indices, and take the same steps to the same end.
#[track_caller]
pub fn assert_same_run<P, M, I, C, X>(
    declared: Result<Solver<P, M, I, C, X>, Error>,
    detected: Result<Solver<P, M, I, C, X>, Error>,
    end: f64,
) where
    P: System<Real = f64>,
    M: Method,
    I: Iteration,
    C: StepControl<f64>,
    X: ExtrasFor<P>,
{
    let (mut declared, mut detected) = (declared.unwrap(), detected.unwrap());
    assert_eq!(declared.indices(), detected.indices(), "{declared:?}");
    declared.advance_to(end).and(detected.advance_to(end)).unwrap();
    let same = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-7 * (1.0 + a.abs());
    assert!(declared.state().iter().zip(detected.state()).all(same), "{declared:?}\n{detected:?}");
    assert_eq!(declared.stats().steps, detected.stats().steps);
}
