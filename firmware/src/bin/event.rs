//! A bouncing ball: events, each with a jump of the state.

#![no_std]
#![no_main]

use collocate::method::RungeKutta;
use collocate::prelude::*;
use collocate::problem::OdeProblem;
use collocate::solver::{Detector, Extras};
use firmware::{Fault, Outcome, compare, ensure};
use static_cell::StaticCell;

struct Ball;

impl Ode<2, f32> for Ball {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[_, speed]: &[T; 2]) -> [T; 2] {
        [speed, T::from(-10.0)]
    }
}

impl Events<1, f32> for Ball {
    fn conditions<T: Scalar<f32>>(&self, _t: T, x: &[T]) -> [T; 1] {
        [x[0]]
    }
    fn jump<T: Scalar<f32>>(&self, _event: Event, _t: T, x: &mut [T]) {
        x[1] *= -0.5;
    }
}

type Case = Solver<
    OdeProblem<Ball, 2, f32>,
    RungeKutta<RadauIIA<3>, 3>,
    ModifiedNewton,
    Embedded,
    Extras<Detector<1, f32>>,
>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    Ok(Solver::ode(Ball, 0.0, [0.0, 10.0])
        .method(RadauIIA::<3>)
        .control(Embedded::default())
        .events([Crossing::Falling])
        .build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(solver: &mut Case) -> Outcome {
    // A flight that starts at speed v takes v / 5.
    for bounce in [[2.0, 5.0], [3.0, 2.5], [3.5, 1.25]] {
        ensure("stop", matches!(solver.advance_to(3.6)?, Stop::Event(_)))?;
        compare("time and speed", &[solver.time(), solver.state()[1]], &bounce, 1e-5)?;
    }
    ensure("end", solver.advance_to(3.6)? == Stop::Reached)?;
    Ok(size_of_val(solver))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
