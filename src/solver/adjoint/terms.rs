//! The terms of the loss at its times.

use alloc::vec::Vec;

use super::backward::Reader;
use super::loss::Loss;
use super::piece::Weights;
use super::pullback::{Arguments, in_lane, lift};
use crate::error::Cause;
use crate::problem::evaluator::{derivative, tangent};
use crate::problem::lost::{Inputs, find_loss};
use crate::scalar::tape::LANES;
use crate::scalar::{Lanes, Real, Scalar};
use crate::solver::lost::demands_of_sensitivities;

pub struct Terms {
    /// How many are yet to be added.
    left: usize,
}

impl Terms {
    pub fn new(count: usize) -> Self {
        Self { left: count }
    }

    /// Adds those that are left from the start of a piece on.
    pub fn add<R: Real>(&mut self, reader: &mut Reader<'_, R, impl Loss<R>>) -> Result<(), Cause> {
        let (piece, loss, varied) = (reader.piece, reader.loss, reader.varied);
        let is_within =
            |time: R| time == piece.start || (time - piece.start) * piece.size > R::ZERO;
        while let Some(&time) = loss.times()[..self.left].last().filter(|&&time| is_within(time)) {
            self.left -= 1;
            let share =
                if time == piece.start { R::ZERO } else { (time - piece.start) / piece.size };
            let (weights, index) = (reader.basis.at(share.min(R::ONE)), self.left);
            let input = &|i| [weights.of(piece.state()[i]); LANES];
            let arguments = Arguments { times: [time; LANES], timed: false, len: piece.len, input };
            reader.pullback.record(arguments, 1, &|_, x, out| {
                let lift = lift(&varied.weights.parameters);
                out[0] = loss.term(index, x, |j| lift(j, varied.parameters[j]));
            })?;
            reader.check_derivative(&weights, Part::Term(index))?;
            reader.sums.loss += reader.pullback.value[0];
            reader.pullback.pull(&[in_lane(0, R::ONE)], &mut reader.sums.direct);
            for (i, seeds) in reader.seeds.iter_mut().enumerate() {
                *seeds = seeds.plus_product(weights.weights, [reader.pullback.take(i)[0]; LANES]);
            }
        }
        Ok(())
    }
}

impl<R: Real, L: Loss<R>> Reader<'_, R, L> {
    /// Refuses a `part` of the loss whose latest recording, at the given `weights`, may not have its
    /// derivative.
    pub fn check_derivative(&self, weights: &Weights<R>, part: Part<R>) -> Result<(), Cause> {
        let (parameters, moves) = (&self.varied.parameters, &self.varied.weights.parameters);
        let state = || {
            self.piece
                .state()
                .iter()
                .zip(self.piece.probe())
                .map(|(&x, &s)| [x, s].map(|row| weights.of(row)))
        };
        if self.pullback.is_singular() {
            let x: Vec<_> = state().map(|[x, s]| tangent(x, s)).collect();
            let along = part.evaluate(self.loss, &x, |j| tangent(parameters[j], moves[j]));
            if !derivative::<R>(along).is_finite() {
                return Err(Cause::Unsuitable(
                    "the loss has no derivative here; keep it off its singularity",
                ));
            }
        }
        let mut evaluate = |inputs: Inputs<R>, read: &mut dyn FnMut(&[R::Enclosure])| {
            let input = |(i, [x, s]): (usize, [R; 2])| inputs.state(i, x, x.abs() + s.abs());
            let p = |j: usize| inputs.parameter(moves[j] != R::ZERO, j, parameters[j]);
            read(&[part.evaluate(
                self.loss,
                &state().enumerate().map(input).collect::<Vec<_>>(),
                p,
            )]);
        };
        let is_lost =
            |demand| find_loss(demand, &mut [[R::ZERO; 2]], &mut evaluate, &|_| true).is_some();
        match self.pullback.has_released()
            && demands_of_sensitivities(parameters, R::ZERO).any(is_lost)
        {
            true => Err(Cause::Unsuitable(
                "the loss has lost a derivative through `value()`; compute it on `T`, or use `call_plain`",
            )),
            false => Ok(()),
        }
    }
}

/// The term at a position, or the integrand at a time.
#[derive(Clone, Copy)]
pub enum Part<R> {
    Term(usize),
    Integrand(R),
}

impl<R: Real> Part<R> {
    fn evaluate<T: Scalar<R>>(self, loss: &impl Loss<R>, x: &[T], p: impl Fn(usize) -> T) -> T {
        match self {
            Self::Term(index) => loss.term(index, x, p),
            Self::Integrand(time) => loss.integrand(time.into(), x, p),
        }
    }
}
