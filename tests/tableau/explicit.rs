//! The explicit stepper: what it costs, what it refuses, and its output between the steps.

use collocate::method::IntoMethod;
use collocate::prelude::*;
use collocate::tableau::{Butcher, DormandPrince, Esdirk43, Rk4, Tsitouras, Verner98};
use collocate::{Cause, Failure};

use crate::common::{curved, curved_solution};
use crate::published::{Fehlberg, Kvaerno, PrinceDormand, Tsitouras16, Verner65};

/// One model type, since each compiles its own steppers.
#[derive(Clone, Copy, Debug)]
enum Model {
    Curved,
    /// Solved by (sin 5t, cos 5t), to which the first component is drawn at this rate.
    Forced(f64),
    /// NaN for times in this range, which the other stages would swallow.
    Gap(f64, f64),
}

impl Ode<2> for Model {
    fn rhs<T: Scalar>(&self, t: T, state @ &[x, y]: &[T; 2]) -> [T; 2] {
        let (sin, cos) = (5.0 * t).sin_cos();
        match *self {
            Self::Curved => curved(t, state),
            Self::Forced(rate) => [5.0 * cos - rate * (x - sin), -5.0 * sin],
            Self::Gap(from, to) if t > from && t < to => [T::from(f64::NAN); 2],
            Self::Gap(..) => [x, y].map(|value| T::from(if value > 0.0 { 1.0 } else { 0.0 })),
        }
    }
}

impl Model {
    fn solution(self, t: f64) -> [f64; 2] {
        match self {
            Self::Curved => curved_solution(t),
            _ => [(5.0 * t).sin(), (5.0 * t).cos()],
        }
    }
}

/// The most that any step adds to the error within it, in tolerances.
macro_rules! worst_inside {
    ($method:expr, $model:expr, $tolerance:expr) => {{
        let (model, tolerance): (Model, f64) = ($model, $tolerance);
        let builder = Solver::ode(model, 0.0, model.solution(0.0)).rtol(0.0).atol(tolerance);
        let (mut solver, mut worst) = (builder.method($method).build().unwrap(), 0.0_f64);
        while solver.time() < 4.0 {
            let start = solver.time();
            solver.step_toward(4.0).unwrap();
            let errors: [f64; 11] = std::array::from_fn(|k| {
                let t = (start + 0.1 * k as f64 * (solver.time() - start)).min(solver.time());
                let (found, exact) = (solver.interpolate(t).unwrap(), model.solution(t));
                (found[0] - exact[0]).abs().max((found[1] - exact[1]).abs())
            });
            let inside = errors.into_iter().fold(0.0, f64::max);
            worst = worst.max((inside - errors[0].max(errors[10])) / tolerance);
        }
        worst
    }};
}

#[test]
fn output_between_steps_meets_the_tolerance() {
    tableau! {
        /// Its two formulas share their quadrature rule, so they agree on x' = f(t).
        struct Blind: order 4(2) {
            0 | ; 1/2 | 1/2; 1/2 | 0, 1/2; 1 | 0, 0, 1; | 1/6, 1/3, 1/3, 1/6; | 1/6, 2/3, 0, 1/6;
        }
    }
    for tolerance in [1e-4, 1e-7, 1e-10] {
        for model in [Model::Curved, Model::Forced(0.0), Model::Forced(3.0)] {
            let worst = [
                worst_inside!(DormandPrince, model, tolerance),
                worst_inside!(Tsitouras, model, tolerance),
                worst_inside!(Tsitouras16, model, tolerance),
                worst_inside!(Fehlberg, model, tolerance),
                worst_inside!(Verner65, model, tolerance),
                worst_inside!(PrinceDormand, model, tolerance),
                worst_inside!(Verner98, model, tolerance),
                worst_inside!(Blind, model, tolerance),
            ];
            assert!(
                worst.iter().all(|&worst| worst < 5.0),
                "{model:?} at {tolerance:e}: {worst:?}"
            );
        }
    }
}

#[test]
fn it_does_so_on_stiff_problems_too() {
    for tolerance in [1e-4, 1e-7] {
        for model in [3.0, 1e3, 1e8].map(Model::Forced) {
            let worst = [
                worst_inside!(Esdirk43, model, tolerance),
                worst_inside!(Kvaerno, model, tolerance),
            ];
            assert!(
                worst.iter().all(|&worst| worst < 10.0),
                "{model:?} at {tolerance:e}: {worst:?}"
            );
        }
    }
}

/// With a fixed count and fixed steps, the solver spends nothing on checks.
fn evaluations_per_step<Kind>(method: impl IntoMethod<Kind>) -> u64 {
    let builder = Solver::ode(Model::Curved, 0.0, [1.0; 2])
        .method(method)
        .iteration(ModifiedNewton::exactly(1));
    let mut solver = builder.control(Fixed::step(0.125)).build().unwrap();
    solver.advance_to(0.125).unwrap();
    let before = solver.stats().evaluations;
    solver.advance_to(1.125).unwrap();
    let stats = solver.stats();
    assert_eq!([stats.jacobians, stats.factorisations, stats.iterations], [0; 3]);
    (stats.evaluations - before) / 8
}

#[test]
fn a_stage_at_the_end_of_a_step_is_the_first_of_the_next() {
    assert_eq!(evaluations_per_step(Rk4), 4);
    assert_eq!(evaluations_per_step(Tsitouras), 6);
    assert_eq!(evaluations_per_step(Butcher::of(Verner65)), 9);
}

#[test]
fn a_refused_stage_fails_the_step_even_if_it_has_no_weight() {
    // Only the second stage falls in the gap.
    let builder = Solver::ode(Model::Gap(0.15, 0.25), 0.0, [1.0; 2]).method(DormandPrince);
    let mut solver = builder.control(Fixed::step(1.0)).build().unwrap();
    let cause = solver.advance_to(1.0).unwrap_err().cause();
    assert_eq!(cause, Cause::FixedStepFailed(Failure::NotFinite));
    assert_eq!((solver.time(), solver.state()), (0.0, &[1.0; 2][..]));
}

#[test]
fn a_tick_costs_one_evaluation_per_stage() {
    let builder =
        Solver::ode(Model::Curved, 0.0, [1.0; 2]).method(Rk4).iteration(Simple::exactly(1));
    let mut solver = builder.control(Fixed::step(0.01)).build().unwrap();
    let (cost, before) = (solver.tick_cost().unwrap(), solver.stats().evaluations);
    assert_eq!([cost.evaluations, cost.jacobians, cost.iterations], [4, 0, 0]);
    for _ in 0..100 {
        assert_eq!(solver.tick().unwrap().correction, 0.0);
    }
    assert_eq!(solver.stats().evaluations - before, 400);
    assert!((solver.state()[0] - 0.5).abs() < 1e-8);
}

#[test]
fn it_serves_pairs_and_global_control_in_both_directions() {
    let start = || Solver::ode(Model::Curved, 0.0, [1.0; 2]).method(Tsitouras);
    let mut paired = start().rtol(1e-8).control(Pair::with(Rk4)).build().unwrap();
    let mut global = start().control(LocalGlobal::tolerance(1e-8)).build().unwrap();
    paired.advance_to(-1.0).unwrap();
    global.advance_to(1.0).unwrap();
    assert!((paired.state()[0] - 0.5).abs() < 1e-7 && (global.state()[0] - 0.5).abs() < 1e-8);
}

/// x' = -k x / 10 in component k.
struct Decays;

impl LargeOde for Decays {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
        out.iter_mut().enumerate().for_each(|(k, rate)| *rate = -0.1 * k as f64 * x[k]);
    }
}

#[test]
fn every_component_is_combined_whatever_the_size() {
    for size in 1..40 {
        let builder = Solver::large_ode(Decays, 0.0, vec![1.0; size], DenseJacobian).rtol(1e-9);
        let mut solver = builder.method(Tsitouras).build().unwrap();
        solver.advance_to(1.0).unwrap();
        for (k, value) in solver.state().iter().enumerate() {
            assert!((value - (-0.1 * k as f64).exp()).abs() < 1e-8, "{k} of {size}");
        }
    }
}

/// x' = -k x², solved by 1 / (1 + k t).
struct Recombination;

impl ParametricOde<1, 1> for Recombination {
    fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[k]: &[T; 1]) -> [T; 1] {
        [-k * x * x]
    }
}

#[test]
fn it_carries_sensitivities() {
    let builder = Solver::ode(Parametric::new(Recombination, [3.0]), 0.0, [1.0]).method(Tsitouras);
    let mut solver = builder.rtol(1e-9).sensitivities([Vary::Parameter(0)]).build().unwrap();
    solver.advance_to(1.0).unwrap();
    assert!((solver.sensitivities()[0][0] + 1.0 / 16.0).abs() < 1e-8);
}
