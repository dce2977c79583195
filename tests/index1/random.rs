//! Random smooth problems with a known solution, in extended precision so that high orders show.

use collocate::prelude::*;
use collocate::scalar::Extended;
use proptest::array::{uniform2, uniform4};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// z' or z equals that of the solution, plus a quadratic in the distance from the solution.
///
/// As an ODE all four unknowns are differential. As a DAE the last two obey y = f(t, x, y), where
/// f_y on the solution is `contraction` times a rotation.
#[derive(Clone, Copy, Debug)]
pub struct Manufactured {
    /// The solution is `scale / (1 + rate t)`.
    scale: [f64; 4],
    rate: [f64; 4],
    linear: [[f64; 4]; 4],
    quadratic: [[f64; 4]; 4],
    pub contraction: f64,
}

pub fn config() -> Config {
    let rng_seed = RngSeed::Fixed(1996);
    Config {
        cases: 6,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

pub fn problems() -> impl Strategy<Value = Manufactured> {
    // A coefficient near zero would make a problem special, and its orders higher.
    let entry = || prop_oneof![-1.0..-0.5_f64, 0.5..1.0];
    let matrix = || uniform4(uniform4(entry()));
    (uniform2(uniform4(entry())), matrix(), matrix(), 0.2..0.6_f64).prop_map(
        |([scale, rate], mut linear, quadratic, contraction)| {
            let (sin, cos) = linear[2][2].sin_cos();
            [linear[2][2], linear[2][3]] = [contraction * cos, -contraction * sin];
            [linear[3][2], linear[3][3]] = [contraction * sin, contraction * cos];
            // High derivatives are large, so that the method's own error is not swamped.
            let (scale, rate) = (scale.map(|scale| scale / 8.0), rate.map(|rate| rate * 8.0));
            Manufactured { scale, rate, linear, quadratic, contraction }
        },
    )
}

impl Manufactured {
    pub fn solution<T: Scalar<Extended>>(&self, t: T) -> [T; 4] {
        [0, 1, 2, 3].map(|i| self.decay(t, i) * Extended::from(self.scale[i]))
    }

    fn decay<T: Scalar<Extended>>(&self, t: T, i: usize) -> T {
        (t * Extended::from(self.rate[i]) + Extended::ONE).recip()
    }

    fn slope<T: Scalar<Extended>>(&self, t: T, i: usize) -> T {
        -self.decay(t, i).powi(2) * (Extended::from(self.scale[i]) * self.rate[i])
    }

    fn distance<T: Scalar<Extended>>(&self, t: T, z: [T; 4]) -> [T; 4] {
        let exact = self.solution(t);
        [0, 1, 2, 3].map(|i| z[i] - exact[i])
    }

    fn coupling<T: Scalar<Extended>>(&self, distance: &[T; 4], i: usize) -> T {
        let term = |j: usize| {
            let bend = distance[i] * Extended::from(self.quadratic[i][j]);
            distance[j] * (bend + Extended::from(self.linear[i][j]))
        };
        (0..4).map(term).sum()
    }
}

impl Ode<4, Extended> for Manufactured {
    fn rhs<T: Scalar<Extended>>(&self, t: T, &z: &[T; 4]) -> [T; 4] {
        let distance = self.distance(t, z);
        [0, 1, 2, 3].map(|i| self.slope(t, i) + self.coupling(&distance, i))
    }
}

impl SemiExplicit<2, 2, Extended> for Manufactured {
    fn rhs<T: Scalar<Extended>>(&self, t: T, x: &[T; 2], y: &[T; 2]) -> [T; 2] {
        let distance = self.distance(t, [x[0], x[1], y[0], y[1]]);
        [0, 1].map(|i| self.slope(t, i) + self.coupling(&distance, i))
    }

    fn constraint<T: Scalar<Extended>>(&self, t: T, x: &[T; 2], y: &[T; 2]) -> [T; 2] {
        let distance = self.distance(t, [x[0], x[1], y[0], y[1]]);
        [2, 3].map(|i| distance[i] - self.coupling(&distance, i))
    }
}
