//! Models that several cases solve.

use collocate::prelude::*;

/// Kaps's stiff problem. From (1, 1) its solution is (e⁻²ᵗ, e⁻ᵗ).
pub struct Kaps;

impl Kaps {
    /// The solution at t = 1.
    pub const AT_ONE: [f32; 2] = [0.135_335_28, 0.367_879_45];
}

impl Ode<2, f32> for Kaps {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[a, b]: &[T; 2]) -> [T; 2] {
        [1000.0 * b * b - 1002.0 * a, a - b * (1.0 + b)]
    }
}
