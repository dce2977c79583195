//! The defects f - M P at the stages, for each form of problem.

use super::equations::StageEquations;
use super::rates::{CAREFUL, add_many_rates, add_rates};
use super::rows::{combine_group, groups};
use super::systems::Decoupled;
use super::weighing::Weighing;
use super::{Plan, Stages};
use crate::iteration::matrix::Matrix;
use crate::linalg::size::Size;
use crate::problem::Problem;
use crate::problem::evaluator::Evaluator;
use crate::problem::lanes::Points;
use crate::problem::system::{Form, FormKind, Shape, System};
use crate::scalar::lanes::BATCH;
use crate::scalar::{Lanes, Real};

impl<R, D, P, K, F, L, G, const W: usize> StageEquations<'_, R, P, K, F, L, G, W>
where
    R: Real,
    D: Shape<R>,
    P: System<Real = R, Shape = D>,
    K: Matrix,
    F: Decoupled<R, D, W>,
    L: Plan,
    G: Weighing<R, D>,
{
    /// One group of lanes of component `i`'s slopes.
    #[inline]
    pub fn slopes<V: Lanes<R>>(&self, i: usize, at: usize) -> V {
        let Stages { formula, increments, slopes, .. } = &*self.stages;
        let scaled: V = combine_group(&formula.inverse, &increments[i], self.range(), at);
        match L::OFFSET_SLOPES {
            false => scaled.times(V::splat(self.inverse_h)),
            true => V::load(&slopes[i][at..]).plus_product(scaled, V::splat(self.inverse_h)),
        }
    }

    /// Sets the rows of the correction to -M P, or for an implicit problem to P.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set_slope_terms(&mut self) {
        self.set_leading_slope_terms(self.start.len());
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set_leading_slope_terms(&mut self, len: usize) {
        for i in 0..len {
            for at in groups::<R, F::Lanes>(self.range()) {
                let term = match D::Form::KIND {
                    FormKind::Implicit => self.slopes(i, at),
                    FormKind::MassMatrix => F::Lanes::splat(R::ZERO),
                    _ if self.problem.context.is_algebraic(i) => F::Lanes::splat(R::ZERO),
                    _ => self.slopes::<F::Lanes>(i, at).negated(),
                };
                term.store(&mut self.stages.correction[i][at..]);
            }
        }
        if D::Form::KIND == FormKind::MassMatrix {
            self.subtract_mass_terms();
        }
    }

    /// The nonzeros of M come column by column, so each variable's slopes are formed once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn subtract_mass_terms(&mut self) {
        let (range, inverse_h) = (self.range(), F::Lanes::splat(self.inverse_h));
        let Stages { formula, increments, slopes, correction, .. } = &mut *self.stages;
        let (mut formed, mut row) = (usize::MAX, [R::ZERO; W]);
        self.problem.context.for_each_mass(|i, k, mass| {
            for at in groups::<R, F::Lanes>(range.clone()) {
                if formed != k {
                    let scaled: F::Lanes =
                        combine_group(&formula.inverse, &increments[k], range.clone(), at);
                    let known = if L::OFFSET_SLOPES { &slopes[k] } else { &[R::ZERO; W] };
                    F::Lanes::load(&known[at..])
                        .plus_product(scaled, inverse_h)
                        .store(&mut row[at..]);
                }
                F::Lanes::load(&correction[i][at..])
                    .minus_product(Lanes::splat(mass), Lanes::load(&row[at..]))
                    .store(&mut correction[i][at..]);
            }
            formed = k;
        });
    }

    /// Adds f at each stage to the rows of the correction; for an implicit problem, replaces
    /// the slopes there by it.
    #[inline]
    pub fn add_model_terms<const WAY: u8>(&mut self) {
        if !self.model_terms_in_lanes(true) {
            self.add_model_terms_in_turn::<WAY>();
        }
    }

    /// Sets the rows of the correction to f at each stage of an ODE.
    #[inline]
    pub fn set_model_terms(&mut self) {
        if !self.model_terms_in_lanes(false) {
            self.stages.correction.fill([R::ZERO; W]);
            self.add_model_terms_in_turn::<CAREFUL>();
        }
    }

    /// Takes all stages through the model at once if that pays, and returns whether it did.
    #[inline]
    fn model_terms_in_lanes(&mut self, adds: bool) -> bool {
        let (Problem { model, context, .. }, Stages { increments, correction, times, .. }) =
            (&mut *self.problem, &mut *self.stages);
        let points = Points { count: L::STAGES, times, start: self.start, increments };
        let done = const { Evaluator::<P>::HAS_LANES && L::ONE_BLOCK && 1 < W && W <= BATCH }
            && model.wants_lanes(L::STAGES)
            && model.rhs_in_lanes(points, adds, correction);
        context.stats.evaluations += if done { L::STAGES as u64 } else { 0 };
        done
    }

    #[inline]
    fn add_model_terms_in_turn<const WAY: u8>(&mut self) {
        let (range, Problem { model, context, .. }) = (self.range(), &mut *self.problem);
        let Stages { increments, slopes, correction, scratch, times, .. } = &mut *self.stages;
        context.stats.evaluations += range.len() as u64;
        let (system, start) = (&model.system, self.start);
        if const {
            D::Size::FIXED.is_none()
                && !(L::OFFSET_SLOPES || D::Form::IS_IMPLICIT)
                && WAY == CAREFUL
        } {
            // With no known part of the slopes, their rows are free.
            return add_many_rates::<P, L, W>(
                system, times, start, increments, slopes, scratch, correction,
            );
        }
        add_rates::<P, L, W, WAY>(system, range, times, start, increments, scratch, correction);
    }
}
