//! A tableau with the precision of its coefficients.

use crate::flaw::Flaw;
use crate::matrix::{Matrix, Vector, larger, size};
use crate::precision::{EXACT, MAX_TOLERANCE, SLACK, apparent_uncertainty};
use crate::{Extended, MAX_STAGES};

/// The coefficients of a Runge-Kutta method, as given.
#[derive(Clone, Copy, Debug)]
pub struct Coefficients<'a> {
    /// The matrix, row after row.
    pub a: &'a [Extended],
    /// The weights.
    pub b: &'a [Extended],
    /// The nodes.
    pub c: &'a [Extended],
    /// The weights of an embedded formula.
    pub embedded: Option<&'a [Extended]>,
    /// The absolute error of an entry. If `None`, it is judged from the values.
    pub uncertainty: Option<f64>,
}

/// A well-formed Runge-Kutta method of at most `N` stages.
#[derive(Clone, Copy, Debug)]
pub struct Method<const N: usize> {
    pub(crate) a: Matrix<N>,
    pub(crate) b: Vector<N>,
    pub(crate) c: Vector<N>,
    pub(crate) embedded: Option<Vector<N>>,
    /// How far a condition whose terms have size 1 may miss.
    pub(crate) tolerance: f64,
}

impl<const N: usize> Method<N> {
    /// Checks the shape, that every entry is finite and that the rows of A sum to c.
    pub fn new(given: Coefficients<'_>) -> Result<Self, Flaw> {
        let Coefficients { a, b, c, embedded, uncertainty } = given;
        let stages = b.len();
        Flaw::check_stage_count(stages, N.min(MAX_STAGES))?;
        if a.len() != stages * stages
            || c.len() != stages
            || embedded.is_some_and(|e| e.len() != stages)
        {
            return Err(Flaw::Shape);
        }
        let entries = || [a, b, c, embedded.unwrap_or_default()].into_iter().flatten();
        if !entries().all(|x| x.high().is_finite() && x.low().is_finite()) {
            return Err(Flaw::NotFinite);
        }
        let uncertainty = uncertainty
            .unwrap_or_else(|| entries().map(|&x| apparent_uncertainty(x)).fold(0.0, larger));
        // Round-off in place of a zero would hide the structure of A.
        let clean = |x| if size(x) <= uncertainty.min(1e-15) { Extended::ZERO } else { x };
        let vector = |entries: &[Extended]| Vector::from_fn(stages, |i| clean(entries[i]));
        let method = Self {
            a: Matrix::from_fn(stages, |i, j| clean(a[i * stages + j])),
            b: vector(b),
            c: vector(c),
            embedded: embedded.map(vector),
            tolerance: SLACK * uncertainty,
        };
        for (row, &node) in c.iter().enumerate() {
            let (entries, ones) = (method.a.row(row), Vector::ones(stages));
            if !method.sums_to(&entries, &ones, node) {
                let sum = entries.dot(&ones);
                return Err(Flaw::RowSum { row, sum: sum.high(), excess: (sum - node).high() });
            }
        }
        Ok(method)
    }

    /// The number of stages.
    pub fn stages(&self) -> usize {
        self.b.len()
    }

    /// How far a condition whose terms have size 1 may miss.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The same method, judged with another tolerance.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        let above_round_off = tolerance.max(SLACK * EXACT);
        Self { tolerance: above_round_off.min(MAX_TOLERANCE), ..self }
    }

    /// The method that advances with the embedded weights.
    pub fn embedded(&self) -> Option<Self> {
        self.embedded.map(|b| Self { b, embedded: None, ..*self })
    }

    /// Checks that the method converges, has the declared order, and can estimate its error if it claims to.
    pub fn check(&self, declared_order: Option<usize>) -> Result<(), Flaw> {
        if declared_order == Some(0) {
            return Err(Flaw::OrderZero);
        }
        let failed = self.first_failure();
        let required = declared_order.unwrap_or(1);
        if failed.order() <= required {
            return Err(Flaw::Order { declared: required, failed });
        }
        match self.embedded {
            Some(weights)
                if !self.sums_to(&weights, &Vector::ones(self.stages()), Extended::ONE) =>
            {
                Err(Flaw::EmbeddedSum {
                    sum: weights.dot(&Vector::<N>::ones(self.stages())).high(),
                })
            }
            Some(weights) if weights.distance(&self.b) <= self.tolerance => {
                Err(Flaw::EmbeddedEqual)
            }
            _ => Ok(()),
        }
    }

    /// Whether `residual`, left by terms of total size `terms`, is explained by the coefficients' precision.
    pub(crate) fn negligible(&self, residual: Extended, terms: f64) -> bool {
        terms.is_finite() && size(residual) <= self.tolerance * terms.max(1.0)
    }

    pub(crate) fn sums_to(
        &self,
        weights: &Vector<N>,
        values: &Vector<N>,
        expected: Extended,
    ) -> bool {
        self.negligible(weights.dot(values) - expected, weights.dot_size(values))
    }

    /// The nodes to the powers 0, 1, 2 and so on.
    pub(crate) fn node_powers(&self) -> impl Iterator<Item = Vector<N>> {
        core::iter::successors(Some(Vector::ones(self.stages())), |power| {
            Some(power.times(&self.c))
        })
    }
}
