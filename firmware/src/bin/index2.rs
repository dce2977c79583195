//! A nonlinear DAE of index 2.

#![no_std]
#![no_main]

use collocate::method::RungeKutta;
use collocate::prelude::*;
use collocate::problem::SemiExplicitProblem;
use firmware::{Fault, Outcome, compare};
use static_cell::StaticCell;

/// The solution through (1, 1, 1) is (eᵗ, e⁻²ᵗ, e²ᵗ).
struct Hessenberg;

impl SemiExplicit<2, 1, f32> for Hessenberg {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[a, b]: &[T; 2], &[z]: &[T; 1]) -> [T; 2] {
        [a * b * b * z * z, b * b * (a * a - 3.0 * z)]
    }
    fn constraint<T: Scalar<f32>>(&self, _t: T, &[a, b]: &[T; 2], _y: &[T; 1]) -> [T; 1] {
        [a * a * b - 1.0]
    }
}

type Case = Solver<SemiExplicitProblem<Hessenberg, 2, 1, f32>, RungeKutta<RadauIIA<3>, 3>>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    Ok(Solver::semi_explicit(Hessenberg, 0.0, [1.0, 1.0], [1.0])
        .index([1, 1, 2])
        .method(RadauIIA::<3>)
        .control(Embedded::default())
        .build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(solver: &mut Case) -> Outcome {
    solver.advance_to(1.0)?;
    let (x, y) = solver.state().split_at(2);
    compare("differential", x, &[core::f32::consts::E, 0.135_335_28], 1e-4)?;
    compare("algebraic", y, &[7.389_056], 2e-3)?;
    Ok(size_of_val(solver))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
