//! Random stage equations, and their full matrix as the oracle.

use collocate::linalg::vector_gauss::{StagePattern, Storage, VectorGauss};
use nalgebra::{DMatrix, DVector};

use crate::Random;

pub struct StageSystem<const L: usize> {
    pub m: usize,
    pub n: usize,
    pub positions: Vec<(usize, usize)>,
    pub jacobians: Vec<[f64; L]>,
    pub a: [[f64; L]; L],
}

impl<const L: usize> StageSystem<L> {
    /// The lanes differ from a common value by up to the share `spread`.
    pub fn random(m: usize, n: usize, density: f64, spread: f64, seed: u64) -> Self {
        let mut random = Random(seed);
        let all = (0..m + n).flat_map(|row| (0..m + n).map(move |column| (row, column)));
        let positions: Vec<_> =
            all.filter(|&(r, c)| (r == c && r >= m) || random.unit() < density).collect();
        let mut lanes = |scale: f64| {
            let common = scale * random.signed();
            std::array::from_fn(|_| common * (1.0 + spread * random.signed()))
        };
        let jacobians = positions.iter().map(|_| lanes(1.0)).collect();
        let a = std::array::from_fn(|_| std::array::from_fn(|_| 0.1 + 0.4 * random.unit()));
        Self { m, n, positions, jacobians, a }
    }

    pub fn pattern(&self) -> StagePattern<'_> {
        StagePattern::new(self.m, self.n, &self.positions)
    }

    /// Stage j of variable v is number `v L + j`.
    fn full_matrix(&self, h: f64) -> DMatrix<f64> {
        let size = (self.m + self.n) * L;
        let mut full = DMatrix::from_fn(size, size, |r, c| f64::from(r == c && r < self.m * L));
        for (&(row, column), lanes) in self.positions.iter().zip(&self.jacobians) {
            for (i, j) in (0..L * L).map(|k| (k / L, k % L)) {
                let weight = if row < self.m { -h * self.a[i][j] } else { f64::from(i == j) };
                full[(row * L + i, column * L + j)] += weight * lanes[j];
            }
        }
        full
    }

    /// Checks a solve by its residual, and against nalgebra's dense LU.
    pub fn check(&self, gauss: &mut VectorGauss<f64, L, impl Storage>, h: f64) {
        let mut random = Random(1);
        let mut solution: Vec<[f64; L]> =
            (0..self.m + self.n).map(|_| std::array::from_fn(|_| random.signed())).collect();
        let rhs = DVector::from_column_slice(solution.as_flattened());
        gauss.solve(&mut solution).unwrap();
        let (full, found) =
            (self.full_matrix(h), DVector::from_column_slice(solution.as_flattened()));
        let norm = |matrix: &DMatrix<f64>| matrix.abs().column_sum().max();
        let residual = (&full * &found - &rhs).amax() / (norm(&full) * found.amax());
        assert!(residual <= 1e-13, "residual {residual:e}");
        let lu = full.clone().lu();
        let condition = norm(&full) * norm(&lu.try_inverse().unwrap());
        let error = (&found - lu.solve(&rhs).unwrap()).amax() / found.amax();
        assert!(error <= 1e-13 * condition, "error {error:e} at condition {condition:e}");
    }
}
