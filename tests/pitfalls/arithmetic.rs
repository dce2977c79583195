//! NaN, zero, the edge of a domain, and the limits of a number type.

use collocate::prelude::*;
use collocate::scalar::{Dual, Jet};
use collocate::{Cause, Setting};

use crate::assert_equals;
use crate::models::{Law, Narrow, Triple, single, triple};

over_methods! { every:
    fn p05_nan_or_infinity_in_the_input() {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let build = |t0, w0| triple(Triple::Conversion, t0, [1.0, w0]).method(METHOD).build();
            assert_eq!(build(0.0, bad).unwrap_err().cause(), Cause::Invalid(Setting::State));
            assert_eq!(build(bad, 1.0).unwrap_err().cause(), Cause::Invalid(Setting::Time));
            let mut solver = build(0.0, 1.0)?;
            assert_eq!(solver.advance_to(bad).unwrap_err().cause(), Cause::Invalid(Setting::Time));
            assert!(solver.set_state(&[1.0, bad, 0.0]).is_err());
            assert_eq!((solver.stats().steps, solver.state()), (0, &[1.0, 1.0, 0.0][..]));
        }
    }

    fn p05_a_model_that_turns_to_nan() {
        for bad in [f64::NAN, f64::INFINITY] {
            let mut solver = triple(Triple::Spoilt(bad), 0.0, [1.0, 1.0]).method(METHOD).build()?;
            let error = solver.advance_to(1.0).unwrap_err();
            assert!(error.time() <= 0.5 && error.time() == solver.time(), "{error}");
            assert_equals(solver.state()[1], (-solver.time()).exp());
            assert!(solver.stats().evaluations < 100_000);
        }
    }

    fn p06_a_trial_step_leaves_the_domain() {
        let span = (8.0 + 9.0_f64.ln()) / 25.0;
        let gompertz = (1e6_f64.ln() * (-3.0_f64).exp()).exp();
        for (law, y0, end, exact) in [(Law::Root, 100.0, span, 4.0), (Law::Gompertz, 1e6, 3e-3, gompertz)] {
            let mut solver = single(law, 0.0, y0).first_step(end).method(METHOD).build()?;
            solver.advance_to(end)?;
            assert_equals(solver.state()[0], exact);
        }
    }

    fn p09_zero_error_and_zero_state() {
        for (rate, y0, end) in [(0.0, 1.0, 1e6), (1.0, 0.0, 5.0), (0.0, 0.0, 1e100), (1.0, 0.0, -5.0)] {
            let mut solver = single(Law::Constant(rate), 0.0, y0).method(METHOD).build()?;
            solver.advance_to(end)?;
            assert_equals(solver.state()[0], y0 + rate * end);
            assert!(rate != 0.0 || solver.state() == [y0]);
            assert!(solver.stats().steps < 100, "{:?}", solver.stats());
        }
    }

    fn p09_zero_scale() {
        let start = || triple(Triple::Conversion, 0.0, [1.0, 0.0]).method(METHOD);
        let error = start().atol(0.0).build().unwrap_err();
        assert!(error.to_string().contains("`atol`"), "{error}");

        let mut solver = start().atol([0.0, 1e-300, 1e-300]).build()?;
        solver.advance_to(1.0)?;
        assert_equals(solver.state()[0], 0.367879441171);
        assert_equals(solver.state()[1], 0.632120558829);
        assert_eq!(solver.state()[2], 0.0);
    }

    fn p13_a_fall_from_rest_with_quadratic_drag() {
        for hypot in [false, true] {
            let mut solver = triple(Triple::Fall { hypot }, 0.0, [0.0, 0.0]).method(METHOD).build()?;
            solver.advance_to(1.0)?;
            assert_eq!(solver.state()[0], 0.0);
            assert_equals(solver.state()[1], -7.61594155956);
        }
        let mut solver = single(Law::Drag, 0.0, 0.0).method(METHOD).build()?;
        solver.advance_to(1.0)?;
        assert_equals(solver.state()[0], -7.61594155956);
    }

    fn p14_tolerances_in_single_precision() {
        let start = || Solver::ode(Narrow::Cosine, 0.0, [1.0]).method(METHOD);
        for (builder, allowed) in [
            (start().rtol(1e-4).atol(1e-4), 1e-4),
            (start(), 1e-4),
            (start().rtol(2e-6).atol(2e-6), 1e-5),
        ] {
            let mut solver = builder.build()?;
            solver.advance_to(1.0)?;
            assert!((solver.state()[0] - 0.5403023).abs() < allowed, "{solver:?}");
            assert!(solver.stats().steps < 2000, "{solver:?}");
        }
        let error = start().rtol(1e-10).atol(1e-10).build().unwrap_err();
        assert_eq!(error.cause(), Cause::ToleranceUnreachable { component: 0 });
        assert!(error.to_string().contains("`rtol`"));
    }

    fn p14_a_tolerance_that_the_solution_outgrows() {
        let mut solver = single(Law::Linear(1.0), 0.0, 1.0).rtol(0.0).atol(1e-6).method(METHOD).build()?;
        let error = solver.advance_to(100.0).unwrap_err();
        assert_eq!(error.cause(), Cause::ToleranceUnreachable { component: 0 });
    }
}

#[test]
fn p13_powers_at_zero() {
    for (x, power, value, slope) in [
        (0.0, 2.0, 0.0, 0.0),
        (0.0, 1.5, 0.0, 0.0),
        (0.0, 1.0, 0.0, 1.0),
        (0.0, 0.0, 1.0, 0.0),
        (-3.0, 2.0, 9.0, -6.0),
    ] {
        assert_eq!(Dual::from_parts(x, [1.0]).powf(power).into_parts(), (value, [slope]));
    }
}

#[test]
fn p13_higher_derivatives_at_zero() {
    let square = Jet::from_parts(0.0, [1.0, 0.0, 0.0]).powf(2.0);
    assert_eq!(square.into_parts(), (0.0, [0.0, 1.0, 0.0]));
}
