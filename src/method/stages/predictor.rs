//! The first guess at the stages.

use core::hint::cold_path;

use super::linear::Decoupled;
use super::rows::groups;
use super::{Plan, Stages};
use crate::iteration::matrix::Matrix;
use crate::method::polynomial::Polynomial;
use crate::method::stepper::Start;
use crate::problem::context::Context;
use crate::problem::system::{Form, Shape};
use crate::scalar::{Lanes, Real};

/// A polynomial says nothing of times more than this many of its own steps away.
const FARTHEST_REACH: f32 = 12.0;

/// A collocation polynomial is moved this share of the way to the one of lower degree through its
/// stages alone. Its top term holds most of the noise that extrapolation magnifies.
const TOP_TERM_DAMPING: f32 = 0.35;

/// For this many predictions after a failed attempt, extrapolated noise is looked for.
pub const CHECKED_PREDICTIONS: u8 = 12;

/// A component at rest is not believed to move this many times faster in the next step.
const PLAUSIBLE_SPEED_UP: f32 = 8.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    /// From the last step, so the components are known to keep their magnitudes.
    Continued,
    Blind,
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Sets the increments for a step of size `h`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn predict<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        h: R,
        extrapolate: bool,
    ) -> Guess {
        if let Some(previous) = start.previous.filter(|_| extrapolate) {
            if const { !D::Form::IS_ODE } && self.retaken {
                self.predict_retaken::<L>(previous, h);
                return Guess::Continued;
            }
            let reach = h * (R::ONE / previous.interval.size);
            if reach.abs() <= R::from_f32(FARTHEST_REACH) {
                let damped = self.continue_polynomial::<L>(previous, reach);
                if const { !D::Form::IS_ODE } && context.tolerance.highest_index > 1 {
                    self.damp_by_index::<L>(context, previous, &damped);
                } else if self.checked_predictions > 0 {
                    self.drop_noise::<L>(context, previous, reach);
                }
                return Guess::Continued;
            }
        }
        // A slope of zero may be far outside an implicit equation's domain.
        let slope = start.slope.filter(|_| D::Form::IS_IMPLICIT && extrapolate);
        for (i, row) in self.increments.iter_mut().enumerate() {
            *row = slope.map_or([R::ZERO; W], |slope| self.formula.nodes.map(|c| c * h * slope[i]));
        }
        Guess::Blind
    }

    /// Z_j = u(1 + c_j reach) - u(1), for the last step's polynomial u. Returns what damping took
    /// from each stage, for a top coefficient of 1.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn continue_polynomial<L: Plan>(
        &mut self,
        previous: &Polynomial<R, D::Size, W>,
        reach: R,
    ) -> [R; W] {
        let (one, mut damped) = (F::Lanes::splat(R::ONE), [R::ZERO; W]);
        for at in groups::<R, F::Lanes>(0..L::STAGES) {
            let beyond = F::Lanes::load(&self.formula.nodes[at..]).times(Lanes::splat(reach));
            let theta = one.plus(beyond);
            let (centred, mut power, mut basis) = (theta.plus(beyond), theta, [one; W]);
            for term in &mut basis {
                *term = power.minus(one);
                power = power.times(centred);
            }
            if usize::from(previous.terms) != L::STAGES {
                cold_path();
                self.expand(previous, &basis[..usize::from(previous.terms).min(W)], at);
                continue;
            }
            if L::BY_DEFECT && L::STAGES >= 3 {
                let leading = R::TWO.powi(L::STAGES as i32 - 1) * R::from_f32(TOP_TERM_DAMPING);
                let mut beyond_stages = F::Lanes::splat(leading);
                for &node in &self.formula.nodes[..L::STAGES] {
                    beyond_stages = beyond_stages.times(theta.minus(Lanes::splat(node)));
                }
                beyond_stages.store(&mut damped[at..]);
                basis[L::STAGES - 1] = basis[L::STAGES - 1].minus(beyond_stages);
            }
            self.expand(previous, &basis[..L::STAGES], at);
        }
        damped
    }

    /// Sets one group of lanes of the increments, from what each term of `previous` adds there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expand(&mut self, previous: &Polynomial<R, D::Size, W>, basis: &[F::Lanes], at: usize) {
        for (row, coefficients) in self.increments.iter_mut().zip(&*previous.coefficients) {
            let mut sum = F::Lanes::splat(R::ZERO);
            for (&term, &coefficient) in basis.iter().zip(coefficients) {
                sum = sum.plus_product(term, Lanes::splat(coefficient));
            }
            sum.store(&mut row[at..]);
        }
    }

    /// A component at rest holds only what the iteration left. Extrapolation can blow that up until
    /// the next iteration struggles and leaves as much again, for ever; so it is predicted to stay.
    #[inline(never)]
    fn drop_noise<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        previous: &Polynomial<R, D::Size, W>,
        reach: R,
    ) {
        self.checked_predictions -= 1;
        let plausible = R::from_f32(PLAUSIBLE_SPEED_UP) * reach.abs();
        for (i, row) in self.increments.iter_mut().enumerate() {
            let moved = (previous.end[i] - previous.start[i]).abs();
            let at_rest = moved * context.tolerance.weights[i] < R::ONE;
            if at_rest && row[L::STAGES - 1].abs() > plausible * moved {
                *row = [R::ZERO; W];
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
        let per_index = 1.0 / (f32::from(context.tolerance.highest_index - 1) * TOP_TERM_DAMPING);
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
