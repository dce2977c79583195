//! The sparse layout against dense linear algebra.

mod structured;

use alloc::vec;
use alloc::vec::Vec;
use core::array;

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::pattern::Matrix;
use super::stages::StageFactors;
use super::{Policy, Sparse};
use crate::linalg::layout::{Layout, Position, StageMatrix};
use crate::linalg::size::Allocator;

type Full = DMatrix<f64>;

fn compressed(full: &Full) -> Matrix<f64> {
    let size = full.nrows();
    Matrix::new(size, (0..size * size).map(|k| (k % size, k / size, full[k]))).unwrap()
}

fn layout(jacobian: &Full, mass: &Full) -> Sparse<f64> {
    Sparse::new(compressed(jacobian).pattern, &compressed(mass), Policy::fixed(2)).unwrap()
}

fn stored(layout: &Sparse<f64>, full: &Full) -> Vec<f64> {
    let mut values = layout.values(&mut Allocator::default());
    layout.for_each_position(|at| values[at.slot] = full[(at.row, at.column)]);
    values
}

/// The residual of each row of `matrix · x = 1`, relative to the row, is at most `bound`.
fn assert_solves(matrix: &Full, x: &[f64], bound: f64) {
    let x = DVector::from_column_slice(x);
    for row in matrix.row_iter() {
        let residual = ((row * &x)[0] - 1.0).abs() / (row.abs().sum() * x.amax());
        assert!(residual <= bound, "{residual:e}");
    }
}

/// Sparse matrices of one size, with a nonzero on a random permutation and mostly no diagonal.
fn matrices<const COUNT: usize>() -> impl Strategy<Value = [Full; COUNT]> {
    (1..25_usize).prop_flat_map(|size| {
        let permutation = Just((0..size).collect::<Vec<_>>()).prop_shuffle();
        let extra = prop::collection::vec(prop::bool::weighted(0.12), size * size);
        let values = prop::collection::vec(-1.0..1.0_f64, COUNT * size * size);
        (permutation, extra, values).prop_map(move |(permutation, extra, values)| {
            array::from_fn(|k| {
                Full::from_fn(size, size, |r, c| {
                    let kept = permutation[r] == c || extra[r * size + c];
                    f64::from(kept) * values[(k * size + r) * size + c]
                })
            })
        })
    })
}

/// Solves the last two of three stages, and returns whether that was done in lockstep.
fn check_stages(jacobians: &[Full; 3], mass: &Full, differential: Option<usize>) -> bool {
    let (layout, size) = (layout(&jacobians[0], mass), mass.nrows());
    let values = jacobians.each_ref().map(|full| stored(&layout, full));
    let matrix = StageMatrix {
        stages: 1..3,
        mass_weights: [[9.0; 3], [9.0, 3.0, -9.0], [9.0, 1.0, 5.0]],
        jacobian_weights: [[9.0; 3], [9.0, 0.0, 0.7], [9.0, -0.5, 0.2]],
        jacobians: values.each_ref().map(Vec::as_slice),
        mass: |_, at: Position| mass[(at.row, at.column)],
        new_jacobians: true,
    };
    let (mut factors, mut rhs) =
        (layout.stage_factors(differential, &mut Allocator::default()), vec![[1.0; 3]; size]);
    layout.factor_stages(&mut factors, &matrix).unwrap();
    layout.solve_stages(&mut factors, &mut rhs);
    let mut full = Full::zeros(2 * size, 2 * size);
    layout.for_each_position(|at| {
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            full[(2 * at.row + i, 2 * at.column + j)] = matrix.entry(i + 1, j + 1, at);
        }
    });
    assert!(rhs.iter().all(|row| row[0] == 1.0));
    assert_solves(&full, &rhs.iter().flat_map(|row| [row[1], row[2]]).collect::<Vec<_>>(), 1e-11);
    matches!(factors, StageFactors::Lockstep(_))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn unrelated_values_in_any_units_are_factorised_soundly(all in matrices::<4>()) {
        let size = all[0].nrows();
        let layout = layout(&all[0], &Full::identity(size, size));
        let mut factors = layout.factors::<f64>(&mut Allocator::default());
        for (k, matrix) in all.iter().enumerate() {
            let scaled = matrix.map_with_location(|r, _, v| v * 1e9_f64.powi(((r + k) % 3) as i32));
            let mut x = vec![1.0; size];
            layout.factor(&mut factors, |at| scaled[(at.row, at.column)]).unwrap();
            layout.solve(&mut factors, &mut x);
            assert_solves(&scaled, &x, 1e-11);
        }
    }

    #[test]
    fn lanes_share_their_pivots(all in matrices::<4>()) {
        let size = all[0].nrows();
        let layout = layout(&all[0], &Full::zeros(size, size));
        let (mut factors, mut x) = (layout.factors(&mut Allocator::default()), vec![[1.0; 4]; size]);
        layout.factor(&mut factors, |at| all.each_ref().map(|lane| lane[(at.row, at.column)])).unwrap();
        layout.solve(&mut factors, &mut x);
        for (lane, matrix) in all.iter().enumerate() {
            assert_solves(matrix, &x.iter().map(|row| row[lane]).collect::<Vec<_>>(), 1e-11);
        }
    }

    #[test]
    fn no_planned_pivot_is_a_structural_zero([matrix] in matrices::<1>(), share in 0..25_usize) {
        let size = matrix.nrows();
        let mass = Full::from_fn(size, size, |r, c| f64::from(r == c && r < share));
        let pivots = layout(&matrix, &mass).ordering.pivots.clone();
        let (mut rows, mut columns): (Vec<_>, Vec<_>) = pivots.iter().copied().unzip();
        rows.sort_unstable();
        columns.sort_unstable();
        prop_assert!(rows == columns && rows.into_iter().eq(0..size as u32));
        let sum = matrix.abs() + mass;
        prop_assert!(pivots.iter().all(|&(row, column)| sum[(row as usize, column as usize)] > 0.0));
    }

    #[test]
    fn columns_of_a_colour_share_no_row([matrix] in matrices::<1>()) {
        let (size, mut visited) = (matrix.nrows(), 0);
        let layout = layout(&matrix, &Full::identity(size, size));
        for colour in 0..layout.colours() {
            let mut taken = vec![false; size];
            layout.for_each_in_colour(colour, |at| {
                assert!(layout.colour_of(at.column) == colour && !taken[at.row]);
                (taken[at.row], visited) = (true, visited + 1);
            });
        }
        prop_assert_eq!(visited, layout.pattern.entries());
    }

    #[test]
    fn the_pattern_holds_the_projector_and_its_product([jacobian, factor] in matrices::<2>(), rank in 0..25_usize) {
        let (size, rank) = (factor.nrows(), rank.min(factor.nrows()));
        let whole = factor.map(|v| (3.0 * v).round());
        let mass = whole.columns(0, rank) * whole.rows(0, rank);
        let layout = layout(&jacobian, &mass);
        let (left, mut projector) = (stored(&layout, &jacobian), stored(&layout, &mass));
        let nullity = layout.null_projector(&mut projector, &mut []);
        let (mut q, mut product) = (Full::zeros(size, size), Full::zeros(size, size));
        layout.for_each_position(|at| {
            q[(at.row, at.column)] = projector[at.slot];
            product[(at.row, at.column)] = layout.projected_entry(&left, &projector, at);
        });
        prop_assert_eq!(nullity, size - mass.rank(1e-11));
        prop_assert_eq!(q.trace(), nullity as f64);
        let errors = [&mass * &q, &q * &q - &q, &jacobian * &q - product];
        prop_assert!(errors.iter().all(|error| error.amax() <= 1e-11 * q.amax()));
    }

    #[test]
    fn coupled_stages_are_solved(jacobians in matrices::<3>(), share in 0..25_usize) {
        let (size, share) = (jacobians[0].nrows(), share % jacobians[0].nrows());
        let mass = Full::from_fn(size, size, |r, c| f64::from(r == c && r < share));
        check_stages(&jacobians, &mass, Some(share));
        prop_assert!(!check_stages(&jacobians, &mass, None));
        let index_one = jacobians.map(|jacobian| jacobian + Full::identity(size, size) * 0.3);
        let lockstep = check_stages(&index_one, &mass, Some(share));
        prop_assert!(lockstep || share * share > size, "a small reduced matrix is always worth it");
    }
}
