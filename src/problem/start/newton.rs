//! The damped Newton iteration that every search for a point shares.
//!
//! A step is shortened until the next correction, from the same matrix, is smaller (Deuflhard's
//! natural monotonicity test). Sizes are in tolerances, so no unit matters.

use super::check_defined;
use crate::error::{Cause, Setting};
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::problem::Norm;
use crate::problem::constraints::Constraints;
use crate::problem::context::Context;
use crate::problem::evaluator::{Evaluator, Point};
use crate::problem::structure::Tracers;
use crate::problem::system::{Shape, System, Vector};
use crate::scalar::Real;

/// Newton's method gains only one e-fold per iteration on a diode far from its operating point,
/// and `exp` overflows at 710.
pub const MOST_ITERATIONS: usize = 800;
/// Ends a search that creeps: where the equations are flat, each step takes a thousand halvings.
pub const MOST_EVALUATIONS: u64 = 20_000;
/// A change of this many tolerances, or less, ends the search.
pub const NEGLIGIBLE: f32 = 1e-3;
/// Each step that a pole or zero cuts short goes at least halfway there. After this many, the root
/// is on the other side.
const MOST_CUTS: usize = 64;
/// A step within this share of every variable's scale is too short to need damping.
const SHORT: f32 = 1e-2;

/// What a search knows of one component. Each pair is for its value and its slope.
#[derive(Clone, Copy, Default)]
pub struct Component<R> {
    /// What the user gave.
    pub given: [R; 2],
    /// Where the attempt started.
    pub guess: [R; 2],
    /// The start and the direction of the line that is searched.
    pub base: [R; 2],
    pub direction: [R; 2],
    /// The latest correction.
    pub change: [R; 2],
    pub non_negative: bool,
    /// Scratch for picking out variables or equations.
    pub marked: bool,
}

#[derive(Clone)]
pub struct Line<R: Real, D: Shape<R>> {
    pub components: Vector<R, D, Component<R>>,
    pub tracers: Tracers<R, D>,
}

impl<R: Real, D: Shape<R>> Line<R, D> {
    #[inline]
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        Self {
            components: size.vector(Component::default(), allocator),
            tracers: Tracers::new(size, allocator),
        }
    }

    pub fn guard(&mut self, guarded: impl Iterator<Item = usize>) {
        guarded.for_each(|i| self.components[i].non_negative = true);
    }
}

/// The equations that a search solves.
pub trait Equations<R: Real, D: Shape<R>, P: System> {
    /// Takes and factorises the derivatives at the current point, perhaps for the `first` time.
    fn linearise(&mut self, search: &mut Search<'_, R, D, P>, first: bool) -> Result<(), Cause>;

    /// Sets each component's `change` to the correction at the current point. Returns whether that
    /// is round-off.
    fn correct(&mut self, search: &mut Search<'_, R, D, P>) -> bool;

    /// Whether the slope of component `i` must converge too.
    fn seeks_slope(&self, _i: usize) -> bool {
        false
    }

    /// How many corrections may grow, since the matrix lacks terms that pass an error on from one
    /// variable to another.
    fn lag(&self) -> u8 {
        0
    }
}

pub struct Search<'a, R: Real, D: Shape<R>, P: System> {
    pub model: &'a mut Evaluator<P>,
    pub context: &'a mut Context<R, D>,
    pub constraints: &'a mut Constraints<R, D>,
    pub line: &'a mut Line<R, D>,
    pub time: R,
    pub state: &'a mut [R],
    pub slope: &'a mut [R],
    /// How many of the leading components are sought.
    pub len: usize,
    /// Whether a guess may be changed in every variable, and not only in the algebraic ones.
    pub all_guessed: bool,
    /// Whether steps stop short of poles, and of zero in a variable that may not be negative.
    pub confined: bool,
    /// How many steps did so.
    pub cuts: usize,
    /// Whether the point is a trial along the line, of which only the correction counts.
    pub is_on_trial: bool,
}

impl<'a, R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Search<'a, R, D, P> {
    pub fn new(
        model: &'a mut Evaluator<P>,
        context: &'a mut Context<R, D>,
        constraints: &'a mut Constraints<R, D>,
        line: &'a mut Line<R, D>,
        (time, state, slope): (R, &'a mut [R], &'a mut [R]),
    ) -> Self {
        let (len, all_guessed, confined) = (context.block_len(), false, true);
        let mut search = Self {
            model,
            context,
            constraints,
            line,
            time,
            state,
            slope,
            len,
            all_guessed,
            confined,
            cuts: 0,
            is_on_trial: false,
        };
        search.remember(|component| &mut component.given);
        search
    }

    /// Notes the current point.
    pub fn remember(&mut self, place: fn(&mut Component<R>) -> &mut [R; 2]) {
        for (i, component) in self.line.components.iter_mut().enumerate() {
            *place(component) = [self.state[i], self.slope[i]];
        }
    }

    pub fn return_to(&mut self, place: fn(&Component<R>) -> [R; 2]) {
        for (i, component) in self.line.components.iter().enumerate() {
            [self.state[i], self.slope[i]] = place(component);
        }
    }

    /// Puts the defect at the current point into the constraints.
    pub fn evaluate(&mut self) {
        let at = Point { time: self.time, state: self.state, slope: self.slope };
        self.model.defect(self.context, at, &mut self.constraints.defect);
    }

    pub fn differentiate(&mut self) {
        let at = Point { time: self.time, state: self.state, slope: self.slope };
        self.model.differentiate(self.context, at, &mut self.constraints.point);
    }

    pub fn check_defined(&mut self) -> Result<(), Cause> {
        self.evaluate();
        check_defined(&self.constraints.defect[..self.len])
    }

    /// Whether every equation of the last evaluation holds to the rounding of its terms.
    pub fn defect_is_round_off(&mut self) -> bool {
        self.constraints.sum_terms(self.context, |i| [self.state[i], self.slope[i]]);
        let Constraints { defect, change: terms, .. } = &*self.constraints;
        let unit = R::EPSILON * R::from_f32(8.0);
        defect[..self.len].iter().zip(&**terms).all(|(defect, &terms)| defect.abs() <= unit * terms)
    }

    /// Solves the equations from the current point. Returns whether that was more than a negligible
    /// way off.
    pub fn converge(
        &mut self,
        equations: &mut impl Equations<R, D, P>,
        most_iterations: usize,
    ) -> Result<bool, Cause> {
        let (mut lag, mut sides, mut last, mut moved) = (equations.lag(), None, R::ZERO, false);
        let most_cuts = self.cuts + MOST_CUTS;
        let last_evaluation = self.context.stats.evaluations + MOST_EVALUATIONS;
        for iteration in 0..most_iterations {
            equations.linearise(self, iteration == 0)?;
            let at_round_off = equations.correct(self);
            self.remember(|component| &mut component.base);
            self.line.components.iter_mut().for_each(|x| x.direction = x.change);
            let size = self.correction_size(equations);
            let spent = self.cuts > most_cuts || self.context.stats.evaluations > last_evaluation;
            if !size.is_finite() || spent {
                break;
            }
            // Beside a pole a correction is tiny too, but it is no smaller than the last, and no
            // small share of the distance to zero.
            let is_local =
                |x: &Component<R>| x.change[0].abs() * R::from_f32(10.0) <= x.base[0].abs();
            let settles = size <= last * R::from_f32(0.9)
                || self.line.components[..self.len].iter().all(is_local);
            if at_round_off || (size <= R::from_f32(NEGLIGIBLE) && settles) {
                self.advance(R::ONE);
                return Ok(moved);
            }
            let cuts = self.cuts;
            if !self.descend(equations, size, &mut sides, &mut lag) {
                if self.cuts > cuts || (size > R::ONE && lag == 0) {
                    break;
                } else if size <= R::ONE {
                    return Ok(moved);
                }
                lag -= 1;
                self.advance(R::ONE);
            }
            (last, moved) = (size, moved || size > R::from_f32(NEGLIGIBLE));
        }
        Err(Cause::Inconsistent)
    }

    /// Moves as far along the line as makes the next correction smaller than `size`.
    ///
    /// Where the equations are flat to the last digit, as for a diode in reverse, the share is tiny
    /// and an equal correction counts as smaller.
    fn descend(
        &mut self,
        equations: &mut impl Equations<R, D, P>,
        size: R,
        sides: &mut Option<u32>,
        lag: &mut u8,
    ) -> bool {
        if self.confined && sides.is_none() {
            *sides = Some(self.sides_of_poles());
        }
        let (mut share, mut cut) = (R::ONE, false);
        let least = size.min(R::ONE) * R::from_f32(NEGLIGIBLE);
        self.is_on_trial = true;
        let found = loop {
            self.advance(share);
            if sides.is_some_and(|sides| self.is_newly_negative() || self.sides_of_poles() != sides)
            {
                cut = true;
                if share < R::EPSILON * R::EPSILON {
                    break false;
                }
            } else {
                equations.correct(self);
                let next = self.correction_size(equations);
                if next <= size * (R::ONE - share * R::from_f32(0.25)) {
                    break true;
                } else if *lag > 0 && share == R::ONE && next.is_finite() && self.step_is_short() {
                    *lag -= 1;
                    break true;
                } else if share * size < least {
                    break false;
                }
            }
            share *= R::HALF;
        };
        (self.is_on_trial, self.cuts) = (false, self.cuts + usize::from(cut));
        if !found {
            self.return_to(|component| component.base);
        }
        found
    }

    fn sides_of_poles(&mut self) -> u32 {
        let at = Point { time: self.time, state: self.state, slope: self.slope };
        self.line.tracers.sides_of_poles(&self.model.system, self.context, at)
    }

    /// Whether `value` is further below zero than component `i` may be.
    fn is_negative(&self, i: usize, value: R) -> bool {
        self.line.components[i].non_negative && value < -self.context.tolerance.atol[i]
    }

    pub fn check_signs(&self) -> Result<(), Cause> {
        let negative = (0..self.len).any(|i| self.is_negative(i, self.state[i]));
        if negative { Err(Cause::Invalid(Setting::NonNegative)) } else { Ok(()) }
    }

    fn is_newly_negative(&self) -> bool {
        let base = |i: usize| self.line.components[i].base[0];
        (0..self.len).any(|i| self.is_negative(i, self.state[i]) && !self.is_negative(i, base(i)))
    }

    fn step_is_short(&self) -> bool {
        self.line.components[..self.len].iter().enumerate().all(|(i, x)| {
            x.direction[0].abs() <= self.context.tolerance.scale(i, x.base[0]) * R::from_f32(SHORT)
        })
    }

    fn advance(&mut self, share: R) {
        for (i, x) in self.line.components.iter().enumerate().take(self.len) {
            self.state[i] = x.base[0] + share * x.direction[0];
            self.slope[i] = x.base[1] + share * x.direction[1];
        }
    }

    /// The latest correction, in units of the tolerance at the start of the line.
    fn correction_size(&self, equations: &impl Equations<R, D, P>) -> R {
        Norm::Max.of(self.len, |i| {
            let Component { base, change, .. } = self.line.components[i];
            let scaled = |part: usize, change: R| {
                change.abs() / self.context.tolerance.allowed(i, base[part].abs())
            };
            // A slope that is not sought must still be finite.
            let weight = if equations.seeks_slope(i) { R::ONE } else { R::ZERO };
            scaled(0, change[0]) + scaled(1, weight * change[1])
        })
    }

    /// Sets the constraints' `change` to Q times their `defect`: a move of the algebraic variables
    /// alone. The derivatives must be of a point nearby.
    pub fn keep_algebraic_part(&mut self) {
        if self.all_guessed {
            let Constraints { change, defect, .. } = &mut *self.constraints;
            change.copy_from_slice(defect);
        } else {
            self.constraints.find_projector(self.context);
            self.constraints.split(self.context);
        }
    }

    /// Whether column `j` of the last mass matrix has an entry.
    pub fn has_mass(&self, j: usize) -> bool {
        let mass = |at| self.context.mass_entry(&self.constraints.point, at).unwrap_or(R::ZERO);
        self.context.layout.positions_in(j).any(|at| mass(at) != R::ZERO)
    }
}
