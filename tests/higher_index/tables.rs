//! Brenan and Petzold's Tables 4.1 to 4.3, and their remark on round-off.

use collocate::method::IntoMethod;
use collocate::prelude::*;
use collocate::tableau::{Extrap7, Sirk2, Sirk3};
use collocate_problems::higher_index::tables::{METHODS, PRINTED_ORDERS, PROBLEMS, observe};
use collocate_problems::higher_index::{IndexTwo, StabilisedPendulum};

/// The errors in x and y after 256 steps, from a separate implementation of the paper's scheme.
const ERRORS: [[[f64; 2]; 4]; 3] = [
    [[1.209e-6, 8.588e-6], [6.029e-11, 1.014e-2], [4.378e-9, 2.865e-6], [2.244e-9, 1.916e-8]],
    [[1.165e-6, 5.418e-6], [6.862e-7, 3.758e-3], [6.086e-9, 1.442e-6], [8.650e-10, 1.586e-9]],
    [[1.086e-6, 2.055e-6], [1.807e-8, 1.998e-3], [4.122e-8, 1.252e-7], [8.641e-8, 1.289e-7]],
];

#[test]
fn all_24_printed_orders_are_observed() {
    for (p, row) in observe().unwrap().iter().enumerate() {
        for (m, seen) in row.iter().enumerate() {
            let case = format!("{} on {}: {seen:?}", METHODS[m], PROBLEMS[p]);
            for i in 0..2 {
                assert!(
                    (seen.orders[i] - f64::from(PRINTED_ORDERS[p][m][i])).abs() < 0.15,
                    "{case}"
                );
                assert!((seen.errors[i] / ERRORS[p][m][i] - 1.0).abs() < 0.02, "{case}");
            }
        }
    }
}

/// In single precision y stops improving near 128 steps and then gets worse, while x does not.
fn check_round_off_turn<Kind>(method: impl IntoMethod<Kind> + Copy) {
    let run = |steps: u16| {
        let mut solver =
            Solver::semi_explicit(StabilisedPendulum, 0.0_f32, [1.0, 0.0, 0.0, 0.0], [0.0; 2])
                .index([1, 1, 1, 1, 2, 2])
                .rtol(1e-5)
                .method(method)
                .control(Fixed::step(1.0 / f32::from(steps)))
                .build()
                .unwrap();
        solver.advance_to(1.0).unwrap();
        let state: Vec<f64> = solver.state().iter().map(|&x| x.into()).collect();
        (steps, StabilisedPendulum::errors(&state), solver.stats().round_off_steps)
    };
    let runs = [8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096].map(run);
    let (turn, best, _) = *runs.iter().min_by(|a, b| a.1[1].total_cmp(&b.1[1])).unwrap();
    let (steps, finest, flagged) = runs[runs.len() - 1];
    println!("least error in y at {turn} steps: {runs:?}");
    assert!((16..=512).contains(&turn), "{runs:?}");
    assert!(finest[1] > 4.0 * best[1] && finest[0] < 2e-5, "{runs:?}");
    assert_eq!(flagged, u64::from(steps));
}

#[test]
fn round_off_turns_the_error_in_single_precision() {
    check_round_off_turn(Sirk2);
    check_round_off_turn(Sirk3);
    check_round_off_turn(Extrap7);
}
