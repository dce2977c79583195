//! The units of a DAE's equations. Those of an ODE are the units of its state.

use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Form, Shape, Vector};
use crate::scalar::Real;

#[derive(Clone, Copy, Default)]
struct Row<R> {
    /// What a tolerance in each variable adds to M x and to J x.
    mass: R,
    jacobian: R,
    /// Whether the diagonal entry of σ M - J is negative.
    inverted: bool,
}

#[derive(Clone)]
pub struct Rows<R: Real, D: Shape<R>> {
    rows: Vector<R, D, Row<R>>,
    weights: Vector<R, D>,
    rate: R,
}

impl<R: Real, D: Shape<R>> Rows<R, D> {
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        let rows = size.vector(Row::default(), allocator);
        Self { rows, weights: size.vector(R::ONE, allocator), rate: R::ONE }
    }

    /// Weighs each equation so that a residual of |σ| moves its variables by about a tolerance:
    /// through its mass if it has any, and otherwise through the Jacobian.
    pub fn weigh(&mut self, context: &Context<R, D>, point: &Linearisation<R, D>, shift: R) {
        self.rows.fill(Row::default());
        self.weights
            .iter_mut()
            .zip(context.tolerance.weights())
            .for_each(|(to, w)| *to = w.recip());
        context.layout.for_each_position(|at| {
            let (mass, jacobian) =
                (context.mass_entry(point, at).unwrap_or(R::ZERO), point.jacobian[at.slot]);
            let (row, tolerance) = (&mut self.rows[at.row], self.weights[at.column]);
            row.mass += mass.abs() * tolerance;
            row.jacobian += jacobian.abs() * tolerance;
            row.inverted |= at.row == at.column && mass * shift < jacobian;
        });
        self.rate = shift.abs();
        for (weight, row) in self.weights.iter_mut().zip(&*self.rows) {
            let unit = if row.mass > R::ZERO { row.mass } else { row.jacobian / self.rate };
            *weight = if unit > R::ZERO { unit } else { *weight }.recip();
        }
    }

    pub fn weights(&self) -> &[R] {
        &self.weights
    }

    /// The residual of size 1 that causes the largest error, if the matrix is a diffusion's.
    pub fn worst_residual(&self, out: &mut [R]) {
        for ((out, row), &weight) in out.iter_mut().zip(&*self.rows).zip(&*self.weights) {
            *out = if row.inverted { -self.rate } else { self.rate } / weight;
        }
    }

    /// The weight of an equation, if that owes nothing to a Jacobian, which may be out of date.
    pub fn sure_weight(&self, i: usize) -> Option<R> {
        (!D::Form::IS_IMPLICIT && self.rows[i].mass > R::ZERO).then(|| self.weights[i])
    }
}
