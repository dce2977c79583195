//! Solves in `f64`. With `cargo test --package collocate-renamed`, the library has no feature on.

use solvers::Error;
use solvers::prelude::*;

/// Prothero and Robinson's problem, whose solution from 0 is sin t at any stiffness.
struct Follower(f64);

impl Ode<1> for Follower {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        [self.0 * (t.sin() - x) + t.cos()]
    }
}

/// x' = y with eʸ = 1 + t.
struct Logarithm;

impl SemiExplicit<1, 1> for Logarithm {
    fn rhs<T: Scalar>(&self, _t: T, _x: &[T; 1], &y: &[T; 1]) -> [T; 1] {
        y
    }
    fn constraint<T: Scalar>(&self, t: T, _x: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
        [y.exp() - 1.0 - t]
    }
}

/// A triangle of area 1 around t = 37, with this half width.
struct Pulse(f64);

impl Ode<1> for Pulse {
    fn rhs<T: Scalar>(&self, t: T, _x: &[T; 1]) -> [T; 1] {
        [(1.0 - (t - 37.0).abs() / self.0).max(0.0) / self.0]
    }
}

#[test]
fn an_ode_of_any_stiffness() -> Result<(), Error> {
    for stiffness in [1.0, 1e4, 1e9] {
        let mut solver = Solver::ode(Follower(stiffness), 0.0, [0.0]).rtol(1e-9).build()?;
        solver.advance_to(8.0)?;
        assert!((solver.state()[0] - 8.0_f64.sin()).abs() < 1e-8);
    }
    Ok(())
}

#[test]
fn a_dae_from_a_guess() -> Result<(), Error> {
    let mut solver = Solver::semi_explicit(Logarithm, 0.0, [0.0], [0.5]).rtol(1e-9).build()?;
    solver.advance_to(3.0)?;
    assert!((solver.state()[0] - (4.0 * 4.0_f64.ln() - 3.0)).abs() < 1e-7);
    Ok(())
}

#[test]
fn a_pulse_is_seen_with_no_side_channel() -> Result<(), Error> {
    for width in [1.0, 1e-2, 1e-4] {
        let mut solver = Solver::ode(Pulse(width), 0.0, [0.0]).build()?;
        solver.advance_to(100.0)?;
        assert!((solver.state()[0] - 1.0).abs() < 1e-4);
    }
    Ok(())
}
