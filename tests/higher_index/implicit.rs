//! Fully implicit problems under the default method.

use collocate::prelude::*;
use collocate::{Cause, Error};

use crate::distance;

#[derive(Clone, Copy, Debug)]
pub enum Model {
    /// Of index 1, and not linear in the slopes.
    Curved,
    /// Of index 2 or 3, by the number of times that a slope is passed on.
    Chain(u8),
    /// Gear and Petzold's problem of index 2, whose null space turns at this rate.
    Turning(f64),
}

use Model::*;

impl Implicit<3> for Model {
    fn residual<T: Scalar>(&self, t: T, &[x, y, z]: &[T; 3], &[dx, dy, dz]: &[T; 3]) -> [T; 3] {
        let s = t.sin();
        match *self {
            Curved => [(dx - y).sinh(), (2.0 + x) * (dy + x) + (dx - y), z * z * z + z - 2.0 * x],
            Chain(index) => {
                let last = if index == 3 { (2.0 + x) * (dy - z) } else { dz + y };
                [x.exp() - s.exp(), (dx - y).sinh(), last]
            }
            Turning(eta) => [x + eta * t * y - s, dx + eta * t * dy + (1.0 + eta) * y, dz - y],
        }
    }
}

impl Model {
    pub fn index(self) -> [u8; 3] {
        match self {
            Curved => [1; 3],
            Chain(3) => [1, 2, 3],
            Chain(_) => [1, 2, 1],
            Turning(_) => [2, 2, 1],
        }
    }

    pub fn solution(self, t: f64) -> [f64; 3] {
        let (s, c) = t.sin_cos();
        match self {
            // Cardano's root of z³ + z = 2s.
            Curved => [
                s,
                c,
                [1.0, -1.0]
                    .map(|sign| (s + sign * (s * s + 1.0 / 27.0).sqrt()).cbrt())
                    .iter()
                    .sum(),
            ],
            Chain(_) => [s, c, -s],
            Turning(eta) => [s + eta * t * c, -c, -s],
        }
    }

    /// The error after a run from `start` at t = 0.5, with no guess at the slopes.
    pub fn error(
        self,
        start: [f64; 3],
        index: [u8; 3],
        tolerance: f64,
        end: f64,
    ) -> Result<f64, Error> {
        let builder = Solver::implicit(self, 0.5, start, [0.0; 3]).index(index).max_steps(5000);
        let mut solver = builder.rtol(tolerance).atol(tolerance).build()?;
        solver.advance_to(end).map(|_| distance(solver.state(), &self.solution(end)))
    }
}

#[test]
fn every_index_is_solved_in_both_directions() {
    for model in [Curved, Chain(2), Chain(3)] {
        for (tolerance, end) in [(1e-5, 5.0), (1e-9, 5.0), (1e-9, -3.0)] {
            let error = model.error(model.solution(0.5), model.index(), tolerance, end).unwrap();
            assert!(error < 100.0 * tolerance, "{model:?} at {tolerance:e}: {error:e}");
        }
    }
}

#[test]
fn algebraic_values_and_slopes_may_be_guesses() {
    for model in [Curved, Chain(3)] {
        let [x, y, _] = model.solution(0.5);
        assert!(model.error([x, y, 7.0], model.index(), 1e-9, 0.6).unwrap() < 1e-7);
    }
    let [x, y, _] = Chain(3).solution(0.5);
    let refusal = Chain(3).error([x, y + 0.1, 0.0], [1, 2, 3], 1e-6, 1.0).unwrap_err();
    assert_eq!(refusal.cause(), Cause::OffConstraints { component: 1 });
}

/// One Jacobian cannot serve all the stages here. And where the null space turns the wrong way,
/// the method is unstable.
#[test]
fn a_turning_null_space_needs_newton_and_may_be_beyond_it() {
    let run = |model: Model| {
        let builder = Solver::implicit(model, 0.5, model.solution(0.5), [0.0; 3]).rtol(1e-9);
        let builder =
            builder.index(model.index()).method(RadauIIA::<3>).control(Embedded::default());
        let mut solver = builder.iteration(Newton::default()).max_steps(5000).build()?;
        solver.advance_to(5.0).map(|_| distance(solver.state(), &model.solution(5.0)))
    };
    assert!(run(Turning(1.0)).unwrap() < 1e-5);
    let error = run(Turning(-0.6)).unwrap_err();
    assert!(matches!(error.cause(), Cause::StepTooSmall(_)), "{error}");
}

#[test]
fn an_undeclared_index_is_pointed_out() {
    for model in [Chain(2), Chain(3), Turning(1.0)] {
        let refusal = model.error(model.solution(0.5), [1; 3], 1e-6, 1.0).unwrap_err();
        assert!(refusal.to_string().contains("`index`"), "{refusal}");
    }
}
