//! Closures, and plain `f64` code inside generic models.

use std::cell::Cell;

use collocate::prelude::*;
use collocate::problem::time_derivatives;
use collocate::scalar::PlainCall;
use collocate::{Cause, Error};

use crate::allocations::count_allocations;
use crate::{ATOL, RTOL, assert_equals};

type Closure<'a> = &'a dyn Fn(f64, &[f64; 3]) -> [f64; 3];

fn robertson<T: Scalar>(&[a, b, c]: &[T; 3]) -> [T; 3] {
    let (slow, fast, back) = (0.04 * a, 3e7 * b * b, 1e4 * b * c);
    [back - slow, slow - fast - back, fast]
}

#[test]
fn a_closure_takes_the_steps_of_the_generic_model_in_any_units() -> Result<(), Error> {
    let units = [[1.0; 3], [1e-12; 3], [1e12; 3], [1e12, 1e-7, 1.0], [1e-12, 1e12, 1e-6]];
    for rtol in [1e-4, 1e-6, 1e-9] {
        let generic = ode!(|_t, [a, b, c]| robertson(&[a, b, c]));
        let mut generic =
            Solver::ode(generic, 0.0, [1.0, 0.0, 0.0]).rtol(rtol).atol(1e-16).build()?;
        generic.advance_to(1e11)?;
        for unit in units {
            let calls = Cell::new(0);
            let closure: Closure = &|_t, x| {
                calls.set(calls.get() + 1);
                let rates = robertson(&std::array::from_fn(|i| x[i] / unit[i]));
                std::array::from_fn(|i| rates[i] * unit[i])
            };
            let atol = unit.map(|unit| unit * 1e-16);
            let mut solver =
                Solver::ode_fn(closure, 0.0, [unit[0], 0.0, 0.0]).rtol(rtol).atol(atol).build()?;
            let (stop, allocations) = count_allocations(|| solver.advance_to(1e11));
            assert_eq!((stop?, allocations), (Stop::Reached, 0));
            // From the Bari test set.
            let published = 0.2083340149701255e-7;
            let excess = |found: f64| (found - published).abs() / (published * rtol + 1e-16);
            assert!(excess(solver.state()[0] / unit[0]) < 10.0);
            let (stats, steps) = (solver.stats(), generic.stats().steps);
            println!("{rtol:e} {unit:?}: {steps} steps; {} calls, {stats:?}", calls.get());
            assert!(stats.steps.abs_diff(steps) * 5 <= steps);
            assert!(
                calls.get()
                    <= stats.evaluations
                        + if unit == [1.0; 3] { 6 } else { 16 } * 3 * stats.jacobians
            );
        }
    }
    Ok(())
}

#[test]
fn a_closure_is_not_stepped_across_a_saturation() -> Result<(), Error> {
    for (half, food, speed) in [1e-2, 1e-4, 1e-7]
        .into_iter()
        .flat_map(|half| [(half, 50.0, 1.0), (half, 0.7, 30.0), (half, -3.0, 5.0)])
    {
        // Monod's growth, also mirrored, which has a pole just beyond zero.
        let closure: Closure = &|_t, &[left, cells, _]| {
            let uptake = speed * cells * left / (half + left * f64::signum(food));
            [-uptake, uptake * f64::signum(food) / 2.0, 0.0]
        };
        let mut solver = Solver::ode_fn(closure, 0.0, [food, 0.1, 0.0]).build()?;
        solver.advance_to(24.0)?;
        assert!(solver.state()[0].abs() < 1e-8, "{half} {food}: {:?}", solver.state());
        assert_equals(solver.state()[1], 0.1 + food.abs() / 2.0);
    }
    Ok(())
}

#[test]
fn sensitivities_go_through_a_closure() -> Result<(), Error> {
    // About zero, x' = -x + 3 (e^x - 1) grows as 2 x, which the shortest steps take for -x.
    let closure: Closure =
        &|t, &[x, y, z]| [-x + 3.0 * (x.exp() - 1.0), -2.0 * t * y * y, 1e3 + x - z];
    let mut solver = Solver::ode_fn(closure, 0.0, [0.0, 1.0, 1e3])
        .rtol(1e-7)
        .sensitivities([Vary::Initial(0), Vary::Initial(1)])
        .build()?;
    solver.advance_to(1.0)?;
    let [to_x, to_y] = solver.sensitivities();
    let exact = [2.0_f64.exp(), (2.0_f64.exp() - (-1.0_f64).exp()) / 3.0, 0.25];
    for (found, exact) in [to_x[0], to_x[2], to_y[1]].into_iter().zip(exact) {
        assert!((found / exact - 1.0).abs() < 1e-5, "{found} for {exact}");
    }
    Ok(())
}

#[test]
fn sensitivities_cross_a_jump_in_time_but_not_one_in_the_state() {
    type Rate = fn(f64, f64) -> f64;
    let cases: [(Rate, Option<f64>); 6] = [
        (|t, x| if t < 1.0 { -x } else { 3.0 - x }, Some((-3.0_f64).exp())),
        (|_, x| 1.0 + (x - 1.0).max(0.0), Some(2.1_f64.exp())),
        (|t, x| 1e8 * (t.cos() - x), Some(0.0)),
        (|_, x| if x < 1.0 { 1.0 } else { 3.0 }, None),
        (|_, x| if x < 1.0 { 2.0 - x } else { 1.999 - x }, None),
        (|t, x| if x < t - 1.0 { 0.5 } else { 0.0 }, None),
    ];
    for (k, (rate, exact)) in cases.into_iter().enumerate() {
        let closure: Closure = &|t, &[x, y, _]| [rate(t, x), -y, 0.0];
        let builder = Solver::ode_fn(closure, 0.0, [0.1, 1.0, 0.0]);
        let mut solver =
            builder.sensitivities([Vary::Initial(0), Vary::Initial(1)]).build().unwrap();
        let found = solver.advance_to(3.0).map(|_| solver.sensitivities()[0][0]);
        match (found, exact) {
            (Ok(found), Some(exact)) if (found - exact).abs() < 1e-4 * exact + 1e-6 => {}
            (Err(error), None) if error.to_string().contains("jump in plain code") => {}
            _ => panic!("case {k}: {found:?}"),
        }
    }
}

#[test]
fn higher_derivatives_of_plain_code_are_not_made_up() {
    let model = ode!(|_t, [x]| call_plain([x], |[x]| [x * x]));
    let [[first], [second], [third]] = time_derivatives(&model, 0.0, &[1.0]);
    assert!(first == 1.0 && (second - 2.0).abs() < 1e-9 && third.is_nan());
}

/// x' = -y and y³ = x in each cell, with an event where the first ln x is 0.
struct Cells {
    /// Whether all cells go through one call.
    whole: Option<PlainCall>,
}

impl LargeSemiExplicit for Cells {
    fn rhs<T: Scalar>(&self, _t: T, _x: &[T], y: &[T], out: &mut [T]) {
        out.iter_mut().zip(y).for_each(|(out, &y)| *out = -y);
    }
    fn constraint<T: Scalar>(&self, _t: T, x: &[T], y: &[T], out: &mut [T]) {
        let cell = |x: f64, y: f64| y * y * y - x;
        match &self.whole {
            Some(plain) => plain.call(x.iter().chain(y).copied(), out, |all, out| {
                (0..out.len()).for_each(|i| out[i] += cell(all[i], all[out.len() + i]));
            }),
            None => (0..x.len())
                .for_each(|i| [out[i]] = call_plain([x[i], y[i]], |[x, y]| [cell(x, y)])),
        }
    }
}

impl Events<1> for Cells {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T]) -> [T; 1] {
        call_plain([x[0]], |[x]| [x.abs().ln()])
    }
}

#[test]
fn plain_code_serves_a_sparse_dae_with_an_event() -> Result<(), Error> {
    for whole in [None, Some(PlainCall::new())] {
        let x0 = [8.0, 27.0, 64.0, 125.0];
        let mut solver =
            Solver::large_semi_explicit(Cells { whole }, 0.0, x0, [1.0; 4], Sparsity::traced())
                .rtol(RTOL)
                .atol(ATOL)
                .events([Crossing::Falling])
                .build()?;
        let (stop, allocations) = count_allocations(|| solver.advance_to(5.0));
        assert!(matches!(stop?, Stop::Event(_)) && allocations == 0);
        // y² falls at the rate 2/3.
        assert_equals(solver.time(), 4.5);
        assert_equals(solver.state()[7], 22.0_f64.sqrt());
        assert_equals(solver.slope()?[7], -1.0 / (3.0 * 22.0_f64.sqrt()));
    }
    Ok(())
}

#[test]
fn a_switch_after_plain_code_is_seen() -> Result<(), Error> {
    let pulse = ode!(|t, [_x]| {
        let [square] = call_plain([t], |[t]| [t * t]);
        [T::from(if 1369.0 < square && square < 37.001 * 37.001 { 5000.0 } else { 0.0 })]
    });
    let mut solver = Solver::ode(pulse, 0.0, [0.0]).build()?;
    solver.advance_to(100.0)?;
    assert!((solver.state()[0] - 5.0).abs() < 1e-5);
    let hermite =
        Solver::ode(ode!(|_t, [x]| call_plain([x], |[x]| [-x])), 0.0, [1.0]).method(Hermite::<1>);
    assert!(
        matches!(hermite.build().unwrap_err().cause(), Cause::Unsuitable(why) if why.contains("plain code"))
    );
    Ok(())
}
