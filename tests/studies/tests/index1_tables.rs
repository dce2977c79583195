//! The adaptive runs of Kulikov and Thomsen, against their tables and against an independent
//! computation with the same controller in 113-bit arithmetic.

use std::ops::RangeInclusive;

use collocate::scalar::Extended;
use collocate_problems::kulikov_thomsen::{
    COUNTS, Estimate, INTERVAL, Outcome, PRINTED, TOLERANCES,
};

/// For each of `PRINTED`: a sufficient count, and the independent steps and errors by tolerance.
const CONVERGED: [(u32, [u64; 5], [f64; 5]); 6] = [
    (5, [14, 35, 131, 519, 2066], [1.76e-7, 3.85e-11, 2.58e-14, 1.8e-17, 5.8e-21]),
    (5, [10, 13, 23, 54, 142], [3.97e-8, 2.58e-10, 5.74e-14, 5.1e-17, 3.1e-20]),
    (5, [14, 35, 131, 519, 2066], [1.70e-7, 3.27e-11, 2.86e-14, 2.0e-17, 6.3e-21]),
    (7, [10, 13, 23, 54, 142], [6.13e-8, 2.58e-10, 5.33e-14, 4.6e-17, 2.8e-20]),
    (5, [18, 59, 227, 904, 3596], [1.05e-8, 2.50e-12, 2.69e-15, 1.1e-18, 3.7e-22]),
    (7, [18, 59, 227, 904, 3596], [1.05e-8, 2.50e-12, 2.69e-15, 1.1e-18, 3.7e-22]),
];

/// At tolerance 1e-8: the place in `PRINTED`, the count, and the independent steps and error.
const TOO_FEW: [(usize, u32, u64, f64); 10] = [
    (0, 2, 52, 3.52e-9),
    (1, 2, 41, 1.97e-7),
    (2, 2, 204, 1.10e-6),
    (2, 3, 46, 8.00e-9),
    (3, 2, 152, 4.38e-6),
    (3, 3, 38, 1.88e-7),
    (3, 5, 14, 5.66e-10),
    (4, 2, 56, 1.72e-6),
    (5, 2, 43, 4.04e-3),
    (5, 3, 60, 6.49e-7),
];

fn within(factor: f64, value: f64, expected: f64) -> bool {
    (expected / factor..=expected * factor).contains(&value)
}

/// How our number of steps may compare with the paper's, whose controller is not stated.
const STEP_RATIOS: RangeInclusive<f64> = 0.65..=1.15;

fn printed_steps(study: usize, row: usize, column: usize) -> f64 {
    ((INTERVAL[1] - INTERVAL[0]) / PRINTED[study].steps[row][column]).round()
}

/// Checks the steps against the paper's, and returns the paper's error.
fn check_printed_steps(run: Outcome, study: usize, count: u32, column: usize) -> f64 {
    let row = COUNTS.iter().position(|&printed| printed == count).unwrap();
    let steps = printed_steps(study, row, column);
    let ratio = run.steps as f64 / steps;
    assert!(STEP_RATIOS.contains(&ratio), "{study}, N = {count}: {run:?} against {steps} steps");
    PRINTED[study].errors[row][column]
}

fn check_independent(run: Outcome, steps: u64, share: f64, error: f64) {
    let close = run.steps.abs_diff(steps) as f64 <= (share * steps as f64).max(2.0);
    assert!(close && within(2.0, run.error, error), "{run:?} against {steps} steps, {error:e}");
}

fn check_in_extended_precision(study: usize) {
    let (count, steps, errors) = CONVERGED[study];
    for (column, tolerance) in TOLERANCES.into_iter().enumerate() {
        let run = PRINTED[study].study.run::<Extended>(count, tolerance).unwrap();
        check_independent(run, steps[column], 0.03, errors[column]);
        let printed = check_printed_steps(run, study, count, column);
        // The paper's last two columns are its own round-off.
        let least = if column < 3 { printed / 5.0 } else { 0.0 };
        assert!((least..=5.0 * printed).contains(&run.error), "{run:?} against {printed:e}");
    }
}

macro_rules! extended_tests {
    ($($name:ident: $study:expr,)*) => {$(
        #[test]
        fn $name() {
            check_in_extended_precision($study);
        }
    )*};
}

extended_tests! {
    tables_1_and_5: 0,
    tables_2_and_6: 1,
    tables_3_and_7: 2,
    tables_4_and_8: 3,
    tables_9_and_11: 4,
    tables_10_and_12: 5,
}

#[test]
fn double_precision_gives_the_first_three_columns() {
    for (study, (count, ..)) in CONVERGED.into_iter().enumerate() {
        for (column, &tolerance) in TOLERANCES[..3].iter().enumerate() {
            let run = PRINTED[study].study.run::<f64>(count, tolerance).unwrap();
            let printed = check_printed_steps(run, study, count, column);
            let close =
                if column < 2 { within(5.0, run.error, printed) } else { run.error <= 1e-12 };
            assert!(close, "{study}, {tolerance:e}: {run:?} against {printed:e}");
        }
    }
}

#[test]
fn three_newton_iterations_do_as_well_as_five() {
    for study in PRINTED.map(|printed| printed.study).into_iter().filter(|study| !study.modified) {
        for &tolerance in &TOLERANCES[..3] {
            let [three, five] =
                [3, 5].map(|count| study.run::<Extended>(count, tolerance).unwrap());
            let alike = three.steps == five.steps && within(3.0, three.error, five.error);
            assert!(alike, "{study:?}, {tolerance:e}: {three:?} against {five:?}");
        }
    }
}

#[test]
fn too_few_iterations_cost_accuracy() {
    for (study, count, steps, error) in TOO_FEW {
        let run = PRINTED[study].study.run::<f64>(count, 1e-8).unwrap();
        check_independent(run, steps, 0.05, error);
        assert!(run.error > CONVERGED[study].2[1]);
        // The paper's pairs with too few iterations start from a predictor that it does not state.
        if study < 4 {
            check_printed_steps(run, study, count, 1);
        }
    }
}

/// The largest error that the authors' 80-bit arithmetic leaves.
const AUTHORS_NOISE: f64 = 5e-15;

/// The table, the count, and the columns that differ. All are rows with too few corrections, whose
/// predictor the paper does not state.
const DIFFERING: [(u32, u32, &[usize]); 11] = [
    (1, 2, &[0, 1, 2, 3]),
    (2, 2, &[4]),
    (3, 3, &[0, 1, 2, 3, 4]),
    (4, 5, &[0, 1, 2, 3]),
    (9, 2, &[0, 1, 2, 3]),
    (10, 2, &[0, 1, 2, 3, 4]),
    (10, 3, &[2]),
    (10, 5, &[1, 2]),
    (11, 2, &[1, 2, 3]),
    (12, 2, &[0, 1, 2, 3, 4]),
    (12, 3, &[1, 3]),
];

/// Compares all 40 cells of a method's two tables.
fn check_every_cell(study: usize) {
    let printed = PRINTED[study];
    // The order of the method whose result is kept, and the count that its estimate needs.
    let order = if printed.study.estimate == Estimate::RichardsonOrder4 { 4 } else { 6 };
    let enough = if printed.study.modified { order + 1 } else { 3 };
    for (row, count) in COUNTS.into_iter().enumerate() {
        let mut differing = [vec![], vec![]];
        for (column, tolerance) in TOLERANCES.into_iter().enumerate() {
            let run = printed.study.run::<Extended>(count, tolerance).unwrap();
            let error = printed.errors[row][column];
            let is_noise = column >= 3 && (run.error..=AUTHORS_NOISE).contains(&error);
            if !(within(5.0, run.error, error) || is_noise) {
                differing[0].push(column);
            }
            if !STEP_RATIOS.contains(&(run.steps as f64 / printed_steps(study, row, column))) {
                differing[1].push(column);
            }
        }
        for (table, columns) in printed.numbers.into_iter().zip(differing) {
            let listed = DIFFERING.iter().find(|listed| (listed.0, listed.1) == (table, count));
            assert_eq!(
                columns,
                listed.map_or(&[][..], |listed| listed.2),
                "Table {table}, N = {count}"
            );
            assert!(columns.is_empty() || count < enough, "Table {table}, N = {count}");
        }
    }
}

macro_rules! every_cell {
    ($($name:ident: $study:expr,)*) => {$(
        #[test]
        #[ignore = "long: CI runs it"]
        fn $name() {
            check_every_cell($study);
        }
    )*};
}

every_cell! {
    every_cell_of_tables_1_and_5: 0,
    every_cell_of_tables_2_and_6: 1,
    every_cell_of_tables_3_and_7: 2,
    every_cell_of_tables_4_and_8: 3,
    every_cell_of_tables_9_and_11: 4,
    every_cell_of_tables_10_and_12: 5,
}
