//! The units of the equations, the variables and the time change nothing.

use proptest::array::uniform8;
use proptest::prelude::*;

use crate::config;
use crate::models::Kind::{self, *};
use crate::models::{Scaled, with_extras};

const KINDS: [Kind; 14] = [
    Decay,
    Bridge,
    Spring(1e4),
    Filter(1e-9),
    Floating,
    Varactor,
    Mechanism { stiffness: 0.0, on_position: false },
    Mechanism { stiffness: 1e4, on_position: false },
    Mechanism { stiffness: 1e6, on_position: false },
    Mechanism { stiffness: 1e8, on_position: false },
    Mechanism { stiffness: 0.0, on_position: true },
    Mechanism { stiffness: 1e4, on_position: true },
    Mechanism { stiffness: 1e6, on_position: true },
    Mechanism { stiffness: 1e8, on_position: true },
];

fn units() -> impl Strategy<Value = Scaled> {
    let factor = || (-12.0..12.0).prop_map(|power| 10_f64.powf(power));
    (uniform8(factor()), uniform8(factor()), factor())
        .prop_map(|(equations, variables, time)| Scaled { kind: Decay, equations, variables, time })
}

/// Holds the variables of index 1 to the tolerance, and those of index k to its kth root. A stiff
/// spring multiplies the errors of the motion in the forces.
fn is_accurate(kind: Kind, errors: [f64; 3], tolerance: f64) -> bool {
    let gain = if let Mechanism { stiffness, .. } = kind { stiffness * tolerance } else { 0.0 };
    let bounds = [10.0 * tolerance, tolerance.sqrt() + gain, tolerance.cbrt() + gain];
    (0..3).all(|k| errors[k] <= bounds[k])
}

/// Solves from the exact start, and returns the number of steps.
fn steps(scaled: Scaled, tolerance: f64) -> u64 {
    let (kind, end) = (scaled.kind, 3.0 * scaled.kind.period());
    let (start, case) = (kind.solution(0.0), format!("{scaled:?} at {tolerance:e}"));
    let mut solver = scaled.start_to(tolerance, &start).detect_index().build().expect(&case);
    assert_eq!(solver.indices(), kind.index(), "{case}");
    let moved = scaled.errors(0.0, solver.state());
    let noise = if let Mechanism { stiffness, .. } = kind { stiffness * 1e-15 } else { 0.0 };
    assert!(moved[0] < 1e-15 && moved[1].max(moved[2]) < 1e-15 + noise, "{case}: {moved:?}");
    solver.advance_to(end / scaled.time).expect(&case);
    let errors = scaled.errors(end, solver.state());
    assert!(is_accurate(kind, errors, tolerance), "{case}: {errors:?}");
    solver.stats().steps
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn the_index_the_start_the_solution_and_the_work_are_the_same(units in units(), digits in 4..=9_i32) {
        for kind in KINDS {
            let (scaled, tolerance) = (Scaled { kind, ..units }, 10_f64.powi(-digits));
            let [plain, other] = [Scaled::plain(kind), scaled].map(|model| steps(model, tolerance));
            prop_assert!(other <= 2 * plain && plain <= 2 * other, "{kind:?}: {other} for {plain}");
        }
    }

    #[test]
    fn algebraic_variables_of_any_index_are_found_from_zero(units in units(), t in 0.0..3.0) {
        for kind in KINDS.into_iter().filter(|&kind| kind != Bridge) {
            let (scaled, t) = (Scaled { kind, ..units }, t * kind.period());
            let mut guess = kind.solution(t);
            match kind {
                Spring(_) => (guess[2], guess[4]) = (0.0, 0.0),
                Mechanism { .. } => guess[4..].fill(0.0),
                _ => guess[2..].fill(0.0),
            }
            let atol: Vec<f64> = kind.magnitudes().iter().map(|size| size * 1e-8).collect();
            let start = || scaled.start(t, &guess).rtol(1e-8).atol(scaled.in_own_units(&atol));
            let noise = if let Mechanism { stiffness, .. } = kind { stiffness * 1e-13 } else { 0.0 };
            for builder in [start().detect_index(), start().index(kind.index())] {
                let solver = builder.build().unwrap_or_else(|error| panic!("{kind:?}: {error}"));
                let errors = scaled.errors(t, solver.state());
                prop_assert!(errors.iter().all(|&error| error < 1e-10 + noise), "{kind:?}: {errors:?}");
            }
        }
    }
}

proptest! {
    #![proptest_config(config(1))]

    #[test]
    fn a_thousand_break_points_cost_no_accuracy(units in units()) {
        for kind in KINDS {
            let (scaled, end) = (Scaled { kind, ..units }, 3.0 * kind.period());
            let times = (1..=1000).map(|k| f64::from(k) / 1001.0 * end / scaled.time).collect();
            let builder = scaled.start_to(1e-9, &kind.solution(0.0)).detect_index();
            let mut solver = with_extras(builder, times, &[]).build().unwrap();
            solver.advance_to(end / scaled.time).unwrap_or_else(|error| panic!("{kind:?}: {error}"));
            let errors = scaled.errors(end, solver.state());
            prop_assert!(is_accurate(kind, errors, 1e-9), "{kind:?}: {errors:?}");
        }
    }
}
