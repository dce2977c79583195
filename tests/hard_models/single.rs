//! In `f32`, changes that are each lost to rounding add up.

use collocate::prelude::*;

struct Cooling {
    ambient: f32,
}

impl Ode<1, f32> for Cooling {
    fn rhs<T: Scalar<f32>>(&self, _: T, &[x]: &[T; 1]) -> [T; 1] {
        [(self.ambient - x) / 3600.0]
    }
}

#[track_caller]
fn assert_cooled(state: &[f32], time: f32) {
    let exact = 300.0 + 50.0 * (-f64::from(time) / 3600.0).exp();
    assert!((f64::from(state[0]) - exact).abs() < 1e-4, "{state:?} in place of {exact}");
}

over_methods! { every:
    fn h31_many_short_calls() {
        let mut solver = Solver::ode(Cooling { ambient: 300.0 }, 0.0, [350.0]).method(METHOD).build()?;
        for call in 1..=60_000 {
            if call % 7 == 0 {
                solver.model_mut().ambient = 300.0;
            }
            solver.advance_to(call as f32 * 1e-3)?;
        }
        assert_cooled(solver.state(), solver.time());
    }
}

#[test]
fn h31_many_ticks() {
    let builder = Solver::ode(Cooling { ambient: 300.0 }, 0.0, [350.0]).method(RadauIIA::<2>);
    let mut solver =
        builder.iteration(ModifiedNewton::exactly(2)).control(Fixed::step(1e-3)).build().unwrap();
    for _ in 0..60_000 {
        solver.model_mut().ambient = 300.0;
        solver.tick().unwrap();
    }
    assert_cooled(solver.state(), 60.0);
}

#[test]
fn an_explicit_method_too() {
    let builder = Solver::ode(Cooling { ambient: 300.0 }, 0.0, [350.0])
        .method(collocate::tableau::DormandPrince);
    let mut solver = builder.control(Fixed::step(1e-3)).build().unwrap();
    solver.advance_to(60.0).unwrap();
    assert_cooled(solver.state(), 60.0);
}
