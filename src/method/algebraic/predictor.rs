//! The first guess at the stages of a DAE.

use crate::iteration::matrix::Matrix;
use crate::method::implicit::predictor::{Guess, TOP_TERM_DAMPING};
use crate::method::implicit::rows::groups;
use crate::method::implicit::systems::Decoupled;
use crate::method::implicit::{Plan, Stages};
use crate::method::polynomial::Polynomial;
use crate::method::stepper::Start;
use crate::problem::context::Context;
use crate::problem::system::{Form, Shape};
use crate::scalar::{Lanes, Real};

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Sets the increments for a step of size `h`, which may be the one before it `retaken`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn predict_algebraic<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        h: R,
        (extrapolate, retaken): (bool, bool),
    ) -> Guess {
        let previous = start.previous.filter(|_| extrapolate);
        if let Some(previous) = previous.filter(|_| retaken) {
            self.predict_retaken::<L>(previous, h);
        } else if let Some(continuation) = self.extrapolate::<L>(previous, h) {
            match context.tolerance.highest_index() {
                1 => self.check_for_noise::<L>(context, &continuation),
                _ => self.damp_by_index::<L>(context, continuation.previous, &continuation.damped),
            }
        } else {
            // A slope of zero may be far outside an implicit equation's domain.
            if let Some(slope) = start.slope.filter(|_| D::Form::IS_IMPLICIT && extrapolate) {
                for (row, &slope) in self.increments.iter_mut().zip(slope) {
                    *row = self.formula.nodes.map(|c| c * h * slope);
                }
            }
            return Guess::Blind;
        }
        Guess::Continued
    }

    /// Predicts the stages of a step taken again from its last polynomial.
    #[cold]
    fn predict_retaken<L: Plan>(&mut self, previous: &Polynomial<R, D::Size, W>, h: R) {
        let reach = h / previous.interval.size;
        for (i, row) in self.increments.iter_mut().enumerate() {
            for (increment, &node) in row.iter_mut().zip(&self.formula.nodes).take(L::STAGES) {
                *increment = previous.at(node * reach, i) - previous.start[i];
            }
        }
    }

    /// The higher a variable's index, the less its start has in common with its stages: damping
    /// runs from none at index 1 to all of the top term at the highest.
    fn damp_by_index<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        previous: &Polynomial<R, D::Size, W>,
        damped: &[R; W],
    ) {
        let per_index = 1.0 / (f32::from(context.tolerance.highest_index() - 1) * TOP_TERM_DAMPING);
        for (i, row) in self.increments.iter_mut().enumerate() {
            let more = R::from_f32(f32::from(context.tolerance.index(i) - 1) * per_index - 1.0);
            let top = more * previous.coefficients[i][L::STAGES - 1];
            for at in groups::<R, F::Lanes>(0..L::STAGES) {
                F::Lanes::load(&row[at..])
                    .minus_product(Lanes::splat(top), Lanes::load(&damped[at..]))
                    .store(&mut row[at..]);
            }
        }
    }
}
