use collocate::{Implicit, Scalar};

/// A problem of Bulatov's class x + ξ(x', t) = 0, in four groups of one variable each.
///
/// Each variable depends on the slopes of those after it, so the first has index 4 and the last 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nested;

impl Nested {
    /// The index of each variable.
    pub const INDEX: [u8; 4] = [4, 3, 2, 1];

    /// The only solution.
    pub fn solution(t: f64) -> [f64; 4] {
        [(-t).exp(), t.cos(), t.sin(), t.exp()]
    }
}

impl Implicit<4> for Nested {
    fn residual<T: Scalar>(&self, t: T, x: &[T; 4], &[_, d2, d3, d4]: &[T; 4]) -> [T; 4] {
        let (sin, cos, exp) = (t.sin(), t.cos(), t.exp());
        [
            x[0] + d2 + 0.5 * (d2.sin() + sin.sin()) + d3 * d3 + sin - cos * cos - (-t).exp(),
            x[1] + d3 * d4 - (1.0 + exp) * cos,
            x[2] + d4 * d4 - exp * exp - sin,
            x[3] - exp,
        ]
    }
}
