//! The pivot scores, which are not visible from outside, against brute force.

extern crate std;

use std::vec::Vec;

use nalgebra::DMatrix;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::PivotStrategy;
use super::active::{Active, Line, Link};
use super::search::{Candidate, Search};
use crate::linalg::sparse_lu::Columns;

/// A 0/1 pattern with the `m` differential rows and columns first.
type Pattern = DMatrix<i64>;

impl<const L: usize> Columns<[f64; L]> for Pattern {
    fn for_each_in(&self, column: usize, mut visit: impl FnMut(usize, [f64; L])) {
        (0..self.nrows())
            .filter(|&row| self[(row, column)] == 1)
            .for_each(|row| visit(row, [1.0; L]));
    }
}

fn with_active<const L: usize, T>(
    m: usize,
    size: usize,
    test: impl FnOnce(Active<'_, f64, L>) -> T,
) -> T {
    test(Active::new(
        m,
        &mut [Line::EMPTY; 11][..size],
        &mut [Link::default(); 121],
        &mut [[0.0; L]; 121],
    ))
}

/// The pattern of all stages, in which stage j of variable v is number `v l + j`.
fn full_matrix(
    lane: &Pattern,
    m: usize,
    l: usize,
    tableau: impl Fn(usize, usize) -> bool,
) -> Pattern {
    Pattern::from_fn(lane.nrows() * l, lane.nrows() * l, |r, c| {
        let (differential, stored) = (r / l < m, lane[(r / l, c / l)] == 1);
        let coupled = if differential { tableau(r % l, c % l) } else { r % l == c % l };
        i64::from((stored && coupled) || (differential && r == c))
    })
}

/// One symbolic step, which clears the pivot's row and column. Returns its fill and Markowitz count.
fn eliminate(matrix: &mut Pattern, p: usize, q: usize) -> (u64, u64) {
    let rows: Vec<_> = (0..matrix.nrows()).filter(|&r| r != p && matrix[(r, q)] == 1).collect();
    let columns: Vec<_> = (0..matrix.nrows()).filter(|&c| c != q && matrix[(p, c)] == 1).collect();
    let mut fill = 0;
    for &r in &rows {
        columns.iter().for_each(|&c| fill += 1 - core::mem::replace(&mut matrix[(r, c)], 1));
    }
    matrix.row_mut(p).fill(0);
    matrix.column_mut(q).fill(0);
    (fill as u64, (rows.len() * columns.len()) as u64)
}

/// Formulas (11) and (12) of the paper. Cleared rows and columns add nothing at stored positions.
fn matrix_forms(lane: &Pattern, m: usize, l: i64) -> [Pattern; 2] {
    let n = lane.nrows() - m;
    let block = |r, c, rows, columns| lane.view((r, c), (rows, columns)).into_owned();
    let (gx, gy, fx, fy) =
        (block(0, 0, m, m), block(0, m, m, n), block(m, 0, n, m), block(m, m, n, n));
    let not = |p: &Pattern| p.map(|entry| 1 - entry).transpose();
    let w = not(&gx).map_with_location(|r, c, entry| entry * (l - i64::from(r == c)));
    let fill = (&fy * not(&fy) + &fx * not(&fx)) * &fy + (&fy * not(&gy) * l + &fx * w) * &gy;
    let (identity, ones) = (Pattern::identity(n, n), |r, c| Pattern::repeat(r, c, 1));
    let lengths = |k| (&fy - &identity) * ones(n, k) + &fx * ones(m, k);
    [fill, lengths(n) * (&fy - &identity) + lengths(m) * &gy * l]
}

fn candidates(lane: &Pattern, m: usize) -> Vec<(usize, usize)> {
    let algebraic = m..lane.nrows();
    let all = algebraic.clone().flat_map(|q| algebraic.clone().map(move |p| (p, q)));
    all.filter(|&at| lane[at] == 1).collect()
}

/// Follows the search's own order, checking every candidate of every step and the choice made.
fn check<const L: usize>(mut lane: Pattern, m: usize, strategy: PivotStrategy, zeros: u16) {
    let size = lane.nrows();
    let mut order = std::vec![(0, 0); size];
    let plan = with_active::<L, _>(m, size, |matrix| {
        let tournament = &mut [Candidate::NONE; 22][..2 * size];
        Search {
            matrix,
            strategy,
            numeric: false,
            spend: |_| true,
            tournament,
            order: &mut order,
            steps: 0,
        }
        .run(&lane)
    });
    let tableau = |i: usize, j: usize| zeros >> (4 * i + j) & 1 == 0;
    let mut full = full_matrix(&lane, m, L, |_, _| true);
    let mut holed = full_matrix(&lane, m, L, tableau);
    with_active::<L, _>(m, size, |mut active| {
        active.load(&lane).unwrap();
        for &(row, column) in &order[..plan.ok().unwrap().lockstep] {
            let forms = matrix_forms(&lane, m, L as i64);
            let mut scores = Vec::new();
            for (p, q) in candidates(&lane, m) {
                let (counts, bound) = (active.fill(p, q), active.markowitz_bound(p, q));
                let fill = counts.in_full_matrix(L);
                assert_eq!([fill, bound], forms.each_ref().map(|f| f[(p - m, q - m)] as u64));
                let (mut full, mut holed) = (full.clone(), holed.clone());
                for j in 0..L {
                    assert_eq!(eliminate(&mut full, p * L + j, q * L + j), (fill, bound));
                    let weight = (0..L).filter(|&i| tableau(i, j)).count() as u64;
                    let expected = counts.algebraic + weight * counts.differential
                        - u64::from(tableau(j, j)) * counts.diagonal;
                    assert_eq!(eliminate(&mut holed, p * L + j, q * L + j).0, expected);
                }
                scores.push((
                    if strategy == PivotStrategy::Markowitz { bound } else { fill },
                    q,
                    p,
                ));
            }
            let (_, q, p) = scores.into_iter().min().unwrap();
            assert_eq!((row as usize, column as usize), (p, q));
            active.eliminate(p, q, false).unwrap();
            eliminate(&mut lane, p, q);
            for j in 0..L {
                eliminate(&mut full, p * L + j, q * L + j);
                eliminate(&mut holed, p * L + j, q * L + j);
            }
        }
        assert!(candidates(&lane, m).is_empty());
    });
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn scores_equal_brute_force(
        (m, n, l) in (0..=5_usize, 1..=6_usize, 0..4_usize),
        (density, draws) in (1..7_u8, prop::collection::vec(0..10_u8, 121)),
        strategy in prop::sample::select(&[PivotStrategy::Markowitz, PivotStrategy::LeastFill]),
        zeros: u16,
    ) {
        let stored = |r, c| draws[11 * r + c] < density || (r == c && r >= m);
        let lane = Pattern::from_fn(m + n, m + n, |r, c| i64::from(stored(r, c)));
        [check::<1>, check::<2>, check::<3>, check::<4>][l](lane, m, strategy, zeros);
    }
}

#[test]
fn worked_example() {
    let lane = Pattern::from_row_slice(
        6,
        6,
        [
            [0, 1, 1, 0, 0, 1],
            [0, 0, 0, 1, 0, 0],
            [1, 0, 1, 1, 1, 1],
            [0, 1, 1, 1, 0, 0],
            [0, 0, 1, 0, 1, 0],
            [1, 0, 0, 0, 1, 1],
        ]
        .as_flattened(),
    );
    let fill = [[14, 15, 5, 10], [6, 6, 0, 0], [4, 0, 1, 0], [0, 0, 2, 5]];
    let bound = [[20, 16, 8, 16], [10, 8, 0, 0], [5, 0, 2, 0], [0, 0, 4, 8]];
    with_active::<3, _>(2, 6, |mut active| {
        active.load(&lane).unwrap();
        for (p, q) in candidates(&lane, 2) {
            assert_eq!(active.fill(p, q).in_full_matrix(3), fill[p - 2][q - 2]);
            assert_eq!(active.markowitz_bound(p, q), bound[p - 2][q - 2]);
        }
    });
}
