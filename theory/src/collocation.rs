//! Tableaux generated from their nodes.
//!
//! Polynomials are in x = 2θ - 1, which is far better conditioned on a step than θ.

use crate::matrix::{Matrix, Vector, whole};
use crate::polynomial::Polynomial;
use crate::{Extended, MAX_STAGES};

/// The classical families built on the zeros of Legendre polynomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Collocation of order 2s.
    Gauss,
    /// Collocation of order 2s - 1, with a node at the end.
    RadauIIA,
    /// Collocation of order 2s - 2, with a node at each end.
    LobattoIIIA,
    /// The L-stable method on the Lobatto nodes.
    LobattoIIIC,
}

impl Family {
    /// The order of the member with `stages` stages.
    pub fn order(self, stages: usize) -> usize {
        2 * stages - self.fixed_nodes()
    }

    /// Fills in the member with `c.len()` stages (two or more for Lobatto); `a` goes row after row.
    pub fn fill(self, a: &mut [Extended], b: &mut [Extended], c: &mut [Extended]) {
        self.fill_nodes(c);
        collocate(c, a, b);
        if self == Self::LobattoIIIC {
            for (row, &node) in a.chunks_mut(c.len()).zip(c.iter()) {
                row[0] = b[0];
                for (j, entry) in row[1..].iter_mut().enumerate() {
                    let basis = lagrange(&c[1..], j);
                    *entry = node * running_mean(&basis).at(centred(node))
                        - b[0] * basis.at(-Extended::ONE);
                }
            }
        }
    }

    fn fixed_nodes(self) -> usize {
        match self {
            Self::Gauss => 0,
            Self::RadauIIA => 1,
            Self::LobattoIIIA | Self::LobattoIIIC => 2,
        }
    }

    fn fill_nodes(self, nodes: &mut [Extended]) {
        let (stages, fixed) = (nodes.len(), self.fixed_nodes());
        let lower = if fixed == 0 { Extended::ZERO } else { -Extended::ONE };
        let roots = legendre(stages).plus(lower, &legendre(stages - fixed)).roots();
        for (node, root) in nodes.iter_mut().zip(roots) {
            *node = (root.re + 1.0) * 0.5;
        }
        nodes.sort_unstable_by(|p, q| p.high().total_cmp(&q.high()));
        if fixed > 0 {
            nodes[stages - 1] = Extended::ONE;
        }
        if fixed > 1 {
            nodes[0] = Extended::ZERO;
        }
    }
}

/// Fills in the collocation method on `nodes`; `a` goes row after row.
///
/// Nodes that coincide leave entries that are not finite. With too many nodes nothing is written.
pub fn collocate(nodes: &[Extended], a: &mut [Extended], b: &mut [Extended]) {
    if nodes.len() > MAX_STAGES {
        return;
    }
    for (j, weight) in b.iter_mut().enumerate() {
        let mean = running_mean(&lagrange(nodes, j));
        *weight = mean.at(Extended::ONE);
        for (row, &node) in a.chunks_mut(nodes.len()).zip(nodes) {
            row[j] = node * mean.at(centred(node));
        }
    }
}

/// The collocation polynomial's weights: b_j(θ) = θ Σ_k x^k entry[k][j].
pub(crate) fn continuous_weights<const N: usize>(nodes: &Vector<N>) -> Matrix<N> {
    let mut weights = Matrix::zero(nodes.len());
    for j in 0..nodes.len() {
        let mean = running_mean(&lagrange(nodes, j));
        weights.set_column(j, &Vector::from_fn(nodes.len(), |k| mean.terms[k]));
    }
    weights
}

pub(crate) fn centred(theta: Extended) -> Extended {
    theta * 2.0 - 1.0
}

fn legendre(degree: usize) -> Polynomial {
    let zero = Polynomial::constant(Extended::ZERO);
    let next = |(below, current): (Polynomial, Polynomial), k: usize| {
        let raised = current.times_linear(Extended::ZERO, whole(2 * k + 1) / whole(k + 1));
        (current, raised.plus(-whole(k) / whole(k + 1), &below))
    };
    (0..degree).fold((zero, Polynomial::constant(Extended::ONE)), next).1
}

/// The polynomial that is 1 at node `j` and 0 at the others.
pub(crate) fn lagrange(nodes: &[Extended], j: usize) -> Polynomial {
    let others = (0..nodes.len()).filter(|&i| i != j);
    others.fold(Polynomial::constant(Extended::ONE), |product, i| {
        let slope = Extended::from(0.5) / (nodes[j] - nodes[i]);
        product.times_linear(-centred(nodes[i]) * slope, slope)
    })
}

/// The mean of `polynomial` over [-1, x]: its integral, divided by x + 1.
fn running_mean(polynomial: &Polynomial) -> Polynomial {
    let mut mean = *polynomial;
    for k in (0..=polynomial.degree).rev() {
        mean.terms[k] = polynomial.terms[k] / whole(k + 1) - mean.terms[k + 1];
    }
    mean
}
