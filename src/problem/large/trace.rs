//! Finds the pattern of a Jacobian by following the variables through the model.

use alloc::vec::Vec;

use crate::error::Cause;
use crate::linalg::size::Size;
use crate::linalg::sparse::colouring::Colouring;
use crate::linalg::sparse::dense_rows::MOST_DENSE_ROWS;
use crate::linalg::sparse::memory::{collected, extend, filled};
use crate::linalg::sparse::pattern::Pattern;
use crate::problem::evaluator::Point;
use crate::problem::system::System;
use crate::scalar::{InputSet, Real, TracerParts};

/// A tracer tells this many inputs apart.
const GROUP: usize = InputSet::CAPACITY;

/// An equation that reads more groups than this would take as many passes to resolve.
const MOST_GROUPS: usize = 32;

/// The argument of the model that is traced.
#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    State,
    Slope,
}

/// Appends the `(row, column)` of every dependence at the point.
///
/// A first pass finds which groups of variables reach each equation. Groups that share no equation
/// are then resolved together, so a band or a grid takes a few evaluations however large it is.
/// If it may `round_up`, a few equations that read very many groups are taken to read all of each.
pub fn trace<R: Real>(
    system: &impl System<Real = R>,
    Point { time: t, state: x, slope }: Point<'_, R>,
    argument: Argument,
    round_up: bool,
    positions: &mut Vec<(usize, usize)>,
) -> Result<(), Cause> {
    let mut model = Traced {
        system,
        t,
        argument,
        state: collected(x.iter().map(|&value| value.into()))?,
        slope: collected(slope.iter().map(|&value| value.into()))?,
        rates: filled(system.size().len(), t.into())?,
    };
    let mut coarse = Vec::new();
    for first in (0..x.len().div_ceil(GROUP)).step_by(GROUP) {
        model.evaluate(|i| (i / GROUP).checked_sub(first));
        for row in 0..x.len() {
            extend(&mut coarse, model.inputs_of(row).map(|group| (row, first + group)))?;
        }
    }
    let mut groups = filled(x.len(), 0)?;
    coarse.iter().for_each(|&(row, _)| groups[row] += 1);
    let is_dense = |row: usize| groups[row] > MOST_GROUPS;
    if round_up && (0..x.len()).filter(|&row| is_dense(row)).count() <= MOST_DENSE_ROWS {
        for &(row, group) in coarse.iter().filter(|&&(row, _)| is_dense(row)) {
            extend(positions, (0..GROUP).map(|input| (row, group * GROUP + input)))?;
        }
        coarse.retain(|&(row, _)| !is_dense(row));
    }
    let coarse = Pattern::new(x.len(), coarse.iter().copied())?;
    let colouring = Colouring::new(&coarse, &coarse.transposed()?)?;
    for colour in 0..colouring.count {
        model
            .evaluate(|i| (colouring.colour_of[i / GROUP] as usize == colour).then_some(i % GROUP));
        for group in colouring.members.rows(colour) {
            for row in coarse.rows(group) {
                extend(positions, model.inputs_of(row).map(|input| (row, group * GROUP + input)))?;
            }
        }
    }
    // The last group may be short, and a model with a memory may answer the two passes differently.
    positions.retain(|&(_, column)| column < x.len());
    Ok(())
}

struct Traced<'a, R: Real, P> {
    system: &'a P,
    t: R,
    argument: Argument,
    state: Vec<R::Tracer>,
    slope: Vec<R::Tracer>,
    rates: Vec<R::Tracer>,
}

impl<R: Real, P: System<Real = R>> Traced<'_, R, P> {
    /// Evaluates the model with each variable standing for the given input, if that is in range.
    fn evaluate(&mut self, input_of: impl Fn(usize) -> Option<usize>) {
        let traced =
            if self.argument == Argument::State { &mut self.state } else { &mut self.slope };
        for (i, variable) in traced.iter_mut().enumerate() {
            let inputs = input_of(i).map_or(InputSet::EMPTY, InputSet::single);
            *variable = TracerParts::from_parts(variable.into_parts().0, inputs);
        }
        self.system.rhs(self.t.into(), &self.state, &self.slope, &mut self.rates);
    }

    fn inputs_of(&self, row: usize) -> impl Iterator<Item = usize> {
        self.rates[row].into_parts().1.iter()
    }
}
