//! The one rule by which a small correction, or a small filtered defect, is believed.
//!
//! Both are a residual divided by the iteration matrix. A matrix that is far stiffer than the model,
//! being stale or true only within a tiny distance, makes them small whatever the residual. So each
//! row of the residual must be accounted for by something that does not pass through the matrix:
//!
//! 1. it is negligible as it stands; or
//! 2. a short correction, which was not the first, made it fall; or
//! 3. the model itself makes it change sign within about a tolerance of the iterate.

use super::{Iteration, StepEquations};
use crate::error::Failure;
use crate::linalg::layout::Layout;
use crate::linalg::size::Size;
use crate::problem::Problem;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Form, Scratch, Shape, System};
use crate::scalar::{Lanes, Real};

/// A residual that would move its component by no more tolerances than this needs no matrix.
const NEGLIGIBLE: f32 = 2.0;
/// A residual has fallen if it is below this share of what it was.
const FALL: f32 = 0.25;
/// A correction of more tolerances than this may have left the region that the matrix is true for.
const LONGEST_LOCAL: f32 = 100.0;
/// A residual has changed sign if it reaches this share of itself on the other side. With less, the
/// iterate is far up a wall, such as a diode's exponential, and no step could start from there.
const LEAST_REVERSAL: f32 = 0.01;
/// A residual within this many roundings of its terms cannot be expected to fall.
pub const ROUNDINGS: f32 = 16.0;
/// The limits on the multiple of a correction that is tried. The lower overshoots the root even
/// with a mediocre matrix. The upper lifts a correction out of round-off, and keeps a tiny one
/// where the model is linear.
const MULTIPLES: [f32; 2] = [4.0, 1024.0];
/// The longest shift of a variable of higher index, by the share of its size. Its tolerance grows
/// without bound as the step shrinks, and the model is not linear so far.
const LINEAR: f32 = 1e-2;

/// Runs any iteration, a user's too, and holds its result to the rule.
///
/// A fixed count may spend no more evaluations. With fixed steps as well, it is the user's own
/// statement of the work, and its result stands.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn solve_on_evidence<R: Real>(
    iteration: &impl Iteration,
    equations: &mut impl StepEquations<R>,
) -> Result<(), Failure> {
    iteration.solve(equations)?;
    let believed = match iteration.options().count {
        None => equations.confirm(false),
        Some(_) => equations.goal().last_chance || is_negligible(equations.doubt()),
    };
    if believed { Ok(()) } else { Err(Failure::Diverged) }
}

/// Where the model is tried, from the iterate.
#[derive(Clone, Copy)]
pub enum Shift<R> {
    /// This multiple of the latest correction.
    Correction(R),
    /// About this many tolerances in every component, on the side of its correction.
    Tolerance(R),
}

impl<R: Real> Shift<R> {
    /// How far component `i` moves.
    #[inline]
    pub fn of(self, i: usize, correction: R, tolerance: R) -> R {
        match self {
            Self::Correction(multiple) => multiple * correction,
            Self::Tolerance(multiple) => {
                // Unequal lengths, or an equation in the difference of two components would not move.
                let length = tolerance * R::from_usize(16 + i * 7 % 17) * R::from_f32(1.0 / 16.0);
                multiple * if correction < R::ZERO { -length } else { length }
            }
        }
    }
}

/// Tries the model around an iterate whose latest correction had this `size`, until `try_at` says
/// that every row is accounted for. The first shift serves a sound matrix, so one is usual.
#[inline]
pub fn confirm<R: Real>(size: R, mut try_at: impl FnMut(Shift<R>) -> bool) -> bool {
    let [least, most] = MULTIPLES.map(R::from_f32);
    let multiple = size.recip().larger(least);
    (size != R::ZERO && try_at(Shift::Correction(if multiple < most { multiple } else { most })))
        || confirm_by_tolerance((size * least).max(R::ONE), try_at)
}

#[cold]
#[inline(never)]
fn confirm_by_tolerance<R: Real>(reach: R, mut try_at: impl FnMut(Shift<R>) -> bool) -> bool {
    [reach, -reach].into_iter().any(|reach| try_at(Shift::Tolerance(reach)))
}

/// Clears a `residual` that is accounted for by its `shifted` value. Returns whether it is clear.
#[inline]
pub fn account_for<R: Real>(residual: &mut R, shifted: R) -> bool {
    let toward = if *residual < R::ZERO { -shifted } else { shifted };
    if -toward >= residual.abs() * R::from_f32(LEAST_REVERSAL) {
        *residual = R::ZERO;
    }
    *residual == R::ZERO
}

/// Whether a residual is negligible, given the `change` in tolerances that it alone would make.
#[inline]
pub fn is_negligible<R: Real>(change: R) -> bool {
    change.abs() <= R::from_f32(NEGLIGIBLE)
}

/// The corrections that have been made with one matrix.
#[derive(Clone, Copy)]
pub struct Corrections<R> {
    pub count: u32,
    /// The size of the latest.
    pub size: R,
    /// Whether the one before that was neither the first nor a long one. Either may have taken the
    /// iterate out of the stiff region, so that the fall of a residual proves nothing.
    local: bool,
    /// Whether the model has borne the latest out.
    pub confirmed: bool,
}

impl<R: Real> Corrections<R> {
    pub const NONE: Self = Self { count: 0, size: R::ZERO, local: false, confirmed: false };

    #[inline]
    pub fn add(&mut self, size: R) {
        let local = self.count > 1 && self.size <= R::from_f32(LONGEST_LOCAL);
        *self = Self { count: self.count + 1, size, local, confirmed: false };
    }

    /// Whether the one before the latest made a residual fall.
    #[inline]
    pub fn lowered(&self, residual: R, before: R) -> bool {
        self.local && residual.abs() <= before.abs() * R::from_f32(FALL)
    }
}

/// Whether a correction left a residual much as it was, which is all that can be told with no
/// further evaluation.
#[inline]
pub fn is_stuck<R: Real>(residual: R, before: R) -> bool {
    (residual - before).abs() < residual.abs() * R::HALF
}

/// How many tolerances an iterate may be off, by the last two `residuals` of each equation, the latest
/// first. `rate` is the change of x' per change of x, and `size` the magnitude of each component.
#[inline]
pub fn unresolved<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    point: &Linearisation<R, D>,
    (rate, size): (R, impl Fn(usize) -> R),
    residuals: &mut [[R; 2]],
) -> R {
    let rows = &mut residuals[..context.block_len()];
    for [residual, before] in rows.iter_mut() {
        (*residual, *before) =
            (if is_stuck(*residual, *before) { residual.abs() } else { R::ZERO }, R::ZERO);
    }
    // Each row loses what rounding explains, and learns what residual its mass turns into a tolerance.
    context.layout.for_each_position(|at| {
        let mass = context.mass_entry(point, at).unwrap_or(R::ZERO).abs() * rate.abs();
        let terms = (point.jacobian[at.slot].abs() + mass) * size(at.column);
        rows[at.row][0] -= terms * R::EPSILON * R::from_f32(ROUNDINGS);
        rows[at.row][1] += mass / context.tolerance.weights()[at.column];
    });
    let stuck = rows.iter().filter(|row| row[0] > R::ZERO);
    stuck.fold(R::ZERO, |most, &[residual, allowed]| most.larger(residual / allowed))
}

/// A point at which the model's defect is said to be made up for by a small correction.
pub struct Claim<R, F> {
    pub time: R,
    /// The size of the correction, in tolerances.
    pub size: R,
    /// The change of x' that goes with a unit change of x.
    pub rate: R,
    /// Gives each [`Component`].
    pub component: F,
}

/// One component of a [`Claim`].
pub struct Component<R> {
    /// x and x'.
    pub at: [R; 2],
    /// Their corrections.
    pub correction: [R; 2],
    pub tolerance: R,
}

impl<R: Real, F> Claim<R, F> {
    /// For a `component` that is to be inlined: only an argument may have that attribute.
    #[inline]
    pub fn new<D: Shape<R>>(time: R, size: R, rate: R, component: F) -> Self
    where
        F: Fn(&Context<R, D>, usize) -> Component<R>,
    {
        Self { time, size, rate, component }
    }

    /// Sets the first column of `rows` to the model's defect at the point.
    pub fn evaluate<D: Shape<R>, P: System<Real = R, Shape = D>, const K: usize>(
        &self,
        problem: &mut Problem<P>,
        scratch: &mut [Scratch<R, D>; 3],
        rows: &mut [[R; K]],
    ) where
        F: Fn(&Context<R, D>, usize) -> Component<R>,
    {
        self.shifted(problem, scratch, Shift::Correction(R::ZERO), |i, defect| rows[i][0] = defect);
    }

    /// Whether the model bears the claim out, for the defects in the first column of `rows`. Those
    /// that it does not are left there, and the others cleared.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn holds<D: Shape<R>, P: System<Real = R, Shape = D>, const K: usize>(
        &self,
        problem: &mut Problem<P>,
        scratch: &mut [Scratch<R, D>; 3],
        rows: &mut [[R; K]],
    ) -> bool
    where
        F: Fn(&Context<R, D>, usize) -> Component<R>,
    {
        let (context, mut clear) = (&problem.context, true);
        let differential = context.differential_rows().unwrap_or(0);
        for (i, row) in rows[..context.block_len()].iter_mut().enumerate() {
            let allowed = self.rate * (self.component)(context, i).tolerance;
            if i < differential && row[0].abs() <= allowed.abs() * R::from_f32(NEGLIGIBLE) {
                row[0] = R::ZERO;
            }
            clear &= row[0] == R::ZERO;
        }
        clear
            || confirm(self.size, |shift| {
                let mut clear = true;
                self.shifted(problem, scratch, shift, |i, defect| {
                    clear &= account_for(&mut rows[i][0], defect);
                });
                clear
            })
    }

    /// Visits the defects of the model's own equations at a shift from the point.
    #[inline]
    fn shifted<D: Shape<R>, P: System<Real = R, Shape = D>>(
        &self,
        Problem { model, context, .. }: &mut Problem<P>,
        scratch: &mut [Scratch<R, D>; 3],
        shift: Shift<R>,
        mut visit: impl FnMut(usize, R),
    ) where
        F: Fn(&Context<R, D>, usize) -> Component<R>,
    {
        let [state, slope, defect] = scratch;
        let mut state = context.size.temporary(state, R::ZERO);
        let mut slope = context.size.temporary(slope, R::ZERO);
        let mut defect = context.size.temporary(defect, R::ZERO);
        let len = context.block_len();
        for i in 0..len {
            let Component { at, correction, tolerance } = (self.component)(context, i);
            let tolerance = match context.tolerance.index(i) {
                0 | 1 => tolerance,
                _ => {
                    tolerance.min((at[0].abs() + context.tolerance.small(i)) * R::from_f32(LINEAR))
                }
            };
            let tolerance = tolerance + at[0].abs() * R::EPSILON * R::from_f32(64.0);
            let change = shift.of(i, correction[0], tolerance);
            state[i] = at[0] + change;
            slope[i] = at[1]
                + match shift {
                    Shift::Correction(multiple) => multiple * correction[1],
                    Shift::Tolerance(_) => change * self.rate,
                };
        }
        context.stats.evaluations += 1;
        model.system.rhs(self.time, &state[..len], &slope, &mut defect);
        if const { !D::Form::IS_IMPLICIT } {
            context.for_each_mass(|row, column, mass| defect[row] -= mass * slope[column]);
        }
        (0..len).for_each(|i| visit(i, defect[i]));
    }
}
