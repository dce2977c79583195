//! The paper's Newton matrix, in the midpoint and the end alone.
//!
//! ```text
//! [ I - h a₂ Jₘ      -A ]      A = Σ h^(r+1) a₃ᵣ ∂g⁽ʳ⁾/∂x at the end
//! [   - h b₂ Jₘ   I - B ]      B = the same with b₃ᵣ
//! ```

use super::coefficients::weights;
use super::expansion::{Expansion, Origin};
use super::terms::{Vectors, vectors};
use crate::error::Failure;
use crate::linalg::layout::{Layout, Position, StageMatrix};
use crate::linalg::size::{Allocator, Size};
use crate::problem::Problem;
use crate::problem::context::{Context, Linearisation};
use crate::problem::evaluator::Point;
use crate::problem::system::{Shape, System, Values, Vector};
use crate::scalar::{DualParts, Real};

type Dual<R> = <R as Real>::Dual<R, 1>;

#[derive(Clone)]
pub struct Reduced<R: Real, D: Shape<R>, const P: usize> {
    /// Holds A in the end.
    half: Linearisation<R, D>,
    /// B.
    whole: Values<R, D>,
    factors: <D::Layout as Layout<R>>::StageFactors<2>,
    rhs: Vector<R, D, [R; 2]>,
    expansion: Expansion<R, Dual<R>, D::Size, P>,
    series: [Vectors<Dual<R>, D::Size, P>; 2],
}

impl<R: Real, D: Shape<R>, const P: usize> Reduced<R, D, P> {
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            half: Linearisation::new(&context.layout, allocator),
            whole: context.layout.values(allocator),
            factors: context.layout.stage_factors(context.differential_rows(), allocator),
            rhs: context.size.vector([R::ZERO; 2], allocator),
            expansion: Expansion::new(context.size, allocator),
            series: core::array::from_fn(|_| vectors(context.size, From::from(R::ZERO), allocator)),
        }
    }

    /// Sets A and B to their terms with r = 0.
    pub fn differentiate_leading<S: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<S>,
        at: Origin<R>,
        state: &[R],
    ) {
        let point = Point { time: at.time, state, slope: &[] };
        problem.model.differentiate(&mut problem.context, point, &mut self.half);
        let [a, b] = [&weights::<P>().half, &weights::<P>().whole]
            .map(|rule| at.h * R::from_coefficient(rule.end[1]));
        for (half, whole) in self.half.jacobian.iter_mut().zip(&mut *self.whole) {
            (*half, *whole) = (a * *half, b * *half);
        }
    }

    /// Sets A and B in full, column by column, from series of dual numbers. The layout is dense.
    pub fn differentiate_all<S: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<S>,
        at: Origin<R>,
        state: &[R],
    ) {
        let (Problem { model, context, .. }, [terms, spare]) = (problem, &mut self.series);
        context.stats.jacobians += 1;
        for column in 0..context.block_len() {
            for (i, seed) in terms[0].iter_mut().enumerate() {
                *seed = DualParts::from_parts(state[i], [R::from_usize(usize::from(i == column))]);
            }
            self.expansion.complete(&model.system, at, terms, spare);
            context.layout.for_each_in_colour(column, |to| {
                let [a, b] = [&weights::<P>().half, &weights::<P>().whole].map(|rule| {
                    let slope = |k: usize| terms[k][to.row].into_parts().1[0];
                    let sum: R =
                        (1..P + 2).map(|k| slope(k) * R::from_coefficient(rule.end[k])).sum();
                    if sum.is_finite() { sum } else { R::ZERO }
                });
                (self.half.jacobian[to.slot], self.whole[to.slot]) = (a, b);
            });
        }
    }

    pub fn factor(&mut self, context: &Context<R, D>, middle: &[R], h: R) -> Result<(), Failure> {
        let weight = h * R::from_coefficient(weights::<P>().half.end[0]);
        // The seam has one matrix for each block row and column: I and I - B, and Jₘ and A.
        let mass = |row: usize, at: Position| {
            let unit = if at.row == at.column { R::ONE } else { R::ZERO };
            if row == 0 { unit } else { unit - self.whole[at.slot] }
        };
        let matrix = StageMatrix {
            stages: 0..2,
            mass_weights: [[R::ONE, R::ZERO], [R::ZERO, R::ONE]],
            jacobian_weights: [[weight, weight + weight], [R::ONE, R::ZERO]],
            jacobians: [middle, &self.half.jacobian],
            mass,
            new_jacobians: true,
        };
        context.layout.factor_stages(&mut self.factors, &matrix)
    }

    /// Solves for the first two vectors of `residual`.
    #[inline(never)]
    pub fn solve(&mut self, context: &Context<R, D>, residual: &mut Vectors<R, D::Size, P>) {
        for (i, pair) in self.rhs.iter_mut().enumerate() {
            *pair = [residual[0][i], residual[1][i]];
        }
        for first in context.blocks() {
            let block = &mut self.rhs[first..][..context.block_len()];
            context.layout.solve_stages(&mut self.factors, block);
        }
        for (i, &pair) in self.rhs.iter().enumerate() {
            [residual[0][i], residual[1][i]] = pair;
        }
    }
}
