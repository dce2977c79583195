//! The continuous extension of the highest order that the stages allow.
//!
//! The weights b(θ) = θ b + θ (θ - 1) Σ_k θ^k e_k meet the step at both ends. The condition of a
//! tree t then reads Φ(t)^T e_k = 1/γ(t) for k + 2 <= |t|, and 0 for larger k. The e_k are the
//! columns of the matrices called `bends` here.

use crate::collocation::continuous_weights;
use crate::matrix::{Matrix, Vector};
use crate::polynomial::Polynomial;
use crate::{Extended, Method, Tree};

/// Bounds the number of trees to visit.
const MAX_ORDER: usize = 9;
/// The error coefficient that is worth a unit of overshoot on a very stiff component.
const STIFF_WEIGHT: f64 = 0.01;
/// Keeps small those parameters that hardly change the error.
const RIDGE: f64 = 1e-9;

/// b_j(θ) = θ Σ_k (2θ - 1)^k weights[k][j].
pub(crate) struct Extension<const N: usize> {
    pub order: usize,
    pub weights: Matrix<N>,
}

/// Linear conditions on the bends, by their smallest solution and the directions still free.
#[derive(Clone, Copy)]
struct Conditions<const N: usize> {
    bends: Matrix<N>,
    /// The orthogonal projector onto the free directions.
    free: Matrix<N>,
    tolerance: f64,
}

impl<const N: usize> Conditions<N> {
    /// Requires `row^T bends = target^T`. Returns false, and changes nothing, if that is impossible.
    fn require(&mut self, row: &Vector<N>, target: &Vector<N>) -> bool {
        let missing = target.plus(-Extended::ONE, &self.bends.apply_left(row));
        // Projecting twice keeps the directions orthogonal when little is left.
        let direction = self.free.apply(&self.free.apply(row));
        let noise = self.tolerance * row.largest();
        if direction.largest() <= noise {
            return missing.largest() <= (noise * self.bends.norm()).max(self.tolerance).min(1e-5);
        }
        let step = direction.scaled(Extended::ONE / direction.dot(&direction));
        self.bends.add_outer(&step, &missing);
        self.free.add_outer(&step.scaled(-Extended::ONE), &direction);
        true
    }

    /// The solution that fits the further equations best.
    fn least_squares(&self, equations: impl Iterator<Item = (Vector<N>, Vector<N>)>) -> Matrix<N> {
        let stages = self.bends.len;
        let (mut normal, mut right) =
            (Matrix::zero(stages).shifted(RIDGE.into()), Matrix::zero(stages));
        for (row, target) in equations {
            let direction = self.free.apply(&row);
            normal.add_outer(&direction, &direction);
            right.add_outer(&direction, &target.plus(-Extended::ONE, &self.bends.apply_left(&row)));
        }
        let correction =
            normal.inverse().map(|inverse| self.free.product(&inverse.product(&right)));
        correction.map_or(self.bends, |correction| self.bends.plus(1.0, &correction))
    }
}

impl<const N: usize> Method<N> {
    /// The uniform order q of the dense output, whose local error is O(h^(q+1)).
    pub fn dense_order(&self) -> usize {
        self.extension().order
    }

    pub(crate) fn extension(&self) -> Extension<N> {
        let stages = self.stages();
        if self.is_collocation() {
            return Extension { order: stages, weights: continuous_weights(&self.c) };
        }
        let (order, mut conditions) = self.highest_uniform_order();
        let zero = Vector::from_fn(stages, |_| Extended::ZERO);
        let stiff = self.stiff_slopes().and_then(|slopes| {
            if slopes.largest() < 1e10 {
                return Some((slopes.scaled(STIFF_WEIGHT.into()), zero));
            }
            // If the order leaves no room for this, the output grows with the stiffness.
            conditions.require(&slopes.scaled((1.0 / slopes.largest()).into()), &zero);
            None
        });
        let next_order = Tree::with_order(order + 1).map(|tree| {
            let (row, target) = self.tree_equation(&tree);
            let scale = Extended::ONE / tree.symmetry() as f64;
            (row.scaled(scale), target.scaled(scale))
        });
        Extension {
            order,
            weights: self.centred_weights(&conditions.least_squares(next_order.chain(stiff))),
        }
    }

    fn highest_uniform_order(&self) -> (usize, Conditions<N>) {
        let stages = self.stages();
        let tolerance = (100.0 * self.tolerance).clamp(1e-20, 1e-4);
        let mut met =
            Conditions { bends: Matrix::zero(stages), free: Matrix::identity(stages), tolerance };
        let limit = self.order().min(stages).min(MAX_ORDER);
        for order in 1..=limit {
            let mut tried = met;
            let solvable = Tree::with_order(order).all(|tree| {
                let (row, target) = self.tree_equation(&tree);
                tried.require(&row, &target)
            });
            // Huge weights meet the conditions only on paper: they amplify every other error.
            if !(solvable && tried.bends.norm() < 1e3 * libm::pow(6.0, order as f64)) {
                return (order - 1, met);
            }
            met = tried;
        }
        (limit, met)
    }

    fn tree_equation(&self, tree: &Tree) -> (Vector<N>, Vector<N>) {
        let value = Extended::ONE / tree.density() as f64;
        let degree = tree.order().min(self.stages());
        let target =
            Vector::from_fn(
                self.stages(),
                |k| if k + 2 <= degree { value } else { Extended::ZERO },
            );
        (self.stage_weights(tree).0, target)
    }

    /// The step times the stage slopes on x' = λx from x = 1, for hλ far to the left.
    fn stiff_slopes(&self) -> Option<Vector<N>> {
        let inverse = self.a.shifted(1e-20.into()).inverse().filter(|_| !self.is_explicit())?;
        Some(inverse.apply(&Vector::ones(self.stages())).scaled(-Extended::ONE))
    }

    fn centred_weights(&self, bends: &Matrix<N>) -> Matrix<N> {
        let (stages, half) = (self.stages(), Extended::from(0.5));
        let mut weights = Matrix::zero(stages);
        weights[0] = self.b.entries;
        // (θ - 1) θ^k in powers of 2θ - 1.
        let mut basis = Polynomial::constant(Extended::ONE).times_linear(-half, half);
        for k in 0..stages - 1 {
            weights
                .add_outer(&Vector::from_fn(stages, |power| basis.terms[power]), &bends.column(k));
            basis = basis.times_linear(half, half);
        }
        weights
    }
}
