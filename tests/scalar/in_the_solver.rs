//! The number types that only the solver makes: batches, bounds and the meter.

use collocate::prelude::*;
use collocate::scalar::Real;

use crate::function::{BINARY, UNARY, binary, special_cases};

fn has_plain_value<T: Scalar>(name: &str, x: f64, y: f64) -> bool {
    let (found, expected) = (binary(name, T::from(x), T::from(y)).value(), binary(name, x, y));
    found == expected
        || (found - expected).abs() <= 1e-15 * expected.abs()
        || (found.is_nan() && expected.is_nan())
}

#[test]
fn a_batch_and_the_meter_give_plain_values() {
    for (name, x, y) in special_cases() {
        assert!(has_plain_value::<<f64 as Real>::Batch>(name, x, y), "{name}({x}, {y})");
        assert!(has_plain_value::<<f64 as Real>::Meter>(name, x, y), "{name}({x}, {y})");
    }
}

/// A pulse of area 1, which is on while a function of the time is between its values at two times.
struct Window {
    name: &'static str,
    times: [f64; 2],
}

impl Window {
    /// It is monotonic from time 0 to 1.
    fn function<T: Scalar>(&self, t: T) -> T {
        let shift = if self.name == "acosh" { 1.1 } else { 0.1 };
        let other = if self.name == "min" { 2.0 } else { 0.05 };
        binary(self.name, 0.8 * t + shift, T::from(other))
    }
}

impl Ode<1> for Window {
    fn rhs<T: Scalar>(&self, t: T, _: &[T; 1]) -> [T; 1] {
        let (now, [from, to]) = (self.function(t), self.times.map(|t| self.function(t)));
        let inside = now > from.min(to) && now < from.max(to);
        [T::from(if inside { 1.0 / (self.times[1] - self.times[0]) } else { 0.0 })]
    }
}

#[test]
fn a_pulse_is_seen_through_every_function() {
    let staircases = ["signum", "floor", "ceil", "round", "trunc"];
    for &name in UNARY.iter().chain(BINARY).filter(|name| !staircases.contains(name)) {
        for start in [0.137, 0.52, 0.871] {
            let model = Window { name, times: [start, start + 1e-5] };
            let mut solver = Solver::ode(model, 0.0, [0.0]).build().unwrap();
            solver.advance_to(1.0).unwrap();
            assert!(
                (solver.state()[0] - 1.0).abs() < 1e-5,
                "{name} at {start}: {}",
                solver.state()[0]
            );
        }
    }
}
