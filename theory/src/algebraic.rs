//! The invariants by which Brenan and Petzold predict the order on differential-algebraic equations.

use crate::matrix::{Matrix, Vector, size, whole};
use crate::{Extended, MAX_STAGES, Method};

/// How many of the algebraic order conditions for one index hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AlgebraicOrder {
    /// The conditions hold up to this order.
    Finite(usize),
    /// All of them hold, as for a stiffly accurate method at index 1.
    Infinite,
}

impl<const N: usize> Method<N> {
    /// ρ = 1 - b^T A^-1 1, or `None` if A is singular. It is exactly 0, 1 or -1 if it is so within tolerance.
    pub fn rho(&self) -> Option<f64> {
        let inverse = self.inverse()?;
        let (weights, ones) = (inverse.apply_left(&self.b), Vector::ones(self.stages()));
        let mut special = [0.0, 1.0, -1.0].into_iter();
        let exact = special
            .find(|rho| self.amplified_sums_to(&inverse, &weights, &ones, (1.0 - rho).into()));
        Some(exact.unwrap_or((Extended::ONE - weights.dot(&ones)).high()))
    }

    /// The algebraic order for `index`. `None` if A is singular or the index is not in 1..=40.
    pub fn algebraic_order(&self, index: usize) -> Option<AlgebraicOrder> {
        let inverse = self.inverse().filter(|_| (1..=MAX_STAGES).contains(&index))?;
        let weights =
            |power: usize| (0..power).fold(self.b, |weights, _| inverse.apply_left(&weights));
        let product = |from: usize, to: usize| {
            (from..=to).fold(Extended::ONE, |product, k| product * whole(k))
        };
        let expected = |j: usize| match index.checked_sub(j) {
            Some(rest @ 1..) => {
                product(1, j) * weights(rest).dot(&Vector::<N>::ones(self.stages()))
            }
            _ => product(j + 2 - index, j),
        };
        // From j = index on, the residuals obey a linear recurrence of length stages + index.
        let conclusive = self.stages() + 2 * index;
        let left = weights(index);
        let mut powers = self.node_powers().enumerate().skip(1).take(conclusive);
        let failed =
            powers.find(|(j, power)| !self.amplified_sums_to(&inverse, &left, power, expected(*j)));
        Some(failed.map_or(AlgebraicOrder::Infinite, |(j, _)| AlgebraicOrder::Finite(j - 1)))
    }

    /// The global order on linear systems of `index` with constant coefficients.
    ///
    /// `None` if A is singular, |ρ| > 1, or the index is not in 1..=40.
    pub fn dae_order(&self, index: usize) -> Option<i32> {
        let rho = self.rho().filter(|rho| rho.abs() <= 1.0 && index > 0)?;
        // Undamped, an error loses two orders at each level, and with rho = 1 another by piling up.
        let loss_per_level = if rho.abs() < 1.0 { 1 } else { 2 };
        let mut order = self.order() as i32;
        for level in (1..=index).rev() {
            if let AlgebraicOrder::Finite(k) = self.algebraic_order(level)? {
                let local = k as i32 - level as i32 + 2;
                order = order
                    .min(local - loss_per_level * (index - level) as i32 - i32::from(rho == 1.0));
            }
        }
        Some(order)
    }

    pub(crate) fn inverse(&self) -> Option<Matrix<N>> {
        let regular =
            self.blocks().all(|stages| self.block(stages).inverse_within(self.tolerance).is_some());
        self.a.inverse().filter(|_| regular)
    }

    /// Like `sums_to`, for weights in which inverting A has amplified the errors of the coefficients.
    fn amplified_sums_to(
        &self,
        inverse: &Matrix<N>,
        weights: &Vector<N>,
        values: &Vector<N>,
        sum: Extended,
    ) -> bool {
        let terms = weights.dot_size(values).max(1.0);
        size(weights.dot(values) - sum)
            <= (self.tolerance * inverse.norm().max(1.0)).min(1e-4) * terms
    }
}
