//! Neither the clock nor a constraint drifts over a long run.

use collocate::prelude::*;
use collocate_problems::higher_index::Pendulum;

struct Lag {
    input: f32,
}

impl Ode<1, f32> for Lag {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] {
        [50.0 * (self.input - x)]
    }
}

#[test]
fn time_does_not_drift_over_ten_million_ticks() {
    const STEP: f32 = 1e-3;
    let builder = Solver::ode(Lag { input: 0.0 }, 0.0, [0.0]).method(RadauIIA::<1>);
    let mut plant =
        builder.iteration(Simple::exactly(1)).control(Fixed::step(STEP)).build().unwrap();
    for tick in 1..=10_000_000_u32 {
        plant.model_mut().input = (tick % 7) as f32;
        plant.tick().unwrap();
        // The product is exact in f64. A plain sum in f32 ends 220 s short.
        assert_eq!(plant.time(), (f64::from(tick) * f64::from(STEP)) as f32);
    }
    assert_eq!(plant.time(), 10_000.0);
}

#[test]
fn the_rod_keeps_its_length_over_1000_periods() {
    let builder = Solver::semi_explicit(Pendulum, 0.0, [1.0, 0.0, 0.0, 0.0], [0.0]);
    let (mut solver, mut worst) = (builder.index(Pendulum::INDEX).build().unwrap(), 0.0_f64);
    while solver.step_toward(1000.0 * Pendulum::PERIOD).unwrap() == Stop::Stepped {
        worst = worst.max((solver.state()[0].hypot(solver.state()[1]) - 1.0).abs());
    }
    let &[_, y, u, v, _] = solver.state() else { unreachable!() };
    let energy = 0.5 * (u * u + v * v) + y;
    assert!(worst < 1e-8 && energy.abs() < 1e-3, "length {worst:e}, energy {energy:e}");
}
