//! Solvers built in memory of the caller's.

use core::mem::MaybeUninit;

use collocate::{Cause, Setting};

use super::*;

#[test]
fn a_solver_built_in_place_runs_like_any_other() {
    let builder = |step, y| {
        Solver::semi_explicit(Driven { input: 2.0, index: 1 }, 0.0, [0.0], [y])
            .method(Butcher::of(RadauIIA::<2>))
            .control(Fixed::step(step))
    };
    let mut place = MaybeUninit::uninit();
    // One is refused before the solver is made and one after, and the place serves again.
    for (step, y, setting) in [(0.0, 0.0, Setting::FixedStep), (0.1, f32::NAN, Setting::State)] {
        let error = builder(step, y).build_in(&mut place).unwrap_err();
        assert_eq!(error.cause(), Cause::Invalid(setting));
    }
    let placed = builder(0.1, 0.0).build_in(&mut place).unwrap();
    let mut moved = builder(0.1, 0.0).build().unwrap();
    assert!((placed.state()[1] - 1.0).abs() < 1e-6);
    assert_eq!(placed.advance_to(1.0), moved.advance_to(1.0));
    assert_eq!((placed.state(), placed.stats()), (moved.state(), moved.stats()));
    assert!((placed.state()[0] + (-1.0_f32).exp_m1()).abs() < 1e-5);
}
