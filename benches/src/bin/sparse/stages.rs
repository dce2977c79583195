//! One factorisation and one solve of the network's Radau IIA stage equations, four ways.

use crate::network::{self, DIFFERENTIAL, SIZE};
use crate::{Figures, seconds, with_bytes};
use collocate::linalg::vector_gauss::{Allocated, Elimination, StagePattern};
use collocate::tableau::{RadauIIA, Tableau};
use harness::{Fallible, Table, figure};
use nalgebra::{DMatrix, DVector};

const STEP: f64 = 0.1;
const ROUNDS: usize = 15;

struct System<const L: usize> {
    positions: Vec<(usize, usize)>,
    jacobians: Vec<[f64; L]>,
    a: [[f64; L]; L],
}

/// The least seconds with a pivot search and with the order reused, and the memory.
struct Cost {
    first: f64,
    again: f64,
    bytes: f64,
}

impl<const L: usize> System<L> {
    /// nalgebra's LU of the full matrix, and its solution for a right side of ones.
    fn dense(&self) -> Fallible<(Cost, DVector<f64>)> {
        let mut full =
            DMatrix::from_fn(SIZE * L, SIZE * L, |r, c| f64::from(r == c && r < DIFFERENTIAL * L));
        for (&(row, column), lanes) in self.positions.iter().zip(&self.jacobians) {
            for (i, j) in (0..L * L).map(|k| (k / L, k % L)) {
                let weight =
                    if row < DIFFERENTIAL { -STEP * self.a[i][j] } else { f64::from(i == j) };
                full[(row * L + i, column * L + j)] += weight * lanes[j];
            }
        }
        let (mut least, mut solution) = (f64::INFINITY, None);
        for _ in 0..ROUNDS {
            let (matrix, ones) = (full.clone(), DVector::repeat(SIZE * L, 1.0));
            least = least.min(seconds(|| solution = matrix.lu().solve(&ones)));
        }
        let cost = Cost { first: least, again: least, bytes: with_bytes(|| full.clone().lu()).1 };
        Ok((cost, solution.ok_or("the stage matrix is singular")?))
    }

    /// In the least storage that holds the factors.
    fn structured(&self, elimination: Elimination, expected: &DVector<f64>) -> Fallible<Cost> {
        let pattern = StagePattern::new(DIFFERENTIAL, SIZE - DIFFERENTIAL, &self.positions)
            .elimination(elimination);
        let mut trial = pattern.build(Allocated::default())?;
        trial.factor(&self.jacobians, STEP, &self.a)?;
        let storage = Allocated::with_capacity(trial.statistics().ok_or("no factors")?.capacity);
        let mut cost = Cost { first: f64::INFINITY, again: f64::INFINITY, bytes: 0.0 };
        for _ in 0..ROUNDS {
            let (gauss, bytes) = with_bytes(|| pattern.build(storage));
            let mut gauss = gauss?;
            for least in [&mut cost.first, &mut cost.again] {
                let (mut x, mut outcome) = (vec![[1.0; L]; SIZE], Ok(()));
                *least = least.min(seconds(|| {
                    outcome = gauss
                        .factor(&self.jacobians, STEP, &self.a)
                        .and_then(|()| gauss.solve(&mut x));
                }));
                outcome?;
                if (DVector::from_column_slice(x.as_flattened()) - expected).amax()
                    > 1e-10 * expected.amax()
                {
                    return Err(format!("{elimination:?} disagrees with the dense LU").into());
                }
            }
            cost.bytes = bytes;
        }
        Ok(cost)
    }
}

/// Adds the rows of one stage count, and returns the dense time over that of vector Gauss.
fn compare<T: Tableau<L>, const L: usize>(_: T, table: &mut Table) -> Fallible<f64> {
    let a = T::A.map(|row| row.map(|entry| entry.to_f64()));
    let (positions, jacobians) = network::jacobians();
    let system = System { positions, jacobians, a };
    let (dense, solution) = system.dense()?;
    let first = system.structured(Elimination::ByStage, &solution)?;
    let second = system.structured(Elimination::AlgebraicFirst, &solution)?;
    let vector = system.structured(Elimination::Vector, &solution)?;
    let rows = [
        ("dense Gauss", &dense),
        ("Modification I", &first),
        ("Modification II", &second),
        ("vector Gauss", &vector),
    ];
    for (name, cost) in rows {
        let figures =
            [1e6 * cost.again, dense.again / cost.again, 1e6 * cost.first, cost.bytes / 1e3];
        table.row([L.to_string(), name.into()].into_iter().chain(figures.map(figure)));
    }
    Ok(dense.again / vector.again)
}

pub fn run() -> Figures {
    let mut table = Table::new(["Stages", "Elimination", "µs", "Speed-up", "µs with search", "kB"]);
    let three = compare(RadauIIA::<3>, &mut table)?;
    let four = compare(RadauIIA::<4>, &mut table)?;
    println!("{table}");
    Ok(vec![("vector_gauss_over_dense", three.min(four))])
}
