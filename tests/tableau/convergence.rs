//! Orders observed in the real stepper, in extended precision so that order 13 stays above round-off.

use collocate::prelude::*;
use collocate::scalar::Extended;
use collocate::testing::observed_order;

use crate::common::{Orders, curved, curved_solution};

struct Curved;

impl Ode<2, Extended> for Curved {
    fn rhs<T: Scalar<Extended>>(&self, t: T, x: &[T; 2]) -> [T; 2] {
        curved(t, x)
    }
}

fn error(t: Extended, state: &[Extended]) -> f64 {
    let [x, y] = curved_solution::<Extended, _>(t);
    (state[0] - x).high().hypot((state[1] - y).high())
}

fn shows_its_orders<T: Tableau<S>, const S: usize>(tableau: T, orders: Orders) {
    let start = Extended::from(0.25);
    let solve = |step: Extended, span: Extended| {
        let builder = Solver::ode(Curved, start, curved_solution::<Extended, _>(start));
        let mut solver = builder.method(tableau).control(Fixed::step(step)).build().unwrap();
        solver.advance_to(start + span).unwrap();
        solver
    };
    let counts = match orders.classical {
        ..=6 => [128, 256],
        7..=9 => [32, 64],
        // Fewer steps are not yet asymptotic, and more reach round-off.
        _ => [16, 32],
    };
    let global = observed_order(&counts, |count| {
        let solver = solve(Extended::ONE / count as f64, Extended::ONE);
        error(solver.time(), solver.state())
    });
    assert!((global - orders.classical as f64).abs() < 0.1, "order {global}");

    let local = observed_order(&[512, 1024], |count| {
        let step = Extended::ONE / count as f64;
        let solver = solve(step, step);
        let times = [0.1, 0.3, 0.55, 0.8].map(|theta| start + step * theta);
        times.map(|t| error(t, &solver.interpolate(t).unwrap()[..])).iter().sum()
    });
    assert!((local - 1.0 - orders.dense as f64).abs() < 0.1, "dense output of local order {local}");
}
for_catalogue!(shows_its_orders);
