//! The published operation counts, against the formulas and against the factors themselves.

use collocate::linalg::vector_gauss::Elimination::{AlgebraicFirst, ByStage, Vector};
use collocate::linalg::vector_gauss::PivotStrategy::{LeastFill, Markowitz};
use collocate::linalg::vector_gauss::{Allocated, Elimination, Statistics, operations};

use crate::stage_system::StageSystem;

fn dense_blocks(elimination: Elimination, m: u16, n: u16, l: u8) -> Statistics {
    fn factorise<const L: usize>(elimination: Elimination, m: usize, n: usize) -> Statistics {
        let system = StageSystem::<L>::random(m, n, 1.0, 0.0, 5);
        let mut gauss =
            system.pattern().elimination(elimination).build(Allocated::default()).unwrap();
        gauss.factor(&system.jacobians, 0.01, &system.a).unwrap();
        gauss.statistics().unwrap()
    }
    let by_stages = [factorise::<1>, factorise::<2>, factorise::<3>, factorise::<4>];
    by_stages[usize::from(l) - 1](elimination, m.into(), n.into())
}

#[test]
fn the_table_of_factorisations() {
    let table = [
        ((2, 2, 2), 168, [124, 76, 56]),
        ((2, 2, 3), 572, [376, 184, 124]),
        ((10, 40, 3), 1_124_950, [477_950, 203_750, 132_950]),
        ((40, 10, 3), 1_124_950, [963_200, 743_750, 636_950]),
        ((50, 50, 3), 8_999_900, [5_757_400, 3_117_400, 1_999_900]),
    ];
    for ((m, n, l), plain, structured) in table {
        assert_eq!(operations::plain_factorisation(m, n, l), plain);
        for (elimination, count) in [ByStage, AlgebraicFirst, Vector].into_iter().zip(structured) {
            assert_eq!(operations::factorisation(elimination, m, n, l), count);
            assert_eq!(dense_blocks(elimination, m, n, l).multiplications, count);
        }
    }
}

/// Formula (A.9) of Kulikov and Thomsen, for Modification I with its forward substitution.
#[test]
fn factorisation_and_forward_substitution() {
    for (m, n, l) in
        (1..=5).flat_map(|m| (0..=5).flat_map(move |n| (1..=4).map(move |l| (m, n, l))))
    {
        let (d, all) = (m + n, (m + n) * l);
        let twelvefold = 6 * all * (all - 1)
            + 2 * (all - 1) * all * (2 * all - 1)
            + 6 * all * (m * (l - 1) + d + 1)
            - 2 * n * d * d * (l - 1) * l * (2 * l - 1)
            - 3 * n * d * (d - 1) * l * (l - 1);
        let found = dense_blocks(ByStage, m as u16, n as u16, l as u8);
        // The values are a copy of the Jacobians, a full U, and what forward substitution uses.
        let forward = found.values as u64 - l * d * d - all * (all - 1) / 2;
        assert_eq!(12 * (found.multiplications + forward), twelvefold, "{m} {n} {l}");
        assert_eq!(
            found.multiplications,
            operations::factorisation(ByStage, m as u16, n as u16, l as u8)
        );
    }
}

#[test]
fn tables_1_and_2() {
    let tables = [
        (LeastFill, [182, 2392, 11286, 34400], [200, 2592, 12168, 36992], [60, 184, 372, 624], 75),
        (Markowitz, [25, 174, 559, 1292], [30, 204, 650, 1496], [10, 30, 60, 100], 15),
    ];
    for (strategy, plain, in_full, second, vector) in tables {
        let stages = [1, 2, 3, 4];
        assert_eq!(stages.map(|l| operations::plain_search(strategy, 2, 2, l)), plain);
        assert_eq!(stages.map(|l| operations::plain_search(strategy, 0, 4, l)), in_full);
        assert_eq!(stages.map(|l| operations::algebraic_first_search(strategy, 2, 2, l)), second);
        assert_eq!(operations::vector_search(strategy, 2, 2), vector);
    }
}
