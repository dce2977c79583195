//! A stiff ODE by a block method that reads the history of its grid.

#![no_std]
#![no_main]

use collocate::prelude::*;
use collocate::problem::OdeProblem;
use firmware::models::Kaps;
use firmware::{Fault, Outcome, compare, ensure};
use static_cell::StaticCell;

type Case = Solver<OdeProblem<Kaps, 2, f32>, Block<2, 3>, ModifiedNewton, Fixed<f32>>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    Ok(Solver::ode(Kaps, 0.0, [1.0, 1.0])
        .method(Block::<2, 3>)
        .control(Fixed::step(0.01))
        .build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(solver: &mut Case) -> Outcome {
    solver.advance_to(1.0)?;
    compare("end", solver.state(), &Kaps::AT_ONE, 1e-5)?;
    ensure("steps", solver.stats().steps == 50)?;
    Ok(size_of_val(solver))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
