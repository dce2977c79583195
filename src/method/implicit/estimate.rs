//! A step's own estimate of its error.

use core::array;

use super::formula::{Formula, estimates_by_defect};
use super::rows::{combine_group, dot, groups};
use super::systems::Decoupled;
use super::{Plan, Stages};
use crate::error::Failure;
use crate::iteration::evidence::{Claim, Component};
use crate::iteration::matrix::Matrix;
use crate::linalg::size::Size;
use crate::method::polynomial::Polynomial;
use crate::method::probes::{DENSE_PROBES, DENSE_SLACK, jump_probes};
use crate::method::stepper::{Step, StepMatrix};
use crate::problem::context::{Context, Linearisation};
use crate::problem::evaluator::{Evaluator, Point};
use crate::problem::lanes::Points;
use crate::problem::system::{Form, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::lanes::BATCH;
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::{Lanes, Real};

/// The weight of the defect at the end, so that what passes cannot fail the next step at its start.
pub const END_GAIN: f32 = 4.0;
/// Two probes miss the peak of a stiff component's error, by up to about this factor.
const PROBE_GAIN: f32 = 3.0;

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// The error of the latest attempt, in units of the tolerance. `end_gain` is the weight of the
    /// defect at the end.
    #[inline(never)]
    pub fn embedded_error<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, W>,
        (norm, end_gain): (Norm, f32),
    ) -> Result<R, Failure> {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let h = step.interval.size;
                problem
                    .context
                    .tolerance
                    .weigh(h, |i| step.start[i].abs().larger(step.end[i].abs()));
                let error = if L::BY_DEFECT || estimates_by_defect(&self.formula.facts) {
                    self.probe_defect::<L, P>(problem, step, end_gain)?;
                    self.filter::<L>(&problem.context, h);
                    let error = problem.context.tolerance.measure(norm, |i| self.filtered(i));
                    if error <= R::ONE
                        && !self.systems.is_bypassed()
                        && !self.filter_holds::<L, P>(problem, step, error)
                    {
                        self.systems.forget();
                        return Err(Failure::Diverged);
                    }
                    error
                } else {
                    let inside = self.dense_error::<L, P>(problem, step, DENSE_PROBES, norm)?
                        * R::from_f32(PROBE_GAIN);
                    let (rows, factor) = self.weighted::<L>(h);
                    let difference =
                        |i| factor * dot(&self.formula.error_weights, &rows[i], 0..L::STAGES);
                    let at_end = problem.context.tolerance.measure(norm, difference);
                    if inside > at_end { inside } else { at_end }
                };
                if error.is_nan() { Err(Failure::NotFinite) } else { Ok(error) }
            },
        )
    }

    /// See [`Stepper::jump_error`](crate::method::stepper::Stepper::jump_error).
    pub fn jump_error<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, W>,
    ) -> Result<R, Failure> {
        if estimates_by_defect(&self.formula.facts) {
            return Ok(R::ZERO);
        }
        let shares = jump_probes(&self.formula.nodes[..L::STAGES]);
        let h = step.interval.size;
        problem.context.tolerance.weigh(h, |i| step.start[i].abs().larger(step.end[i].abs()));
        self.dense_error::<L, P>(problem, step, shares, Norm::Max)
    }

    /// The error of the dense output, from its defect at two shares of the step. Embedded weights
    /// do not see how far a stiff or algebraic variable strays inside it.
    fn dense_error<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        step: &Polynomial<R, D::Size, W>,
        shares: [f32; 2],
        norm: Norm,
    ) -> Result<R, Failure> {
        for (which, share) in shares.map(R::from_f32).into_iter().enumerate() {
            let [mut state, mut slope, mut defect] =
                self.scratch.each_mut().map(|scratch| context.size.temporary(scratch, R::ZERO));
            for i in 0..state.len() {
                (state[i], slope[i]) = (step.value(share, i), step.slope(share, i));
            }
            let inside = Point { time: step.interval.time_at(share), state: &state, slope: &slope };
            model.defect(context, inside, &mut defect);
            if !defect.iter().all(|value| value.is_finite()) {
                return Err(Failure::NotFinite);
            }
            self.probes.iter_mut().zip(&*defect).for_each(|(probe, &value)| probe[which] = value);
        }
        let h = step.interval.size;
        match self.formula.facts.explicit_stages == L::STAGES {
            true => self.probes.iter_mut().flatten().for_each(|probe| *probe = (*probe * h).abs()),
            false => self.filter::<L>(context, h),
        }
        let error = context.tolerance.measure(norm, |i| self.filtered(i));
        Ok(error / R::from_f32(DENSE_SLACK))
    }

    /// The defect of the collocation polynomial inside the step, and at its two ends.
    ///
    /// Filtered, the defect at the start is Hairer and Wanner's estimate. It sees a jump before the
    /// first stage, but not how far a stiff or algebraic component strays between the stages; the
    /// one inside does, which puts the dense output under error control. The one at the end is zero
    /// unless the iteration only seemed to converge, or left the model's domain.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn probe_defect<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        step: &Polynomial<R, D::Size, W>,
        end_gain: f32,
    ) -> Result<(), Failure> {
        let gain = R::from_f32(end_gain);
        if const {
            Evaluator::<P>::HAS_LANES
                && !D::Form::IS_IMPLICIT
                && L::BY_DEFECT
                && !L::OFFSET_SLOPES
                && 3 <= W
                && W <= BATCH
        } && model.wants_lanes(3)
            && self.probe_in_lanes::<L, P>(model, context, step, gain)
        {
            return self.check_probes();
        }
        let Self { formula, increments, correction, probes, scratch, .. } = self;
        let [state, slope, defect] = scratch;
        let mut state = context.size.temporary(state, R::ZERO);
        let mut slope = context.size.temporary(slope, R::ZERO);
        let mut defect = context.size.temporary(defect, R::ZERO);
        let (interval, inverse_h) = (&step.interval, R::ONE / step.interval.size);
        for (i, row) in increments.iter().enumerate() {
            let values = at_probes::<R, F::Lanes, L, W>(formula, row);
            state[i] = step.start[i] + values[0];
            slope[i] = values[1] * inverse_h;
            probes[i] = [values[2] * inverse_h, values[3] * inverse_h];
        }

        let inside =
            Point { time: interval.time_at(formula.probe_node), state: &state, slope: &slope };
        model.defect(context, inside, &mut defect);
        // `state` goes on to hold the slope at the end.
        for (i, probe) in probes.iter_mut().enumerate() {
            (probe[0], slope[i], state[i]) = (defect[i], probe[0], probe[1]);
            correction[i][0] = defect[i];
        }
        let start = Point { time: interval.first, state: &step.start, slope: &slope };
        model.defect(context, start, &mut defect);
        probes.iter_mut().zip(&*defect).for_each(|(probe, &d)| probe[1] = d * formula.start_gain);

        let end = Point { time: interval.last, state: &step.end, slope: &state };
        model.defect(context, end, &mut defect);
        probes.iter_mut().zip(&*defect).for_each(|(probe, &defect)| probe[1] += gain * defect);
        drop((state, slope, defect));
        self.check_probes()
    }

    /// The same with the three points in one batch. Returns whether they could go together.
    #[inline]
    fn probe_in_lanes<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        model: &mut Evaluator<P>,
        context: &mut Context<R, D>,
        step: &Polynomial<R, D::Size, W>,
        end_gain: R,
    ) -> bool {
        // With one block, the rows of the slopes are free.
        let Self { formula, increments, slopes: moves, correction, probes, .. } = self;
        let (interval, inverse_h) = (&step.interval, R::ONE / step.interval.size);
        let row = |points: [R; 3]| array::from_fn(|lane| points[lane.min(2)]);
        let combined =
            |inside: R, start: R, end: R| [inside, start * formula.start_gain + end * end_gain];
        for ((moves, probe), increments) in moves.iter_mut().zip(&mut **probes).zip(&**increments) {
            let [moved, inside, start, end] = at_probes::<R, F::Lanes, L, W>(formula, increments);
            *moves = row([moved, R::ZERO, increments[L::STAGES - 1]]);
            *probe = combined(inside, start, end).map(|slope| slope * inverse_h);
        }
        let times = &row([interval.time_at(formula.probe_node), interval.first, interval.last]);
        if !model.rhs_in_lanes(
            Points { count: 3, times, start: &step.start, increments: moves },
            false,
            correction,
        ) {
            return false;
        }
        context.stats.evaluations += 3;
        for rates in correction.iter_mut() {
            [rates[0], rates[1]] = combined(rates[0], rates[1], rates[2]);
        }
        context.for_each_mass(|row, column, mass| {
            (0..2).for_each(|k| correction[row][k] -= mass * probes[column][k])
        });
        probes.iter_mut().zip(&**correction).for_each(|(probe, row)| *probe = [row[0], row[1]]);
        true
    }

    #[inline]
    fn check_probes(&self) -> Result<(), Failure> {
        let sum = self.probes.iter().fold(R::ZERO, |sum, probe| sum + (probe[0] + probe[1]));
        if sum.is_finite() { Ok(()) } else { Err(Failure::NotFinite) }
    }

    /// Whether the model bears out what the filter made of the defect inside the step, which is
    /// still in the first column of the correction.
    #[inline]
    fn filter_holds<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, W>,
        size: R,
    ) -> bool {
        // Any other matrix is none, or was taken at each of the final stages.
        let Some(shared) = self.systems.shared.get() else { return true };
        // A smooth model's Jacobian from the middle of this attempt holds at the probe too.
        let holds_here = problem.model.is_smooth() && self.systems.is_fresh();
        if holds_here || !problem.is_guarded(step.interval.first, &step.start) {
            return true;
        }
        let Self { formula, increments, correction, probes, scratch, .. } = self;
        let inverse_h = R::ONE / step.interval.size;
        let rate = shared.decoupled.pole() * inverse_h;
        let time = step.interval.time_at(formula.probe_node);
        Claim::new(
            time,
            size,
            rate,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |context: &Context<R, D>, i: usize| {
                let weighted = |k| {
                    combine_group::<R, R, W, 4>(&formula.probes, &increments[i], 0..L::STAGES, k)
                };
                Component {
                    at: [step.start[i] + weighted(0), weighted(1) * inverse_h],
                    correction: [probes[i][0], probes[i][0] * rate],
                    tolerance: context.tolerance.weights()[i].recip(),
                }
            },
        )
        .holds(problem, scratch, correction)
    }

    /// The larger of what the filter made of the two probes.
    #[inline]
    pub fn filtered(&self, i: usize) -> R {
        self.probes[i][0].abs().larger(self.probes[i][1].abs())
    }

    /// Turns the two probes from defects into the errors that they cause, the first with its sign.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn filter<L: Plan>(&mut self, context: &Context<R, D>, h: R) {
        if self.systems.filter(context, &mut self.probes, &mut self.correction).is_none() {
            // As a fixed-point correction has it.
            let Formula { a, block_end, .. } = &self.formula;
            let last_block = (0..L::STAGES).filter(|&j| usize::from(block_end[j]) == L::STAGES);
            let length = h * last_block.map(|j| a[j][L::STAGES - 1]).sum::<R>();
            for (i, probe) in self.probes.iter_mut().enumerate() {
                *probe = probe
                    .map(|defect| if context.is_algebraic(i) { -defect } else { defect * length });
            }
        }
    }
}

/// What a row of increments makes of [`Formula::probes`].
#[inline]
fn at_probes<R: Real, V: Lanes<R>, L: Plan, const W: usize>(
    formula: &Formula<R, W>,
    row: &[R; W],
) -> [R; 4] {
    let mut values = [R::ZERO; 4];
    for at in groups::<R, V>(0..4) {
        combine_group::<R, V, W, 4>(&formula.probes, row, 0..L::STAGES, at)
            .store(&mut values[at..]);
    }
    values
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> StepMatrix<R, D>
    for Stages<R, D, K, F, W>
{
    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) -> Option<R> {
        self.systems.filter(context, probes, &mut self.correction)
    }

    fn linearisation(&self) -> Option<&Linearisation<R, D>> {
        self.systems.latest_point()
    }

    fn correction(&self, i: usize) -> R {
        Norm::Max.of(W, |j| self.correction[i][j])
    }
}
