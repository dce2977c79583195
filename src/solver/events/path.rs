//! The conditions along the last step.

use super::condition::Condition;
use super::count::Count;
use super::search::{Conditions, Finding, Path, Sample};
use super::tracker::Tracker;
use crate::control::steps::Steps;
use crate::control::survey::sampled_span;
use crate::control::{Capacity, StepControl};
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::method::stepper::Step;
use crate::problem::system::Scratch;
use crate::problem::{Problem, System};
use crate::scalar::Real;
use crate::scalar::watch::{Classes, EnclosureParts, Source, Switches, listening};
use crate::solver::guard::Guard;
use crate::solver::{ExtrasFor, Solver};

/// The model's conditions on the dense output.
struct Along<'a, R: Real, P: System<Real = R>, S: Clone, C: Capacity, G, Z: Size> {
    problem: &'a Problem<P>,
    steps: &'a Steps<R, S, C>,
    guard: &'a G,
    state: &'a mut Scratch<R, P::Shape>,
    enclosed_state: &'a mut Scratch<R, P::Shape, R::Enclosure>,
    count: Z,
    enclosures: &'a mut Z::Scratch<R::Enclosure>,
}

/// Borrows the parts of `$solver` for an [`Along`], beside those of its tracker that are named.
macro_rules! along {
    ($solver:ident, $along:pat, $count:ident, $($part:ident),*) => {
        let (Tracker { count: $count, enclosures, $($part,)* .. }, guard) = $solver.extras.events_and_guard();
        let $along = Along {
            problem: &$solver.problem,
            steps: &$solver.steps,
            guard,
            state: &mut $solver.scratch[0],
            enclosed_state: $solver.survey.spare_enclosures(),
            count: *$count,
            enclosures,
        };
    };
}

impl<R, P, S, C, G, Z> Along<'_, R, P, S, C, G, Z>
where
    R: Real,
    P: System<Real = R>,
    S: Step<R>,
    C: Capacity,
    G: Guard,
    Z: Count<P::Model, R>,
{
    fn at_share(&mut self, time: R, share: R, out: &mut [R]) {
        let mut state = self.problem.context.size.temporary(self.state, R::ZERO);
        let state = &mut state[..self.problem.context.block_len()];
        self.steps.evaluate_at(share, state);
        self.guard.clip(state);
        Z::conditions(self.problem.model.system.model(), time, state, out);
    }
}

impl<R, P, S, C, G, Z> Conditions<R> for Along<'_, R, P, S, C, G, Z>
where
    R: Real,
    P: System<Real = R>,
    S: Step<R>,
    C: Capacity,
    G: Guard,
    Z: Count<P::Model, R>,
{
    fn at(&mut self, time: R, out: &mut [R]) {
        let share = self.steps.interval().map_or(R::ONE, |interval| interval.share_at(time));
        self.at_share(time, share, out);
    }

    fn may_hide_zeros(&mut self, times: [R; 2]) -> Option<bool> {
        let (last, interval) = self.steps.accepted().zip(self.steps.interval())?;
        let (context, shares) = (&self.problem.context, times.map(|time| interval.share_at(time)));
        let input = |span, source| {
            let source = source | Source::CLEAR_OF_ZERO | Source::WIDE;
            R::Enclosure::from_parts(span, Switches::of_input(source, Classes::NONE))
        };
        let mut state = context.size.temporary(self.enclosed_state, R::ZERO.into());
        let state = &mut state[..context.block_len()];
        for (i, x) in state.iter_mut().enumerate() {
            let value = |share| {
                let (step, share) = self.steps.locate(last, share);
                step.value(share, i)
            };
            *x = input(sampled_span(value, shares), Source::STATE);
        }
        let time = input(sampled_span(|time| time, times), Source::TIME);
        let model = self.problem.model.system.model();
        let mut values = self.count.temporary(self.enclosures, time);
        let reported = listening::<R>(|| Z::conditions(model, time, state, &mut values)).switches;
        let (mut all, mut hidden) = (reported, reported.possible() != Classes::NONE);
        for (span, switches) in values.iter().map(|value| value.into_parts()) {
            all = all.merged(switches);
            hidden |= switches.possible() != Classes::NONE
                && span.range[0] <= R::ZERO
                && span.range[1] >= R::ZERO;
        }
        all.source().has(Source::WATCHED).then_some(hidden)
    }
}

impl<R, P, M, I, C, X, Z> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events = Tracker<Z, R>>,
    Z: Count<P::Model, R>,
{
    /// The first event between two times of the last step.
    pub(super) fn search_step(&mut self, start: R, end: R) -> Finding<R> {
        along!(self, conditions, count, search, samples);
        let samples = samples
            .each_mut()
            .map(|room| Sample { time: start, values: count.temporary(room, R::ZERO) });
        search.run(&mut Path { start, end, conditions, samples })
    }

    /// Multiplies each condition's `approach` by the value that the model now gives at its `time`.
    /// The product is negative if the model has mirrored the condition since.
    pub(super) fn compare_approach(&mut self, time: R) {
        along!(self, mut along, count, search, samples);
        let mut values = count.temporary(&mut samples[0], R::ZERO);
        along.at(time, &mut values);
        search.conditions.iter_mut().zip(&*values).for_each(|(c, &value)| c.approach *= value);
    }

    /// Whether a pending event has come by a share of the last step.
    fn is_past_event(&mut self, time: R, share: R) -> bool {
        along!(self, mut along, count, search, samples);
        let mut values = count.temporary(&mut samples[0], R::ZERO);
        along.at_share(time, share, &mut values);
        let is_past = |(condition, &value): (&Condition<R>, &R)| {
            condition.pending && if condition.rose { value >= R::ZERO } else { value <= R::ZERO }
        };
        search.conditions.iter().zip(&*values).any(is_past)
    }

    /// In a step that is only some roundings of the time long, the state at an event's time may be
    /// well past the event. Moves it back to the zero of the condition, if one alone has fired.
    pub(super) fn sharpen_event(&mut self) {
        let (time, Some(&interval)) = (self.time(), self.steps.interval()) else { return };
        if interval.size.abs() > time.abs() * R::EPSILON.sqrt() {
            return;
        }
        let [mut before, mut past] = [R::ZERO, interval.share_at(time)];
        let alone = self.conditions().iter().filter(|condition| condition.pending).count() == 1;
        if !alone || self.is_past_event(time, before) || !self.is_past_event(time, past) {
            return;
        }
        while past - before > R::EPSILON {
            let middle = (before + past) * R::HALF;
            *if self.is_past_event(time, middle) { &mut past } else { &mut before } = middle;
        }
        self.steps.evaluate_at(past, &mut self.origin[0]);
        self.extras.guard().clip(&mut self.origin[0]);
        self.correct_conditions();
    }
}
