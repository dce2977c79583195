//! The default method on eight equations.

#![no_std]
#![no_main]

use collocate::prelude::*;
use collocate::problem::OdeProblem;
use firmware::{Fault, Outcome, compare};
use static_cell::StaticCell;

/// HIRES, from the Test Set for IVP Solvers.
struct Hires;

impl Ode<8, f32> for Hires {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[a, b, c, d, e, f, g, h]: &[T; 8]) -> [T; 8] {
        let binding = 280.0 * f * h;
        [
            -1.71 * a + 0.43 * b + 8.32 * c + 0.0007,
            1.71 * a - 8.75 * b,
            -10.03 * c + 0.43 * d + 0.035 * e,
            8.32 * b + 1.71 * c - 1.12 * d,
            -1.745 * e + 0.43 * f + 0.43 * g,
            -binding + 0.69 * d + 1.71 * e - 0.43 * f + 0.69 * g,
            binding - 1.81 * g,
            1.81 * g - binding,
        ]
    }
}

type Case = Solver<OdeProblem<Hires, 8, f32>>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    let start = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0057];
    Ok(Solver::ode(Hires, 0.0, start).atol(1e-8).build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(solver: &mut Case) -> Outcome {
    solver.advance_to(321.8122)?;
    let published = [
        7.371_313e-4,
        1.442_486e-4,
        5.888_73e-5,
        1.175_651e-3,
        2.386_356e-3,
        6.238_968e-3,
        2.849_998e-3,
        2.850_002e-3,
    ];
    compare("end", solver.state(), &published, 2e-4)?;
    Ok(size_of_val(solver))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
