use collocate::scalar::Scalar;

const DIFFUSION: f64 = 0.1;

/// The Brusselator with diffusion on the periodic unit square, after Hairer and Wanner but without
/// their source term: u' = 1 + u²v − 4.4u + 0.1 Δu and v' = 3.4u − u²v + 0.1 Δv.
///
/// The state is (u, v) at each grid point in turn, row by row. No solution is published.
#[derive(Clone, Copy, Debug)]
pub struct Brusselator {
    /// The number of grid points along each side; there are `2 * side * side` equations.
    pub side: usize,
}

impl Brusselator {
    /// The name in tables.
    pub const NAME: &'static str = "BRUSS-2D";
    /// The grid that the benchmarks use, with 2,048 equations.
    pub const BENCHMARK: Self = Self { side: 32 };
    /// The end of the interval.
    pub const END_TIME: f64 = 11.5;

    /// The state at t = 0.
    pub fn start(&self) -> Vec<f64> {
        let bump = |index: usize| {
            let position = index as f64 / self.side as f64;
            position * (1.0 - position).powf(1.5)
        };
        let point = |k: usize| [22.0 * bump(k / self.side), 27.0 * bump(k % self.side)];
        (0..self.side * self.side).flat_map(point).collect()
    }

    /// Writes the slope at `x` to `out`.
    #[inline]
    pub fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
        let side = self.side;
        let coupling = DIFFUSION * (side * side) as f64;
        let before = |i: usize| if i == 0 { side - 1 } else { i - 1 };
        let after = |i: usize| if i + 1 == side { 0 } else { i + 1 };
        let at = |row: usize, column: usize| 2 * (row * side + column);
        for row in 0..side {
            for column in 0..side {
                let here = at(row, column);
                let (south, north) = (at(before(row), column), at(after(row), column));
                let (west, east) = (at(row, before(column)), at(row, after(column)));
                let spread = |s: usize| {
                    let around = x[south + s] + x[north + s] + x[west + s] + x[east + s];
                    coupling * (around - 4.0 * x[here + s])
                };
                let (u, v) = (x[here], x[here + 1]);
                out[here] = 1.0 + u * u * v - 4.4 * u + spread(0);
                out[here + 1] = 3.4 * u - u * u * v + spread(1);
            }
        }
    }
}
