//! Ramps down to and below the spacing of the numbers: the sensitivities are right, or refused.

use collocate::prelude::*;

#[derive(Clone, Copy, Debug)]
enum Shape {
    Tanh,
    Clamp,
    Root,
}

/// x' goes from 1 to q where x, or the time, passes p.
#[derive(Clone, Copy, Debug)]
struct Ramp {
    shape: Shape,
    width: f64,
    timed: bool,
}

impl ParametricOde<1, 2> for Ramp {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1], &[p, q]: &[T; 2]) -> [T; 1] {
        let u = (if self.timed { t } else { x } - p) / self.width;
        let side = match self.shape {
            Shape::Tanh => u.tanh(),
            Shape::Clamp => u.clamp(-1.0, 1.0),
            Shape::Root => u / (1.0 + u * u).sqrt(),
        };
        [1.0 + (q - 1.0) * (0.5 + 0.5 * side)]
    }
}

#[test]
fn a_thin_ramp_never_gives_a_wrong_sensitivity() {
    let shapes = [Shape::Tanh, Shape::Clamp, Shape::Root];
    for (shape, timed) in shapes.into_iter().flat_map(|shape| [(shape, false), (shape, true)]) {
        for (rtol, [p, q]) in [(1e-4, [1.0, 3.0]), (1e-6, [0.7, 0.4]), (1e-9, [1.37, 10.0])] {
            for width in (6..=18).map(|digits| 0.1_f64.powi(digits)) {
                let ramp = Ramp { shape, width, timed };
                let start = Solver::ode(Parametric::new(ramp, [p, q]), 0.0, [0.0]);
                let start = start.rtol(rtol).atol(rtol * 1e-3).max_steps(3000);
                let mut solver = start.sensitivities([Vary::Parameter(0)]).build().unwrap();
                match solver.advance_to(2.0) {
                    // A later switch trades the rate q for the rate 1, whatever the ramp's shape.
                    Ok(_) => {
                        let error = solver.sensitivities()[0][0] / (1.0 - q) - 1.0;
                        assert!(error.abs() < 100.0 * rtol, "{ramp:?} at {rtol}: {error}");
                    }
                    Err(error) => {
                        let is_thin = width * rtol < 1e-11;
                        assert!(is_thin, "{ramp:?} at {rtol}: {error}");
                    }
                }
            }
        }
    }
}
