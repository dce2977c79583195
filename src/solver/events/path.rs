//! The conditions along the last step.

use super::Events;
use super::search::{Conditions, Detector};
use crate::control::StepControl;
use crate::control::survey::sampled_span;
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::method::stepper::Step;
use crate::problem::System;
use crate::scalar::Real;
use crate::scalar::watch::{Classes, EnclosureParts, Source, Switches, listening};
use crate::solver::guard::Guard;
use crate::solver::{ExtrasFor, Solver};

impl<R, P, M, I, C, X, const K: usize> Conditions<R, K> for Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R, Model: Events<K, R>>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events = Detector<K, R>>,
{
    fn at(&mut self, time: R) -> [R; K] {
        let share = self.steps.interval().map_or(R::ONE, |interval| interval.share_at(time));
        self.conditions_at(time, share)
    }

    fn may_hide_zeros(&mut self, times: [R; 2]) -> Option<bool> {
        let (last, interval) = self.steps.accepted().zip(self.steps.interval())?;
        let (context, shares) = (&self.problem.context, times.map(|time| interval.share_at(time)));
        let input = |span, source| {
            let source = source | Source::CLEAR_OF_ZERO | Source::WIDE;
            R::Enclosure::from_parts(span, Switches::of_input(source, Classes::NONE))
        };
        let mut state = context.size.temporary(self.survey.spare_enclosures(), R::ZERO.into());
        let state = &mut state[..context.block_len()];
        for (i, x) in state.iter_mut().enumerate() {
            let value = |share| {
                let (step, share) = self.steps.locate(last, share);
                step.value(share, i)
            };
            *x = input(sampled_span(value, shares), Source::STATE);
        }
        let time = input(sampled_span(|time| time, times), Source::TIME);
        let (model, mut values) = (self.problem.model.system.model(), [time; K]);
        let reported = listening::<R>(|| values = model.conditions(time, state)).switches;
        let (mut all, mut hidden) = (reported, reported.possible() != Classes::NONE);
        for (span, switches) in values.map(EnclosureParts::into_parts) {
            all = all.merged(switches);
            hidden |= switches.possible() != Classes::NONE
                && span.range[0] <= R::ZERO
                && span.range[1] >= R::ZERO;
        }
        all.source().has(Source::WATCHED).then_some(hidden)
    }
}

impl<R, P, M, I, C, X, const K: usize> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R, Model: Events<K, R>>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events = Detector<K, R>>,
{
    fn conditions_at(&mut self, time: R, share: R) -> [R; K] {
        let mut state = self.problem.context.size.temporary(&mut self.scratch[0], R::ZERO);
        let state = &mut state[..self.problem.context.block_len()];
        self.steps.evaluate_at(share, state);
        self.extras.guard().clip(state);
        self.problem.model.system.model().conditions(time, state)
    }

    /// In a step that is only some roundings of the time long, the state at an event's time may be
    /// well past the event. Moves it back to the zero of the condition, if one alone has fired.
    pub(super) fn sharpen_event(&mut self) {
        let (time, Some(&interval)) = (self.time(), self.steps.interval()) else { return };
        if interval.size.abs() > time.abs() * R::EPSILON.sqrt() {
            return;
        }
        let fired = self.extras.events().conditions.map(|it| it.pending.then_some(it.rose));
        let is_past = |values: [R; K]| {
            (0..K).any(|i| {
                fired[i].is_some_and(
                    |rose| if rose { values[i] >= R::ZERO } else { values[i] <= R::ZERO },
                )
            })
        };
        let [mut before, mut past] = [R::ZERO, interval.share_at(time)];
        let alone = fired.iter().flatten().count() == 1;
        if !alone
            || is_past(self.conditions_at(time, before))
            || !is_past(self.conditions_at(time, past))
        {
            return;
        }
        while past - before > R::EPSILON {
            let middle = (before + past) * R::HALF;
            *if is_past(self.conditions_at(time, middle)) { &mut past } else { &mut before } =
                middle;
        }
        self.steps.evaluate_at(past, &mut self.origin[0]);
        self.extras.guard().clip(&mut self.origin[0]);
        let values = self.conditions_at(time, past);
        let conditions = self.extras.events().conditions.iter_mut();
        conditions.zip(values).for_each(|(condition, value)| condition.correct(time, value));
    }
}
