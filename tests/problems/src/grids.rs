//! Partial differential equations by the method of lines.

use std::f64::consts::{PI, TAU};

use collocate::scalar::Scalar;

/// The unit square or cube with closed walls, in cells that are numbered along x, then y, then z.
#[derive(Clone, Copy, Debug)]
pub struct Cells {
    /// The cells along each side.
    pub side: usize,
    /// 2 or 3.
    pub dimensions: u32,
}

impl Cells {
    /// The number of cells.
    pub fn count(self) -> usize {
        self.side.pow(self.dimensions)
    }

    /// The centre of a cell. That of a square has z = 1/2.
    pub fn centre(self, cell: usize) -> [f64; 3] {
        let place = [cell % self.side, cell / self.side % self.side, cell / self.side.pow(2)];
        let [x, y, z] = place.map(|index| (index as f64 + 0.5) / self.side as f64);
        [x, y, if self.dimensions == 3 { z } else { 0.5 }]
    }

    /// Visits each cell with its centre and its six neighbours. At a wall it is its own neighbour.
    #[inline]
    pub fn for_each(self, mut visit: impl FnMut(usize, [f64; 3], [usize; 6])) {
        let (side, layers) = (self.side, if self.dimensions == 3 { self.side } else { 1 });
        let (width, depth) = (1.0 / side as f64, 1.0 / layers as f64);
        let mut cell = 0;
        for k in 0..layers {
            for j in 0..side {
                for i in 0..side {
                    let before =
                        |index: usize, stride: usize| if index > 0 { cell - stride } else { cell };
                    let after = |index: usize, len: usize, stride: usize| {
                        if index + 1 < len { cell + stride } else { cell }
                    };
                    let around = [
                        before(i, 1),
                        after(i, side, 1),
                        before(j, side),
                        after(j, side, side),
                        before(k, side * side),
                        after(k, layers, side * side),
                    ];
                    let middle = |index: usize, width: f64| (index as f64 + 0.5) * width;
                    visit(cell, [middle(i, width), middle(j, width), middle(k, depth)], around);
                    cell += 1;
                }
            }
        }
    }

    /// The Laplacian of `u` in a cell with these neighbours.
    #[inline]
    pub fn laplacian<T: Scalar>(self, u: &[T], cell: usize, [a, b, c, d, e, f]: [usize; 6]) -> T {
        let sum = (u[a] + u[b]) + (u[c] + u[d]) + (u[e] + u[f]);
        (sum - 6.0 * u[cell]) * (self.side * self.side) as f64
    }
}

/// The problems on which large grids are raced.
#[derive(Clone, Copy, Debug)]
pub enum Grid {
    /// Hairer and Wanner's Brusselator on a line of this many points, with α = 0.02. The state is
    /// (u, v) at each point in turn.
    Brusselator(usize),
    /// u' = 0.002 Δu + u − u³, which is mildly stiff.
    AllenCahn(Cells),
    /// u' = Δu − u − u³ + 50 / (1 + 50 r²)², where r is the distance to a point that goes round the
    /// middle once in a unit of time. It is very stiff, and never settles.
    MovingSource(Cells),
}

impl Grid {
    /// The problems of `benches/run large`, with their names.
    pub const RACED: [(&str, Self); 6] = [
        ("Brusselator 5000", Self::Brusselator(5000)),
        ("Allen-Cahn 128²", Self::AllenCahn(Cells { side: 128, dimensions: 2 })),
        ("Allen-Cahn 20³", Self::AllenCahn(Cells { side: 20, dimensions: 3 })),
        ("Allen-Cahn 30³", Self::AllenCahn(Cells { side: 30, dimensions: 3 })),
        ("Moving source 128²", Self::MovingSource(Cells { side: 128, dimensions: 2 })),
        ("Moving source 20³", Self::MovingSource(Cells { side: 20, dimensions: 3 })),
    ];

    /// The end of the interval, which starts at 0.
    pub fn end_time(self) -> f64 {
        if let Self::MovingSource(_) = self { 2.0 } else { 10.0 }
    }

    /// The state at t = 0.
    pub fn start(self) -> Vec<f64> {
        match self {
            Self::Brusselator(points) => {
                let point = |i: usize| [1.0 + (TAU * i as f64 / (points + 1) as f64).sin(), 3.0];
                (1..=points).flat_map(point).collect()
            }
            Self::AllenCahn(cells) => {
                let value = |cell| {
                    let [x, y, z] = cells.centre(cell).map(|coordinate| PI * coordinate);
                    let across = if cells.dimensions == 3 { 0.3 * (3.0 * z).cos() } else { 0.0 };
                    let waves =
                        0.4 * (3.0 * x).cos() * (2.0 * y).cos() + 0.3 * x.cos() * (4.0 * y).cos();
                    0.05 + waves + across
                };
                (0..cells.count()).map(value).collect()
            }
            Self::MovingSource(cells) => vec![0.0; cells.count()],
        }
    }

    /// Writes the slope at `u` to `out`.
    #[inline]
    pub fn rhs<T: Scalar>(self, t: T, u: &[T], out: &mut [T]) {
        match self {
            Self::Brusselator(points) => {
                let (coupling, wall) = (Self::line_coupling(points), [T::from(1.0), T::from(3.0)]);
                let (pairs, out) = (u.as_chunks::<2>().0, out.as_chunks_mut::<2>().0);
                for (i, (&[u, v], out)) in pairs.iter().zip(out).enumerate() {
                    let [left, right] =
                        [i.wrapping_sub(1), i + 1].map(|j| *pairs.get(j).unwrap_or(&wall));
                    let reaction = u * u * v;
                    out[0] = 1.0 + reaction - 4.0 * u + coupling * (left[0] - 2.0 * u + right[0]);
                    out[1] = 3.0 * u - reaction + coupling * (left[1] - 2.0 * v + right[1]);
                }
            }
            Self::AllenCahn(cells) => cells.for_each(|i, _, around| {
                out[i] = 0.002 * cells.laplacian(u, i, around) + u[i] - u[i] * u[i] * u[i];
            }),
            Self::MovingSource(cells) => {
                let source = [0.5 + 0.3 * (TAU * t).cos(), 0.5 + 0.3 * (TAU * t).sin()];
                cells.for_each(|i, [x, y, z], around| {
                    let (dx, dy) = (source[0] - x, source[1] - y);
                    let spread = 50.0 * (dx * dx + dy * dy) + (1.0 + 50.0 * (z - 0.5) * (z - 0.5));
                    let loss = u[i] + u[i] * u[i] * u[i];
                    out[i] = cells.laplacian(u, i, around) - loss + 50.0 / (spread * spread);
                });
            }
        }
    }

    /// Visits the terms `(row, column, value)` of the Jacobian, derived by hand for the solvers that
    /// we race. Terms at one position add up.
    #[inline]
    pub fn analytic_jacobian(self, u: &[f64], mut visit: impl FnMut(usize, usize, f64)) {
        let (cells, diffusion, linear) = match self {
            Self::AllenCahn(cells) => (cells, 0.002, 1.0),
            Self::MovingSource(cells) => (cells, 1.0, -1.0),
            Self::Brusselator(points) => {
                let coupling = Self::line_coupling(points);
                for i in (0..u.len()).step_by(2) {
                    let (by_u, by_v) = (2.0 * u[i] * u[i + 1], u[i] * u[i]);
                    visit(i, i, by_u - 4.0 - 2.0 * coupling);
                    visit(i, i + 1, by_v);
                    visit(i + 1, i, 3.0 - by_u);
                    visit(i + 1, i + 1, -by_v - 2.0 * coupling);
                }
                for i in 2..u.len() {
                    visit(i, i - 2, coupling);
                    visit(i - 2, i, coupling);
                }
                return;
            }
        };
        let coupling = diffusion * (cells.side * cells.side) as f64;
        cells.for_each(|i, _, around| {
            visit(i, i, linear - 3.0 * u[i] * u[i] - 6.0 * coupling);
            around.into_iter().for_each(|j| visit(i, j, coupling));
        });
    }

    fn line_coupling(points: usize) -> f64 {
        0.02 * ((points + 1) * (points + 1)) as f64
    }
}
