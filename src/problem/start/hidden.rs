//! Consistent values at any index, from the equations and their derivatives in time.
//!
//! Jets give those derivatives exactly, so a consistent point has no defect and stays where it is.
//! The variables are found in stages, as in Pryce's method: stage k solves the equations with k - 1
//! derivatives for the variables of index k or less. Newton's matrix is the pencil at the point.
//!
//! A differential variable that is off the constraints moves as an impulse of the constraint forces
//! would move it. That keeps momentum and charge, and depends on no unit.

use super::newton::{Equations, MOST_ITERATIONS, NEGLIGIBLE, Search};
use super::workspace::{JET_ORDER, Jet, Workspace};
use super::{OUT_OF_FILL, StartOptions};
use crate::error::{Cause, Culprits};
use crate::linalg::layout::{Layout, Position};
use crate::linalg::size::Size;
use crate::problem::constraints::Constraints;
use crate::problem::derivatives::time_series;
use crate::problem::evaluator::Point;
use crate::problem::structure::{Inspector, Irregular, Pencil, Reduction};
use crate::problem::system::{Form, Shape, System};
use crate::scalar::{JetParts, Real};

/// Variables of a higher index keep their guesses.
const MOST_STAGES: u8 = JET_ORDER as u8 + 1;
const FACTORIALS: [f32; JET_ORDER + 1] = [1.0, 1.0, 2.0, 6.0];
/// A correction within the first multiple of its round-off is dropped, so that noise in one variable
/// does not hide progress in the others. If all are within the second, the search ends.
const NOISE: [f32; 2] = [2.0, 64.0];

impl From<Irregular> for Cause {
    fn from(irregular: Irregular) -> Self {
        match irregular {
            Irregular::Singular => Self::SingularModel,
            Irregular::OutOfRoom => OUT_OF_FILL,
        }
    }
}

/// Sets each `change` to derivative `order` of the last solve, for the variables that are `sought`.
/// Returns whether all are round-off.
pub fn read_changes<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>>(
    search: &mut Search<'_, R, D, P>,
    reduction: &Reduction<R, D>,
    (part, order): (usize, usize),
    sought: impl Fn(usize) -> bool,
) -> bool {
    let mut at_round_off = true;
    for (i, component) in search.line.components.iter_mut().enumerate().take(search.len) {
        let change = reduction.get(i, order);
        let counts = sought(i) && !change.is_within(NOISE[0]);
        component.change[part] = if counts { change.value } else { R::ZERO };
        at_round_off &= !counts || change.is_within(NOISE[1]);
    }
    at_round_off
}

/// The equations of one stage.
struct Stage<'a, R: Real, D: Shape<R>> {
    workspace: &'a mut Workspace<R, D>,
    number: u8,
    /// Whether the pencil is of a point that is negligibly far from the current one.
    current: bool,
    /// Whether the number of constraints has changed on the way.
    rank_changed: bool,
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Equations<R, D, P> for Stage<'_, R, D> {
    fn linearise(&mut self, search: &mut Search<'_, R, D, P>, first: bool) -> Result<(), Cause> {
        if !(first && self.current) {
            let before = self.workspace.reduction.shift_count();
            search.reduce(&mut self.workspace.reduction).map_err(|irregular| match irregular {
                Irregular::Singular => Cause::Inconsistent,
                Irregular::OutOfRoom => OUT_OF_FILL,
            })?;
            self.rank_changed |= self.workspace.reduction.shift_count() != before;
        }
        // An implicit problem's slope may move far in a last, negligible step.
        self.current = !D::Form::IS_IMPLICIT;
        Ok(())
    }

    /// The derivatives in which the equations are linear are found anew at each point. Each pass
    /// makes one more of their orders right.
    fn correct(&mut self, search: &mut Search<'_, R, D, P>) -> bool {
        let (number, orders) = (self.number, usize::from(self.number));
        let known = 1 + usize::from(D::Form::IS_IMPLICIT);
        for (i, derivatives) in self.workspace.derivatives.iter_mut().enumerate() {
            derivatives.fill(R::ZERO);
            derivatives[..known].copy_from_slice(&[search.state[i], search.slope[i]][..known]);
        }
        for _ in 0..orders {
            search.set_defects(self.workspace, orders);
            let Workspace { reduction, derivatives, .. } = &mut *self.workspace;
            let point = &search.constraints.point;
            reduction.solve(&Pencil { context: search.context, point, reversed: false }, orders);
            for (i, derivatives) in derivatives.iter_mut().enumerate() {
                (known..=orders).for_each(|k| derivatives[k] += reduction.get(i, k).value);
            }
        }
        let reduction = &self.workspace.reduction;
        let last = number >= reduction.highest_degree();
        let mut at_round_off =
            read_changes(search, reduction, (0, 0), |i| reduction.degree(i) <= number);
        if D::Form::IS_IMPLICIT {
            at_round_off &=
                read_changes(search, reduction, (1, 1), |i| last || reduction.degree(i) < number);
        } else {
            search.line.components.iter_mut().for_each(|component| component.change[1] = R::ZERO);
        }
        at_round_off
    }

    fn seeks_slope(&self, i: usize) -> bool {
        D::Form::IS_IMPLICIT && self.workspace.reduction.degree(i) < self.number
    }

    fn lag(&self) -> u8 {
        2 * (self.number - 1)
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Search<'_, R, D, P> {
    /// Moves the point onto the constraints and their derivatives, or refuses it.
    pub fn solve_hidden(
        &mut self,
        workspace: &mut Workspace<R, D>,
        options: StartOptions,
        most_index: u8,
    ) -> Result<(), Cause> {
        let check_index = |reduction: &Reduction<R, D>| match reduction.highest_degree() {
            shown if shown > most_index => Err(Cause::IndexTooLow { shown }),
            _ => Ok(()),
        };
        self.leave_degenerate_guess(&mut workspace.reduction)?;
        check_index(&workspace.reduction)?;
        if self.solve_stages(workspace)? {
            // Constraints that were there only on the way have moved the differential part.
            self.restore_differential_part();
            self.reduce(&mut workspace.reduction)?;
            self.solve_stages(workspace)?;
        }
        check_index(&workspace.reduction)?;
        self.undo_negligible_moves();
        self.check_signs()?;
        if workspace.reduction.highest_degree() > 1 && !options.projects {
            self.check_differential_part(|i| workspace.reduction.degree(i))?;
        }
        if !D::Form::IS_IMPLICIT {
            // The equations that were solved do not settle the slopes of the highest index.
            let Workspace { reduction, derivatives, .. } = &*workspace;
            for (i, slope) in self.slope.iter_mut().enumerate() {
                let known = reduction.degree(i) <= 1 && derivatives[i][1].is_finite();
                *slope = if known { derivatives[i][1] } else { R::ZERO };
            }
        }
        if options.detects_index {
            let Workspace { reduction, indices, .. } = workspace;
            let (mut inspector, at) = self.inspector(reduction);
            inspector.find_indices(at, indices);
            self.context.tolerance.set_indices(|i| indices[i].min(most_index));
        }
        Ok(())
    }

    /// Names the variables whose index is above `declared`, or what makes the model singular.
    pub fn find_culprits(&mut self, workspace: &mut Workspace<R, D>, declared: u8) -> Culprits {
        let Workspace { reduction, indices, .. } = workspace;
        let _ = self.leave_degenerate_guess(reduction);
        let (mut inspector, at) = self.inspector(reduction);
        let culprits = inspector.find_culprits(at, declared, indices);
        self.return_to(|component| component.given);
        culprits
    }

    fn inspector<'a>(
        &'a mut self,
        reduction: &'a mut Reduction<R, D>,
    ) -> (Inspector<'a, R, D, P>, Point<'a, R>) {
        let Self { model, context, constraints, line, .. } = self;
        let at = Point { time: self.time, state: self.state, slope: self.slope };
        (Inspector { model, context, constraints, tracers: &mut line.tracers, reduction }, at)
    }

    fn reduce(&mut self, reduction: &mut Reduction<R, D>) -> Result<(), Irregular> {
        let (mut inspector, at) = self.inspector(reduction);
        inspector.reduce(at)
    }

    /// Moves off a guess at which the equations happen to lose rank, as 0 is for y² = x. There they
    /// would seem to constrain x. Leaves the pencil reduced.
    fn leave_degenerate_guess(&mut self, reduction: &mut Reduction<R, D>) -> Result<(), Irregular> {
        let mut count =
            |search: &mut Self| search.reduce(reduction).map(|()| reduction.shift_count());
        self.remember(|component| &mut component.base);
        if D::Form::IS_IMPLICIT {
            self.displace_slope();
        }
        self.displace(R::EPSILON.sqrt().sqrt() * R::from_f32(50.0));
        self.line.components.iter_mut().enumerate().for_each(|(i, component)| {
            component.direction = [self.state[i], self.slope[i]];
        });
        let verdict = self.model.pattern_holds();
        let nearby = count(self);
        self.model.set_verdict(verdict);
        self.return_to(|component| component.base);
        let here = count(self);
        if nearby.is_ok_and(|nearby| here.is_err() || here.is_ok_and(|here| nearby < here)) {
            self.return_to(|component| component.direction);
            return count(self).map(drop);
        }
        here.map(drop)
    }

    /// Starts from a reduced pencil. Returns whether the number of constraints changed on the way.
    fn solve_stages(&mut self, workspace: &mut Workspace<R, D>) -> Result<bool, Cause> {
        let mut stage = Stage { workspace, number: 1, current: true, rank_changed: false };
        loop {
            let moved = self.converge(&mut stage, MOST_ITERATIONS)?;
            let highest = stage.workspace.reduction.highest_degree().min(MOST_STAGES);
            if stage.number >= highest {
                break;
            } else if moved && stage.number == 1 && highest > 2 {
                self.restore_velocities();
                stage.current = false;
            }
            stage.number += 1;
        }
        // Slopes that are not sought may still bear on the others, one order at a time.
        for _ in 1..if D::Form::IS_IMPLICIT { stage.number } else { 0 } {
            self.converge(&mut stage, MOST_ITERATIONS)?;
        }
        Ok(stage.rank_changed)
    }

    /// Sets the first `orders` derivatives of the defect, along the variables' derivatives.
    #[inline(never)]
    fn set_defects(&mut self, workspace: &mut Workspace<R, D>, orders: usize) {
        let Workspace { reduction, derivatives, jets, .. } = workspace;
        let (context, factorial) = (&mut *self.context, |k: usize| R::from_f32(FACTORIALS[k]));
        let [mut state, mut slope, mut rates] =
            jets.each_mut().map(|jets| context.size.temporary(jets, R::ZERO.into()));
        let jet = |from: &[R]| {
            Jet::<R>::from_parts(from[0], core::array::from_fn(|k| from[k + 1] / factorial(k + 1)))
        };
        for (i, derivatives) in derivatives.iter().enumerate() {
            (state[i], slope[i]) = (jet(derivatives), jet(&derivatives[1..]));
        }
        context.stats.evaluations += 1;
        let time = time_series::<R, R, JET_ORDER>(self.time, R::ONE);
        self.model.system.rhs(time, &state, &slope, &mut rates);
        for order in 0..orders {
            self.constraints
                .sum_terms(context, |i| [derivatives[i][order], derivatives[i][order + 1]]);
            let Constraints { defect, change: terms, .. } = &mut *self.constraints;
            for (defect, rate) in defect.iter_mut().zip(&*rates) {
                let (value, rest) = rate.into_parts();
                *defect = if order == 0 { value } else { rest[order - 1] * factorial(order) };
            }
            context.for_each_mass(|row, column, mass| {
                defect[row] -= mass * derivatives[column][order + 1];
            });
            for (row, &defect) in defect.iter().enumerate() {
                // A derivative that does not exist, as of √x at 0, is mostly one that nothing needs.
                match order == 0 || (defect + terms[row]).is_finite() {
                    true => reduction.set(row, order, defect, terms[row]),
                    false => reduction.set(row, order, R::ZERO, R::ZERO),
                }
            }
        }
    }

    /// A jump in position drags other bodies along through a damper, which is no part of being
    /// consistent. So of the differential variables, only those that a constraint on them alone reads
    /// keep their moves.
    fn restore_velocities(&mut self) {
        let (context, point) = (&*self.context, &self.constraints.point);
        let reads = |at: &Position| point.jacobian[at.slot] != R::ZERO;
        self.line.components.iter_mut().for_each(|row| row.marked = true);
        for column in 0..self.len {
            let algebraic = !self.has_mass(column);
            for at in context.layout.positions_in(column) {
                if context.mass_entry(point, at).is_some_and(|mass| mass != R::ZERO)
                    || (algebraic && reads(&at))
                {
                    self.line.components[at.row].marked = false;
                }
            }
        }
        for column in 0..self.len {
            let is_constraint = |row: usize| self.line.components[row].marked;
            let held =
                context.layout.positions_in(column).filter(reads).any(|at| is_constraint(at.row));
            if !held && self.has_mass(column) {
                self.state[column] = self.line.components[column].given[0];
            }
        }
    }

    fn restore_differential_part(&mut self) {
        for (i, component) in self.line.components.iter().enumerate() {
            self.constraints.defect[i] = self.state[i] - component.given[0];
            self.state[i] = component.given[0];
        }
        self.move_algebraic_part();
    }

    /// Values that were consistent as given stay exactly as they are. A differential variable must be
    /// so to round-off, since the first step divides what it misses by a power of its size.
    fn undo_negligible_moves(&mut self) {
        for i in 0..self.len {
            let (given, tolerance) = (self.line.components[i].given[0], &self.context.tolerance);
            let moved = (self.state[i] - given).abs();
            let round_off = tolerance.scale(i, given) * R::EPSILON * R::from_f32(NOISE[1]);
            if moved <= tolerance.allowed(i, given.abs()) * R::from_f32(NEGLIGIBLE)
                && (moved <= round_off || !self.has_mass(i))
            {
                self.state[i] = given;
            }
        }
    }
}
