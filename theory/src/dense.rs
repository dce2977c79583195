//! The continuous extension of the highest order that the stages allow.
//!
//! The weights b(θ) = θ b + θ (θ - 1) Σ_k θ^k e_k meet the step at both ends. The condition of a
//! tree t then reads Φ(t)^T e_k = 1/γ(t) for k + 2 <= |t|, and 0 for larger k. The e_k are the
//! columns of the matrices called `bends` here.

use crate::collocation::{centred, continuous_weights};
use crate::matrix::{Matrix, Vector};
use crate::polynomial::Polynomial;
use crate::{Extended, Facts, Interpolant, Method, Tree};

/// Bounds the number of trees to visit.
const MAX_ORDER: usize = 9;
/// The error coefficient that is worth a unit of overshoot on a very stiff component.
const STIFF_WEIGHT: f64 = 0.01;
/// Keeps small those parameters that hardly change the error.
const RIDGE: f64 = 1e-9;
/// Dense output whose error coefficients exceed the estimate's by more than this needs a check of its own.
const COVERED_RATIO: f64 = 3.0;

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
    pub fn dense_order(&self, given: Option<Interpolant<'_>>) -> usize {
        self.extension(given, None).order
    }

    /// `partner` is the other tableau of an additive pair.
    pub(crate) fn extension(
        &self,
        given: Option<Interpolant<'_>>,
        partner: Option<&Self>,
    ) -> Extension<N> {
        let stages = self.stages();
        // Nothing given can be better, and the error estimate relies on this polynomial.
        if self.is_collocation() && partner.is_none() {
            return Extension { order: stages, weights: continuous_weights(&self.c) };
        } else if let Some(given) = given {
            return self.given_extension(given, partner);
        }
        let (order, mut conditions) = self.highest_uniform_order(partner);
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
            let (row, target) = (self.stage_weights(&tree, self, 0).0, self.target(&tree));
            let scale = Extended::ONE / tree.symmetry() as f64;
            (row.scaled(scale), target.scaled(scale))
        });
        Extension {
            order,
            weights: self.centred_weights(&conditions.least_squares(next_order.chain(stiff))),
        }
    }

    /// Whether steps that the embedded weights accept have accurate dense output too, on a problem
    /// that is not stiff: its order is no lower, and its leading error coefficients not much larger.
    pub(crate) fn estimate_covers(&self, extension: &Extension<N>, facts: &Facts) -> bool {
        let (Some(embedded), Some(order)) = (self.embedded, facts.embedded_order) else {
            return false;
        };
        let (order, error) = (order.min(facts.order), self.b.plus(-Extended::ONE, &embedded));
        // Two formulas with one quadrature rule agree on x' = f(t), however long the step.
        let mut powers = self.node_powers().take(facts.dense_order + 1);
        if facts.dense_order < order
            || powers.all(|power| self.sums_to(&error, &power, Extended::ZERO))
        {
            return false;
        }
        let inside = [0.1, 0.3, 0.5, 0.7, 0.9].map(|theta| {
            let theta = Extended::from(theta);
            let powers = Vector::from_fn(self.stages(), |k| theta * centred(theta).powi(k as i32));
            (extension.weights.apply_left(&powers), theta.powi(facts.dense_order as i32 + 1))
        });
        let [of_estimate] = self.error_coefficients(order + 1, &[(error, Extended::ZERO)]);
        let of_dense = self.error_coefficients(facts.dense_order + 1, &inside);
        of_dense.iter().all(|&norm| norm <= COVERED_RATIO * of_estimate)
    }

    /// For each formula, the norm of its error coefficients of one order. A formula is its weights,
    /// and the multiple of 1/γ that they should give.
    fn error_coefficients<const K: usize>(
        &self,
        order: usize,
        formulas: &[(Vector<N>, Extended); K],
    ) -> [f64; K] {
        let mut norms = [0.0; K];
        for tree in Tree::with_order(order) {
            let values = self.stage_weights(&tree, self, 0).0;
            let (density, symmetry) = (tree.density() as f64, tree.symmetry() as f64);
            for (norm, (weights, share)) in norms.iter_mut().zip(formulas) {
                *norm =
                    libm::hypot(*norm, (weights.dot(&values) - *share / density).high() / symmetry);
            }
        }
        norms
    }

    fn highest_uniform_order(&self, partner: Option<&Self>) -> (usize, Conditions<N>) {
        let stages = self.stages();
        let tolerance = (100.0 * self.tolerance).clamp(1e-20, 1e-4);
        let mut met =
            Conditions { bends: Matrix::zero(stages), free: Matrix::identity(stages), tolerance };
        let limit = self.order().min(stages).min(MAX_ORDER);
        for order in 1..=limit {
            let mut tried = met;
            let solvable = Tree::with_order(order).all(|tree| {
                let target = self.target(&tree);
                self.mixed_weights(&tree, partner).all(|(_, row, _)| tried.require(&row, &target))
            });
            // Huge weights meet the conditions only on paper: they amplify every other error.
            if !(solvable && tried.bends.norm() < 1e3 * libm::pow(6.0, order as f64)) {
                return (order - 1, met);
            }
            met = tried;
        }
        (limit, met)
    }

    /// What the tree's stage weights must make of the bends.
    fn target(&self, tree: &Tree) -> Vector<N> {
        let value = Extended::ONE / tree.density() as f64;
        let degree = tree.order().min(self.stages());
        Vector::from_fn(self.stages(), |k| if k + 2 <= degree { value } else { Extended::ZERO })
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
