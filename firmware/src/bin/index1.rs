//! A semi-explicit DAE of index 1, from an inconsistent guess.

#![no_std]
#![no_main]

use collocate::method::RungeKutta;
use collocate::prelude::*;
use collocate::problem::SemiExplicitProblem;
use firmware::{Fault, Outcome, compare};
use static_cell::StaticCell;

/// From x = 2 the solution is x = 2 / (1 + 2t).
struct Decay;

impl SemiExplicit<1, 1, f32> for Decay {
    fn rhs<T: Scalar<f32>>(&self, _t: T, _x: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
        [-y]
    }
    fn constraint<T: Scalar<f32>>(&self, _t: T, &[x]: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
        [y * y - x * x * x * x]
    }
}

type Case = Solver<SemiExplicitProblem<Decay, 1, 1, f32>, RungeKutta<RadauIIA<3>, 3>>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    Ok(Solver::semi_explicit(Decay, 0.0, [2.0], [1.0])
        .method(RadauIIA::<3>)
        .control(Embedded::default())
        .build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(solver: &mut Case) -> Outcome {
    compare("start", solver.state(), &[2.0, 4.0], 1e-6)?;
    solver.advance_to(2.0)?;
    compare("end", solver.state(), &[0.4, 0.16], 1e-4)?;
    Ok(size_of_val(solver))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
