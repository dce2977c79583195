//! The index of each variable.
//!
//! The pencil at a point can show too low an index, since derivatives may be zero just there: the
//! velocity of a pendulum that starts level is not yet tied to its constraint. So it is also read
//! at a point nearby, with every entry that a tracer finds made nonzero.

use super::{Irregular, Pencil, Reduction, Tracers, irregular, singular};
use crate::error::Culprits;
use crate::linalg::layout::Layout;
use crate::problem::constraints::Constraints;
use crate::problem::context::Context;
use crate::problem::evaluator::{Evaluator, Point};
use crate::problem::system::{Shape, System};
use crate::scalar::Real;

/// What it takes to examine the equations.
pub struct Inspector<'a, R: Real, D: Shape<R>, P: System> {
    pub model: &'a mut Evaluator<P>,
    pub context: &'a mut Context<R, D>,
    pub constraints: &'a mut Constraints<R, D>,
    pub tracers: &'a mut Tracers<R, D>,
    pub reduction: &'a mut Reduction<R, D>,
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Inspector<'_, R, D, P> {
    /// Reduces the pencil at the point.
    pub fn reduce(&mut self, at: Point<'_, R>) -> Result<(), Irregular> {
        self.model.differentiate(self.context, at, &mut self.constraints.point);
        self.reduce_again(at.state)
    }

    fn reduce_again(&mut self, state: &[R]) -> Result<(), Irregular> {
        self.context.stats.factorisations += 1;
        let pencil =
            Pencil { context: self.context, point: &self.constraints.point, reversed: false };
        self.reduction.reduce(&pencil, state)
    }

    /// Writes the index of each variable, given that the pencil at the point was just reduced.
    pub fn find_indices(&mut self, at: Point<'_, R>, indices: &mut [u8]) {
        let len = self.context.block_len();
        (0..len).for_each(|i| indices[i] = self.reduction.degree(i).max(1));
        let highest = self.reduction.highest_degree();
        if highest > 1 && self.reduce_in_general_position(at).is_ok() {
            // Made-up entries may spoil a cancellation, which must not put the problem out of reach.
            let found = |i| self.reduction.degree(i).min(highest.max(3));
            (0..len).for_each(|i| indices[i] = indices[i].max(found(i)));
        }
    }

    /// Names the variables whose index is above `declared`, or what makes the equations singular.
    /// `indices` is scratch.
    pub fn find_culprits(
        &mut self,
        at: Point<'_, R>,
        declared: u8,
        indices: &mut [u8],
    ) -> Culprits {
        let (mut culprits, len) = (Culprits::default(), self.context.block_len());
        match self.reduce(at) {
            Ok(()) => {
                self.find_indices(at, indices);
                let above = (0..len).filter(|&i| indices[i] > declared);
                above.for_each(|i| culprits.add_variable(i, indices[i]));
            }
            Err(Irregular::Singular) => {
                let reduction = &*self.reduction;
                let by_values = Culprits::singular(
                    (0..len).filter(|&i| reduction.is_spare_row(i)),
                    (0..len).filter(|&i| reduction.degree(i) > 0),
                );
                let _ = self.reduce_in_general_position(at);
                let by_pattern = singular::find_culprits(self.context, &self.constraints.point);
                culprits = by_pattern.unwrap_or(by_values);
            }
            Err(Irregular::OutOfRoom) => {}
        }
        culprits
    }

    fn reduce_in_general_position(&mut self, at: Point<'_, R>) -> Result<(), Irregular> {
        let Self { model, context, constraints, tracers, .. } = self;
        let Constraints { point, change: moved, defect: scales, .. } = &mut **constraints;
        // Far above round-off, yet too little to switch a diode.
        let share = R::EPSILON.sqrt().sqrt() * R::from_f32(50.0);
        for (i, &value) in at.state.iter().enumerate() {
            moved[i] = value + share * irregular::<R>(i) * context.tolerance.scale(i, value);
        }
        // A branch that is met only there is no fault of the sparsity pattern.
        let verdict = model.pattern_holds();
        model.differentiate(context, Point { state: moved, ..at }, point);
        model.set_verdict(verdict);
        let scale = |i: usize| context.tolerance.scale(i, at.state[i]);
        scales.fill(R::ZERO);
        context.layout.for_each_position(|to| {
            scales[to.row] = scales[to.row].max(point.jacobian[to.slot].abs() * scale(to.column));
        });
        tracers.for_each_dependence(&model.system, context, at, |to| {
            if point.jacobian[to.slot] == R::ZERO {
                let row = if scales[to.row] > R::ZERO { scales[to.row] } else { R::ONE };
                let share = irregular::<R>(to.row) + irregular::<R>(to.slot).sqrt();
                point.jacobian[to.slot] = share * row / scale(to.column);
            }
        });
        self.reduce_again(at.state)
    }
}
