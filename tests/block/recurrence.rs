//! What a block scheme does to x' = λx, worked out from the coefficients that the solver uses.

use collocate_theory::BlockScheme;

#[derive(Clone, Copy, Debug)]
pub struct Complex(pub f64, pub f64);

const ZERO: Complex = Complex(0.0, 0.0);

impl Complex {
    /// `self + a b`.
    fn plus_product(self, a: Self, b: Self) -> Self {
        Self(self.0 + a.0 * b.0 - a.1 * b.1, self.1 + a.0 * b.1 + a.1 * b.0)
    }

    fn size(self) -> f64 {
        self.0.hypot(self.1)
    }
}

type Matrix = Vec<Vec<Complex>>;

pub struct Recurrence {
    /// For each new point, the weights of its slope times the spacing: first on the new points, then
    /// on the start and the points before it.
    slopes: Vec<Vec<f64>>,
}

impl Recurrence {
    pub fn new(s: usize, m: usize) -> Self {
        let scheme = BlockScheme::new(s, m).unwrap();
        let row = |q: usize| {
            let mut row: Vec<_> =
                scheme.slopes[q][..m].iter().map(|x| x.high() / s as f64).collect();
            row.insert(s, -row.iter().sum::<f64>());
            row
        };
        Self { slopes: (0..s).map(row).collect() }
    }

    /// The map from the old points of one step to those of the next, at λ times the spacing `z`.
    fn transition(&self, z: Complex) -> Matrix {
        let s = self.slopes.len();
        let real = |row: &Vec<f64>| row.iter().map(|&x| Complex(x, 0.0)).collect();
        let mut rows: Matrix = self.slopes.iter().map(real).collect();
        (0..s).for_each(|q| rows[q][q] = rows[q][q].plus_product(z, Complex(-1.0, 0.0)));
        for k in 0..s {
            let best = (k..s).max_by(|&i, &j| rows[i][k].size().total_cmp(&rows[j][k].size()));
            rows.swap(k, best.unwrap());
            let (Complex(re, im), square) = (rows[k][k], rows[k][k].size().powi(2));
            let inverse = Complex(re / square, -im / square);
            let pivot: Vec<_> = rows[k].iter().map(|&x| ZERO.plus_product(x, inverse)).collect();
            for row in &mut rows {
                let factor = Complex(-row[k].0, -row[k].1);
                row.iter_mut().zip(&pivot).for_each(|(x, &p)| *x = x.plus_product(factor, p));
            }
            rows[k] = pivot;
        }
        let old = rows[0].len() - s;
        let new =
            rows.iter().rev().map(|row| row[s..].iter().map(|x| Complex(-x.0, -x.1)).collect());
        let kept = (0..old).map(|i| (0..old).map(|j| Complex(f64::from(i == j), 0.0)).collect());
        new.chain(kept).take(old).collect()
    }

    /// The factor by which a solution grows in a step, in the long run.
    pub fn growth(&self, z: Complex) -> f64 {
        spectral_radius(self.transition(z))
    }

    /// The same at λ = 0, for all but the constant solution.
    #[allow(dead_code, reason = "only one of the two tests that share this file needs it")]
    pub fn parasitic_growth(&self) -> f64 {
        // Taking one row from all turns the eigenvalue 1 into 0, and keeps the others.
        let map = self.transition(ZERO);
        let less_first = |row: &Vec<Complex>| {
            row.iter().zip(&map[0]).map(|(x, y)| Complex(x.0 - y.0, 0.0)).collect()
        };
        spectral_radius(map.iter().map(less_first).collect())
    }
}

/// The 2^k-th root of the norm of the 2^k-th power, for a large k.
fn spectral_radius(mut power: Matrix) -> f64 {
    let (n, mut logarithm) = (power.len(), 0.0);
    let mut scaled = power.clone();
    for k in 0..40 {
        let norm = power.iter().flatten().map(|x| x.0.abs() + x.1.abs()).sum::<f64>();
        if norm == 0.0 {
            return 0.0;
        }
        logarithm += norm.ln() * 0.5_f64.powi(k);
        for (to, from) in scaled.iter_mut().flatten().zip(power.iter().flatten()) {
            *to = Complex(from.0 / norm, from.1 / norm);
        }
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            power[i][j] = (0..n).fold(ZERO, |sum, l| sum.plus_product(scaled[i][l], scaled[l][j]));
        }
    }
    logarithm.exp()
}
