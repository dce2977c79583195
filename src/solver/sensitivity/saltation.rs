//! The jump of the sensitivities at a switch whose time moves with what is varied.
//!
//! If g is zero at the switch, its time τ has the derivative -(∂g/∂x s + ∂g/∂p) / g'. What goes on
//! unchanged is s + x' ∂τ.

use super::Switches;
use crate::control::StepControl;
use crate::control::survey::{Along, Path};
use crate::error::Cause;
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::method::stepper::Stepper;
use crate::problem::context::Context;
use crate::problem::evaluator::{Point, tangent};
use crate::problem::sensitivity::note::{Note, Trigger};
use crate::problem::sensitivity::scanner::with_equations;
use crate::problem::system::{Form, FormOf};
use crate::problem::{Norm, System, Vary};
use crate::scalar::sided::delay;
use crate::scalar::{DualParts, Real};
use crate::solver::events::Detect;
use crate::solver::{ExtrasFor, Solver};

/// Beyond a switch, a rate toward it of this share of the one before is sliding, and no rounding.
const RETURNING: f32 = 1e-3;
/// The slope of the dense output may be off by so many tolerances per step.
const SLOPE_ERROR: f32 = 10.0;

type Visit<'a, R, D> = dyn FnMut(&Context<R, D>, &mut [[R; 2]], usize, [R; 2]) + 'a;

const UNSEEN: Cause = Cause::Unsuitable(
    "the sensitivities cannot follow the time of a jump in plain code, on `value()`, or without the \
     feature `std`; write its condition as a comparison of `T`, or declare an event at it",
);
const TIED: Cause = Cause::Unsuitable(
    "the model jumps here at several switches at once, whose times move apart with what is varied, so \
     the sensitivities are not defined; move one of them a little",
);
const GRAZING: Cause = Cause::Unsuitable(
    "the sensitivities are not finite at this jump of the model; its switch must be crossed at a rate \
     that is not zero, and may not read the slope",
);

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// Takes the sensitivities over the jump that the scanner has found, and the anchor with them.
    pub(super) fn saltate(&mut self) -> Result<(), Cause> {
        self.read_arrival();
        let outcome = self.time_switch().and_then(|()| {
            while let Err(cause) = self.restart_beyond_switch() {
                self.recover_from(cause)?;
            }
            Ok(())
        });
        self.problem.model.system.delays().fill(R::ZERO);
        outcome
    }

    /// Sets the slope in `origin` to the model's before the switch, and the delays to the switch's.
    fn time_switch(&mut self) -> Result<(), Cause> {
        let condition = loop {
            self.find_slope_before_switch();
            match self.listen_for_delays() {
                Ok(()) => break None,
                Err(cause) if cause == TIED && self.part_switches() => {}
                Err(cause) if cause == UNSEEN => break Some(self.time_by_event().ok_or(cause)?),
                Err(cause) => return Err(cause),
            }
        };
        let system = &mut self.problem.model.system;
        if !system.delays().iter().all(|delay| delay.is_finite()) {
            return Err(GRAZING);
        }
        if let Some(Switches { scanner, .. }) = self.switches.get_mut() {
            let switch = Trigger::Switch(scanner.high.time, &scanner.high.state);
            let (trigger, delay) = (condition.unwrap_or(switch), system.delays().first().copied());
            let (at, delay) = (scanner.low.point(), delay.unwrap_or(R::ZERO));
            system.note(Note::Arrival { at, trigger, delay });
        }
        Ok(())
    }

    fn find_slope_before_switch(&mut self) {
        let Some(switches) = self.switches.get_mut() else { return };
        let (low, [unknowns, slope]) = (&mut switches.scanner.low, &mut self.origin);
        let mut state = self.problem.context.size.temporary(&mut self.scratch[0], R::ZERO);
        state.copy_from_slice(unknowns);
        state[..low.state.len()].copy_from_slice(&low.state);
        self.problem.find_slope(low.time, &state, slope);
        switches.take_arrival(slope, &self.problem.context);
    }

    fn listen_for_delays(&mut self) -> Result<(), Cause> {
        let Some(Switches { scanner, travel, .. }) = self.switches.get_mut() else { return Ok(()) };
        let (system, len) = (&mut self.problem.model.system, self.problem.context.block_len());
        for (k, block) in self.origin[0].chunks_exact(len).skip(1).enumerate() {
            let along = |vary| match vary {
                Vary::Initial(i) => block[i],
                _ => system.seed(k, vary),
            };
            let heard = with_equations(&*system, |equations| scanner.listen(equations, &along));
            system.delays()[k] = heard.delay().ok_or(UNSEEN)?;
            if heard.tied {
                return Err(TIED);
            }
        }
        match with_equations(&*system, |equations| scanner.loses_time(equations, *travel)) {
            true => Err(UNSEEN),
            false => Ok(()),
        }
    }

    fn part_switches(&mut self) -> bool {
        let system = &self.problem.model.system;
        let part = |it: &mut Switches<P>| with_equations(system, |all| it.scanner.part(all));
        self.switches.get_mut().is_some_and(part)
    }

    /// Takes the delays of an event condition that is zero within a tolerance of the switch, if one is.
    fn time_by_event(&mut self) -> Option<Trigger<'static, R>> {
        let (low, tolerance) = (&self.switches.get()?.scanner.low, &self.problem.context.tolerance);
        let speed = |i: usize| low.slope[i] / tolerance.allowed(i, low.state[i].abs());
        let moves = Some(Norm::Max.of(low.state.len(), speed).recip()).filter(|it| it.is_finite());
        let mut reach = moves.unwrap_or(R::ZERO).max(low.time.abs() * R::EPSILON.sqrt());
        let mut nearest = None;
        self.visit_condition_derivatives(None, &mut |index, [value, rate]| {
            if (value / rate).abs() <= reach {
                (reach, nearest) = ((value / rate).abs(), Some((index, rate)));
            }
        });
        let (index, rate) = nearest?;
        self.set_delays_of_condition(index, rate);
        Some(Trigger::Condition(index, rate))
    }

    /// Sets the delays to those of the zero of an event condition, which the scanner's low side is at.
    pub(in crate::solver) fn set_delays_of_condition(&mut self, index: usize, rate: R) {
        for k in 0..self.problem.model.system.delays().len() {
            let mut shift = R::ZERO;
            self.visit_condition_derivatives(Some(k), &mut |i, [_, derivative]| {
                shift = if i == index { derivative } else { shift };
            });
            self.problem.model.system.delays()[k] =
                if rate == R::ZERO { R::NAN } else { delay(shift, rate) };
        }
    }

    /// Shows `visit` the value of each event condition at the scanner's low side, and its derivative in
    /// the direction of a sensitivity, or else along the solution.
    pub(in crate::solver) fn visit_condition_derivatives(
        &mut self,
        direction: Option<usize>,
        visit: &mut dyn FnMut(usize, [R; 2]),
    ) {
        let Some(Switches { scanner, .. }) = self.switches.get() else { return };
        let (low, context, model) = (&scanner.low, &self.problem.context, &mut self.problem.model);
        let (len, system) = (context.block_len(), &model.system);
        let moving = direction.map_or(&low.slope[..], |k| &self.origin[0][(k + 1) * len..]);
        let mut state = context.size.temporary(&mut model.duals[0], R::ZERO.into());
        (0..len).for_each(|i| state[i] = tangent(low.state[i], moving[i]));
        let time = tangent(low.time, if direction.is_some() { R::ZERO } else { R::ONE });
        let seed = |j| direction.map_or(R::ZERO, |k| system.seed(k, Vary::Parameter(j)));
        let lift = |j, value| tangent(value, seed(j));
        self.extras.events().visit_tangents(system.model(), time, &state[..len], lift, |i, it| {
            let (value, [derivative]) = it.into_parts();
            visit(i, [value, derivative]);
        });
    }

    /// Makes the sensitivities consistent just beyond the switch, where the anchor then is.
    fn restart_beyond_switch(&mut self) -> Result<(), Cause> {
        let Some(Switches { scanner, anchor, displaced, .. }) = self.switches.get_mut() else {
            return Ok(());
        };
        let ([unknowns, before], size) = (&mut self.origin, self.problem.context.size);
        let [mut state, mut slope] = self.scratch.each_mut().map(|it| size.temporary(it, R::ZERO));
        let (time, len) = (scanner.high.time, scanner.high.state.len());
        state.copy_from_slice(unknowns);
        state[..len].copy_from_slice(&scanner.high.state);
        slope.copy_from_slice(before);
        self.problem.audited(|problem| {
            problem.make_consistent_with_sensitivities(time, &mut state, &mut slope, Some(before))
        })?;
        if const { FormOf::<R, P::Shape>::IS_ODE } {
            // This delay is 1 less the ratio of the switch's rates on its two sides.
            let turn =
                |vary| if let Vary::Initial(i) = vary { slope[i] - before[i] } else { R::ZERO };
            let heard = with_equations(&self.problem.model.system, |it| scanner.listen(it, &turn));
            if heard.delay::<R>().is_some_and(|delay| delay > R::from_f32(1.0 + RETURNING)) {
                return Err(Cause::Sliding);
            }
        }
        // The algebraic variables take their jump on to the current state.
        (0..len).for_each(|i| unknowns[i] += state[i] - scanner.high.state[i]);
        unknowns[len..].copy_from_slice(&state[len..]);
        before.copy_from_slice(&slope);
        anchor.set(time, |i| [state[i], slope[i]]);
        *displaced = true;
        Ok(())
    }

    /// Finds the slope at the scanner's low side from the last step, if it lies on that.
    ///
    /// The model's own slope is off by its stiffness times the error of the state. That of the dense
    /// output is not, and the iteration matrix blends the two.
    pub(super) fn read_arrival(&mut self) {
        let Some((interval, switches)) = self.steps.interval().zip(self.switches.get_mut()) else {
            return;
        };
        if core::mem::take(&mut switches.on_step) && self.stepper.matrix().is_some() {
            let share = interval.share_at(self.clock.time());
            switches.arrival_step = Some(interval.size.abs());
            self.visit_slopes(share, &mut |_, arrival, i, [slope, defect]| {
                arrival.get_mut(i).into_iter().for_each(|it| *it = [slope + defect, R::NAN]);
            });
        }
    }

    /// Visits each slope of the last step at a share where the scanner's low side lies, with what it lacks by
    /// the model, as far as that is no stiff component's. The visitor also gets the room for the arrival.
    pub(super) fn visit_slopes(&mut self, share: R, visit: &mut Visit<'_, R, P::Shape>) {
        let Some((last, switches)) = self.steps.accepted().zip(self.switches.get_mut()) else {
            return;
        };
        let (low, context) = (&switches.scanner.low, &mut self.problem.context);
        let (size, along) =
            (context.size, Along { steps: &self.steps, last, from: R::ZERO, scale: R::ONE });
        let [mut state, mut slope, mut defect] =
            self.survey.spare_vectors().each_mut().map(|it| size.temporary(it, R::ZERO));
        for i in 0..size.len() {
            state[i] = low.state.get(i).copied().unwrap_or_else(|| along.value(share, i));
            slope[i] = along.slope(share, i);
        }
        self.problem.model.defect(
            context,
            Point { time: low.time, state: &state, slope: &slope },
            &mut defect,
        );
        let mut defects = size.temporary(&mut switches.defects, [R::ZERO; 2]);
        defects.iter_mut().zip(&*defect).for_each(|(pair, &defect)| *pair = [defect, R::ZERO]);
        let rate = self.stepper.matrix().and_then(|matrix| matrix.filter(context, &mut defects));
        for (i, [defect, _]) in defects.iter().enumerate() {
            visit(context, &mut switches.arrival, i, [slope[i], *defect * rate.unwrap_or(R::ONE)]);
        }
    }
}

impl<R: Real, P: System<Real = R>> Switches<P> {
    /// Gives the scanner's low side the slope of the arrival if that is known, and otherwise the model's.
    ///
    /// The dense output alone gives the arrival of an algebraic variable. So in a DAE the model's slope
    /// stands, unless it differs by more than the error of that.
    pub fn take_arrival(&mut self, of_model: &[R], context: &Context<R, P::Shape>) {
        let (low, step) = (&mut self.scanner.low, self.arrival_step.unwrap_or(R::NAN));
        for (i, [arrival, first]) in self.arrival.iter_mut().enumerate() {
            *first = if first.is_nan() { of_model[i] } else { *first };
            let doubt = match FormOf::<R, P::Shape>::IS_ODE {
                true => R::ZERO,
                false => {
                    context.tolerance.allowed(i, low.state[i].abs()) * R::from_f32(SLOPE_ERROR)
                }
            };
            // An earlier event or jump at the same place may have changed the slope.
            let (correction, change) = ((*arrival - *first).abs(), (of_model[i] - *first).abs());
            let corrects = correction * step > doubt && correction > change;
            low.slope[i] = if corrects { *arrival } else { of_model[i] };
        }
    }
}
