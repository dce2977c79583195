//! The survey of a trial that its control has accepted.

use super::{Along, Line, Obstacle, Path, Purpose, Scene};
use crate::control::{Capacity, Trial, Trials};
use crate::iteration::Iteration;
use crate::linalg::presence::Presence;
use crate::method::stepper::{Step, Stepper, off_chord};
use crate::problem::evaluator::Gaps;
use crate::problem::system::{Form, FormOf, System};
use crate::scalar::Real;

impl<R, P, S, I, C> Trials<'_, P, S, I, C>
where
    R: Real,
    P: System<Real = R>,
    S: Stepper<R, P::Shape>,
    I: Iteration,
    C: Capacity,
{
    /// What stands in the way of accepting a complete trial. It is looked for only once.
    #[inline]
    pub fn obstacle(&mut self, Trial(last): Trial) -> Option<Obstacle<R>> {
        if let Some(obstacle) = self.surveyed.filter(|_| C::HAS_COMPANIONS) {
            return obstacle;
        }
        let Self { problem, stepper, steps, interval, survey, restart, .. } = self;
        let start = restart.map(|[state, _]| state).or(steps.last().map(Step::end))?;
        if !problem.is_guarded(interval.first, start) {
            return None;
        }
        let slot = &steps.slots()[usize::from(last)];
        let end = slot.step.end();
        let along = Along { steps, last, from: R::ZERO, scale: R::ONE };
        // The dense output of a long fixed step may swing over a pole that its stages keep clear of.
        let chord = Line { start, toward: end, by_slope: false, length: interval.size };
        let fixed = problem.context.fixed_steps();
        let (purpose, path): (_, &dyn Path<R>) = match (fixed, C::HAS_COMPANIONS) {
            (true, _) => (Purpose::Poles, &chord),
            (false, true) => (Purpose::AcceptanceWithoutHops, &along),
            (false, false) => (Purpose::Acceptance, &along),
        };
        let mut obstacle = None;
        // A fixed count of corrections in fixed steps is the user's own statement of the work.
        let mut wanted =
            survey.is_of_use(purpose) && !(fixed && self.iteration.options().count.is_some());
        if const { Gaps::<P>::PRESENT && !FormOf::<R, P::Shape>::IS_IMPLICIT } {
            let cheap_steps = !(fixed || stepper.profile().one_step) && slot.after.is_none();
            if let Some(clearance) = survey.clearance.get_mut().filter(|_| wanted && cheap_steps) {
                wanted = !clearance.covers(problem, (start, &slot.step), &mut survey.enclosures);
            }
        }
        #[cfg(feature = "std")]
        if wanted && !fixed && slot.after.is_none() {
            wanted = !survey.is_clear_at_a_glance(problem, interval, &slot.step);
        }
        if wanted {
            let scene = Scene { problem, matrix: stepper.matrix(), interval, path };
            obstacle = survey.switches(scene, purpose);
        }
        let bend = |i: usize| match slot.after {
            None => slot.step.off_chord(i),
            Some(_) => off_chord(|share| along.value(share, i)),
        };
        if obstacle.is_none()
            && !fixed
            && (stepper.may_damp_growth(&problem.context)
                || survey.longest_for_growth(|| 0).is_some())
            && survey.may_hide_growth(&problem.context, [start, end], bend)
        {
            obstacle =
                survey.growth(&problem.context, stepper.matrix(), [start, end], interval.size);
        }
        self.surveyed = Some(obstacle);
        obstacle
    }
}
