//! One model that is set up at run time, since each model type compiles its own steppers.

use collocate::Builder;
use collocate::prelude::*;
use collocate::problem::{OdeProblem, SemiExplicitProblem};

use crate::{ATOL, RTOL, assert_equals};

/// The equations of x and v, with the input u.
#[derive(Clone, Copy, Debug)]
pub enum Law {
    /// x' = v, v' = -x.
    Swing,
    /// x' = v, v' = u.
    Thrust,
    /// x' = v, v' = u - v.
    Drag,
    /// x' = u - x.
    Lag,
    /// x' = u.
    Drift,
    /// x' = ±1, changing sign at each multiple of this time.
    Square(f64),
    /// x' = -x / (x + u), v' = -x': runs away below the pole at -u.
    Saturated,
}

#[derive(Clone, Copy, Debug)]
pub enum Watch {
    Never,
    /// t less this time.
    Time(f64),
    /// A component less a level.
    Level(usize, f64),
    /// x less the threshold for the sign of u.
    Band(f64, f64),
    /// sin ωt.
    Wave(f64),
    /// -1, then +1 once x passes this level.
    Step(f64),
    /// 1 + √(level - x).
    Partial(f64),
}

#[derive(Clone, Copy, Debug)]
pub enum Reaction {
    Nothing,
    /// v is multiplied by minus this.
    Bounce(f64),
    /// x is set to this.
    Place(f64),
    /// u changes sign.
    Reverse,
}

#[derive(Clone, Debug)]
pub struct Rig {
    pub law: Law,
    pub input: f64,
    pub watches: [Watch; 3],
    pub reaction: Reaction,
    pub response: Response,
    pub log: Vec<(f64, Event)>,
}

impl Rig {
    pub fn new(law: Law, input: f64) -> Self {
        let (reaction, response) = (Reaction::Nothing, Response::Continue);
        Self { law, input, watches: [Watch::Never; 3], reaction, response, log: Vec::new() }
    }

    /// Falls at 10 per unit of time squared, and bounces at x = 0.
    pub fn ball(restitution: f64) -> Self {
        Self::new(Law::Thrust, -10.0)
            .watching(&[Watch::Level(0, 0.0)], Reaction::Bounce(restitution))
    }

    pub fn watching(mut self, watches: &[Watch], reaction: Reaction) -> Self {
        self.watches[..watches.len()].copy_from_slice(watches);
        Self { reaction, ..self }
    }

    pub fn stopping(self) -> Self {
        Self { response: Response::Stop, ..self }
    }

    pub fn ode(self, t0: f64, x0: [f64; 2]) -> Builder<OdeProblem<Self, 2>> {
        Solver::ode(self, t0, x0).rtol(RTOL).atol(ATOL)
    }

    /// With a third variable, z = u x, which is given by z³ + z = (u x)³ + u x.
    pub fn dae(self, t0: f64, x0: [f64; 2]) -> Builder<SemiExplicitProblem<Self, 2, 1>> {
        Solver::semi_explicit(self, t0, x0, [0.0]).rtol(RTOL).atol(ATOL)
    }

    /// Asserts the time, the index and whether it rose, of every event so far.
    #[track_caller]
    pub fn assert_log(&self, expected: impl IntoIterator<Item = (f64, usize, bool)>) {
        let expected: Vec<_> = expected.into_iter().collect();
        assert_eq!(self.log.len(), expected.len(), "{:?}", self.log);
        for (&(time, event), (exact, index, rising)) in self.log.iter().zip(expected) {
            assert_eq!((event.index, event.rising), (index, rising), "at {time}");
            assert_equals(time, exact);
        }
    }
}

impl Ode<2> for Rig {
    fn rhs<T: Scalar>(&self, t: T, &[x, v]: &[T; 2]) -> [T; 2] {
        let (u, rest) = (T::from(self.input), T::from(0.0));
        match self.law {
            Law::Swing => [v, -x],
            Law::Thrust => [v, u],
            Law::Drag => [v, u - v],
            Law::Lag => [u - x, rest],
            Law::Drift => [u, rest],
            Law::Square(half) => {
                [T::from(1.0 - (t / half).floor().value().rem_euclid(2.0) * 2.0), rest]
            }
            Law::Saturated => [-x / (x + u), x / (x + u)],
        }
    }
}

impl SemiExplicit<2, 1> for Rig {
    fn rhs<T: Scalar>(&self, t: T, x: &[T; 2], _z: &[T; 1]) -> [T; 2] {
        Ode::rhs(self, t, x)
    }
    fn constraint<T: Scalar>(&self, _t: T, &[x, _]: &[T; 2], &[z]: &[T; 1]) -> [T; 1] {
        [z.powi(3) + z - (self.input * x).powi(3) - self.input * x]
    }
}

impl Implicit<3> for Rig {
    fn residual<T: Scalar>(&self, t: T, &[x, v, z]: &[T; 3], dx: &[T; 3]) -> [T; 3] {
        let (rates, [constraint]) = (Ode::rhs(self, t, &[x, v]), self.constraint(t, &[x, v], &[z]));
        [dx[0] - rates[0], dx[1] - rates[1], constraint]
    }
}

impl Events<3> for Rig {
    fn conditions<T: Scalar>(&self, t: T, x: &[T]) -> [T; 3] {
        self.watches.map(|watch| match watch {
            Watch::Never => T::from(1.0),
            Watch::Time(time) => t - time,
            Watch::Level(i, level) => x[i] - level,
            Watch::Band(low, high) => x[0] - if self.input < 0.0 { low } else { high },
            Watch::Wave(frequency) => (frequency * t).sin(),
            Watch::Step(level) => (x[0] - level).signum(),
            Watch::Partial(level) => 1.0 + (level - x[0]).sqrt(),
        })
    }

    fn jump<T: Scalar>(&self, _event: Event, _t: T, x: &mut [T]) {
        match self.reaction {
            Reaction::Bounce(restitution) => x[1] *= -restitution,
            Reaction::Place(place) => x[0] = T::from(place),
            Reaction::Nothing | Reaction::Reverse => {}
        }
    }

    fn respond(&mut self, event: Event, t: f64, _x: &[f64]) -> Response {
        self.log.push((t, event));
        if let Reaction::Reverse = self.reaction {
            self.input = -self.input;
        }
        self.response
    }
}

pub const EITHER: [Crossing; 3] = [Crossing::Either; 3];
pub const FALLING: [Crossing; 3] = [Crossing::Falling; 3];

/// Asserts that x = sin t. The error of a swing is a share of its amplitude, also near its zeros.
#[track_caller]
pub fn assert_on_swing(x: f64, t: f64) {
    assert_equals(1.0 + (x - t.sin()), 1.0);
}
