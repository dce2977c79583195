//! Going back over what happens between steps: the transpose of each [note](crate::problem::sensitivity::note).

use alloc::vec::Vec;

use super::backward::{Backward, Sums, Varied};
use super::loss::Loss;
use super::pullback::{Arguments, in_lane, lift};
use super::record::{Cue, Place};
use crate::error::Cause;
use crate::linalg::entry::Complex;
use crate::linalg::size::Dynamic;
use crate::problem::audit::scramble;
use crate::problem::evaluator::Point;
use crate::problem::sensitivity::scanner::{Function, Scanner, with_equations};
use crate::problem::system::{Form, Shape};
use crate::problem::{Problem, System, Vary};
use crate::scalar::tape::{LANES, Row};
use crate::scalar::{Lanes, Real};
use crate::solver::Event;
use crate::solver::events::Detect;

pub const UNSEEN: Cause = Cause::Unsuitable(
    "the integrand of the loss jumps here at a time whose derivative is not known; compare its own \
     numbers and not their `value()`, and keep its switches apart",
);

/// Visits the derivative of the time of the scanner's jump with respect to each component, and each of so
/// many parameters, that it depends on. Those are few, and found by halving.
pub fn delay_gradient<R: Real>(
    scanner: &mut Scanner<R, Dynamic>,
    function: Function<'_, R>,
    parameters: usize,
    mut visit: impl FnMut(Vary, R),
) -> Result<(), Cause> {
    let len = scanner.low.state.len();
    let mut ranges = Vec::from([[0, len + parameters]]);
    while let Some([from, to]) = ranges.pop() {
        let along = |vary| {
            let (k, varies) = match vary {
                Vary::Initial(i) => (i, true),
                Vary::Parameter(j) => (len + j, (function.is_varied)(j)),
            };
            if varies && (from..to).contains(&k) { scramble(k, 0) } else { R::ZERO }
        };
        let delay = scanner.listen(function, &along).delay::<R>().ok_or(UNSEEN)?;
        if delay != R::ZERO && to - from == 1 {
            let vary = from.checked_sub(len).map_or(Vary::Initial(from), Vary::Parameter);
            visit(vary, delay / scramble::<R>(from, 0));
        } else if delay != R::ZERO {
            ranges.extend([[from, from.midpoint(to)], [from.midpoint(to), to]]);
        }
    }
    Ok(())
}

fn dot<R: Real>(a: &[R], b: impl Iterator<Item = R>) -> R {
    a.iter().zip(b).map(|(&a, b)| a * b).sum()
}

impl<R: Real, D: Shape<R>> Backward<R, D> {
    pub fn restart<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        (at, slope_before): (&Place<R>, Option<&[R]>),
        varied: &Varied<R>,
        sums: &mut Sums<R>,
    ) -> Result<(), Cause> {
        self.collocation.factored = R::ZERO;
        self.project(problem, at, varied, sums)?;
        if let Some(before) = slope_before {
            self.by_time +=
                dot(&sums.adjoint, before.iter().zip(&at.slope).map(|(&old, &new)| old - new));
        }
        Ok(())
    }

    /// A consistent start adds Q K⁻¹ (J s + ∂f/∂p) to a sensitivity, with the matrices of `Constraints`.
    fn project<P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, constraints, .. }: &mut Problem<P>,
        at: &Place<R>,
        varied: &Varied<R>,
        sums: &mut Sums<R>,
    ) -> Result<(), Cause> {
        let Some(constraints) = constraints.get_mut() else { return Ok(()) };
        let (own, len) = (&mut self.collocation, at.state.len());
        let [state, slope] = &mut own.unknowns;
        state[..len].copy_from_slice(&at.state);
        slope[..len].copy_from_slice(&at.slope);
        model.differentiate(context, Point { time: at.time, state, slope }, &mut constraints.point);
        constraints.find_projector(context);
        let rows = &mut self.seeds;
        rows.fill([R::ZERO; LANES]);
        constraints.for_each_null_entry(context, |row, column, q| {
            rows[column][0] += q * sums.adjoint[row]
        });
        if rows.iter().all(|row| row[0] == R::ZERO) {
            return Ok(());
        }
        let zero = R::Four::splat(R::ZERO);
        let entry = |at| [R::ZERO, -constraints.entry(context, at)];
        own.systems
            .factor(context, entry, Complex { re: zero, im: zero })?
            .map_err(|_| Cause::NotIndexOne)?;
        own.systems.solve(
            (rows, &mut own.scratch),
            |row: &Row<R>| Complex { re: Lanes::splat(row[0]), im: zero },
            |row, solution| row[0] = solution.re.lane(0),
        );
        let input = |i: usize| [*at.state.get(i).unwrap_or_else(|| &at.slope[i - len]); LANES];
        own.record((&model.system, &varied.weights.parameters), [at.time; LANES], &input)?;
        self.gained.fill(R::ZERO);
        own.pullback.pull(rows, &mut self.gained);
        sums.gain(&self.gained);
        for (i, adjoint) in sums.adjoint.iter_mut().enumerate() {
            *adjoint += own.pullback.take(i)[0];
            if D::Form::IS_IMPLICIT {
                own.pullback.take(len + i);
            }
        }
        Ok(())
    }

    pub fn jump<P: System<Real = R>, E: Detect<P>>(
        &mut self,
        model: &P::Model,
        (at, (index, rising)): (&Place<R>, (usize, bool)),
        varied: &Varied<R>,
        sums: &mut Sums<R>,
    ) -> Result<(), Cause> {
        let len = at.state.len();
        let input = &|i| [at.state[i]; LANES];
        let arguments = Arguments { times: [at.time; LANES], timed: true, len, input };
        self.pullback.record(arguments, len, &|t, x, out| {
            out.copy_from_slice(x);
            E::jump(model, Event { index, rising }, t, out, lift(&varied.weights.parameters));
        })?;
        self.seeds.iter_mut().zip(&sums.adjoint).for_each(|(row, &it)| *row = in_lane(0, it));
        self.by_time -= dot(&sums.adjoint, at.slope.iter().copied());
        self.gained.fill(R::ZERO);
        self.pullback.pull(&self.seeds, &mut self.gained);
        sums.gain(&self.gained);
        sums.adjoint.iter_mut().enumerate().for_each(|(i, it)| *it = self.pullback.take(i)[0]);
        self.by_time += self.pullback.take(len)[0] + dot(&sums.adjoint, at.slope.iter().copied());
        Ok(())
    }

    pub fn arrival<P: System<Real = R>, E: Detect<P>>(
        &mut self,
        (system, events): (&P, &E),
        (at, cue, delay): (&Place<R>, &Cue<R>, R),
        (loss, varied): (&impl Loss<R>, &Varied<R>),
        sums: &mut Sums<R>,
    ) -> Result<(), Cause> {
        let before = loss.integrand(at.time, &at.state, |j| varied.parameters[j]);
        let fall = before - core::mem::replace(&mut self.integrand_after, before);
        let by_time = core::mem::take(&mut self.by_time) + fall;
        // A time that the probe does not move, nothing moves.
        if delay == R::ZERO {
            return Ok(());
        }
        sums.probed += fall * delay;
        self.gained.fill(R::ZERO);
        match cue {
            &Cue::Condition(index, rate) => {
                let (input, count) = (&|i| [at.state[i]; LANES], events.count());
                let arguments =
                    Arguments { times: [at.time; LANES], timed: false, len: at.state.len(), input };
                self.pullback.record(arguments, count, &|t, x, out| {
                    E::conditions(system.model(), t, x, lift(&varied.weights.parameters), out);
                })?;
                let mut weights = alloc::vec![[R::ZERO; LANES]; count];
                weights[index][0] = -by_time / rate;
                self.pullback.pull(&weights, &mut self.gained);
                sums.adjoint
                    .iter_mut()
                    .enumerate()
                    .for_each(|(i, it)| *it += self.pullback.take(i)[0]);
            }
            Cue::Switch(time, state) => {
                self.scanner.low.set_to(at.point());
                self.scanner.high.set_to(Point { time: *time, state, slope: &at.slope });
                with_equations(system, |equations| {
                    delay_gradient(&mut self.scanner, equations, self.gained.len(), |vary, it| {
                        match vary {
                            Vary::Initial(i) => sums.adjoint[i] += by_time * it,
                            Vary::Parameter(j) => self.gained[j] += by_time * it,
                        }
                    })
                })?;
            }
        }
        sums.gain(&self.gained);
        Ok(())
    }
}
