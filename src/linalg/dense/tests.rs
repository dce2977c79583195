//! The lockstep factorisations, cofactors and shared pivots included, on ill-conditioned matrices.

use std::vec::Vec;

use nalgebra::{Complex as Scalar, DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::linalg::dense::Dense;
use crate::linalg::entry::Complex;
use crate::linalg::layout::{Layout, Position};
use crate::linalg::size::{Allocator, Const};
use crate::scalar::{Lanes, Real};

type Four = <f64 as Real>::Four;
type Matrix = DMatrix<Scalar<f64>>;

/// Solves one system in each lane.
fn solve_lanes<const N: usize>(
    matrices: &[Matrix],
    rhs: &[DVector<Scalar<f64>>],
) -> Option<Vec<DVector<Scalar<f64>>>> {
    let gather = |value: &dyn Fn(usize) -> Scalar<f64>| Complex::<Four> {
        re: Lanes::load(&[0, 1, 2, 3].map(|lane| value(lane).re)),
        im: Lanes::load(&[0, 1, 2, 3].map(|lane| value(lane).im)),
    };
    let layout = Dense(Const::<N>);
    let mut factors = Layout::<f64>::factors(&layout, &mut Allocator::default());
    let entry = |at: Position| gather(&|lane| matrices[lane][(at.row, at.column)]);
    Layout::<f64>::factor(&layout, &mut factors, entry).ok()?;
    let mut x: [_; N] = core::array::from_fn(|i| gather(&|lane| rhs[lane][i]));
    Layout::<f64>::solve(&layout, &mut factors, &mut x);
    let lane =
        |lane| DVector::from_fn(N, |i, _| Scalar::new(x[i].re.lane(lane), x[i].im.lane(lane)));
    Some((0..4).map(lane).collect())
}

/// A matrix of the given condition number, with random singular vectors; or with `sparse`, a
/// permuted triangle, whose zeros rule out pivots that other lanes need.
fn matrix(n: usize, seeds: &[f64], digits: f64, sparse: bool) -> Matrix {
    let random = |at: usize| {
        Matrix::from_fn(n, n, |i, j| Scalar::new(seeds[at + i * n + j], seeds[at + 1 + j * n + i]))
    };
    if sparse {
        let shift = (seeds[0].abs() * 100.0) as usize;
        let triangle = random(0).upper_triangle() + Matrix::identity(n, n) * Scalar::from(3.0);
        return Matrix::from_fn(n, n, |i, j| triangle[((i + shift) % n, j)]);
    }
    let singular_values =
        DVector::from_fn(n, |i, _| Scalar::from(10_f64.powf(-digits * i as f64 / (n - 1) as f64)));
    random(0).qr().q() * Matrix::from_diagonal(&singular_values) * random(n * n).qr().q()
}

/// The error must be what a stable method leaves: round-off times the condition number.
fn check<const N: usize>(
    seeds: &[f64],
    digits: f64,
    scale: i32,
    sparse: u8,
) -> Result<(), TestCaseError> {
    let lane = |lane: usize| matrix(N, &seeds[lane * 300..], digits, sparse >> lane & 1 == 1);
    let matrices: Vec<_> =
        (0..4).map(|index| lane(index) * Scalar::from(2_f64.powi(scale))).collect();
    let exact = DVector::from_fn(N, |i, _| Scalar::new(1.0 + seeds[i], seeds[N + i]));
    let rhs: Vec<_> = matrices.iter().map(|matrix| matrix * &exact).collect();
    let solutions =
        solve_lanes::<N>(&matrices, &rhs).ok_or(TestCaseError::fail("called singular"))?;
    for solution in solutions {
        let error = (solution - &exact).norm() / exact.norm();
        prop_assert!(
            error < 100.0 * f64::EPSILON * 10_f64.powf(digits) + 1e-11,
            "size {N}: {error:e}"
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_lane_is_as_accurate_as_its_condition_allows(
        seeds in prop::collection::vec(-1.0..1.0, 1200),
        digits in 0.0..12.0,
        scale in prop_oneof![Just(0), -900..900],
        sparse in prop_oneof![Just(0), 0..16_u8],
    ) {
        check::<2>(&seeds, digits, scale, sparse)?;
        check::<3>(&seeds, digits, scale, sparse)?;
        check::<6>(&seeds, digits, scale, sparse)?;
        check::<12>(&seeds, digits, scale, sparse)?;
    }
}

#[test]
fn one_singular_lane_is_reported() {
    let mut matrices = std::vec![Matrix::identity(3, 3); 4];
    matrices[2].fill(Scalar::from(1.0));
    assert!(solve_lanes::<3>(&matrices, &std::vec![DVector::zeros(3); 4]).is_none());
}
