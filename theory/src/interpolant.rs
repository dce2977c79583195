//! Dense output whose weights are given, as polynomials in θ.

use crate::dense::Extension;
use crate::matrix::{Matrix, Vector};
use crate::polynomial::Polynomial;
use crate::precision::SLACK;
use crate::{Extended, Method, Tree};

/// The weights b_j(θ) of a method's dense output.
#[derive(Clone, Copy, Debug)]
pub struct Interpolant<'a> {
    /// A square matrix, row after row. Row k holds the coefficients of θ^(k+1).
    pub terms: &'a [Extended],
    /// The absolute error of an entry. Papers often print fewer digits here than in the tableau.
    pub uncertainty: f64,
}

impl<const N: usize> Method<N> {
    fn terms(&self, given: Interpolant<'_>) -> Matrix<N> {
        Matrix::from_fn(self.stages(), |k, j| given.terms[k * self.stages() + j])
    }

    fn as_precise_as(&self, given: Interpolant<'_>) -> Self {
        self.with_tolerance(self.tolerance.max(SLACK * given.uncertainty))
    }

    /// A stage whose weight at θ = 1 is not that of the step, and by how much.
    pub(crate) fn gap_at_the_end(&self, given: Interpolant<'_>) -> Option<(usize, f64)> {
        let (terms, judge) = (self.terms(given), self.as_precise_as(given));
        let ones = Vector::ones(self.stages());
        let stage =
            (0..self.stages()).find(|&j| !judge.sums_to(&terms.column(j), &ones, self.b[j]))?;
        Some((stage, (terms.column(stage).dot(&ones) - self.b[stage]).high()))
    }

    /// A tree of the lowest order whose condition fails for some power of θ, and by how much.
    pub(crate) fn first_dense_failure(
        &self,
        given: Interpolant<'_>,
        partner: Option<&Self>,
    ) -> Option<(Tree, f64)> {
        let (terms, judge) = (self.terms(given), self.as_precise_as(given));
        let degree =
            (0..self.stages()).rfind(|&k| terms.row(k).largest() > 0.0).map_or(0, |k| k + 1);
        (1..=Tree::MAX_ORDER).flat_map(Tree::with_order).find_map(|tree| {
            let value = Extended::ONE / tree.density() as f64;
            if tree.order() > degree {
                return Some((tree, -value.high()));
            }
            let miss = self.mixed_weights(&tree, partner).find_map(|(_, weights, sizes)| {
                (0..degree).find_map(|k| {
                    let expected = if k + 1 == tree.order() { value } else { Extended::ZERO };
                    let residual = terms.row(k).dot(&weights) - expected;
                    let met = judge.negligible(residual, terms.row(k).dot_size(&sizes));
                    (!met).then_some(residual.high())
                })
            });
            miss.map(|residual| (tree, residual))
        })
    }

    pub(crate) fn given_extension(
        &self,
        given: Interpolant<'_>,
        partner: Option<&Self>,
    ) -> Extension<N> {
        let (stages, terms, half) = (self.stages(), self.terms(given), Extended::from(0.5));
        let mut weights = Matrix::zero(stages);
        // θ^k in powers of 2θ - 1.
        let mut power = Polynomial::constant(Extended::ONE);
        for k in 0..stages {
            weights.add_outer(&Vector::from_fn(stages, |i| power.terms[i]), &terms.row(k));
            power = power.times_linear(half, half);
        }
        let failure = self.first_dense_failure(given, partner);
        Extension { order: failure.map_or(Tree::MAX_ORDER, |(tree, _)| tree.order() - 1), weights }
    }
}
