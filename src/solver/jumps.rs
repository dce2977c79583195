//! Getting past what a [survey](crate::control::survey) finds.
//!
//! A jump in time becomes a break point. A jump at a surface in the state cannot be landed on,
//! since a step's last stage would see either side of it. So a step ends just short of it, and its
//! polynomial is continued just beyond: a hop. After either, the solver starts afresh.

use core::ops::Deref;

use super::breaks::clearance;
use super::driver::Rejection;
use super::guard::Guard;
use super::{ExtrasFor, Solver, Status, error_at};
use crate::control::steps::Steps;
use crate::control::survey::{Along, Jump, Line, Obstacle, Path, Purpose, Scene};
use crate::control::{Capacity, Norm, StepControl, Trial};
use crate::error::{Cause, Error};
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::method::stepper::{Interval, Step, Stepper};
use crate::problem::System;
use crate::problem::system::{Form, FormOf};
use crate::scalar::Real;

/// The share of the way to a switch that a step leaves.
const GAP: f32 = 1e-3;
/// The longest hop, as a share of the step. At 1% the continuation of seven stages has used up its
/// tolerance.
const LONGEST_HOP: f32 = 3e-3;
/// A hop that changes no component by this many tolerances needs no step, and takes no time.
const SLIGHT: f32 = 0.01;
/// A kink must be placed to this many tolerances of a sensitivity. About half of that is then lost.
const MOST_BLUR: f32 = 8.0;
/// So many hops back and forth, with no step that moves by [`PROGRESS`] tolerances, are sliding.
const MOST_REVERSALS: u8 = 40;
const PROGRESS: f32 = 10.0;
/// The most jumps that are crossed before one step. Any more are left to the error test.
const MOST_CROSSINGS: u16 = 1000;
/// So many rejections in a row are not the work of harmless switches, and lift the search's budget.
const INSIST_AFTER: u8 = 2;

/// The jumps that the solver knows of.
#[derive(Clone, Copy)]
pub struct Jumps<R> {
    /// The time of the latest [leap](Solver::leap), or NaN. No other follows until one has got beyond it.
    pub leap: R,
    /// The times on either side of one that lies ahead; NaN if there is none.
    ahead: [R; 2],
    /// The time at which one was crossed, and that which the model is to see for it; or NaN.
    behind: [R; 2],
    hop: Hop,
    /// The equation that jumped most at the latest hop, and whether upward.
    equation: u32,
    upward: bool,
    reversals: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hop {
    None,
    /// The steps are aimed at one.
    Due,
    /// One was made, and no step since.
    Made,
}

/// What the rejections of one step have shown.
pub struct Retry<R> {
    pub rejections: u8,
    /// How many of them were for an obstacle.
    obstacles: u8,
    crossings: u16,
    /// The longest attempt.
    pub longest: R,
    /// The length of a pulse that the step now ends before.
    pulse: R,
}

impl<R: Real> Retry<R> {
    pub const FIRST: Self =
        Self { rejections: 0, obstacles: 0, crossings: 0, longest: R::ZERO, pulse: R::INFINITY };
}

impl<R: Real> Jumps<R> {
    pub const NONE: Self = Self {
        leap: R::NAN,
        ahead: [R::NAN; 2],
        behind: [R::NAN; 2],
        hop: Hop::None,
        equation: 0,
        upward: false,
        reversals: 0,
    };

    pub fn restart(&mut self) {
        self.ahead = Self::NONE.ahead;
    }

    /// Lets the model see the second of these times for the first.
    pub fn hold(&mut self, times: [R; 2]) {
        self.behind = times;
    }

    #[inline]
    pub fn model_time(&self, time: R) -> R {
        if time == self.behind[0] { self.behind[1] } else { time }
    }

    /// Keeps the model's times on the sides of the jumps that the interval lies between.
    #[inline]
    pub fn seen_from_inside(&self, mut interval: Interval<R>) -> Interval<R> {
        let Interval { start, end, size, .. } = interval;
        let is_past = |time: R, other: R| if size < R::ZERO { time < other } else { time > other };
        if start == self.behind[0] && is_past(self.behind[1], start) {
            interval.first = self.behind[1];
            interval.last = if is_past(end, interval.first) { end } else { interval.first };
        }
        if !self.ahead[0].is_nan() {
            let last = self.ahead[0] - clearance(self.ahead[0]) * size.signum();
            interval.last = if is_past(interval.last, last) { last } else { interval.last };
        }
        interval
    }
}

/// Which curve a look ahead follows.
#[derive(Clone, Copy)]
enum Route {
    /// The continuation of the last step, or the slope at a restart.
    Onward,
    Trial(Trial),
}

enum Curve<'a, R: Real, S: Clone, C: Capacity> {
    Along(Along<'a, R, S, C>),
    Line(Line<'a, R>),
}

impl<R: Real, S: Step<R>, C: Capacity> Curve<'_, R, S, C> {
    fn path(&self) -> &dyn Path<R> {
        match self {
            Self::Along(path) => path,
            Self::Line(path) => path,
        }
    }
}

impl Route {
    fn curve<'a, R: Real, S: Step<R>, C: Capacity>(
        self,
        steps: &'a Steps<R, S, C>,
        [start, slope]: &'a [impl Deref<Target = [R]>; 2],
        status: Status,
        interval: &Interval<R>,
    ) -> Curve<'a, R, S, C> {
        match (self, steps.accepted().zip(steps.interval())) {
            (Self::Trial(Trial(last)), _) => {
                Curve::Along(Along { steps, last, from: R::ZERO, scale: R::ONE })
            }
            (_, Some((last, before))) if status == Status::Stepping => Curve::Along(Along {
                steps,
                last,
                from: R::ONE,
                scale: interval.size / before.size,
            }),
            _ => Curve::Line(Line { start, toward: slope, by_slope: true, length: interval.size }),
        }
    }
}

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// Crosses any jump that the solver has reached. Returns where the next step must end at the latest.
    #[inline]
    pub(super) fn cross_jumps(&mut self, target: R, retry: &mut Retry<R>) -> Result<R, Error> {
        match self.jumps.ahead[0].is_nan() && self.jumps.hop != Hop::Made {
            true => Ok(target),
            false if self.is_guarded() => self.cross_known_jumps(target, retry),
            false => {
                (self.jumps.ahead, self.jumps.hop) = (Jumps::NONE.ahead, Hop::None);
                Ok(target)
            }
        }
    }

    /// See [`Problem::is_guarded`](crate::problem::Problem::is_guarded).
    #[inline]
    pub(super) fn is_guarded(&mut self) -> bool {
        let time = self.model_time();
        let last = self.steps.last().filter(|_| self.status == Status::Stepping);
        self.problem.is_guarded(time, last.map_or(&*self.origin[0], Step::end))
    }

    #[cold]
    fn cross_known_jumps(&mut self, target: R, retry: &mut Retry<R>) -> Result<R, Error> {
        let (time, sign) = (self.time(), (target - self.time()).signum());
        let [before, after] = self.jumps.ahead;
        if (after - before) * sign > R::ZERO {
            if (before - self.jumps.model_time(time)) * sign > clearance(before) * R::TWO {
                return Ok(if (target - after) * sign > R::ZERO { after } else { target });
            }
            self.jumps.behind = [time, after + clearance(after) * sign];
            self.start_afresh();
            retry.crossings += 1;
        }
        self.jumps.restart();
        self.refresh().map_err(|cause| self.error(cause))?;
        // A model that slides sends the solution straight back.
        while self.jumps.hop == Hop::Made {
            self.jumps.hop = Hop::None;
            if self.jumps.reversals >= MOST_REVERSALS {
                self.jumps.reversals = 0;
                let error = error_at(time, R::ZERO, Cause::Sliding);
                return Err(error.held_back_by(Some(self.jumps.equation as usize), false));
            }
            let size = self.first_step(self.horizon(target)).min((target - time).abs());
            self.clock.size = Some(size);
            let interval = Interval::new(time, time + size * sign, size * sign);
            if let Some(Obstacle::StateJump([_, beyond], jump)) =
                self.look(Route::Onward, interval, Purpose::Jumps)
            {
                self.hop_in_place(Route::Onward, interval, beyond, jump, retry)?;
            }
        }
        Ok(target)
    }

    fn start_afresh(&mut self) {
        self.leave_step();
        (self.status, self.clock.size) = (Status::Stale, None);
    }

    /// The length of the next attempt after a rejection, for which the control would take a
    /// `shorter` one. `None` if a jump has settled what comes next.
    pub(super) fn avoid_obstacle(
        &mut self,
        interval: Interval<R>,
        rejection: &Rejection<R>,
        shorter: R,
        retry: &mut Retry<R>,
    ) -> Result<Option<R>, Error> {
        let length = interval.size.abs();
        let (mut route, mut obstacle) =
            (rejection.trial.map_or(Route::Onward, Route::Trial), rejection.obstacle);
        let guarded = self.is_guarded();
        if obstacle.is_none() && guarded && self.survey.is_of_use(Purpose::Branches) {
            if retry.rejections >= INSIST_AFTER {
                self.survey.insist();
            }
            // A trial that crosses a jump is bent by it, but only it shows one right at a start.
            if retry.rejections % 3 != 2 {
                route = Route::Onward;
            }
            obstacle = self.look(route, interval, Purpose::Branches);
        }
        (retry.rejections, retry.longest) =
            (retry.rejections.wrapping_add(1), retry.longest.max(length));
        let Some(obstacle) = obstacle.filter(|_| guarded) else { return Ok(Some(shorter)) };
        let short_of = |share: R| length * share * R::from_f32(1.0 - GAP);
        let may_cross = retry.crossings < MOST_CROSSINGS;
        let aim = match obstacle {
            Obstacle::TimeJump(times) if may_cross && times != self.jumps.ahead => {
                (self.jumps.ahead, self.clock.size) = (times, Some(length));
                retry.crossings += 1;
                return Ok(None);
            }
            Obstacle::StateJump([before, beyond], jump)
                if may_cross && !C::Slots::HAS_COMPANIONS =>
            {
                if self.hop_in_place(route, interval, beyond, jump, retry)? {
                    return Ok(None);
                }
                self.jumps.hop = Hop::Due;
                short_of(if before > R::ZERO { before } else { beyond })
            }
            Obstacle::Pole(share, _) => length * share.max(R::from_f32(GAP)) * R::from_f32(0.9),
            Obstacle::Pulse([from, to]) if from > to * R::from_f32(GAP) * R::TWO => {
                retry.pulse = length * (to - from);
                short_of(from)
            }
            Obstacle::Pulse([_, to]) => length * to * R::HALF,
            Obstacle::Growth(_) => self
                .longest_for_growth()
                .map_or(shorter, |most| most.max(length * R::from_f32(GAP)).min(shorter)),
            _ => shorter,
        };
        // An aim that has failed before is no better than the control's.
        retry.obstacles = retry.obstacles.saturating_add(1);
        Ok(Some(if retry.obstacles > 2 || (retry.obstacles > 1 && rejection.obstacle.is_none()) {
            aim.min(shorter)
        } else {
            aim
        }))
    }

    #[inline]
    fn longest_for_growth(&self) -> Option<R> {
        self.survey.longest_for_growth(|| {
            // A multistep formula follows far less growth in a step than its order would say.
            let profile = self.stepper.profile();
            if profile.one_step { profile.order } else { 1 }
        })
    }

    /// After a step of this `length` toward `stop`: hops if that is due, and bounds the next step.
    #[inline]
    pub(super) fn allow_for_obstacles(&mut self, stop: R, length: R, retry: &Retry<R>) {
        let Jumps { hop, reversals, .. } = self.jumps;
        let growth = self.longest_for_growth();
        if (retry.obstacles > 0 || growth.is_some() || hop == Hop::Due || reversals > 0)
            && self.is_guarded()
        {
            let most = growth.unwrap_or(R::INFINITY).min(retry.pulse * R::HALF);
            self.clock.size = self.clock.size.map(|size| size.min(most));
            self.hop_if_due(stop, length);
        }
    }

    #[cold]
    fn hop_if_due(&mut self, stop: R, length: R) {
        let (context, Some(step)) = (&self.problem.context, self.steps.last()) else { return };
        let moved =
            context.tolerance.measure(Norm::Max, |i| step.end()[i] - step.value(R::ZERO, i));
        if moved > R::from_f32(PROGRESS) {
            self.jumps.reversals = 0;
        }
        let (time, due) = (self.time(), self.jumps.hop == Hop::Due);
        self.jumps.hop = Hop::None;
        if !due || time == stop || self.status != Status::Stepping {
            return;
        }
        let size = (stop - time).clamp(-length * R::HALF, length * R::HALF);
        let interval = Interval::new(time, time + size, size);
        let Some(Obstacle::StateJump([before, beyond], jump)) =
            self.look(Route::Onward, interval, Purpose::Jumps)
        else {
            return;
        };
        if beyond * size.abs() <= length * R::from_f32(LONGEST_HOP)
            && !self.blurs((beyond - before) * size.abs(), jump)
        {
            let time = self.hop(Route::Onward, interval, beyond, jump);
            self.clock.go_back_to(time);
            if let Some(switches) = self.switches.get_mut() {
                switches.smooth_until = R::ONE + before * size.abs() / length;
            }
        } else {
            let aim = before.max(beyond * R::HALF) * size.abs() * R::from_f32(1.0 - GAP);
            (self.jumps.hop, self.clock.size) =
                (Hop::Due, self.clock.size.map(|size| size.min(aim)));
        }
    }

    /// Whether a sensitivity would be spoilt by the wrong side of a kink for this long, as on a steep ramp.
    fn blurs(&self, time: R, Jump { equation, size }: Jump<R>) -> bool {
        let context = &self.problem.context;
        P::SENSITIVITIES > 0
            && equation >= context.block_len()
            && equation % context.block_len() < context.differential_rows().unwrap_or(0)
            && time * size.abs() * context.tolerance.weights()[equation] > R::from_f32(MOST_BLUR)
    }

    /// Hops without a step, if the way is too short to matter. Returns whether it was.
    fn hop_in_place(
        &mut self,
        route: Route,
        interval: Interval<R>,
        share: R,
        jump: Jump<R>,
        retry: &mut Retry<R>,
    ) -> Result<bool, Error> {
        let (context, way) = (&self.problem.context, share * interval.size.abs());
        let curve = route.curve(&self.steps, &self.origin, self.status, &interval);
        let change = |i| curve.path().value(share, i) - curve.path().value(R::ZERO, i);
        let moved = context
            .tolerance
            .measure(Norm::Max, |i| if context.is_algebraic(i) { R::ZERO } else { change(i) });
        // Only a differential equation tells what it costs to jump so much too early.
        let row =
            if P::SENSITIVITIES > 0 { jump.equation % context.block_len() } else { jump.equation };
        let early = match row < context.differential_rows().unwrap_or(0) {
            true => way * jump.size.abs() * context.tolerance.weights()[jump.equation],
            false => way / (retry.longest.max(interval.size.abs()) * R::EPSILON.sqrt()),
        };
        let unresolved = way <= self.clock.shortest() * R::from_f32(4.0) && !self.blurs(way, jump);
        if retry.crossings >= MOST_CROSSINGS
            || !(moved.max(early) <= R::from_f32(SLIGHT) || unresolved)
        {
            return Ok(false);
        }
        retry.crossings += 1;
        self.jumps.behind = [self.time(), self.hop(route, interval, share, jump)];
        self.refresh().map_err(|cause| self.error(cause)).map(|()| true)
    }

    /// Moves the state to a share of a route. Returns the model's time there.
    fn hop(&mut self, route: Route, interval: Interval<R>, share: R, jump: Jump<R>) -> R {
        self.drop_anchor();
        {
            let curve = route.curve(&self.steps, &self.origin, self.status, &interval);
            let mut beyond = self.problem.context.size.temporary(&mut self.scratch[0], R::ZERO);
            beyond.iter_mut().enumerate().for_each(|(i, x)| *x = curve.path().value(share, i));
            if let Some(slope) = self
                .steps
                .last()
                .filter(|_| self.status == Status::Stepping)
                .and_then(Step::end_slope)
            {
                self.origin[1].copy_from_slice(slope);
            }
            self.origin[0].copy_from_slice(&beyond);
        }
        self.extras.guard().clip(&mut self.origin[0]);
        (self.status, self.clock.size) = (Status::Stale, None);
        let (jumps, equation, upward) =
            (&mut self.jumps, jump.equation as u32, jump.size > R::ZERO);
        // Only the state can slide.
        let own = P::SENSITIVITIES == 0 || jump.equation < self.problem.context.block_len();
        jumps.reversals += u8::from(own && jumps.equation == equation && jumps.upward != upward);
        (jumps.equation, jumps.upward, jumps.hop) = (equation, upward, Hop::Made);
        self.seen_from_inside(interval).time_at(share)
    }

    /// The first obstacle along a route from the current state.
    fn look(
        &mut self,
        route: Route,
        interval: Interval<R>,
        purpose: Purpose,
    ) -> Option<Obstacle<R>> {
        let interval = &self.seen_from_inside(interval);
        let (problem, [state, slope]) = (&mut self.problem, &mut self.origin);
        let of_index_one =
            problem.context.tolerance.highest_index() == 1 && !problem.context.fixed_point_form();
        if const { !FormOf::<R, P::Shape>::IS_ODE }
            && self.status != Status::Stepping
            && of_index_one
        {
            // A restart leaves out the slopes of the algebraic variables.
            let mut found = problem.context.size.temporary(&mut self.scratch[0], R::ZERO);
            found.copy_from_slice(slope);
            problem.find_slope(interval.first, state, &mut found);
            if found.iter().all(|rate| rate.is_finite()) {
                slope.copy_from_slice(&found);
            }
        }
        let curve = route.curve(&self.steps, &self.origin, self.status, interval);
        let (problem, path) = (&mut self.problem, curve.path());
        problem.context.tolerance.weigh(interval.size, |i| path.value(R::ZERO, i).abs());
        self.survey
            .switches(Scene { problem, matrix: self.stepper.matrix(), interval, path }, purpose)
    }
}
