//! The Newton step that moves a point of an index-1 DAE onto its constraints.
//!
//! Let E be the mass matrix and Q a projector onto its null space. Moving x by Q u and x' by
//! (I - Q) u keeps E x, and changes the defect by -(E - J Q) u. That matrix is nonsingular exactly
//! when the index is 1 (Griepentrog and März), so one Newton iteration serves every form.
//!
//! The nonzero columns of Q are null vectors, each with a 1 for its own free variable. Taking the
//! entries of (I - Q) u as the other unknowns makes every column of the matrix one of E or one of
//! -J Q. Neither is then lost in the rounding of the other, whatever the unit of time.

use super::context::{Context, Linearisation};
use super::evaluator::{Evaluator, Point};
use super::system::{Form, Shape, System, Values, Vector};
use crate::error::Failure;
use crate::linalg::layout::real_system::{Accuracy, RealSystem};
use crate::linalg::layout::{Layout, Position};
use crate::linalg::size::{Allocator, Size};
use crate::scalar::Real;

/// An iterative solve reduces its residual by this times the root of ε. Newton's method gains that
/// much in each iteration, and rounding lets a grid of a million points reach it.
const LINEAR_ACCURACY: f32 = 1e-2;

#[derive(Clone)]
pub struct Constraints<R: Real, D: Shape<R>> {
    pub point: Linearisation<R, D>,
    projector: Values<R, D>,
    /// Whether each variable of a block has a nonzero column in Q.
    free: Vector<R, D, bool>,
    /// The number of algebraic variables, once the projector is known.
    nullity: Option<usize>,
    pub(super) system: <D::Layout as Layout<R>>::RealSystem,
    /// The defect, which [`Constraints::solve`] turns into the change of x'.
    pub defect: Vector<R, D>,
    /// The change of x.
    pub change: Vector<R, D>,
}

#[inline]
fn entry<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    point: &Linearisation<R, D>,
    (projector, free): (&[R], &[bool]),
    at: Position,
) -> R {
    match free[at.column] {
        true => -context.layout.projected_entry(&point.jacobian, projector, at),
        false => context.mass_entry(point, at).unwrap_or(R::ZERO),
    }
}

impl<R: Real, D: Shape<R>> Constraints<R, D> {
    #[inline]
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            point: Linearisation::new(&context.layout, allocator),
            projector: context.layout.values(allocator),
            free: context.size.vector(false, allocator),
            nullity: None,
            system: RealSystem::new(&context.layout, allocator),
            defect: context.size.vector(R::ZERO, allocator),
            change: context.size.vector(R::ZERO, allocator),
        }
    }

    /// Takes the derivatives at the point and factorises the matrix.
    pub fn linearise<P: System<Real = R, Shape = D>>(
        &mut self,
        model: &mut Evaluator<P>,
        context: &mut Context<R, D>,
        at: Point<'_, R>,
    ) -> Result<(), Failure> {
        model.differentiate(context, at, &mut self.point);
        self.factor(context)
    }

    /// Factorises the matrix of the last point.
    pub fn factor(&mut self, context: &mut Context<R, D>) -> Result<(), Failure> {
        self.find_projector(context);
        context.stats.factorisations += 1;
        context.stats.count(self.system.take_tally());
        let Self { point, projector, free, system, .. } = self;
        system.prepare(&context.layout, None, |at| entry(context, point, (projector, free), at))
    }

    /// An entry of the matrix of the last point, once Q is found.
    #[cfg(feature = "std")]
    pub fn entry(&self, context: &Context<R, D>, at: Position) -> R {
        entry(context, &self.point, (&self.projector, &self.free), at)
    }

    /// Finds Q for the last point, and returns the number of algebraic variables.
    pub fn find_projector(&mut self, context: &Context<R, D>) -> usize {
        if self.nullity.is_none() || D::Form::IS_IMPLICIT {
            context.layout.for_each_position(|at| {
                self.projector[at.slot] = context.mass_entry(&self.point, at).unwrap_or(R::ZERO);
            });
            let scratch = &mut self.change[..context.block_len()];
            self.nullity = Some(context.layout.null_projector(&mut self.projector, scratch));
            context.layout.for_each_position(|at| {
                if at.row == at.column {
                    self.free[at.row] = self.projector[at.slot] != R::ZERO;
                }
            });
        }
        self.nullity.unwrap_or(0)
    }

    /// Visits row, column and value of each nonzero of Q.
    pub fn for_each_null_entry(
        &self,
        context: &Context<R, D>,
        mut visit: impl FnMut(usize, usize, R),
    ) {
        context.layout.for_each_position(|at| {
            if self.projector[at.slot] != R::ZERO {
                visit(at.row, at.column, self.projector[at.slot]);
            }
        });
    }

    /// Sets `change` to the sum of the magnitudes of each equation's linearised terms, given x and
    /// x' by component.
    pub fn sum_terms(&mut self, context: &Context<R, D>, values: impl Fn(usize) -> [R; 2]) {
        let Self { point, change: terms, .. } = self;
        terms.fill(R::ZERO);
        for first in context.blocks() {
            context.layout.for_each_position(|at| {
                let mass = context.mass_entry(point, at).unwrap_or(R::ZERO);
                let [state, slope] = values(first + at.column);
                terms[first + at.row] +=
                    (mass * slope).abs() + (point.jacobian[at.slot] * state).abs();
            });
        }
    }

    /// Turns the defect into Newton's changes of x and x'.
    pub fn solve(&mut self, context: &Context<R, D>) {
        self.solve_defect(context);
        self.split(context);
    }

    /// Solves with the latest matrix for `defect`, which becomes NaN if an iteration fails at that.
    #[inline]
    pub(super) fn solve_defect(&mut self, context: &Context<R, D>) {
        if self.system.iterates() {
            self.weigh_rows(context);
        }
        let relative = R::EPSILON.sqrt() * R::from_f32(LINEAR_ACCURACY);
        let accuracy = Accuracy { weights: &self.change, absolute: R::ZERO, relative };
        for first in context.blocks() {
            let block = &mut self.defect[first..][..context.block_len()];
            if self.system.solve(&context.layout, block, accuracy, |_, _| {}).is_err() {
                block.fill(R::NAN);
            }
        }
    }

    /// Sets `change` to weights that put the residuals of all equations in units of the state.
    fn weigh_rows(&mut self, context: &Context<R, D>) {
        let Self { point, change: weights, .. } = self;
        let unit = |i| context.tolerance.unit(i, R::ONE);
        weights.fill(R::ZERO);
        context.layout.for_each_position(|at| {
            weights[at.row] += point.jacobian[at.slot].abs() * unit(at.column);
        });
        for (i, weight) in weights.iter_mut().enumerate() {
            *weight = if *weight > R::ZERO { *weight } else { unit(i) }.recip();
        }
    }

    /// Moves the free entries of `defect` to `change`, as a combination of null vectors.
    pub fn split(&mut self, context: &Context<R, D>) {
        self.change.fill(R::ZERO);
        context.add_product(R::ONE, &self.projector, &self.defect, &mut self.change);
        for block in self.defect.chunks_mut(context.block_len().max(1)) {
            block
                .iter_mut()
                .zip(&*self.free)
                .filter(|pair| *pair.1)
                .for_each(|(u, _)| *u = R::ZERO);
        }
    }
}
