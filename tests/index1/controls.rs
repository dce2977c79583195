//! What the step controls promise on a DAE, and what `build` refuses.

use crate::methods::{assert_close, for_each_method};
use crate::scalar_models::{SQUARE, Small};
use collocate::control::Norm;
use collocate::{Cause, Error, Failure, Setting, prelude::*};
use collocate_problems::kulikov_thomsen::{INTERVAL, measure, start};

#[test]
fn the_dense_output_of_an_algebraic_variable_is_under_control() {
    for tolerance in [1e-3, 1e-6, 1e-9] {
        for_each_method!(
            Small::Wave.start(0.0, 0.0).rtol(tolerance).atol(tolerance),
            |name, built| {
                let mut solver = built.unwrap();
                for t in (0..=300).map(|i| f64::from(i) / 100.0) {
                    while solver.time() < t {
                        solver.step_toward(3.0).expect(name);
                    }
                    let exact = [t, (10.0 * t).sin()];
                    assert_close(name, &solver.interpolate(t).unwrap(), &exact, 30.0 * tolerance);
                }
            }
        );
    }
}

#[test]
fn an_overlong_first_step_is_rejected() {
    for_each_method!(Small::Wave.start(0.0, 0.0).first_step(3.0), |name, built| {
        let mut solver = built.unwrap();
        solver.step_toward(3.0).unwrap();
        let t = 0.4 * solver.time();
        assert_close(name, &solver.interpolate(t).unwrap(), &[t, (10.0 * t).sin()], 1e-7);
    });
}

fn refusal<T>(built: Result<T, Error>) -> Option<Cause> {
    built.err().map(|error| error.cause())
}

#[test]
fn an_adaptive_run_needs_the_count_of_the_bound() {
    let too_few = |needed| Some(Cause::TooFewIterations { needed });
    let gauss = || start(INTERVAL[0]).method(Gauss::<3>);
    let doubling = || gauss().control(Richardson::default());
    let pair = || gauss().control(Pair::with(Gauss::<2>));
    assert_eq!(refusal(doubling().iteration(Newton::exactly(2)).build()), too_few(3));
    assert_eq!(refusal(doubling().iteration(Newton::exactly(3)).build()), None);
    assert_eq!(refusal(doubling().iteration(ModifiedNewton::exactly(6)).build()), too_few(7));
    assert_eq!(refusal(doubling().iteration(ModifiedNewton::exactly(7)).build()), None);
    assert_eq!(refusal(pair().iteration(ModifiedNewton::exactly(4)).build()), too_few(5));
    assert_eq!(refusal(pair().iteration(ModifiedNewton::exactly(5)).build()), None);
    assert_eq!(refusal(pair().iteration(ModifiedNewton::exactly(1).allow_too_few()).build()), None);
    let none = pair().iteration(ModifiedNewton::exactly(0).allow_too_few()).build();
    assert_eq!(refusal(none), Some(Cause::Invalid(Setting::Iterations)));

    let error = doubling().iteration(Newton::exactly(1)).build().unwrap_err();
    assert!(error.to_string().contains("at least 3 iterations"), "{error}");
    let simple = doubling().method(Gauss::<2>).iteration(Simple::exactly(50)).build();
    assert!(matches!(refusal(simple), Some(Cause::Unsuitable(_))));
}

#[test]
fn senseless_settings_are_refused() {
    let default = Richardson::default();
    let bad = [default.safety(0.0), default.safety(f64::NAN), default.limits(1.0, 2.0)];
    for control in bad.into_iter().chain([default.safety(1.1), default.limits(0.5, 1.0)]) {
        let built = SQUARE.start(2.0, 4.0).method(Gauss::<2>).control(control).build();
        assert_eq!(refusal(built), Some(Cause::Invalid(Setting::Controller)));
    }
    let gauss = || SQUARE.start(2.0, 4.0).method(Gauss::<3>);
    let built = gauss().control(Pair::with(Gauss::<2>).limits(0.0, 2.0)).build();
    assert_eq!(refusal(built), Some(Cause::Invalid(Setting::Controller)));
    let built = gauss().control(Pair::with(Gauss::<3>)).build();
    assert!(matches!(refusal(built), Some(Cause::Unsuitable(_))));
}

#[test]
fn the_settings_of_richardson_have_their_effects() {
    let run = |control: Richardson| {
        let builder = start(INTERVAL[0]).rtol(0.0).atol(1e-8).first_step(1e-4).method(Gauss::<2>);
        let builder = builder.iteration(Newton::exactly(3)).control(control);
        measure(builder.build().unwrap(), INTERVAL[1]).unwrap()
    };
    let ends = Richardson::default().end_points_only();
    let plain = run(ends);
    assert!(run(ends.extrapolate()).error < plain.error / 100.0);
    assert!(run(Richardson::default()).steps > plain.steps);
    assert!(run(ends.safety(0.4)).steps > plain.steps * 3 / 2);
    assert!(run(ends.norm(Norm::Rms)).steps < plain.steps);
    // Growing by 1% from 1e-4, 357 steps fall short of the interval's 0.3415.
    assert!((358..400).contains(&run(ends.limits(0.2, 1.01)).steps));
}

#[test]
fn adaptive_simple_iteration_solves_a_contracting_constraint() {
    let builder = start(2.0).rtol(1e-8).method(Gauss::<2>).iteration(Simple::default());
    let run = measure(builder.control(Richardson::default()).build().unwrap(), 2.3).unwrap();
    let builder = start(2.0).rtol(1e-8).method(Gauss::<2>).iteration(Newton::default());
    let newton = measure(builder.control(Richardson::default()).build().unwrap(), 2.3).unwrap();
    assert!(run.error < 1e-7 && run.steps < newton.steps * 3 / 2, "{run:?} against {newton:?}");
}

#[test]
fn a_fixed_step_without_a_solution_is_an_error() {
    macro_rules! check {
        ($builder:expr) => {{
            let mut solver = $builder.control(Fixed::step(1.5)).build().unwrap();
            let error = solver.advance_to(4.5).unwrap_err();
            let failed = matches!(
                error.cause(),
                Cause::FixedStepFailed(Failure::Diverged | Failure::Singular | Failure::NotFinite)
            );
            assert!(failed && solver.time() == 0.0, "{error}");
            assert_eq!((solver.stats().steps, solver.state()), (0, &[1.0, 0.0][..]));
        }};
    }
    // The constraint has no root after t = 1.
    let drained = || Small::Drained.start(1.0, 0.0);
    check!(drained());
    check!(drained().method(Gauss::<2>));
    check!(drained().method(Gauss::<2>).iteration(ModifiedNewton::default().one_system()));
    check!(drained().method(Gauss::<2>).iteration(Newton::default()));
}
