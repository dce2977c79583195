//! The look for a derivative that an event's condition or jump has lost.

use super::Event;
use super::count::Count;
use super::tracker::Tracker;
use crate::control::StepControl;
use crate::error::Cause;
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::problem::System;
use crate::problem::lost::{Inputs, Room, find_loss};
use crate::scalar::Real;
use crate::solver::lost::demands_of_sensitivities;
use crate::solver::{ExtrasFor, Solver};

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
    /// Refuses an event that sensitivities cannot be taken through.
    pub(super) fn check_event_derivatives(&mut self, event: Event) -> Result<(), Cause> {
        self.leave_step();
        let (time, step) = (self.time(), self.step_size().unwrap_or(R::ONE));
        let (context, system) = (&self.problem.context, &self.problem.model.system);
        let Room { enclosures: [state, ..], history } = self.survey.spare_room();
        let Tracker { count, enclosures, .. } = self.extras.events();
        let mut conditions = count.temporary(enclosures, R::ZERO.into());
        let mut state = context.size.temporary(state, R::ZERO.into());
        let mut history = context.size.temporary(history, [R::ZERO; 2]);
        let (state, given) = (&mut state[..context.block_len()], &self.origin[0]);
        // The time of an entry of the schedule does not move, and it has no condition.
        let scheduled = event.index >= conditions.len();
        for demand in
            demands_of_sensitivities(system.parameters(), if scheduled { R::ZERO } else { step })
        {
            for of_jump in [true, false].into_iter().take(2 - usize::from(scheduled)) {
                let mut evaluate = |inputs: Inputs<R>, read: &mut dyn FnMut(&[R::Enclosure])| {
                    for (i, x) in state.iter_mut().enumerate() {
                        *x = inputs.state(i, given[i], context.tolerance.scale(i, given[i]));
                    }
                    let lift = |position, value| {
                        inputs.parameter(system.is_varied(position), position, value)
                    };
                    if of_jump {
                        Z::jump_lifted(system.model(), event, inputs.time(time), state, lift);
                        read(state);
                    } else {
                        Z::conditions_lifted(
                            system.model(),
                            inputs.time(time),
                            state,
                            lift,
                            &mut conditions,
                        );
                        read(&conditions[event.index..=event.index]);
                    }
                };
                if find_loss(demand, &mut history, &mut evaluate, &|_| true).is_some() {
                    return Err(Cause::Unsuitable(
                        "this event has lost a derivative through `value()`, which the sensitivities \
                         need; compute its condition and jump on `T`, or use `call_plain`",
                    ));
                }
            }
        }
        Ok(())
    }
}
