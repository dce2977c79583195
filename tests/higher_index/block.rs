//! Block methods as general integrators.

use collocate::method::StableBlock;
use collocate::prelude::*;
use collocate::tableau::Butcher;
use collocate::{Cause, Error};
use proptest::prelude::*;

use crate::allocations::count_allocations;
use crate::nilpotent::pencils;
use crate::zoo::{KINDS, Posed};
use crate::{config, distance};

/// Solved by 1 / (1 + t²), toward which other solutions decay at the given rate.
#[derive(Clone, Copy)]
struct Riccati(f64);

fn solution(t: f64) -> f64 {
    1.0 / (1.0 + t * t)
}

impl Ode<1> for Riccati {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        [-2.0 * t * x * x - self.0 * (x - 1.0 / (1.0 + t * t))]
    }
}

/// The errors at the stops, and a little before each.
fn errors<const S: usize, const M: usize>(
    model: Riccati,
    spacing: f64,
    stops: &[f64],
) -> Result<f64, Error>
where
    Block<S, M>: StableBlock<S, M>,
{
    let builder = Solver::ode(model, 0.0, [1.0]).method(Block::<S, M>);
    let (mut solver, mut worst) = (builder.control(Fixed::step(spacing)).build()?, 0.0_f64);
    for &stop in stops {
        while solver.time() != stop {
            let before = solver.time();
            solver.step_toward(stop)?;
            for t in [before + 0.3 * (solver.time() - before), solver.time()] {
                worst = worst.max(distance(&solver.interpolate(t)?, &[solution(t)]));
            }
        }
    }
    Ok(worst)
}

fn check_order<const S: usize, const M: usize>()
where
    Block<S, M>: StableBlock<S, M>,
{
    for (rate, stops) in [(0.0, &[1.0][..]), (0.0, &[0.377, 0.377001, 1.01, -0.6]), (1e9, &[1.0])] {
        let (errors, allocations) = count_allocations(|| {
            [120.0, 240.0].map(|n| errors::<S, M>(Riccati(rate), 1.0 / n, stops).unwrap())
        });
        let order = (errors[0] / errors[1]).log2();
        assert!(order > M as f64 - 0.2, "({S}, {M}) to {stops:?} at {rate}: {order}");
        assert_eq!(allocations, 0);
    }
}

#[test]
fn the_order_is_m_between_the_points_and_at_any_stop() {
    check_order::<1, 3>();
    check_order::<2, 3>();
    check_order::<3, 4>();
}

#[test]
fn one_new_point_is_bdf() {
    let (model, h) = (Riccati(3.0), 0.125);
    let builder = Solver::ode(model, 0.0, [0.5]).method(Block::<1, 3>);
    let (mut solver, mut x) = (builder.control(Fixed::step(h)).build().unwrap(), vec![0.5]);
    while solver.step_toward(2.0).unwrap() == Stop::Stepped {
        x.push(solver.state()[0]);
        if let [.., a, b, c, d] = x[..] {
            let slope = (11.0 * d - 18.0 * c + 9.0 * b - 2.0 * a) / (6.0 * h);
            assert!((slope - model.rhs(solver.time(), &[d])[0]).abs() < 1e-12);
        }
    }
    assert_eq!(x.len(), 16);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_block_without_old_points_is_its_runge_kutta_form(pencil in pencils(3)) {
        let b = [0.75, 0.0, 0.25];
        let a = [[23.0 / 36.0, -4.0 / 9.0, 5.0 / 36.0], [7.0 / 9.0, -2.0 / 9.0, 1.0 / 9.0], b];
        let expected = pencil.run(Butcher::new(a, b, [1.0 / 3.0, 2.0 / 3.0, 1.0]), 4).unwrap();
        let builder = pencil.start().method(Block::<3, 3>).control(Fixed::step(1.0 / 12.0));
        let mut solver = builder.build().unwrap();
        for expected in expected {
            solver.step_toward(1.0).unwrap();
            prop_assert!(distance(solver.state(), &expected) < 1e-10);
        }
    }
}

#[test]
fn a_block_without_old_points_is_adaptive() {
    for posed in KINDS.map(Posed::new) {
        let builder = posed.start_from(0.0, &posed.kind.solution(0.0)).rtol(1e-7).atol(1e-7);
        let mut solver = builder.method(Block::<4, 4>).build().unwrap();
        solver.advance_to(posed.kind.end()).unwrap();
        let errors = posed.errors(solver.time(), solver.state());
        assert!(errors[0] < 1e-5 && errors[1] < 1e-4, "{posed:?}: {errors:?}");
    }
}

#[test]
fn a_block_with_old_points_needs_fixed_steps() {
    let refusal = Solver::ode(Riccati(0.0), 0.0, [1.0]).method(Block::<2, 3>).build().unwrap_err();
    assert!(matches!(refusal.cause(), Cause::Unsuitable(reason) if reason.contains("`Fixed`")));
}
