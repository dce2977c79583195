//! Making a case's calls, and what must hold after each.

use collocate::method::Method;
use collocate::prelude::*;
use collocate::problem::System;
use collocate::scalar::Real;
use collocate::solver::ExtrasFor;

use crate::case::{Call, Case};

#[track_caller]
fn assert_finite<R: Real>(values: &[R]) {
    assert!(values.iter().all(|value| value.is_finite()), "{values:?} passes for a result");
}

pub fn run<R, P, M, I, C, X>(case: &Case, mut solver: Solver<P, M, I, C, X>)
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    let real = R::from_f64;
    for &call in &case.calls {
        assert_finite(solver.state());
        let arrived =
            |stop, time: R, target| assert!(stop != Stop::Reached || time == real(target));
        let outcome = match call {
            Call::Advance(t) => {
                solver.advance_to(real(t)).map(|stop| arrived(stop, solver.time(), t))
            }
            Call::Step(t) => {
                solver.step_toward(real(t)).map(|stop| arrived(stop, solver.time(), t))
            }
            Call::Sample(end, spacing) => {
                let mut samples = solver.sample_every(real(end), real(spacing)).take(30);
                samples
                    .try_for_each(|sample| sample.map(|(_, state)| assert_finite(state.as_ref())))
            }
            Call::Record(t) => {
                let mut trajectory = Trajectory::new();
                let outcome = solver.advance_recorded(real(t), &mut trajectory);
                check(&trajectory);
                outcome.map(|stop| arrived(stop, solver.time(), t))
            }
            Call::Interpolate(t) => solver.interpolate(real(t)).map(|x| assert_finite(x.as_ref())),
            Call::SetState(state) => solver.set_state(&state.map(real)),
            Call::Reset(t0, x0) => solver.reset(real(t0), &x0.map(real)),
        };
        assert_finite(solver.state());
        assert_finite(&[solver.time()]);
        if let Err(error) = outcome {
            assert_eq!(error.time(), solver.time().to_f64(), "{error}");
        }
    }
}

/// Every point is finite, and so is the middle of every piece unless it is refused.
fn check<R: Real>(trajectory: &Trajectory<R>) {
    let mut before = trajectory.span().map_or(R::ZERO, |[first, _]| first);
    for (time, state) in trajectory.points() {
        assert_finite(state);
        if let Ok(middle) = trajectory.at(before + (time - before) * R::HALF) {
            assert_finite(&middle);
        }
        before = time;
    }
}
