//! What to try when Newton's method fails from the guess as it was given.

use super::newton::{Component, MOST_EVALUATIONS, Search};
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::problem::constraints::Constraints;
use crate::problem::evaluator::{Point, derivative};
use crate::problem::structure::irregular;
use crate::problem::system::{Form, Shape, System};
use crate::scalar::{Real, Scalar};

/// Steps by signs double, so this many leave an overflow whose end is 10¹⁵ scales away, with as many
/// again to find a narrow valley.
const MOST_STEPS_FROM_OVERFLOW: usize = 400;
/// Enough of them to bring the diodes of a circuit down from 10³⁰⁰ to where rounding spares the rest.
const STEPS_DOWNHILL: usize = 40;
/// The edge of an overflow is found to a thousandth of the way back, for this many variables at most.
const BISECTIONS: usize = 10;
const MOST_RETURNS: usize = 100;
/// The ratio and the number of the distances at which other guesses are tried.
const RUNG: f32 = 16.0;
const RUNGS: usize = 8;

/// One way to solve the equations from the current point.
pub type Attempt<'a, 's, R, D, P> = dyn FnMut(&mut Search<'s, R, D, P>) -> Result<(), Cause> + 'a;

impl<'s, R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Search<'s, R, D, P> {
    /// Makes the attempt from the given point and, while it fails, from others with the same
    /// differential part. On an error the point is the given one.
    pub fn try_guesses(&mut self, attempt: &mut Attempt<'_, 's, R, D, P>) -> Result<(), Cause> {
        let Err(mut cause) = self.try_here(attempt) else { return Ok(()) };
        let is_final = matches!(
            cause,
            Cause::OffConstraints { .. } | Cause::Unsuitable(_) | Cause::OutOfMemory { .. }
        );
        if !is_final && self.try_elsewhere(attempt, &mut cause) {
            return Ok(());
        }
        self.return_to(|component| component.given);
        Err(cause)
    }

    /// Seeks a root on this side of every pole, and then any. On an error the point is as it was.
    pub fn try_here(&mut self, attempt: &mut Attempt<'_, 's, R, D, P>) -> Result<(), Cause> {
        self.remember(|component| &mut component.guess);
        (self.confined, self.cuts) = (true, 0);
        loop {
            let outcome = attempt(self).and_then(|()| self.check_signs());
            if outcome.is_ok() {
                return outcome;
            }
            self.return_to(|component| component.guess);
            if !core::mem::take(&mut self.confined) || self.cuts == 0 {
                return outcome;
            }
        }
    }

    /// Returns whether an attempt succeeded. If not, `cause` is the most telling one.
    #[cold]
    fn try_elsewhere(&mut self, attempt: &mut Attempt<'_, 's, R, D, P>, cause: &mut Cause) -> bool {
        let is_singular = |cause: &Cause| {
            matches!(cause, Cause::NotIndexOne | Cause::IndexTooLow { .. } | Cause::SingularModel)
        };
        let undefined = matches!(cause, Cause::UndefinedAtStart { .. });
        // The other guesses share the budget of one search.
        let last_evaluation = self.context.stats.evaluations + MOST_EVALUATIONS;
        let mut succeeds = |search: &mut Self, cause: &mut Cause, tells: bool| {
            if search.context.stats.evaluations > last_evaluation {
                return false;
            }
            let outcome = search.try_here(attempt);
            *cause = match outcome {
                Err(Cause::UndefinedAtStart { .. }) | Ok(()) => *cause,
                Err(again @ Cause::OffConstraints { .. }) => again,
                Err(again) if tells => again,
                Err(_) => *cause,
            };
            outcome.is_ok()
        };
        // The guess may sit on a singular point, as 0 does for y² = 4 or ln y = x.
        if undefined || is_singular(cause) {
            self.displace(R::ONE);
            if succeeds(self, cause, !undefined) {
                return true;
            }
            self.return_to(|component| component.given);
        }
        if undefined && self.follow_signs(MOST_STEPS_FROM_OVERFLOW, true) {
            if succeeds(self, cause, false) {
                return true;
            }
            self.return_to_edge();
        }
        if self.approach_loosely() && succeeds(self, cause, false) {
            return true;
        }
        if self.follow_signs(STEPS_DOWNHILL, false) && succeeds(self, cause, false) {
            return true;
        }
        let mut distance = R::ONE;
        for _ in 0..if is_singular(cause) { 0 } else { RUNGS } {
            distance *= R::from_f32(RUNG);
            for side in [distance, -distance] {
                self.return_to(|component| component.given);
                self.displace(side);
                if succeeds(self, cause, false) {
                    return true;
                }
            }
        }
        false
    }

    /// Moves the algebraic variables by about `distance` hundredths of their scales.
    pub fn displace(&mut self, distance: R) {
        if D::Form::IS_IMPLICIT {
            self.differentiate();
        }
        for (i, &value) in self.state.iter().enumerate() {
            let offset = distance * irregular::<R>(i) * self.context.tolerance.scale(i, value);
            self.constraints.defect[i] = if i < self.len { offset } else { R::ZERO };
        }
        self.move_algebraic_part();
    }

    /// Moves the slopes a little. They have no scale but their own.
    pub fn displace_slope(&mut self) {
        for (i, slope) in self.slope.iter_mut().enumerate() {
            *slope += irregular::<R>(i) * (slope.abs() + R::ONE);
        }
    }

    /// Adds the algebraic part of the constraints' `defect` to the state.
    pub fn move_algebraic_part(&mut self) {
        self.keep_algebraic_part();
        self.state.iter_mut().zip(&*self.constraints.change).for_each(|(x, &change)| *x += change);
    }

    /// Lowers the defect by the signs of its derivatives alone, which an overflow leaves intact.
    /// Each variable's step doubles while its sign holds, and halves when that turns (Riedmiller and
    /// Braun's Rprop). Returns whether it has moved to a point where the equations are finite.
    fn follow_signs(&mut self, most_steps: usize, until_finite: bool) -> bool {
        self.line.components.iter_mut().for_each(|component| component.direction = [R::ZERO; 2]);
        if D::Form::IS_IMPLICIT {
            self.differentiate();
        }
        let mut moved = false;
        for _ in 0..most_steps {
            if self.find_gradient() && until_finite {
                break;
            }
            // Where one overflow leads to the next, turning back would only return to the first.
            let goes_on = |x: &Component<R>| {
                x.change[0] != R::ZERO && x.change[0] * x.direction[0] <= R::ZERO
            };
            let (waits, mut moves) =
                (until_finite && self.line.components.iter().any(goes_on), false);
            self.constraints.defect.fill(R::ZERO);
            for (i, x) in self.line.components.iter_mut().enumerate().take(self.len) {
                let mut steps = [R::ZERO; 2];
                for part in (0..2).filter(|&part| x.change[part].abs() > R::ZERO) {
                    let (last, downhill) = (x.direction[part], -x.change[part].signum());
                    let value = [self.state[i], self.slope[i]][part];
                    steps[part] = match last * downhill {
                        along if along > R::ZERO => last * R::TWO,
                        along if along < R::ZERO && waits => continue,
                        along if along < R::ZERO => -last * R::HALF,
                        _ => downhill * irregular::<R>(i) * self.context.tolerance.scale(i, value),
                    };
                    (x.direction[part], moves) = (steps[part], true);
                }
                self.constraints.defect[i] = steps[0];
                self.slope[i] += steps[1];
            }
            if !moves {
                break;
            }
            self.move_algebraic_part();
            moved = true;
        }
        moved && self.check_defined().is_ok() && self.state.iter().all(|value| value.is_finite())
    }

    /// Moves each variable back toward its guess, as far as the equations stay finite. The way out of
    /// an overflow may end far beyond it, where diodes are off and their equations flat.
    fn return_to_edge(&mut self) {
        // One variable may make way for another, so each has several turns.
        let mut left = MOST_RETURNS;
        for i in (0..self.len).cycle().take(self.len * self.len.min(MOST_RETURNS)) {
            let mut way = self.line.components[i].given[0] - self.state[i];
            if way == R::ZERO || left == 0 {
                continue;
            }
            left -= 1;
            for _ in 0..BISECTIONS {
                way *= R::HALF;
                self.remember(|component| &mut component.base);
                self.constraints.defect.fill(R::ZERO);
                self.constraints.defect[i] = way;
                self.move_algebraic_part();
                if !self.has_finite_derivatives() {
                    self.return_to(|component| component.base);
                }
            }
        }
    }

    /// They overflow before the values do. The direction is long, to leave a margin.
    fn has_finite_derivatives(&mut self) -> bool {
        let at = Point { time: self.time, state: self.state, slope: self.slope };
        let direction = |i: usize| (irregular::<R>(i) * R::from_f32(1e6), R::ZERO);
        let mut finite = false;
        self.context.stats.evaluations += 1;
        self.model.along(self.context, at, R::ZERO, direction, |rates| {
            finite = rates[..self.len]
                .iter()
                .all(|&rate| (rate.value() + derivative::<R>(rate)).is_finite());
        });
        finite
    }

    /// Sets each `change` to a gradient of the defect's norm, in which an infinite equation outweighs
    /// all others. Returns whether the equations and their derivatives are finite.
    fn find_gradient(&mut self) -> bool {
        self.evaluate();
        let Self { model, context, constraints, line, len, .. } = self;
        let Constraints { defect: weights, change: gradient, .. } = &mut **constraints;
        let mut finite = weights[..*len].iter().all(|value| value.is_finite());
        let largest = weights[..*len].iter().fold(R::MIN_POSITIVE, |most, x| most.max(x.abs()));
        for weight in &mut weights[..*len] {
            *weight = if weight.abs() == largest { weight.signum() } else { *weight / largest };
        }
        let at = Point { time: self.time, state: self.state, slope: self.slope };
        let (layout, most) = (&context.layout, R::MAX / R::from_usize(16 * (*len + 1)));
        for part in (0..1 + usize::from(D::Form::IS_IMPLICIT && !self.all_guessed)).rev() {
            gradient.fill(R::ZERO);
            for colour in 0..layout.colours() {
                let seed = |i, of| {
                    if of == part && i < *len && layout.colour_of(i) == colour {
                        R::ONE
                    } else {
                        R::ZERO
                    }
                };
                model.along(
                    context,
                    at,
                    R::ZERO,
                    |i| (seed(i, 0), seed(i, 1)),
                    |rates| {
                        layout.for_each_in_colour(colour, |to| {
                            let rate: R = derivative(rates[to.row]);
                            // A variable whose whole scale is lost in the equation's rounding has no say.
                            let reach = rate.abs()
                                * context.tolerance.scale(to.column, at.state[to.column]);
                            if part == 0 && reach < weights[to.row].abs() * largest * R::EPSILON {
                                return;
                            }
                            let term = weights[to.row] * rate.clamp(-most, most);
                            finite &= rate.is_finite();
                            gradient[to.column] += if term.is_finite() { term } else { R::ZERO };
                        });
                    },
                );
            }
            for (component, &slope) in line.components.iter_mut().zip(&**gradient) {
                component.change =
                    if part == 1 { [R::ZERO, slope] } else { [slope, component.change[1]] };
            }
        }
        if !D::Form::IS_IMPLICIT || self.all_guessed {
            line.components.iter_mut().for_each(|component| component.change[1] = R::ZERO);
        }
        if !self.all_guessed {
            constraints.find_projector(context);
            line.components.iter_mut().for_each(|component| component.change[0] = R::ZERO);
            constraints.for_each_null_entry(context, |row, column, weight| {
                line.components[column].change[0] += weight * constraints.change[row];
            });
        }
        finite
    }
}
