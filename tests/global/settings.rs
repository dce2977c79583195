//! The ways to state a global tolerance, and what `build` refuses.

use crate::models::{Plane, Plane::*, declined};
use collocate::prelude::*;
use collocate::{Cause, Setting};

#[test]
fn a_relative_tolerance_follows_large_and_small_values() {
    let relative = LocalGlobal::tolerance(0.0).relative(1e-7);
    for (problem, t) in [(Dip, 1.5), (Seed, 35.0)] {
        let mut solver = problem.builder().control(relative).build().unwrap();
        solver.advance_to(t).unwrap();
        for (x, exact) in solver.state().iter().zip(problem.exact(t)) {
            assert!((x / exact - 1.0).abs() < 1e-7, "{problem:?}: {x:e} against {exact:e}");
        }
    }

    // At 1e6, this one's errors have grown by 1e12.
    let t = 1.0 - 1e-6;
    declined(Pole.solver(1e-7).advance_to(t));
    let mut solver = Pole.builder().control(LocalGlobal::tolerance(1e-7).relative(1e-7)).build();
    let solver = solver.as_mut().unwrap();
    solver.advance_to(t).unwrap();
    assert!(Pole.error(t, solver.state()) < 1e-7 * 1e6);
}

#[test]
fn the_default_takes_the_builders_tolerances_for_each_component() {
    let builder = Repeller.builder().rtol(0.0).atol([1e-3, 1e-11]);
    let mut solver = builder.control(LocalGlobal::default()).build().unwrap();
    solver.advance_to(2.0).unwrap();
    for (i, allowed) in [1e-3, 1e-11].into_iter().enumerate() {
        assert!((solver.state()[i] - Repeller.exact(2.0)[i]).abs() < allowed);
        assert!(solver.global_error_in(i).unwrap() < allowed);
    }
    assert!(solver.global_error_in(0).unwrap() > 1e-11);
    assert_eq!(solver.global_error_in(2), None);
}

#[test]
fn single_precision_is_declined_sooner() {
    struct Rotation;
    impl Ode<2, f32> for Rotation {
        fn rhs<T: Scalar<f32>>(&self, _t: T, &[x, y]: &[T; 2]) -> [T; 2] {
            [y, -x]
        }
    }
    for eps in [1e-2, 1e-3, 1e-4, 1e-5, 1e-6] {
        let builder = Solver::ode(Rotation, 0.0_f32, [0.0, 1.0]);
        let mut solver = builder.control(LocalGlobal::tolerance(eps)).build().unwrap();
        let solved = solver.advance_to(100.0).is_ok();
        let error = (f64::from(solver.state()[0]) - 100f64.sin()).abs();
        assert!(if solved { error < f64::from(eps) } else { eps < 1e-3 }, "{error:e} at {eps:e}");
        assert!(!solved || eps > 1e-6);
    }
}

#[test]
fn unusable_tolerances_are_refused() {
    let [zero, small] = [0.0, 1e-6].map(LocalGlobal::tolerance);
    let absolute = [-1.0, f64::NAN, f64::INFINITY].map(LocalGlobal::tolerance);
    let relative = [-1e-6, 1.0, f64::NAN].map(|share| small.relative(share));
    for control in absolute.into_iter().chain(relative).chain([zero]) {
        let refusal = Twist.builder().control(control).build().unwrap_err();
        assert_eq!(refusal.cause(), Cause::Invalid(Setting::GlobalTolerance), "{control:?}");
    }
    let refusal = Twist.builder().control(LocalGlobal::tolerance(1e-20)).build().unwrap_err();
    assert_eq!(refusal.cause(), Cause::ToleranceUnreachable { component: 1 });
}

#[test]
fn the_step_limit_bounds_a_call() {
    let builder = Oscillator.builder().max_steps(10).control(LocalGlobal::tolerance(1e-9));
    let mut solver = builder.build().unwrap();
    assert_eq!(solver.advance_to(1e3).unwrap_err().cause(), Cause::StepLimit);
    assert_eq!(solver.stats().steps, 10);
    let t = solver.time() + 0.5;
    solver.advance_to(t).unwrap();
    assert!(Oscillator.error(t, solver.state()) < 1e-9);
}

impl Events<1> for Plane {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T]) -> [T; 1] {
        [x[0]]
    }
}

#[test]
fn what_a_new_pass_could_not_repeat_is_refused() {
    let global = || Twist.builder().control(LocalGlobal::default());
    for (refusal, reason) in [
        (global().events([Crossing::Either]).build().unwrap_err(), "events"),
        (global().non_negative([1]).build().unwrap_err(), "non_negative"),
        (
            Twist.builder().control(Estimated::new(LocalGlobal::default())).build().unwrap_err(),
            "already",
        ),
    ] {
        assert!(matches!(refusal.cause(), Cause::Unsuitable(why) if why.contains(reason)));
    }
}

#[cfg(feature = "alloc")]
#[test]
fn a_size_chosen_at_run_time_allocates_only_in_build() {
    /// Copies of [`Dip`].
    struct Dips;
    impl LargeOde for Dips {
        fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
            out.iter_mut().zip(x).for_each(|(slope, &x)| *slope = -25.0 * t.cos() * x);
        }
    }
    let builder = Solver::large_ode(Dips, 0.0, [1.0; 5], DenseJacobian);
    let mut solver = builder.control(LocalGlobal::tolerance(1e-6)).build().unwrap();
    let (outcome, allocations) = crate::allocations::count_allocations(|| solver.advance_to(3.15));
    assert_eq!((outcome, allocations), (Ok(Stop::Reached), 0));
    assert!(solver.stats().abandoned_passes > 0);
    assert!(crate::models::distance(solver.state(), &[Dip.exact(3.15)[0]; 5]) < 1e-6);
}
