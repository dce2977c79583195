//! Products of vectors with the Jacobians of a function at eight points.

use alloc::vec::Vec;
use core::{array, mem};

use crate::error::Cause;
use crate::scalar::Real;
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::tape::{LANES, Row, Tape, values};
use crate::scalar::taped::{Taped, TapedParts};

type Function<'a, T> = dyn Fn(T, &[T], &mut [T]) + 'a;

/// The arguments of a function.
#[derive(Clone, Copy)]
pub struct Arguments<'a, R> {
    pub times: Row<R>,
    /// Whether the derivative with respect to the time is wanted.
    pub timed: bool,
    /// The number of inputs beside the time, and the values of each.
    pub len: usize,
    pub input: &'a dyn Fn(usize) -> Row<R>,
}

/// A parameter as a taped number, which is a constant unless it has a weight.
#[inline]
pub fn lift<R: Real>(weights: &[R]) -> impl Fn(usize, R) -> R::Taped {
    |position, value| match weights[position] == R::ZERO {
        true => value.into(),
        false => R::Taped::wrap(Taped::parameter(position, value)),
    }
}

pub struct Pullback<R: Real> {
    /// One for each set of branches that the points take. Only so many are in use.
    tapes: Vec<Tape<R>>,
    used: usize,
    inputs: Vec<R::Taped>,
    results: Vec<R::Taped>,
    /// Those of the inputs, then of the time, then of the nodes.
    adjoints: Vec<Row<R>>,
    /// The first result at each point.
    pub value: Row<R>,
}

impl<R: Real> Pullback<R> {
    pub fn new() -> Self {
        let (tapes, inputs, results, adjoints) = Default::default();
        Self { tapes, used: 0, inputs, results, adjoints, value: [R::ZERO; LANES] }
    }

    /// Records `function(t, inputs, results)`, which has so many `results`.
    pub fn record(
        &mut self,
        Arguments { times, timed, len, input }: Arguments<'_, R>,
        results: usize,
        function: &Function<'_, R::Taped>,
    ) -> Result<(), Cause> {
        let mut pending = u8::MAX;
        self.used = 0;
        while pending != 0 {
            if self.used == self.tapes.len() {
                self.tapes.push(Tape::IDLE);
            }
            let (tape, leader) = (&mut self.tapes[self.used], pending.trailing_zeros() as usize);
            // The lanes that are done follow the first that is not.
            let pick = |row: Row<R>| match pending {
                u8::MAX => row,
                _ => array::from_fn(|lane| row[if has(pending, lane) { lane } else { leader }]),
            };
            tape.clear(len + 1);
            self.inputs.clear();
            self.inputs.extend((0..len).map(|i| tape.input(i, pick(input(i)))));
            let time = match timed {
                true => tape.input(len, pick(times)),
                false => R::Taped::wrap(Taped::constant(pick(times))),
            };
            self.results.resize(results, R::ZERO.into());
            tape.record(&mut self.results, |results| function(time, &self.inputs, results));
            if !tape.complete {
                return Err(Cause::Unsuitable(
                    "the adjoint cannot follow numbers that the model or the loss computes on other \
                     threads; keep each evaluation on one",
                ));
            }
            tape.lanes = (tape.lanes | 1 << leader) & pending;
            let first =
                self.results.first().map_or([R::ZERO; LANES], |&result| values::<R>(result));
            (0..LANES)
                .filter(|&lane| has(tape.lanes, lane))
                .for_each(|it| self.value[it] = first[it]);
            if self.adjoints.len() < tape.len() {
                self.adjoints.resize(tape.len(), [R::ZERO; LANES]);
            }
            (pending, self.used) = (pending & !tape.lanes, self.used + 1);
        }
        Ok(())
    }

    /// Whether the function has read the plain value of a number that varies.
    pub fn has_released(&self) -> bool {
        self.tapes[..self.used].iter().any(|tape| tape.released)
    }

    /// Whether a slope that is not finite has been taken for zero.
    pub fn is_singular(&self) -> bool {
        self.tapes[..self.used].iter().any(|tape| tape.singular)
    }

    /// Takes a weight for each result back. What reaches the parameters, summed over the points, is added
    /// to `parameters`. What reaches each input and the time must then be [taken](Self::take).
    #[inline(never)]
    pub fn pull(&mut self, weights: &[Row<R>], parameters: &mut [R]) {
        widest(|| {
            for tape in &self.tapes[..self.used] {
                let own = |row: Row<R>| match tape.lanes {
                    u8::MAX => row,
                    lanes => {
                        array::from_fn(|lane| if has(lanes, lane) { row[lane] } else { R::ZERO })
                    }
                };
                tape.sweep(|i| own(weights[i]), &mut self.adjoints, parameters);
            }
        });
    }

    /// What has reached an input. The time comes after the last.
    #[inline]
    pub fn take(&mut self, input: usize) -> Row<R> {
        mem::replace(&mut self.adjoints[input], [R::ZERO; LANES])
    }
}

#[inline]
fn has(lanes: u8, lane: usize) -> bool {
    lanes >> lane & 1 == 1
}

/// The row with `value` in one lane, and zero in the others.
#[inline]
pub fn in_lane<R: Real>(lane: usize, value: R) -> Row<R> {
    array::from_fn(|k| if k == lane { value } else { R::ZERO })
}
