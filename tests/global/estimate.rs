//! The estimate of an ordinary run, against closed forms.

use crate::models::Plane::*;
use collocate::prelude::*;

#[test]
fn at_fixed_steps_it_is_the_error() {
    for (problem, size) in [(Oscillator, 0.2), (Twist, 0.1), (Chirp, 0.02), (Seed, 0.25)] {
        let builder = || problem.builder().method(Gauss::<2>);
        let mut solver = builder().control(Estimated::new(Fixed::step(size))).build().unwrap();
        for t in problem.times(4) {
            solver.advance_to(t).unwrap();
            let ratio = solver.global_error().unwrap() / problem.error(t, solver.state());
            assert!((ratio - 1.0).abs() < 0.02, "{problem:?} at {t}: {ratio}");
        }
    }
}

/// Within a factor of two, wherever the error is well above round-off.
macro_rules! follows_the_error {
    ($name:ident, $method:expr) => {
        #[test]
        fn $name() {
            let mut judged = 0;
            for problem in [Oscillator, Twist, Chirp, Attractor, Pole] {
                for tolerance in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7] {
                    let builder = problem.builder().method($method).rtol(tolerance).atol(tolerance);
                    let mut solver = builder.control(Estimated::default()).build().unwrap();
                    let [_, end] = problem.span();
                    solver.advance_to(end).unwrap();
                    let error = problem.error(end, solver.state());
                    if error > 1e-9 {
                        let ratio = solver.global_error().unwrap() / error;
                        assert!((0.5..2.0).contains(&ratio), "{problem:?}, {tolerance}: {ratio}");
                        judged += 1;
                    }
                }
            }
            assert!(judged >= 8);
        }
    };
}

follows_the_error!(with_the_default_method, Radau);
follows_the_error!(with_a_hermite_method, Hermite::<2>);

#[test]
fn it_starts_at_zero_and_again_with_a_new_state() {
    let builder = Twist.builder().method(Gauss::<2>);
    let mut solver = builder.control(Estimated::new(Fixed::step(0.1))).build().unwrap();
    assert_eq!(solver.global_error(), Some(0.0));
    solver.advance_to(50.0).unwrap();
    solver.set_state(&Twist.exact(50.0)).unwrap();
    assert_eq!(solver.global_error(), Some(0.0));
    solver.advance_to(49.0).unwrap();
    let ratio = solver.global_error().unwrap() / Twist.error(49.0, solver.state());
    assert!((ratio - 1.0).abs() < 0.02, "{ratio}");
}

#[test]
fn other_controls_have_none() {
    assert_eq!(Twist.builder().build().unwrap().global_error(), None);
}
