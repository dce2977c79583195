//! Problems M x' = g(t, x), as one model so that one solver serves all.

use collocate::problem::{LargeMassMatrixProblem, System};
use collocate::solver::{BreakPoints, Extras, NonNegative, Off, Unset};
use collocate::{Builder, prelude::*};

pub const THERMAL_VOLTAGE: f64 = 0.02585;
pub const OHMS: f64 = 1e3;

/// In each, the differential equations come first and have unit mass, unless `mass` says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// x' = -y, 0 = y - x², and a stiff follower of y.
    Decay,
    /// A capacitor between two resistors to ground, by node voltages: M has no zero row.
    Bridge,
    /// An oscillator of this frequency whose acceleration is an unknown, beside a driven motion.
    Spring(f64),
    /// A source across a capacitor of this size, and an RC filter behind it, by charges.
    Filter(f64),
    /// A capacitor between two resistors to ground, by the charges of its nodes.
    Floating,
    /// A source across a varactor, with both between two resistors to ground.
    Varactor,
    /// A body on a circle, with its accelerations as unknowns, that a spring and a damper of this
    /// stiffness hold to a known motion. The constraint is on its position or on its velocity.
    Mechanism {
        stiffness: f64,
        on_position: bool,
    },
    /// A charge that follows the overdrive of a transistor.
    TurnOn,
    /// A pendulum of unit length, mass and gravity.
    Pendulum,
    /// The same with its rod stated twice.
    Redundant,
    /// A body led along x = 1, tied by a damper of this rate to a free one.
    Dragged(f64),
    /// An RC filter whose resistor is shorted from t = 1 to t = 2.
    Shorted,
    /// This many diodes in series charge a capacitor through a resistor, from a source that is
    /// switched on at t = 0.
    Diodes {
        count: usize,
        volts: f64,
    },
    /// 0 = H - K/H + excess, for H the distance of the unknown from `pole`.
    Acid {
        pole: f64,
        excess: f64,
    },
    /// 0 = (y + 1)(y - root).
    Parabola {
        root: f64,
    },
    /// 0 = ln(y - edge) - 1.
    Logarithm {
        edge: f64,
    },
    /// 0 = y / (exp y - 1) - 2, whose divisor passes through zero where it has no pole.
    Bernoulli,
    /// x' = -x, and two constraints on y with none on z.
    Unread,
    /// A + B ⇌ C at rate 1, and C ⇌ D at this rate.
    Binding(f64),
    Robertson,
    Logistic,
    /// The Brusselator, whose steady state (1, 3) is unstable.
    Oscillator,
    Epidemic,
    /// x' = 1 + x² times this.
    Restless(f64),
}

use Kind::*;

const BODY: [[f64; 2]; 2] = [[2.0, 0.5], [0.5, 1.0]];

/// The position, velocity and acceleration of the mechanism's body, and its multiplier.
fn orbit<T: Scalar>(t: T) -> [T; 7] {
    let (angle, speed, spin_up) = (t.sin() + t, t.cos() + 1.0, -t.sin());
    let (y, x) = angle.sin_cos();
    let inward = speed * speed;
    [
        x,
        y,
        -y * speed,
        x * speed,
        -x * inward - y * spin_up,
        x * spin_up - y * inward,
        2.0 + t.cos(),
    ]
}

pub fn diode<T: Scalar>(volts: T) -> T {
    1e-14 * ((volts / THERMAL_VOLTAGE).exp() - 1.0)
}

impl Kind {
    pub fn index(self) -> &'static [u8] {
        match self {
            Decay => &[1; 3],
            Bridge => &[1; 2],
            Spring(_) | Filter(_) => &[1, 1, 1, 1, 2],
            Floating => &[1, 1, 2, 2],
            Varactor => &[1, 1, 2, 2, 2],
            Mechanism { on_position: true, .. } => &[1, 1, 2, 2, 3, 3, 3],
            Mechanism { .. } => &[1, 1, 1, 1, 2, 2, 2],
            TurnOn => &[1, 2, 1, 1, 1],
            _ => unimplemented!("{self:?}"),
        }
    }

    fn mass(self, size: usize) -> Vec<(usize, usize, f64)> {
        let differential = match self {
            Bridge => return vec![(0, 0, 0.5), (0, 1, -0.5), (1, 0, -0.5), (1, 1, 0.5)],
            Spring(_) => return vec![(0, 0, 1.0), (1, 1, 1.0), (3, 3, 1.0)],
            Acid { .. } | Parabola { .. } | Logarithm { .. } | Bernoulli => 0,
            TurnOn | Shorted | Diodes { .. } | Unread => 1,
            Decay | Filter(_) | Floating | Varactor => 2,
            Mechanism { .. } | Pendulum | Redundant | Dragged(_) => 4,
            _ => size,
        };
        (0..differential).map(|i| (i, i, 1.0)).collect()
    }

    /// A time in which the solution changes by about its own size.
    pub fn period(self) -> f64 {
        match self {
            Spring(frequency) => 1.0 / frequency,
            Filter(farads) => OHMS * farads,
            _ => 1.0,
        }
    }

    /// The size of each variable.
    pub fn magnitudes(self) -> Vec<f64> {
        match self {
            Spring(w) => vec![1.0, w, w * w, 1.0 / w, 1.0],
            Filter(c) => vec![c, c, 1.0, 1.0, 1.0 / OHMS],
            _ => vec![1.0; self.index().len()],
        }
    }

    pub fn solution(self, t: f64) -> Vec<f64> {
        match self {
            Decay => {
                let x = 2.0 / (1.0 + 2.0 * t);
                vec![x, x * x, x * x]
            }
            Bridge => vec![(-t).exp(), -(-t).exp()],
            Spring(w) => {
                let (s, c) = (w * t).sin_cos();
                vec![c, -w * s, -w * w * c, t, 1.0]
            }
            Filter(farads) => {
                let (w, phase) = (0.6283, t / self.period());
                let (s, c) = (w * phase).sin_cos();
                let (a, b) = (1.0 + s, 1.0 + (s - w * c + w * (-phase).exp()) / (1.0 + w * w));
                vec![farads * a, farads * b, a, b, (b - a - w * c) / OHMS]
            }
            Floating => [1.0, -1.0, 0.5, -0.5].map(|x| x * (-0.5 * t).exp()).to_vec(),
            Varactor => {
                let (v, rate) = (1.0 + t.sin(), t.cos());
                let charge = v + v.powi(3) / 3.0;
                vec![charge, -charge, 0.5 * v, -0.5 * v, -(1.0 + v * v) * rate - 0.5 * v]
            }
            Mechanism { .. } => orbit(t).to_vec(),
            _ => unimplemented!("{self:?}"),
        }
    }

    fn rates<T: Scalar>(self, t: T, state: &[T]) -> Vec<T> {
        match (self, state) {
            (Decay, &[x, z, y]) => vec![-y, 1e6 * (y - z) - 2.0 * x * y, y - x * x],
            (Bridge, &[a, b]) => vec![-a, -b],
            (Spring(f), &[x, v, w, u, push]) => vec![v, w, w + f * f * x, push, u - t],
            (Filter(c), &[p, q, a, b, i]) => {
                let (flow, source) = ((a - b) / OHMS, 1.0 + (0.6283 * t / self.period()).sin());
                vec![-i - flow, flow, a - source, p - c * a, q - c * b]
            }
            (Floating, &[p, q, a, b]) => vec![-a, -b, p - (a - b), q - (b - a)],
            (Varactor, &[p, q, a, b, i]) => {
                let charge = (a - b) + (a - b).powi(3) / 3.0;
                vec![-a - i, i - b, p - charge, q + charge, a - b - 1.0 - t.sin()]
            }
            (Mechanism { stiffness, on_position }, &[x, y, u, v, a, b, pull]) => {
                let known = orbit(t);
                let balance = |k: usize| {
                    let inertia = BODY[k][0] * (a - known[4]) + BODY[k][1] * (b - known[5]);
                    let spring = stiffness * (state[k] - known[k]);
                    let damper = stiffness.sqrt() * (state[k + 2] - known[k + 2]);
                    inertia + spring + damper + pull * state[k] - known[6] * known[k]
                };
                let constraint = if on_position { x * x + y * y - 1.0 } else { x * u + y * v };
                vec![u, v, a, b, balance(0), balance(1), constraint]
            }
            (TurnOn, &[q, i, u, v, w]) => {
                let overdrive = (u - 1.0 - v).max(0.0).hypot((u - 1.0 - w).max(0.0));
                vec![i, u - 2.0 * t.sin(), q - overdrive, q - v, q - w / 4.0]
            }
            (Pendulum, &[x, y, u, v, pull]) => {
                vec![u, v, -pull * x, -pull * y - 1.0, x * x + y * y - 1.0]
            }
            (Redundant, &[x, y, u, v, a, b]) => {
                let rod = x * x + y * y - 1.0;
                vec![u, v, -(a + b) * x, -(a + b) * y - 1.0, rod, 3.0 * rod]
            }
            (Dragged(rate), &[x, _, u, v, hold]) => {
                vec![u, v, hold + rate * (v - u), rate * (u - v), x - 1.0]
            }
            (Shorted, &[v, i]) => {
                let ohms = if t > 1.0 && t < 2.0 { 0.0 } else { 1.0 };
                vec![i, v + ohms * i - t]
            }
            (Diodes { count, volts }, &[x, ..]) => {
                let source = T::from(if t < 0.0 { 0.0 } else { volts });
                let node = |k: usize| if k == 0 { source } else { state[k] };
                let load = (node(count) - x) / OHMS;
                let into = |k: usize| if k > count { load } else { diode(node(k - 1) - node(k)) };
                [node(count) - x]
                    .into_iter()
                    .chain((1..=count).map(|k| into(k) - into(k + 1)))
                    .collect()
            }
            (Acid { pole, excess }, &[y]) => vec![(y - pole) - 1e-14 / (y - pole) + excess],
            (Parabola { root }, &[y]) => vec![(y + 1.0) * (y - root)],
            (Logarithm { edge }, &[y]) => vec![(y - edge).ln() - 1.0],
            (Bernoulli, &[y]) => vec![y / y.exp_m1() - 2.0],
            (Unread, &[x, y, _]) => vec![-x, y - t, y * y - x],
            (Binding(rate), &[a, b, c, d]) => {
                let (bind, turn) = (a * b - c, rate * (c - d));
                vec![-bind, -bind, bind - turn, turn]
            }
            (Robertson, &[a, b, c]) => {
                let (slow, fast, back) = (0.04 * a, 3e7 * b * b, 1e4 * b * c);
                vec![back - slow, slow - fast - back, fast]
            }
            (Logistic, &[x]) => vec![x * (1.0 - x)],
            (Oscillator, &[x, y]) => vec![1.0 + x * x * y - 4.0 * x, 3.0 * x - x * x * y],
            (Epidemic, &[s, i, _]) => vec![-2.0 * s * i, 2.0 * s * i - i, i],
            (Restless(square), &[x]) => vec![1.0 + square * x * x],
            _ => unreachable!("a state of the wrong length"),
        }
    }

    /// Starts from `state` at t = 0.
    pub fn start(self, state: &[f64]) -> Builder<Posed> {
        Scaled::plain(self).start(0.0, state)
    }
}

/// A problem with each equation multiplied by a factor, and each variable and the time in a unit.
#[derive(Clone, Copy, Debug)]
pub struct Scaled {
    pub kind: Kind,
    pub equations: [f64; 8],
    pub variables: [f64; 8],
    pub time: f64,
}

pub type Posed = LargeMassMatrixProblem<Scaled, DenseJacobian>;
type Full = Extras<Off, BreakPoints<Vec<f64>>, NonNegative<Vec<usize>>>;

impl LargeOde for Scaled {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        let state: Vec<T> = x.iter().zip(self.variables).map(|(&x, unit)| x * unit).collect();
        for (i, rate) in self.kind.rates(t * self.time, &state).into_iter().enumerate() {
            out[i] = rate * self.equations[i];
        }
    }
}

impl Scaled {
    pub fn plain(kind: Kind) -> Self {
        Self { kind, equations: [1.0; 8], variables: [1.0; 8], time: 1.0 }
    }

    pub fn in_own_units(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(self.variables).map(|(x, unit)| x / unit).collect()
    }

    pub fn start(self, t: f64, state: &[f64]) -> Builder<Posed> {
        let scaled = |(i, j, mass): (usize, usize, f64)| {
            (i, j, mass * self.equations[i] * self.variables[j] / self.time)
        };
        let mass = self.kind.mass(state.len()).into_iter().map(scaled);
        Solver::large_mass_matrix(
            self,
            mass,
            t / self.time,
            self.in_own_units(state),
            DenseJacobian,
        )
        .max_steps(20_000)
    }

    /// Starts from `state`, with tolerances that suit the size of each variable.
    pub fn start_to(self, tolerance: f64, state: &[f64]) -> Builder<Posed> {
        let atol: Vec<f64> = self.kind.magnitudes().iter().map(|size| size * tolerance).collect();
        self.start(0.0, state).rtol(tolerance).atol(self.in_own_units(&atol))
    }

    /// The largest error at each index, relative to the size of the variable.
    pub fn errors(&self, t: f64, state: &[f64]) -> [f64; 3] {
        let (exact, sizes, mut errors) = (self.kind.solution(t), self.kind.magnitudes(), [0.0; 3]);
        for (i, &index) in self.kind.index().iter().enumerate() {
            let error = (state[i] * self.variables[i] - exact[i]) / (sizes[i] + exact[i].abs());
            assert!(error.is_finite());
            errors[usize::from(index) - 1] = error.abs().max(errors[usize::from(index) - 1]);
        }
        errors
    }
}

/// Adds break points and a guard, always both so that there is one more type of solver only.
pub fn with_extras<P: System<Real = f64>>(
    builder: Builder<P>,
    break_points: Vec<f64>,
    non_negative: &[usize],
) -> Builder<P, Radau, Unset, Unset, Full> {
    builder.break_points(break_points).non_negative(non_negative.to_vec())
}

/// The root of a function that changes sign between `low` and `high`.
pub fn bisect(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let rising = function(low) < 0.0;
    for _ in 0..200 {
        let middle = low.midpoint(high);
        *(if (function(middle) < 0.0) == rising { &mut low } else { &mut high }) = middle;
    }
    low
}
