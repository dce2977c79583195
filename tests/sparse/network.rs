//! One model for every form, with a known solution.

use collocate::prelude::*;

use crate::Random;

pub type Entries = Vec<(usize, usize, f64)>;

/// g = A (φ(x) − φ(s)) + M s' with φ(x) = x + x³/10, so that M x' = g is solved by s.
#[derive(Clone)]
pub struct Network {
    pub size: usize,
    pub a: Entries,
    /// Entries of A that the model only reads after t = 1.
    pub late: Entries,
    pub mass: Entries,
}

impl Network {
    /// A stiff ODE on a ring with random shortcuts.
    pub fn random(size: usize, seed: u64) -> Self {
        let mut random = Random(seed);
        let row = |i: usize| {
            let (rate, far) = (1e4_f64.powf(random.unit()), (random.unit() * size as f64) as usize);
            [(i, i, -rate), (i, (i + 1) % size, 0.4 * rate), (i, far, 0.3 * rate * random.signed())]
        };
        let mass = (0..size).map(|i| (i, i, 1.0)).collect();
        Self { size, a: (0..size).flat_map(row).collect(), late: vec![], mass }
    }

    /// Diffusion and advection by central differences, on a square or a cube with cold walls.
    pub fn grid(side: usize, dimensions: u32, [diffusion, velocity]: [f64; 2]) -> Self {
        let (size, mut a) = (side.pow(dimensions), vec![]);
        for i in 0..size {
            a.push((i, i, -2.0 * f64::from(dimensions) * diffusion));
            for stride in (0..dimensions).map(|axis| side.pow(axis)) {
                if i / stride % side > 0 {
                    a.push((i, i - stride, diffusion + 0.5 * velocity));
                    a.push((i - stride, i, diffusion - 0.5 * velocity));
                }
            }
        }
        Self { size, a, late: vec![], mass: (0..size).map(|i| (i, i, 1.0)).collect() }
    }

    /// The same with algebraic variables from `first` on. Their equations are rotated, which leaves
    /// zeros on the diagonal.
    pub fn with_algebraic_from(mut self, first: usize) -> Self {
        self.mass.truncate(first);
        for (row, ..) in self.a.iter_mut().filter(|entry| entry.0 >= first) {
            *row = first + (*row + 7) % (self.size - first);
        }
        self
    }

    pub fn exact(&self, t: f64) -> Vec<f64> {
        (0..self.size).map(|i| (t + i as f64).sin()).collect()
    }

    #[track_caller]
    pub fn assert_solved(&self, t: f64, state: &[f64], bound: f64) {
        assert_eq!(state.len(), self.size);
        for (i, (found, exact)) in state.iter().zip(self.exact(t)).enumerate() {
            assert!((found - exact).abs() <= bound, "component {i} at {t}: {found} for {exact}");
        }
    }

    /// Adds the rows from `first` on to `out`.
    fn add_rows<T: Scalar>(&self, t: T, x: impl Fn(usize) -> T, first: usize, out: &mut [T]) {
        let bend = |x: T| x + 0.1 * x * x * x;
        let (late, rows) = (if t > 1.0 { &self.late[..] } else { &[] }, first..first + out.len());
        for &(i, j, a) in self.a.iter().chain(late).filter(|entry| rows.contains(&entry.0)) {
            out[i - first] += a * (bend(x(j)) - bend((t + j as f64).sin()));
        }
        for &(i, j, mass) in self.mass.iter().filter(|entry| rows.contains(&entry.0)) {
            out[i - first] += mass * (t + j as f64).cos();
        }
    }
}

impl LargeOde for Network {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        self.add_rows(t, |j| x[j], 0, out);
    }
}

fn joined<T: Copy>(x: &[T], y: &[T]) -> impl Fn(usize) -> T {
    |j| if j < x.len() { x[j] } else { y[j - x.len()] }
}

impl LargeSemiExplicit for Network {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], y: &[T], out: &mut [T]) {
        self.add_rows(t, joined(x, y), 0, out);
    }
    fn constraint<T: Scalar>(&self, t: T, x: &[T], y: &[T], out: &mut [T]) {
        self.add_rows(t, joined(x, y), x.len(), out);
    }
}
