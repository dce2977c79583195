//! Classical order: Butcher's simplifying assumptions first, rooted trees for what they leave open.

use core::fmt;

use crate::collocation::centred;
use crate::matrix::{Vector, size, whole};
use crate::{Extended, Method, Tree};

/// An order condition and how far a tableau is from meeting it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    order: usize,
    /// `None` for the quadrature condition, whose order may exceed that of any [`Tree`].
    tree: Option<Tree>,
    residual: f64,
}

impl Condition {
    /// The lowest order that requires the condition.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The left side less the right side.
    pub fn residual(&self) -> f64 {
        self.residual
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the condition ")?;
        match (self.tree, self.order) {
            (Some(tree), _) => write!(f, "{tree} = 1/{}", tree.density())?,
            (None, 1) => f.write_str("b^T 1 = 1")?,
            (None, 2) => f.write_str("b^T c = 1/2")?,
            (None, order) => write!(f, "b^T c^{} = 1/{order}", order - 1)?,
        }
        write!(f, " of order {} is off by {:.2e}", self.order, self.residual)
    }
}

impl<const N: usize> Method<N> {
    /// The classical order for ordinary differential equations.
    pub fn order(&self) -> usize {
        self.first_failure().order - 1
    }

    /// A failed condition of the lowest order.
    pub fn first_failure(&self) -> Condition {
        let [b, c, d] = self.simplifying_assumptions();
        let proven = b.min(c + d + 1).min(2 * c + 2);
        for order in proven + 1..=b.min(Tree::MAX_ORDER) {
            for tree in Tree::with_order(order) {
                let (residual, terms) = self.tree_residual(&tree);
                if !self.negligible(residual, terms) {
                    return Condition { order, tree: Some(tree), residual: residual.high() };
                }
            }
        }
        let order = b.min(proven.max(Tree::MAX_ORDER)) + 1;
        let power = Vector::<N>::from_fn(self.stages(), |i| self.c[i].powi(order as i32 - 1));
        Condition {
            order,
            tree: None,
            residual: (self.b.dot(&power) - Extended::ONE / whole(order)).high(),
        }
    }

    /// The tree's elementary weight less 1/γ.
    pub fn residual(&self, tree: &Tree) -> f64 {
        self.tree_residual(tree).0.high()
    }

    /// The largest k for which B(k) and C(k) hold.
    pub fn stage_order(&self) -> usize {
        let [b, c, _] = self.simplifying_assumptions();
        b.min(c)
    }

    /// The largest k for which each of B(k), C(k) and D(k) holds, up to twice the number of stages.
    pub fn simplifying_assumptions(&self) -> [usize; 3] {
        let stages = self.stages();
        let powers = || (1..=2 * stages).map(whole).zip(self.node_powers());
        let b = powers().take_while(|(k, power)| self.sums_to(&self.b, power, Extended::ONE / *k));
        let c = powers().take_while(|(k, power)| {
            (0..stages).all(|i| self.sums_to(&self.a.row(i), power, power[i] * self.c[i] / *k))
        });
        let d = powers().take_while(|(k, power)| {
            let weights = self.b.times(power);
            let expected = |j: usize| (self.b[j] - weights[j] * self.c[j]) / *k;
            (0..stages).all(|j| self.sums_to(&weights, &self.a.column(j), expected(j)))
        });
        [b.count().min(self.quadrature_bound()), c.count(), d.count()]
    }

    /// The degree of the first Legendre polynomial that the weights plainly fail to integrate.
    ///
    /// With many stages the error on a power of c is too small to tell from rounding. This one is not.
    fn quadrature_bound(&self) -> usize {
        let x = Vector::<N>::from_fn(self.stages(), |i| centred(self.c[i]));
        let (mut below, mut current) = (Vector::ones(self.stages()), x);
        let fails = |&k: &usize| {
            let (error, terms) = (size(self.b.dot(&current)), self.b.dot_size(&current).max(1.0));
            let raised = current.times(&x).scaled(whole(2 * k + 1) / whole(k + 1));
            (below, current) = (current, raised.plus(-whole(k) / whole(k + 1), &below));
            error > libm::sqrt(self.tolerance) * terms
        };
        (1..2 * self.stages()).find(fails).unwrap_or(usize::MAX)
    }

    /// Whether the stages are the values of a collocation polynomial.
    pub fn is_collocation(&self) -> bool {
        let distinct = |i: usize| (0..i).all(|j| size(self.c[i] - self.c[j]) > self.tolerance);
        (0..self.stages()).all(distinct) && self.stage_order() >= self.stages()
    }

    /// The vector Φ whose product with b is the tree's elementary weight, and the sizes of its terms.
    ///
    /// The vertices that are marked in `others` take their coefficients from `partner`.
    pub(crate) fn stage_weights(
        &self,
        tree: &Tree,
        partner: &Self,
        others: u32,
    ) -> (Vector<N>, Vector<N>) {
        let ones = Vector::ones(self.stages());
        tree.marked_children(others).fold((ones, ones), |(product, sizes), (child, others)| {
            let Self { a, c, .. } = if others & 1 == 1 { partner } else { self };
            if child.order() == 1 {
                return (product.times(c), sizes.times(c));
            }
            let (inner, inner_sizes) = self.stage_weights(&child, partner, others);
            let grown =
                Vector::from_fn(self.stages(), |i| sizes[i] * a.row(i).dot_size(&inner_sizes));
            (product.times(&a.apply(&inner)), grown)
        })
    }

    fn tree_residual(&self, tree: &Tree) -> (Extended, f64) {
        let (weights, sizes) = self.stage_weights(tree, self, 0);
        (self.b.dot(&weights) - Extended::ONE / tree.density() as f64, self.b.dot_size(&sizes))
    }
}
