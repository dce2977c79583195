//! A stiff ODE by a tableau that the firmware defines.

#![no_std]
#![no_main]

use collocate::control::Automatic;
use collocate::method::RungeKutta;
use collocate::prelude::*;
use collocate::problem::OdeProblem;
use firmware::models::Kaps;
use firmware::{Fault, Outcome, compare};
use static_cell::StaticCell;

tableau! {
    /// Alexander's L-stable diagonally implicit method.
    struct Alexander: order 2 {
        1 - sqrt(2)/2 | 1 - sqrt(2)/2, 0;
        1             | sqrt(2)/2,     1 - sqrt(2)/2;
                      | sqrt(2)/2,     1 - sqrt(2)/2;
    }
}

type Case = Solver<OdeProblem<Kaps, 2, f32>, RungeKutta<Alexander, 2>, ModifiedNewton, Automatic>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    Ok(Solver::ode(Kaps, 0.0, [1.0, 1.0]).rtol(1e-5).method(Alexander).build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(solver: &mut Case) -> Outcome {
    solver.advance_to(1.0)?;
    compare("end", solver.state(), &Kaps::AT_ONE, 3e-4)?;
    Ok(size_of_val(solver))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
