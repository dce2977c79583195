//! A step's own estimates: of its error, and of the round-off in a DAE's variables.

use super::formula::{Formula, estimates_by_defect};
use super::linear::Decoupled;
use super::rows::{combine_group, dot, groups};
use super::{Plan, Stages};
use crate::error::Failure;
use crate::iteration::evidence::{Claim, Component, Shift};
use crate::iteration::matrix::Matrix;
use crate::linalg::layout::Layout;
use crate::linalg::size::Size;
use crate::method::paired::{DENSE_PROBES, DENSE_SLACK};
use crate::method::polynomial::Polynomial;
use crate::method::stepper::{Interval, Start, Step, StepMatrix};
use crate::problem::context::{Context, Linearisation};
use crate::problem::evaluator::{Point, derivative};
use crate::problem::system::{Form, FormKind, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::{Lanes, Real};

/// The weight of the defect at the end, so that what passes cannot fail the next step at its start.
const END_GAIN: f32 = 4.0;
/// The share of a variable's round-off that is still allowed for after one more attempt.
const NOISE_MEMORY: f32 = 0.5;
/// Two probes miss the peak of a stiff component's error, by up to about this factor.
const PROBE_GAIN: f32 = 3.0;

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// The error of the latest attempt, in units of the tolerance.
    #[inline(never)]
    pub fn embedded_error<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, W>,
        norm: Norm,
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
                    self.probe_defect::<L, P>(problem, step)?;
                    self.filter::<L>(&problem.context, h);
                    let error = problem.context.tolerance.measure(norm, |i| self.filtered(i));
                    if error <= R::ONE && !self.filter_holds::<L, P>(problem, step, error) {
                        self.solver.forget();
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
        // No stage feels a jump before the first or after the last.
        let has_node = |node| self.formula.nodes[..L::STAGES].contains(&node);
        let shares = if has_node(R::ZERO) && has_node(R::ONE) { DENSE_PROBES } else { [0.0, 1.0] };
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
    ) -> Result<(), Failure> {
        let Self { formula, increments, correction, probes, scratch, .. } = self;
        let [state, slope, defect] = scratch;
        let mut state = context.size.temporary(state, R::ZERO);
        let mut slope = context.size.temporary(slope, R::ZERO);
        let mut defect = context.size.temporary(defect, R::ZERO);
        let (interval, inverse_h) = (&step.interval, R::ONE / step.interval.size);
        for (i, row) in increments.iter().enumerate() {
            let mut values = [R::ZERO; 4];
            for at in groups::<R, F::Lanes>(0..4) {
                let group: F::Lanes = combine_group(&formula.probes, row, 0..L::STAGES, at);
                group.store(&mut values[at..]);
            }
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
        // At higher index the end may have been amended, and only its being finite counts.
        let gain = R::from_f32(if context.tolerance.highest_index == 1 { END_GAIN } else { 0.0 });
        let mut sum = R::ZERO;
        for (probe, &defect) in probes.iter_mut().zip(&*defect) {
            probe[1] += gain * defect;
            sum += probe[0] + probe[1];
        }
        if sum.is_finite() { Ok(()) } else { Err(Failure::NotFinite) }
    }

    /// Whether the model bears out what the filter made of the defect inside the step, which is
    /// still in the first column of the correction.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn filter_holds<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, W>,
        size: R,
    ) -> bool {
        // Any other matrix is none, or was taken at each of the final stages.
        let Some(shared) = self.solver.shared.get() else { return true };
        // A smooth model's Jacobian from the middle of this attempt holds at the probe too.
        let holds_here = problem.context.smooth && self.solver.is_fresh();
        if holds_here || !problem.is_guarded(step.interval.first, &step.start) {
            return true;
        }
        let Self { formula, increments, correction, probes, scratch, .. } = self;
        let inverse_h = R::ONE / step.interval.size;
        let rate = shared.systems.pole() * inverse_h;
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
                    tolerance: context.tolerance.weights[i].recip(),
                }
            },
        )
        .holds(problem, scratch, correction)
    }

    /// The larger of what the filter made of the two probes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn filtered(&self, i: usize) -> R {
        self.probes[i][0].abs().larger(self.probes[i][1].abs())
    }

    /// Turns the two probes from defects into the errors that they cause, the first with its sign.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn filter<L: Plan>(&mut self, context: &Context<R, D>, h: R) {
        if self.solver.filter(context, &mut self.probes, &mut self.correction).is_none() {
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

    /// Passes the rounding errors of the equations' terms through the iteration matrix.
    ///
    /// That shows both the cancellation in a constraint such as y = 1 - x₁ - x₂, and the growth
    /// like h^-(index - 1) at higher index. Two patterns of signs guard against their cancelling.
    #[inline(never)]
    pub(super) fn estimate_noise<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
    ) {
        self.set_time_noise::<L, P>(problem, start, interval);
        let (context, x, h) = (&mut problem.context, start.state, interval.size);
        let Some(point) = self.solver.point(L::STAGES - 1).filter(|_| self.solver.is_ready())
        else {
            return;
        };
        let slope_gain = self.formula.inverse[L::STAGES - 1][L::STAGES - 1] / h;
        for first in context.blocks() {
            context.layout.for_each_position(|at| {
                let column = first + at.column;
                let mut term = (point.jacobian[at.slot] * x[column]).abs();
                if const { matches!(D::Form::KIND, FormKind::MassMatrix | FormKind::Implicit) } {
                    // The terms of M x' cancel where M is nearly singular.
                    let mass = context.mass_entry(point, at).unwrap_or(R::ZERO);
                    term += (mass * self.increments[column][L::STAGES - 1] * slope_gain).abs();
                }
                let term = term * R::EPSILON;
                let probe = &mut self.probes[first + at.row];
                *probe = [probe[0] + term, probe[1] + if at.row % 2 == 0 { term } else { -term }];
            });
        }
        self.filter::<L>(context, h);
        // At a kink the estimate comes and goes with the side that the Jacobian was taken on.
        if context.tolerance.highest_index == 1 {
            for (i, probe) in self.probes.iter_mut().enumerate() {
                probe[1] =
                    probe[1].abs().max(context.tolerance.noise(i, h) * R::from_f32(NOISE_MEMORY));
            }
        }
        let of_time = self.travel_since_zero::<L>(&context.tolerance, interval);
        self.watch_noise = context.tolerance.admit_noise(h, (x, of_time), |i| self.filtered(i));
    }

    /// Sets the probes to what the rounding of the time does to each equation. That costs an
    /// evaluation, which is saved while the solution hardly moves in so short a time.
    ///
    /// At index 1 a constraint may magnify both that and the rounding of the state, so both are always
    /// taken, at the end of the attempt: it may lie beyond a kink, on a steep side that the Jacobian has not seen.
    fn set_time_noise<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
    ) {
        let spacing = interval.start.abs() * R::EPSILON;
        let travel = context.tolerance.measure(Norm::Max, |i| self.increments[i][L::STAGES - 1]);
        let at_end = context.tolerance.highest_index == 1 && !context.fixed_steps;
        self.probes.fill([R::ZERO; 2]);
        if at_end || travel * spacing > interval.size.abs() * R::from_f32(1e-4) {
            let mut end = context.size.temporary(&mut self.scratch[0], R::ZERO);
            end.iter_mut()
                .enumerate()
                .for_each(|(i, x)| *x = start.state[i] + self.increments[i][L::STAGES - 1]);
            let (time, state) =
                if at_end { (interval.last, &*end) } else { (interval.first, start.state) };
            let at = Point { time, state, slope: start.slope.unwrap_or(&[]) };
            let rounding = |i: usize| {
                if at_end { Shift::Tolerance(R::EPSILON).of(i, R::ONE, state[i]) } else { R::ZERO }
            };
            context.stats.evaluations += 1;
            model.along(
                context,
                at,
                spacing,
                |i| (rounding(i), R::ZERO),
                |rates| {
                    for (i, (probe, &rate)) in self.probes.iter_mut().zip(rates).enumerate() {
                        let term =
                            Some(derivative::<R>(rate).abs()).filter(|term| term.is_finite());
                        *probe = [R::ONE, if i % 2 == 0 { R::ONE } else { -R::ONE }]
                            .map(|sign| sign * term.unwrap_or(R::ZERO));
                    }
                },
            );
        }
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> StepMatrix<R, D>
    for Stages<R, D, K, F, W>
{
    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) -> Option<R> {
        self.solver.filter(context, probes, &mut self.correction)
    }

    fn linearisation(&self) -> Option<&Linearisation<R, D>> {
        self.solver.latest_point()
    }

    fn correction(&self, i: usize) -> R {
        Norm::Max.of(W, |j| self.correction[i][j])
    }
}
