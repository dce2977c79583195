//! The minimal image: Robertson's stiff kinetics with three-stage Radau IIA.

#![no_std]
#![no_main]

use collocate::method::RungeKutta;
use collocate::prelude::*;
use collocate::problem::OdeProblem;
use firmware::{Fault, Outcome, compare};
use static_cell::StaticCell;

struct Robertson;

impl Ode<3, f32> for Robertson {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[a, b, c]: &[T; 3]) -> [T; 3] {
        let (slow, fast, back) = (0.04 * a, 3e7 * b * b, 1e4 * b * c);
        [back - slow, slow - fast - back, fast]
    }
}

type Case = Solver<OdeProblem<Robertson, 3, f32>, RungeKutta<RadauIIA<3>, 3>>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    Ok(Solver::ode(Robertson, 0.0, [1.0, 0.0, 0.0])
        .atol(1e-9)
        .method(RadauIIA::<3>)
        .control(Embedded::default())
        .build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(solver: &mut Case) -> Outcome {
    solver.advance_to(40.0)?;
    // From SciPy's Radau at a relative tolerance of 1e-10.
    compare("state", solver.state(), &[0.715_827_07, 9.185_535e-6, 0.284_163_75], 1e-4)?;
    Ok(size_of_val(solver))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
