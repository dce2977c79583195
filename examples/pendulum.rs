//! A pendulum in Cartesian coordinates, over 1000 periods.
//!
//! `cargo run --release --example pendulum`
//!
//! As a DAE of index 3 its rod keeps its length. With the constraint differentiated until an ODE
//! is left, the rod drifts.

use collocate::prelude::*;

/// The period from rest in the horizontal, at unit length and gravity: Γ(1/4)² / √π.
const PERIOD: f64 = 7.416298709205488;
const TOLERANCE: f64 = 1e-6;

struct Pendulum;

impl SemiExplicit<4, 1> for Pendulum {
    fn rhs<T: Scalar>(&self, _t: T, &[x, y, u, v]: &[T; 4], &[tension]: &[T; 1]) -> [T; 4] {
        [u, v, -tension * x, -tension * y - 1.0]
    }

    fn constraint<T: Scalar>(&self, _t: T, &[x, y, ..]: &[T; 4], _: &[T; 1]) -> [T; 1] {
        [x * x + y * y - 1.0]
    }
}

/// The tension comes from the second derivative of the constraint.
struct Differentiated;

impl Ode<4> for Differentiated {
    fn rhs<T: Scalar>(&self, t: T, state @ &[x, y, u, v]: &[T; 4]) -> [T; 4] {
        Pendulum.rhs(t, state, &[(u * u + v * v - y) / (x * x + y * y)])
    }
}

/// The errors in the rod's length and in the energy.
fn drift(state: &[f64]) -> [f64; 2] {
    let energy = 0.5 * (state[2] * state[2] + state[3] * state[3]) + state[1];
    [(state[0].hypot(state[1]) - 1.0).abs(), energy.abs()]
}

fn main() -> Result<(), collocate::Error> {
    let start = [1.0, 0.0, 0.0, 0.0];
    let mut dae = Solver::semi_explicit(Pendulum, 0.0, start, [0.0])
        .index([1, 1, 2, 2, 3])
        .rtol(TOLERANCE)
        .atol(TOLERANCE)
        .build()?;
    let mut ode =
        Solver::ode(Differentiated, 0.0, start).rtol(TOLERANCE).atol(TOLERANCE).build()?;

    println!("The largest errors so far, at a tolerance of {TOLERANCE:e}");
    println!("{:7}{:>22}{:>22}", "", "DAE of index 3", "ODE");
    println!("periods{}", format!("{:>12}{:>10}", "length", "energy").repeat(2));
    let mut worst = [[0.0_f64; 2]; 2];
    let mut note = |which: usize, state: &[f64]| {
        let now = drift(state);
        worst[which] = [0, 1].map(|i| worst[which][i].max(now[i]));
        format!("{:>12.1e}{:>10.1e}", worst[which][0], worst[which][1])
    };
    for periods in [1.0, 10.0, 100.0, 1000.0] {
        while dae.step_toward(periods * PERIOD)? == Stop::Stepped {
            note(0, dae.state());
        }
        while ode.step_toward(periods * PERIOD)? == Stop::Stepped {
            note(1, ode.state());
        }
        println!("{periods:>7}{}{}", note(0, dae.state()), note(1, ode.state()));
    }
    println!("{:>7}{:>22}{:>22}", "steps", dae.stats().steps, ode.stats().steps);
    Ok(())
}
