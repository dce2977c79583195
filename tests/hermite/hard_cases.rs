use crate::{Toy, distance, forced};
use collocate::Cause;
use collocate::prelude::*;
use collocate_problems::RobertsonSemiExplicit;

/// Solves with a low and a high order and with both estimates, to 100 tolerances.
fn check(model: Toy, [from, to]: [f64; 2], start: [f64; 2], expected: [f64; 2]) {
    let size = |state: [f64; 2]| distance(&state, &[0.0; 2]);
    macro_rules! check_with {
        ($p:literal, $control:ident) => {
            let builder = Solver::ode(model, from, start).rtol(1e-8).atol(1e-8);
            let builder = builder.method(Hermite::<$p>).control($control::default());
            let mut solver = builder.build().unwrap();
            solver.advance_to(to).unwrap();
            let error = distance(solver.state(), &expected);
            let allowed = 1e-6 * (1.0 + size(start).max(size(expected)));
            assert!(error < allowed, "{model:?}, p = {}, {}: {error:e}", $p, stringify!($control));
        };
    }
    check_with!(1, Richardson);
    check_with!(1, Embedded);
    check_with!(4, Richardson);
    check_with!(4, Embedded);
}

#[test]
fn runs_backwards() {
    check(Toy::Forced { stiffness: -1e3 }, [2.0, -1.0], forced(2.0), forced(-1.0));
}

#[test]
fn crosses_kinks_and_jumps_in_either_direction() {
    for end in (17..40).map(|k| f64::from(k) / 10.0) {
        let far = [0.5 + (end - 1.0) * (end - 1.0) / 2.0, 3.0 - 2.0 * end];
        check(Toy::Kinked, [0.0, end], [0.0; 2], far);
        check(Toy::Kinked, [end, 0.0], far, [0.0; 2]);
    }
}

#[test]
fn leaves_a_kink_on_the_side_of_the_step() {
    for end in [1.0, -1.0] {
        let builder = Solver::ode(Toy::Folded, 0.0, [0.0; 2]).method(Hermite::<1>);
        let mut solver = builder.control(Fixed::step(1.0)).build().unwrap();
        solver.advance_to(end).unwrap();
        assert!(distance(solver.state(), &[-end, end / 2.0]) < 1e-14, "{:?}", solver.state());
    }
}

#[test]
fn survives_infinite_derivatives() {
    check(Toy::Roots, [0.0, 1.0], [0.0; 2], [2.0 / 3.0; 2]);
    check(Toy::Falling, [0.0, 1.0], [0.0; 2], [0.0, -10.0 * 1f64.tanh()]);
}

#[test]
fn a_trial_outside_the_domain_only_rejects_the_step() {
    let end = (8.0 + 9f64.ln()) / 25.0;
    let builder = Solver::ode(Toy::Draining, 0.0, [100.0, 0.0]).first_step(end);
    let mut solver = builder.method(Hermite::<1>).build().unwrap();
    solver.advance_to(end).unwrap();
    assert!((solver.state()[0] - 4.0).abs() < 1e-4);
}

#[test]
fn a_failure_keeps_the_last_good_state() {
    for model in [Toy::Exploding, Toy::Roots] {
        let mut solver = Solver::ode(model, 0.0, [1.0; 2]).method(Hermite::<4>).build().unwrap();
        assert!(solver.advance_to(2.0).is_err(), "{model:?}");
        assert!((solver.time() - 1.0).abs() < 1e-3, "{model:?}: {}", solver.time());
        assert!(solver.state().iter().all(|value| value.is_finite()));
    }
}

#[test]
fn a_state_at_rest_takes_long_steps() {
    let builder = Solver::ode(Toy::Linear { re: 0.0, im: 0.0 }, 0.0, [1.0, 0.0]);
    let mut solver = builder.method(Hermite::<1>).build().unwrap();
    solver.advance_to(1e6).unwrap();
    assert!(solver.state() == [1.0, 0.0] && solver.stats().steps < 100);
}

#[test]
fn a_tiny_step_does_not_spoil_the_next() {
    for (stiffness, gap) in [(1.0, 1e-13), (1.0, 1e-6), (1e5, 1e-13), (1e5, 1e-6), (1e5, 1e-3)] {
        let builder = Solver::ode(Toy::Forced { stiffness }, 0.0, forced(0.0)).rtol(1e-9);
        let mut solver = builder.method(Hermite::<4>).build().unwrap();
        for time in (1..10).flat_map(|k| [f64::from(k), f64::from(k) + gap]) {
            solver.advance_to(time).unwrap();
            let error = distance(solver.state(), &forced(time));
            assert!(error < 1e-8, "{error:e} at {time}, stiffness {stiffness}");
        }
        assert!(solver.stats().steps < 80, "{stiffness}, {gap}: {:?}", solver.stats());
    }
}

#[test]
fn a_reset_repeats_the_run() {
    let builder = Solver::ode(Toy::VanDerPol, 0.0, [2.0, 0.0]);
    let mut solver = builder.method(Hermite::<1>).build().unwrap();
    let runs = [(); 2].map(|()| {
        solver.reset(0.0, &[2.0, 0.0]).unwrap();
        solver.advance_to(900.0).unwrap();
        (solver.state().to_vec(), solver.stats())
    });
    assert_eq!(runs[0], runs[1]);
}

#[test]
fn single_precision_works() {
    struct Relaxing;
    impl Ode<1, f32> for Relaxing {
        fn rhs<T: Scalar<f32>>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
            [-1000.0 * (x - t.cos()) - t.sin()]
        }
    }
    let mut solver = Solver::ode(Relaxing, 0.0, [1.0]).method(Hermite::<2>).build().unwrap();
    solver.advance_to(10.0).unwrap();
    assert!((solver.state()[0] - 10f32.cos()).abs() < 1e-4);
    assert!(solver.stats().steps < 50, "{:?}", solver.stats());
}

#[test]
fn a_dae_is_refused() {
    let builder = Solver::semi_explicit(RobertsonSemiExplicit, 0.0, [1.0, 0.0], [0.0]);
    let refusal = builder.method(Hermite::<1>).build().unwrap_err();
    assert!(matches!(refusal.cause(), Cause::Unsuitable(reason) if reason.contains("ODE")));
}
