//! Problems of index 2 and 3 with known solutions, as one model so that one solver serves all.

use std::f64::consts::PI;

use collocate::problem::System;
use collocate::{Builder, prelude::*};

/// In each, the differential equations come first and have unit mass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A bead on a rod that turns at unit speed.
    Bead,
    /// A slider on a rail, tied by a rod to a crank that turns at unit speed.
    SliderCrank,
    /// A pendulum with just the energy to reach the top.
    Separatrix,
    /// Jay's problem of index 3, which is not linear in its multiplier.
    JayThree,
    /// Jay's problem of index 2.
    JayTwo,
    /// A voltage source across a varactor and a diode, with a meter for the square of the current.
    Varactor,
    /// A current source in series with a coil, charging a leaky capacitor.
    Coil,
    /// A signal and its first two derivatives.
    Differentiator,
    /// A body held still against a varying load, so that only the multiplier moves.
    Clamp,
    /// A capacitor on a rectified voltage, whose current jumps at t = π.
    Rectified,
    /// A body that is led at a steady speed and then, from t = π, on a curve. The force jumps.
    Cam,
    /// A body that is stopped dead at t = π, which takes an infinite force.
    Impact,
}

use Kind::*;

pub const KINDS: [Kind; 9] =
    [Bead, SliderCrank, Separatrix, JayThree, JayTwo, Varactor, Coil, Differentiator, Clamp];

impl Kind {
    pub fn index(self) -> &'static [u8] {
        match self {
            Bead | Separatrix | JayThree => &[1, 1, 2, 2, 3],
            SliderCrank | Differentiator | Clamp | Cam | Impact => &[1, 2, 3],
            Rectified => &[1, 2],
            JayTwo | Coil => &[1, 1, 2],
            Varactor => &[1, 1, 2, 2],
        }
    }

    pub fn differential(self) -> usize {
        match self {
            Bead | Separatrix | JayThree => 4,
            SliderCrank | Differentiator | JayTwo | Coil | Clamp | Cam | Impact => 2,
            Varactor | Rectified => 1,
        }
    }

    /// The end of an interval from 0 on which the problem is regular and well conditioned.
    pub fn end(self) -> f64 {
        match self {
            JayThree => 0.3,
            JayTwo => 1.0,
            Bead | Separatrix => 2.0,
            Rectified | Cam | Impact => 5.0,
            _ => 10.0,
        }
    }

    pub fn solution(self, t: f64) -> Vec<f64> {
        let ((s, c), grow) = (t.sin_cos(), |rate: f64| (rate * t).exp());
        match self {
            Bead => {
                let (r, speed) = (t.cosh(), t.sinh());
                vec![r * c, r * s, speed * c - r * s, speed * s + r * c, 2.0 * speed]
            }
            SliderCrank => {
                let reach = (4.0 - s * s).sqrt();
                let bend = (c * c - s * s) / reach + (s * c).powi(2) / reach.powi(3);
                vec![c + reach, -s - s * c / reach, (c + bend) / reach]
            }
            Separatrix => {
                let (half_sin, half_cos) = (t.tanh(), 1.0 / t.cosh());
                let (x, y) = (2.0 * half_sin * half_cos, 2.0 * half_sin * half_sin - 1.0);
                let speed = 2.0 * half_cos;
                vec![x, y, -y * speed, x * speed, speed * speed - y]
            }
            JayThree => [2.0, -1.0, 2.0, -1.0, 1.0].map(grow).to_vec(),
            JayTwo => [1.0, -2.0, 2.0].map(grow).to_vec(),
            Varactor => {
                let current = (1.0 + s * s) * c + 1e-3 * (8.0 * s).exp_m1();
                vec![s + s.powi(3) / 3.0, s, current, current * current]
            }
            Coil => {
                let voltage = 0.5 * (s - c + grow(-1.0));
                vec![s, voltage, voltage + c]
            }
            Differentiator => vec![s, c, -s],
            Clamp => vec![1.0, 0.0, 2.0 + (3.0 * t).sin()],
            Rectified => vec![s.abs(), c * s.signum()],
            Cam | Impact if t < PI => vec![t, 1.0, 0.0],
            Cam => vec![t + 1.0 + c, 1.0 - s, -c],
            Impact => vec![PI, 0.0, 0.0],
        }
    }
}

impl LargeOde for Kind {
    fn rhs<T: Scalar>(&self, t: T, state: &[T], out: &mut [T]) {
        let (s, c) = (t.sin(), t.cos());
        let rates = match (self, state) {
            (Bead, &[x, y, u, v, push]) => vec![u, v, -push * s, push * c, y * c - x * s],
            (SliderCrank, &[x, u, pull]) => vec![u, -pull * (x - c), (x - c).powi(2) + s * s - 4.0],
            (Separatrix, &[x, y, u, v, pull]) => {
                vec![u, v, -pull * x, -pull * y - 1.0, x * x + y * y - 1.0]
            }
            (JayThree, &[a, b, p, q, u]) => vec![
                2.0 * a * b * p * q,
                -a * b * q * q,
                (a * b + p * q) * u,
                -a * b * b * q.powi(3) * u * u,
                a * b * b - 1.0,
            ],
            (JayTwo, &[a, b, z]) => {
                vec![a * (b * z).powi(2), (a * a - 3.0 * z) * b * b, a * a * b - 1.0]
            }
            (Varactor, &[charge, v, current, square]) => vec![
                current - 1e-3 * ((8.0 * v).exp() - 1.0),
                charge - v - v.powi(3) / 3.0,
                v - s,
                square - current * current,
            ],
            (Coil, &[current, v, source]) => vec![source - v, current - v, current - s],
            (Differentiator, &[x, u, a]) => vec![u, a, x - s],
            (Clamp, &[x, u, hold]) => vec![u, hold - 2.0 - (3.0 * t).sin(), x - 1.0],
            (Rectified, &[v, current]) => vec![current, if t < PI { v - s } else { v + s }],
            (Cam | Impact, &[x, u, a]) if t < PI => vec![u, a, x - t],
            (Cam, &[x, u, a]) => vec![u, a, x - t - 1.0 - c],
            (Impact, &[x, u, a]) => vec![u, a, x - PI],
            _ => unreachable!("a state of the wrong length"),
        };
        out.copy_from_slice(&rates);
    }
}

/// A problem on a clock that reads `origin + unit * t`.
#[derive(Clone, Copy, Debug)]
pub struct Posed {
    pub kind: Kind,
    pub origin: f64,
    pub unit: f64,
}

impl LargeOde for Posed {
    fn rhs<T: Scalar>(&self, clock: T, state: &[T], out: &mut [T]) {
        self.kind.rhs((clock - self.origin) / self.unit, state, out);
    }
}

impl Posed {
    pub fn new(kind: Kind) -> Self {
        Self { kind, origin: 0.0, unit: 1.0 }
    }

    pub fn clock(&self, t: f64) -> f64 {
        self.origin + self.unit * t
    }

    /// Starts from `state` at `t`, with the true indices.
    pub fn start_from(self, t: f64, state: &[f64]) -> Builder<impl System<Real = f64> + use<>> {
        let mass = (0..self.kind.differential()).map(|i| (i, i, self.unit));
        Solver::large_mass_matrix(self, mass, self.clock(t), state, DenseJacobian)
            .index(self.kind.index())
            .max_steps(5000)
    }

    /// The largest error at each true index, relative to 1 + |x|.
    pub fn errors(&self, clock: f64, state: &[f64]) -> [f64; 3] {
        let (exact, mut errors) = (self.kind.solution((clock - self.origin) / self.unit), [0.0; 3]);
        for ((x, exact), &index) in state.iter().zip(exact).zip(self.kind.index()) {
            assert!(x.is_finite());
            let worst: &mut f64 = &mut errors[usize::from(index) - 1];
            *worst = worst.max((x - exact).abs() / (1.0 + exact.abs()));
        }
        errors
    }
}
