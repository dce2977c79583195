//! Consistent initial values: the algebraic variables and the slope that fit the others.

use super::constraints::Constraints;
use super::evaluator::{Evaluator, Point, Problem};
use super::space::{Linearisation, Space};
use super::system::{Form, Shape, System, Vector};
use super::tolerance::Norm;
use crate::error::{Cause, Failure};
use crate::linalg::layout::Layout;
use crate::linalg::size::{Heap, Size};
use crate::scalar::Real;

/// Newton's method gains only one e-fold per iteration on a diode far from its operating point,
/// and `exp` overflows at 710.
const MOST_ITERATIONS: usize = 800;
/// A change of this many tolerances, or less, ends the search.
const NEGLIGIBLE: f32 = 1e-3;
/// A matrix counts as singular if about this many units of round-off could make it so.
const SINGULAR_UNITS: f32 = 256.0;

/// For each component: where x and x' stood, and Newton's change to them.
#[derive(Clone)]
pub struct LineSearch<R: Real, D: Shape<R>>(Vector<R, D, [[R; 2]; 2]>);

impl<R: Real, D: Shape<R>> LineSearch<R, D> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(size: D::Size, heap: &mut Heap) -> Self {
        Self(size.vector([[R::ZERO; 2]; 2], heap))
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Problem<P> {
    /// Corrects the algebraic part of `state`, and finds `slope`, of which an implicit problem
    /// takes the given value as a guess.
    pub fn make_consistent(
        &mut self,
        time: R,
        state: &mut [R],
        slope: &mut [R],
    ) -> Result<(), Cause> {
        let Self { model, space, constraints, line_search, .. } = self;
        let (Some(constraints), Some(line)) = (constraints.get_mut(), line_search.get_mut()) else {
            model.rhs(space, Point { time, state, slope: &[] }, slope);
            return check_defined(slope);
        };
        if !D::Form::IS_IMPLICIT {
            slope.fill(R::ZERO);
        }
        model.defect(space, Point { time, state, slope }, &mut constraints.defect);
        let len = space.block_len();
        let defined = check_defined(&constraints.defect[..len]);
        if space.tolerance.highest_index > 1 || space.swept {
            return defined.and_then(|()| self.settle_high_index(time, state, slope));
        }

        let mut search = Search { model, space, constraints, line, time, state, slope, len };
        if D::Form::IS_IMPLICIT {
            search.leave_degenerate_slope();
        }
        match defined.and_then(|()| search.correct()) {
            // The guess may sit on a singular point, as 0 does for y² = 4 or ln y = x.
            Err(cause @ (Cause::NotIndexOne | Cause::UndefinedAtStart { .. })) => {
                search.nudge_algebraic();
                search.correct().map_err(|again| if defined.is_ok() { again } else { cause })
            }
            result => result,
        }?;
        if P::SENSITIVITIES > 0 {
            // Their equations are linear once the state is settled, and only hinder it before.
            search.len = search.state.len();
            search.evaluate();
            check_defined(&search.constraints.defect)?;
            search.correct()?;
        }
        Ok(())
    }

    /// The slope of every variable at a consistent state, the algebraic ones included. An
    /// implicit problem must come with a `slope` that satisfies its equations.
    pub fn find_slope(&mut self, time: R, state: &[R], slope: &mut [R]) {
        let Self { model, space, constraints, .. } = self;
        let Some(constraints) = constraints.get_mut() else {
            return model.rhs(space, Point { time, state, slope: &[] }, slope);
        };
        if !D::Form::IS_IMPLICIT {
            slope.fill(R::ZERO);
        }
        if constraints.linearise(model, space, Point { time, state, slope }).is_err() {
            return slope.fill(R::NAN);
        }
        model.defect(space, Point { time, state, slope }, &mut constraints.defect);
        constraints.solve(space);
        slope.iter_mut().zip(&*constraints.defect).for_each(|(slope, &part)| *slope += part);
        // The constraints' time derivative is linear in the missing part, with the same matrix.
        model.time_derivative(space, Point { time, state, slope }, &mut constraints.defect);
        constraints.solve(space);
        slope.iter_mut().zip(&*constraints.change).for_each(|(slope, &part)| *slope += part);
    }
}

fn check_defined<R: Real>(values: &[R]) -> Result<(), Cause> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(component) => Err(Cause::UndefinedAtStart { component }),
        None => Ok(()),
    }
}

/// The sum of the magnitudes of each equation's linearised terms, given x and x' by component.
fn sum_terms<R: Real, D: Shape<R>>(
    space: &Space<R, D>,
    point: &Linearisation<R, D>,
    values: impl Fn(usize) -> [R; 2],
    terms: &mut [R],
) {
    terms.fill(R::ZERO);
    for first in space.blocks() {
        space.layout.for_each_position(|at| {
            let mass = space.mass_entry(point, at).unwrap_or(R::ZERO);
            let [state, slope] = values(first + at.column);
            terms[first + at.row] += (mass * slope).abs() + (point.jacobian[at.slot] * state).abs();
        });
    }
}

/// A small, irregular offset for component `i`, to move a point into general position.
pub(super) fn offset<R: Real>(i: usize, value: R) -> R {
    (value.abs() + R::ONE) * R::from_usize(8 + i * 5 % 13) * R::from_f32(1e-3)
}

/// A damped Newton iteration for the consistent point.
struct Search<'a, R: Real, D: Shape<R>, P: System> {
    model: &'a mut Evaluator<P>,
    space: &'a mut Space<R, D>,
    constraints: &'a mut Constraints<R, D>,
    line: &'a mut LineSearch<R, D>,
    time: R,
    state: &'a mut [R],
    slope: &'a mut [R],
    /// How many of the leading components are sought.
    len: usize,
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Search<'_, R, D, P> {
    fn correct(&mut self) -> Result<(), Cause> {
        for iteration in 0..MOST_ITERATIONS {
            let at = Point { time: self.time, state: self.state, slope: self.slope };
            self.constraints.linearise(self.model, self.space, at).map_err(|failure| match failure {
                Failure::OutOfFill => Cause::Unsuitable(
                    "the sparse factors of the constraints outgrow their memory; raise `Sparsity::reserve`",
                ),
                _ if iteration == 0 => Cause::NotIndexOne,
                _ => Cause::Inconsistent,
            })?;
            if iteration == 0 && self.is_nearly_singular() {
                return Err(Cause::NotIndexOne);
            }
            self.evaluate();
            let at_round_off = self.defect_is_round_off();
            self.constraints.solve(self.space);
            self.aim();
            let size = self.correction_size();
            if size <= R::from_f32(NEGLIGIBLE) || (at_round_off && size.is_finite()) {
                self.advance(R::ONE);
                return Ok(());
            }
            if !self.descend(size) {
                return if size <= R::ONE { Ok(()) } else { Err(Cause::Inconsistent) };
            }
        }
        Err(Cause::Inconsistent)
    }

    /// Moves as far along the line as makes the next correction smaller than `size`.
    ///
    /// Where the equations are flat to the last digit, as for a diode in reverse, the share is tiny
    /// and an equal correction counts as smaller.
    fn descend(&mut self, size: R) -> bool {
        let mut share = R::ONE;
        let least = if size > R::ONE { R::from_f32(NEGLIGIBLE) } else { size };
        while size.is_finite() && share * size >= least {
            self.advance(share);
            self.evaluate();
            self.constraints.solve(self.space);
            if self.correction_size() <= size * (R::ONE - share * R::from_f32(0.25)) {
                return true;
            }
            share *= R::HALF;
        }
        self.retreat();
        false
    }

    fn evaluate(&mut self) {
        let at = Point { time: self.time, state: self.state, slope: self.slope };
        self.model.defect(self.space, at, &mut self.constraints.defect);
    }

    /// Starts a line at the current point, in the direction of the last solve.
    fn aim(&mut self) {
        for (i, line) in self.line.0.iter_mut().enumerate() {
            let Constraints { change, defect, .. } = &*self.constraints;
            *line = [[self.state[i], self.slope[i]], [change[i], defect[i]]];
        }
    }

    fn advance(&mut self, share: R) {
        for (i, [base, change]) in self.line.0.iter().enumerate().take(self.len) {
            self.state[i] = base[0] + share * change[0];
            self.slope[i] = base[1] + share * change[1];
        }
    }

    fn retreat(&mut self) {
        for (i, [base, _]) in self.line.0.iter().enumerate() {
            [self.state[i], self.slope[i]] = *base;
        }
    }

    /// The last solve's changes, in units of the tolerance at the start of the line.
    fn correction_size(&self) -> R {
        Norm::Max.of(self.len, |i| {
            let scaled = |change: R, part: usize| {
                change.abs() / self.space.tolerance.allowed(i, self.line.0[i][0][part].abs())
            };
            let of_state = scaled(self.constraints.change[i], 0);
            // The other forms are linear in the slope, which one step therefore settles.
            let weight = if D::Form::IS_IMPLICIT { R::ONE } else { R::ZERO };
            of_state + scaled(weight * self.constraints.defect[i], 1)
        })
    }

    /// Whether every equation holds to the rounding of its terms.
    fn defect_is_round_off(&mut self) -> bool {
        let Constraints { point, defect, change: terms, .. } = &mut *self.constraints;
        sum_terms(self.space, point, |i| [self.state[i], self.slope[i]], terms);
        let unit = R::EPSILON * R::from_f32(8.0);
        defect[..self.len].iter().zip(&**terms).all(|(defect, &terms)| defect.abs() <= unit * terms)
    }

    /// Whether the factorised matrix is singular but for round-off, as it is when a mass matrix
    /// hides a higher index.
    ///
    /// Solving for the rounding errors of a solution's terms then gives a solution as large again,
    /// where otherwise it is smaller by most of the digits. The scales of rows and columns cancel.
    fn is_nearly_singular(&mut self) -> bool {
        let (unit, mut before) = (R::EPSILON * R::from_f32(SINGULAR_UNITS), R::ZERO);
        self.constraints.defect.fill(R::ONE);
        for round in 0..3 {
            for (i, value) in self.constraints.defect.iter_mut().enumerate() {
                let share = R::ONE + offset(i + round, R::ZERO) * R::from_f32(50.0);
                *value *= if (i + round) % 3 == 0 { -share } else { share };
            }
            self.constraints.solve(self.space);
            self.aim();
            let Constraints { point, defect: terms, .. } = &mut *self.constraints;
            sum_terms(self.space, point, |i| self.line.0[i][1], terms);
            terms.iter_mut().for_each(|term| *term *= unit);
            let size = Norm::Max.of(terms.len(), |i| terms[i]);
            if size <= before || !size.is_finite() {
                return false;
            }
            before = size;
        }
        true
    }

    /// Moves the algebraic variables a little.
    fn nudge_algebraic(&mut self) {
        self.nullity();
        for (i, value) in self.constraints.defect.iter_mut().enumerate() {
            *value = offset(i, self.state[i]);
        }
        self.constraints.split(self.space);
        self.state.iter_mut().zip(&*self.constraints.change).for_each(|(x, &change)| *x += change);
    }

    /// Moves off a guessed slope at which ∂F/∂x' happens to lose rank, as 0 does for x'³ = x.
    /// There a differential variable would pass for an algebraic one, and be changed.
    fn leave_degenerate_slope(&mut self) {
        let at_guess = self.nullity();
        if at_guess > 0 {
            self.aim();
            self.slope.iter_mut().enumerate().for_each(|(i, slope)| *slope += offset(i, *slope));
            let nearby = self.nullity();
            if nearby >= at_guess {
                self.retreat();
            }
        }
    }

    fn nullity(&mut self) -> usize {
        let at = Point { time: self.time, state: self.state, slope: self.slope };
        self.model.differentiate(self.space, at, &mut self.constraints.point);
        self.constraints.find_projector(self.space)
    }
}
