//! Whether the switches along a path stand in the way of the step.

use super::search::{Found, Search, Walk};
use super::{Jump, Obstacle, Purpose, Scene};
use crate::iteration::evidence::{Claim, Component};
use crate::linalg::size::Size;
use crate::problem::Norm;
use crate::problem::context::Context;
use crate::problem::evaluator::Point;
use crate::problem::lost::THOROUGH;
use crate::problem::system::{Form, FormOf, System};
use crate::scalar::watch::{Classes, Source, Switches};
use crate::scalar::{Lanes, Real};

/// A switch is looked at from this many times the width of its bracket, which is clear of rounding,
/// and again from this many times further. A jump is the same from both, and a pole larger close up.
const STAND_OFF: f32 = 8.0;
/// Between two switches, a defect that causes an error of this many tolerances is something that the
/// step has missed. Less is usual near a kink that the error test has seen.
const MISSED: f32 = 4.0;
/// An error of this many shows that the search pays, and not merely a rough dense output.
const GROSSLY_MISSED: f32 = 1000.0;
/// The evaluations that a shortened step costs, for the budget.
const STEP_COST: u16 = 25;
/// After a failed step, a jump counts from this many tolerances over its length. An iteration fails
/// on far less than the error test does.
const LEAST_JUMP_AFTER_FAILURE: f32 = 0.01;
/// A switch before this share of a step is seen about as sharply as the state can show it.
const CLOSE: f32 = 0.01;

/// Room for two pairs of defects.
type Defects<'a, R> = [&'a mut [[R; 2]]; 2];

/// The position of the largest of some sizes, unless none is above zero.
pub fn position_of_largest<R: Real>(len: usize, size: impl Fn(usize) -> R) -> Option<usize> {
    let larger =
        |most: (Option<usize>, R), i| if size(i) > most.1 { (Some(i), size(i)) } else { most };
    (0..len).fold((None, R::ZERO), larger).0
}

impl<R: Real, P: System<Real = R>> Search<'_, '_, '_, R, P> {
    /// Goes from switch to switch, given what the whole path holds.
    #[cold]
    pub fn first_obstacle(
        &mut self,
        whole: Switches<R>,
        [first, second]: Defects<R>,
    ) -> Option<Obstacle<R>> {
        let accepting =
            matches!(self.purpose, Purpose::Acceptance | Purpose::AcceptanceWithoutHops);
        let (mut walk, mut from, mut before) = (Walk::new(whole), R::ZERO, Classes::NONE);
        loop {
            let found = self.next_switch(&mut walk);
            let classes = found.as_ref().map_or(Classes::NONE, |found| found.switches.possible());
            let [to, next] = found.as_ref().map_or([R::ONE; 2], |found| found.bracket);
            match &found {
                Some(found) if found.switches.sure() == Classes::NONE => {
                    if accepting && self.is_missed(next, Classes::PEAK, [first, second]) {
                        return Some(Obstacle::Pulse([to, next]));
                    }
                    continue;
                }
                // The equations of sensitivities jump at a kink.
                Some(found) if classes.meets(!Classes::KINKS) || P::SENSITIVITIES > 0 => {
                    if let Some(obstacle) = self.discontinuity(found, [first, second]) {
                        self.budget.reward(classes);
                        return Some(obstacle);
                    }
                    // Plain code is looked at where one of its inputs passes through zero.
                    let opaque = THOROUGH && found.switches.source().has(Source::OPAQUE);
                    if opaque && accepting && self.is_missed(next, Classes::PEAK, [first, second]) {
                        return Some(Obstacle::Pulse([to, next]));
                    }
                }
                _ => {}
            }
            let (around, middle) = (before | classes, from + (to - from) * R::HALF);
            let bounded = around.meets(Classes::KINKS | Classes::BRANCHES) && to > from;
            if accepting && bounded && self.is_missed(middle, around, [first, second]) {
                return Some(Obstacle::Pulse([from, to]));
            }
            found?;
            (from, before) = (next, classes);
        }
    }

    /// Sets a column of `defects` to the model's at a share of the path, with the slope at another.
    fn defect(&mut self, [share, sloped]: [R; 2], defects: &mut [[R; 2]], column: usize) {
        let time = self.time_at(share);
        let Scene { problem, path, .. } = &mut self.scene;
        let [state, slope, defect] = &mut *self.values;
        let size = problem.context.size;
        let mut state = size.temporary(state, R::ZERO);
        let mut slope = size.temporary(slope, R::ZERO);
        let mut defect = size.temporary(defect, R::ZERO);
        for i in 0..size.len() {
            (state[i], slope[i]) = (path.value(share, i), path.slope(sloped, i));
        }
        problem.model.defect(
            &mut problem.context,
            Point { time, state: &state, slope: &slope },
            &mut defect,
        );
        defects.iter_mut().zip(&*defect).for_each(|(row, &defect)| row[column] = defect);
    }

    /// Turns the first column of `defects` into the errors that they cause. Returns the largest of the
    /// leading `rows`, in tolerances, and the change of slope that goes with a unit error if a matrix was used.
    fn error(&mut self, defects: &mut [[R; 2]], rows: usize) -> (R, Option<R>) {
        let Scene { problem, matrix, interval, .. } = &mut self.scene;
        defects.iter_mut().for_each(|row| row[1] = R::ZERO);
        let rate = matrix.as_mut().and_then(|matrix| matrix.filter(&problem.context, defects));
        // Such is the filter of a few stages, for a problem that is not stiff.
        let factor = if rate.is_some() { R::ONE } else { interval.size * R::from_f32(0.25) };
        let weights = problem.context.tolerance.weights();
        let size = |i: usize| defects[i][0].abs().larger(defects[i][1]) * factor * weights[i];
        (Norm::Max.of(rows, size), rate)
    }

    /// Whether the model at a share of the step is not what the step took it for.
    fn is_missed(&mut self, share: R, classes: Classes, [raw, errors]: Defects<R>) -> bool {
        let spent = self.scene.problem.context.stats.evaluations;
        self.defect([share; 2], raw, 0);
        let overflows = raw.iter().any(|row| row[0].abs() > R::MAX.sqrt());
        errors.copy_from_slice(raw);
        // Sensitivities may feel a pulse that the state does not.
        let (mut error, rate) = self.error(errors, raw.len());
        if let Some(rate) = rate.filter(|_| error <= R::from_f32(MISSED)) {
            let (time, path) = (self.time_at(share), self.scene.path);
            let component = |context: &Context<R, P::Shape>, i: usize| Component {
                at: [path.value(share, i), path.slope(share, i)],
                correction: [errors[i][0], errors[i][0] * rate],
                tolerance: R::from_f32(MISSED) / context.tolerance.weights()[i],
            };
            let claim = Claim { time, size: error / R::from_f32(MISSED), rate, component };
            if !claim.holds(self.scene.problem, self.values, raw) {
                error = R::from_f32(GROSSLY_MISSED);
            }
        }
        // The dense output may stray out of the model's domain, which tells nothing. An overflow does.
        if !error.is_finite() {
            error = if overflows { R::INFINITY } else { R::ZERO };
        }
        let missed = error > R::from_f32(MISSED);
        let spent = (self.scene.problem.context.stats.evaluations - spent) as u16;
        match error >= R::from_f32(GROSSLY_MISSED) {
            true => self.budget.reward(classes),
            false => self.budget.charge(
                classes,
                (self.doubts, raw.len()),
                spent + if missed { STEP_COST } else { 0 },
            ),
        }
        missed
    }

    /// Sets the first column of `change` to that of the defect across a bracket, which is first
    /// widened by `factor`. Returns the wider one.
    fn change_across(&mut self, [low, high]: [R; 2], factor: R, change: &mut [[R; 2]]) -> [R; 2] {
        let reach = (high - low) * (factor - R::ONE) * R::HALF;
        let wider = [(low - reach).max(R::ZERO), (high + reach).min(R::ONE)];
        // A path that matches the model at both ends would hide the change in its own slope.
        let sloped = if FormOf::<R, P::Shape>::IS_IMPLICIT { wider } else { [wider[0]; 2] };
        (0..2).for_each(|side| self.defect([wider[side], sloped[side]], change, side));
        self.budget.charge(self.sought, (self.doubts, change.len()), 2);
        change.iter_mut().for_each(|row| row[0] = row[1] - row[0]);
        wider
    }

    /// Widens a bracket until the state moves in it. The two sides of a comparison may be equal for a
    /// while, and the bracket lie at the end of that where `<=` does not jump.
    fn clear_of_rounding(&self, [low, high]: [R; 2]) -> [R; 2] {
        let Scene { problem, path, .. } = &self.scene;
        let plateau = |i: usize| {
            let change = path.value(R::ONE, i) - path.value(R::ZERO, i);
            if change == R::ZERO { R::ZERO } else { path.value(low, i) / change }
        };
        let roundings = Norm::Max.of(problem.context.block_len(), plateau);
        // A component that hardly moves is not the one that switches.
        let reach = roundings.min(R::EPSILON.cbrt().recip()) * R::EPSILON * R::HALF;
        [(low - reach).max(R::ZERO), (high + reach).min(R::ONE)]
    }

    /// The jump or the pole at a switch, if it is one and is large enough to matter.
    fn discontinuity(&mut self, found: &Found<R>, [near, far]: Defects<R>) -> Option<Obstacle<R>> {
        let (sure, stand_off) = (found.switches.sure(), R::from_f32(STAND_OFF));
        let found_in = match sure.meets(Classes::POLE | Classes::BRANCH_IN_TIME) {
            true => found.bracket,
            false => self.clear_of_rounding(found.bracket),
        };
        let bracket = self.change_across(found_in, stand_off, near);
        let divides = sure.meets(Classes::POLE);
        let unbounded = divides && self.enclose(bracket).source().has(Source::UNBOUNDED);
        if divides && !unbounded && self.is_blurred(bracket) {
            return Some(Obstacle::Pulse([bracket[0], R::ONE]));
        }
        // So short a step has been cut for this pole, and can no longer show how large it is.
        if unbounded && bracket[1] - bracket[0] > R::EPSILON.sqrt().sqrt() {
            let equation =
                position_of_largest(self.scene.problem.context.block_len(), |i| near[i][0].abs());
            return Some(Obstacle::Pole(bracket[0], equation?));
        }
        self.largest_jump(near, far, unbounded)?;
        let wider = self.change_across(bracket, stand_off, far);
        // At an end of the path there is no room to stand further off.
        let cramped = wider[0] == R::ZERO || wider[1] == R::ONE;
        let mut pole = false;
        for ([near, _], &[far, _]) in near.iter_mut().zip(&*far) {
            let grows =
                unbounded && near.is_finite() && (cramped || near.abs() > far.abs() * R::TWO);
            let stays = match divides {
                // The rounding at a removable singularity is not the same twice.
                true => (*near - far).abs() < near.abs() * R::from_f32(1e-3),
                false => near.abs() > far.abs() * R::HALF,
            };
            *near = if grows || stays { *near } else { R::ZERO };
            pole |= grows && *near != R::ZERO;
        }
        let jump = self.largest_jump(near, far, pole)?;
        match self.purpose {
            _ if pole => Some(Obstacle::Pole(bracket[0], jump.equation)),
            Purpose::Poles => None,
            _ if sure.meets(Classes::BRANCH_IN_TIME) => Some(self.time_jump(found.bracket)),
            Purpose::AcceptanceWithoutHops => None,
            _ => Some(Obstacle::StateJump(bracket, jump)),
        }
    }

    /// The largest of the changes in the first column of `change`, if the step would feel it. One in the
    /// state comes before any in its sensitivities.
    fn largest_jump(
        &mut self,
        change: &[[R; 2]],
        errors: &mut [[R; 2]],
        pole: bool,
    ) -> Option<Jump<R>> {
        let own = self.largest_among(change, errors, pole, self.scene.problem.context.block_len());
        match P::SENSITIVITIES > 0 && own.is_none() && !pole {
            true => self.largest_among(change, errors, pole, change.len()),
            false => own,
        }
    }

    /// The same among the leading `rows`.
    #[inline]
    fn largest_among(
        &mut self,
        change: &[[R; 2]],
        errors: &mut [[R; 2]],
        pole: bool,
        rows: usize,
    ) -> Option<Jump<R>> {
        errors.copy_from_slice(change);
        let (filtered, _) = self.error(errors, rows);
        let (context, h) = (&self.scene.problem.context, self.scene.interval.size);
        let size = |i: usize| (change[i][0] * h * context.tolerance.weights()[i]).abs();
        let equation = position_of_largest(rows, size)?;
        // A stiff matrix hides a jump that switches the stiffness off, and the pole that makes it
        // stiff. In a constraint, nothing else tells whether a pole is small.
        let differential = context.differential_rows().unwrap_or(0);
        let unfiltered = match P::SENSITIVITIES {
            0 => Norm::Max.of(differential, size),
            _ => Norm::Max.of(rows, |i| {
                if i % context.block_len() < differential { size(i) } else { R::ZERO }
            }),
        };
        let in_constraint = pole && (differential..context.block_len()).any(|i| size(i) > R::ZERO);
        let least = match self.purpose {
            Purpose::Branches | Purpose::Jumps => R::from_f32(LEAST_JUMP_AFTER_FAILURE),
            _ => R::ONE,
        };
        let felt = in_constraint || unfiltered > least || filtered > least * R::from_f32(0.25);
        felt.then_some(Jump { equation, size: change[equation][0] })
    }

    /// Whether a component has lost nearly all its digits on the way to a bracket. A pole might
    /// then hide beside the zero of its numerator, and show from a start that is closer.
    fn is_blurred(&self, [low, high]: [R; 2]) -> bool {
        let Scene { problem, path, .. } = &self.scene;
        let lost = |i: usize| {
            let start = path.value(R::ZERO, i).abs();
            let left = path.value(low, i).abs();
            start * problem.context.tolerance.weights()[i] > R::ONE
                && left < start * (high - low) * R::from_f32(STAND_OFF * STAND_OFF)
        };
        self.purpose == Purpose::Acceptance
            && low > R::from_f32(CLOSE)
            && (0..problem.context.block_len()).any(lost)
    }

    /// Narrows a bracket of a few roundings down to neighbouring times.
    fn time_jump(&mut self, bracket: [R; 2]) -> Obstacle<R> {
        let [mut before, mut after] = bracket.map(|share| self.time_at(share));
        for _ in 0..6 {
            let middle = before + (after - before) * R::HALF;
            if middle == before || middle == after {
                break;
            }
            let switches = self.enclose_at([bracket[0]; 2], [before, middle]);
            *if switches.sure().meets(Classes::BRANCH_IN_TIME) {
                &mut after
            } else {
                &mut before
            } = middle;
        }
        Obstacle::TimeJump([before, after])
    }
}
