//! Our sparse LU against faer's, on the matrices of one step of the seven-stage Radau method.
//!
//! Our time is that of a whole fixed step with one Jacobian, one factorisation and one iteration.
//! faer's is that of factorising and solving one real and three complex systems on one thread, with
//! its symbolic analysis done beforehand. It is an example so that the suites need not build faer:
//!
//! `RUSTFLAGS="-C target-cpu=native" cargo run --release --example sparse_faer`

#[path = "../src/bin/sparse/clock.rs"]
mod clock;

use collocate::prelude::*;
use faer::prelude::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMat, Triplet};
use faer::traits::ComplexField;
use faer::{Mat, Par, c64};
use harness::{Fallible, Table, figure};
use std::hint::black_box;

/// Diffusion with drift on a grid, as the entries of x' = A x.
#[derive(Clone)]
struct Grid(Vec<(usize, usize, f64)>);

impl Grid {
    fn new(side: usize, dimensions: u32) -> Self {
        let cells = 0..side.pow(dimensions);
        let mut entries: Vec<_> =
            cells.clone().map(|i| (i, i, -2.0 * f64::from(dimensions))).collect();
        for stride in (0..dimensions).map(|axis| side.pow(axis)) {
            let inner = cells.clone().filter(|i| i / stride % side + 1 < side);
            entries.extend(inner.flat_map(|i| [(i, i + stride, 0.8), (i + stride, i, 1.2)]));
        }
        Self(entries)
    }
}

impl LargeOde for Grid {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
        self.0.iter().for_each(|&(row, column, a)| out[row] += a * x[column]);
    }
}

fn least_seconds(mut work: impl FnMut() -> Fallible<()>) -> Fallible<f64> {
    (0..4).try_fold(f64::INFINITY, |least, _| {
        let mut outcome = Ok(());
        let seconds = clock::seconds(|| outcome = work());
        outcome.map(|()| least.min(seconds))
    })
}

fn ours(grid: &Grid, size: usize) -> Fallible<f64> {
    let builder = Solver::large_ode(grid.clone(), 0.0, vec![1.0; size], Sparsity::traced())
        .rtol(1e-10)
        .atol(1e-10);
    let mut solver =
        builder.iteration(ModifiedNewton::exactly(1)).control(Fixed::step(1.0)).build()?;
    least_seconds(|| {
        let before = solver.stats().factorisations;
        solver.step_toward(100.0)?;
        if solver.stats().factorisations == before + 1 {
            Ok(())
        } else {
            Err("not one factorisation".into())
        }
    })
}

fn theirs<T: ComplexField + Copy + From<f64>>(grid: &Grid, size: usize, shift: T) -> Fallible<f64> {
    let shifts = (0..size).map(|i| Triplet::new(i, i, shift));
    let entries = grid.0.iter().map(|&(row, column, a)| Triplet::new(row, column, T::from(-a)));
    let matrix = SparseColMat::try_new_from_triplets(
        size,
        size,
        &shifts.chain(entries).collect::<Vec<_>>(),
    )?;
    let symbolic = SymbolicLu::try_new(matrix.symbolic())?;
    least_seconds(|| {
        let factors = Lu::try_new_with_symbolic(symbolic.clone(), matrix.as_ref())?;
        black_box(factors.solve(Mat::from_fn(size, 1, |_, _| shift)));
        Ok(())
    })
}

fn main() -> Fallible<()> {
    faer::set_global_parallelism(Par::Seq);
    let mut table = Table::new(["Grid", "Equations", "Our ms", "faer's ms", "Speed-up"]);
    for (side, dimensions) in [(50_usize, 2), (150, 2), (300, 2), (12, 3), (20, 3), (26, 3)] {
        let (grid, size) = (Grid::new(side, dimensions), side.pow(dimensions));
        let faer = theirs(&grid, size, 9.0)? + 3.0 * theirs(&grid, size, c64::new(7.0, 6.6))?;
        let ours = ours(&grid, size)?;
        let figures = [1e3 * ours, 1e3 * faer, faer / ours].map(figure);
        table.row([format!("{side}^{dimensions}"), size.to_string()].into_iter().chain(figures));
    }
    println!("{table}");
    Ok(())
}
