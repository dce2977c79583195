//! A stored step: the solution at the nodes of Radau IIA with seven stages, and at its start.

use alloc::vec::Vec;
use core::array;

use crate::error::Cause;
use crate::linalg::sparse::memory::collected;
use crate::scalar::tape::{LANES, Row, total};
use crate::scalar::{Coefficient, Lanes, Real};
use crate::tableau::{RadauIIA, Scheme, Tableau};

pub const STAGES: usize = LANES - 1;
/// The lanes of the two ends.
pub const END: usize = STAGES - 1;
pub const START: usize = STAGES;

pub const fn scheme() -> &'static Scheme<Coefficient, STAGES> {
    const { <RadauIIA<STAGES>>::SCHEME.expect("the catalogue's schemes are derived at compile time") }
}

/// The coefficient of each stage, and zero for the start.
pub fn stage_row<R: Real>(coefficient: impl Fn(usize) -> Coefficient) -> Row<R> {
    array::from_fn(|j| if j < STAGES { R::from_coefficient(coefficient(j)) } else { R::ZERO })
}

/// Σ `factors[j] rows[j]`.
#[inline]
pub fn combination<R: Real>(rows: &[Row<R>; LANES], factors: Row<R>) -> Row<R> {
    (0..LANES).fold([R::ZERO; LANES], |sum, j| sum.plus_product(rows[j], [factors[j]; LANES]))
}

/// The Lagrange polynomials of the nodes.
pub struct Basis<R> {
    pub nodes: Row<R>,
    /// For each node, the product of its distances to the others.
    pub products: Row<R>,
}

impl<R: Real> Basis<R> {
    pub fn new() -> Self {
        let nodes = stage_row(|j| scheme().nodes[j]);
        Self { nodes, products: array::from_fn(|j| product(&nodes, j, nodes[j])[0]) }
    }

    pub fn at(&self, share: R) -> Weights<R> {
        let weights = array::from_fn(|j| product(&self.nodes, j, share)[0] / self.products[j]);
        Weights { weights, nearer: if share > R::HALF { END } else { START } }
    }

    /// The weights of the derivative with respect to the share.
    pub fn slopes_at(&self, share: R) -> Row<R> {
        array::from_fn(|j| product(&self.nodes, j, share)[1] / self.products[j])
    }

    /// The weights for each node of the part between two shares.
    pub fn part(&self, [from, to]: [R; 2]) -> [Weights<R>; LANES] {
        self.nodes.map(|node| self.at(if node == R::ONE { to } else { from + node * (to - from) }))
    }
}

/// The product of the distances from `share` to all nodes but one, and its derivative.
fn product<R: Real>(nodes: &Row<R>, but: usize, share: R) -> [R; 2] {
    let distances = (0..LANES).filter(|&k| k != but).map(|k| share - nodes[k]);
    distances.fold([R::ONE, R::ZERO], |[value, slope], it| [value * it, slope * it + value])
}

/// What interpolates a row at one share.
#[derive(Clone, Copy)]
pub struct Weights<R> {
    pub weights: Row<R>,
    nearer: usize,
}

impl<R: Real> Weights<R> {
    /// It is exact at the ends and for a constant, which may lie on a switch.
    #[inline]
    pub fn of(&self, row: Row<R>) -> R {
        row[self.nearer] + total(self.weights.times(row.minus([row[self.nearer]; LANES])))
    }
}

pub struct Piece<R> {
    /// The solver's times at the two ends.
    pub start: R,
    pub end: R,
    /// The signed length, which those may only approximate.
    pub size: R,
    /// The times that the model sees.
    pub times: Row<R>,
    /// The length of the state.
    pub len: usize,
    /// The state, the probe, and for an implicit problem the slope.
    pub rows: Vec<Row<R>>,
}

impl<R: Real> Piece<R> {
    /// One of no length.
    pub const EMPTY: Self = Self {
        start: R::NAN,
        end: R::NAN,
        size: R::ZERO,
        times: [R::NAN; LANES],
        len: 0,
        rows: Vec::new(),
    };

    pub fn state(&self) -> &[Row<R>] {
        &self.rows[..self.len]
    }

    pub fn probe(&self) -> &[Row<R>] {
        &self.rows[self.len..2 * self.len]
    }

    /// Empty unless the problem is implicit.
    pub fn slope(&self) -> &[Row<R>] {
        &self.rows[2 * self.len..]
    }

    /// The model's time at some weights, which rounding never takes outside.
    pub fn time(&self, weights: &Weights<R>) -> R {
        let (first, last) = (self.times[START], self.times[END]);
        weights.of(self.times).clamp(first.min(last), first.max(last))
    }

    /// The part between two shares.
    pub fn part(&self, basis: &Basis<R>, shares: [R; 2]) -> Result<Self, Cause> {
        let weights = basis.part(shares);
        let times = weights.map(|it| self.time(&it));
        Ok(Self {
            start: times[START],
            end: times[END],
            size: self.size * (shares[1] - shares[0]),
            times,
            len: self.len,
            rows: collected(self.rows.iter().map(|&row| weights.map(|it| it.of(row))))?,
        })
    }
}
