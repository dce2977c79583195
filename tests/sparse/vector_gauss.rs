//! The vector Gauss method against dense LU, and its errors.

use collocate::linalg::vector_gauss::{
    Allocated, Elimination, NoHeap, PivotStrategy, StagePattern, VectorGaussError,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::stage_system::StageSystem;

const STRATEGIES: &[PivotStrategy] = &[PivotStrategy::Markowitz, PivotStrategy::LeastFill];
const ORDERS: &[Elimination] =
    &[Elimination::ByStage, Elimination::AlgebraicFirst, Elimination::Vector];

proptest! {
    #![proptest_config(crate::cases(60))]

    #[test]
    fn solves_to_round_off(seed: u64) {
        for spread in [0.01, 0.3, 30.0] {
            let system = StageSystem::<3>::random(4, 14, 0.15, spread, seed);
            for &strategy in STRATEGIES {
                let mut gauss = system.pattern().strategy(strategy).build(Allocated::default()).unwrap();
                gauss.factor(&system.jacobians, 0.1, &system.a).unwrap();
                system.check(&mut gauss, 0.1);
            }
        }
    }

    #[test]
    fn every_order_solves_every_shape(
        (m, n) in (0..6_usize, 0..8_usize), elimination in select(ORDERS), seed: u64,
    ) {
        prop_assume!(m + n > 0);
        let system = StageSystem::<3>::random(m, n, 0.3, 0.3, seed);
        let mut gauss = system.pattern().elimination(elimination).build(Allocated::default()).unwrap();
        gauss.factor(&system.jacobians, 0.1, &system.a).unwrap();
        system.check(&mut gauss, 0.1);
    }

    #[test]
    fn stored_pivots_are_tested_again(seed: u64, strategy in select(STRATEGIES)) {
        let mut system = StageSystem::<3>::random(4, 14, 0.15, 0.01, seed);
        let mut gauss = system.pattern().strategy(strategy).build(NoHeap::<18, 324>).unwrap();
        for round in 0..4 {
            gauss.factor(&system.jacobians, 0.1, &system.a).unwrap();
            system.check(&mut gauss, 0.1);
            system.jacobians.rotate_left(1 + round);
        }
    }

    #[test]
    fn the_capacity_asked_for_is_enough(seed: u64, capacity in 0..140_usize) {
        let system = StageSystem::<3>::random(4, 14, 0.15, 0.01, seed);
        let attempt = |capacity| {
            let mut gauss = system.pattern().build(Allocated::with_capacity(capacity))?;
            gauss.factor(&system.jacobians, 1e-9, &system.a)?;
            system.check(&mut gauss, 1e-9);
            Ok(gauss.statistics().unwrap().capacity)
        };
        let least = match attempt(capacity) {
            Err(VectorGaussError::Capacity { needed }) => attempt(needed).unwrap(),
            other => other.unwrap(),
        };
        prop_assert_eq!(attempt(least), Ok(least));
        match attempt(least - 1) {
            Err(VectorGaussError::Capacity { needed }) => prop_assert!(needed == least || needed == 18 * 18),
            other => prop_assert!(false, "{other:?}"),
        }
    }
}

#[test]
fn similar_values_and_new_steps_need_no_search() {
    let mut system = StageSystem::<3>::random(4, 14, 0.15, 0.01, 3);
    let mut gauss = system.pattern().build(Allocated::default()).unwrap();
    for h in [0.1, 2.0, -0.5] {
        system.jacobians.as_flattened_mut().iter_mut().for_each(|value| *value *= 1.5);
        gauss.factor(&system.jacobians, 1.0, &system.a).unwrap();
        gauss.set_step(h, &system.a).unwrap();
        system.check(&mut gauss, h);
    }
    assert_eq!(gauss.statistics().unwrap().searches, 1);
}

#[test]
fn lanes_with_no_common_pivot_finish_one_by_one() {
    // The algebraic blocks are [1 0; 0 1] and [0 1; 1 0], beside one variable that both share.
    let entries = [
        ((1, 1), [1.0, 0.0]),
        ((1, 2), [0.0, 1.0]),
        ((2, 1), [0.0, 1.0]),
        ((2, 2), [1.0, 0.0]),
        ((3, 3), [2.0, 3.0]),
        ((3, 1), [0.5, 0.5]),
        ((1, 0), [1.0, 2.0]),
        ((0, 2), [3.0, 1.0]),
        ((0, 3), [1.0, -1.0]),
    ];
    let (positions, jacobians) = entries.into_iter().unzip();
    let system = StageSystem { m: 1, n: 3, positions, jacobians, a: [[0.4, -0.1], [0.75, 0.25]] };
    let mut gauss = system.pattern().build(NoHeap::<4, 32>).unwrap();
    gauss.factor(&system.jacobians, 0.3, &system.a).unwrap();
    system.check(&mut gauss, 0.3);
    assert_eq!(gauss.statistics().unwrap().lockstep_steps, 1);
}

#[test]
fn a_small_pivot_is_refused_in_any_lane_at_any_scale() {
    // Without the threshold the tiny corner would be the first pivot, and the last lane would be lost.
    for scale in [1e-30, 1.0, 1e30] {
        let jacobians = [[1.0, 1e-17], [1.0, 1.0], [1.0, 1.0], [3.0, 3.0]];
        let jacobians = jacobians.map(|lanes| lanes.map(|value| value * scale)).to_vec();
        let positions = vec![(0, 0), (0, 1), (1, 0), (1, 1)];
        let system = StageSystem { m: 0, n: 2, positions, jacobians, a: [[1.0; 2]; 2] };
        let mut gauss = system.pattern().build(NoHeap::<4, 32>).unwrap();
        gauss.factor(&system.jacobians, 1.0, &system.a).unwrap();
        system.check(&mut gauss, 1.0);
        assert_eq!(gauss.statistics().unwrap().lockstep_steps, 2);
    }
}

#[test]
fn bad_input_is_an_error_and_the_solver_recovers() {
    use VectorGaussError::*;
    let build = |algebraic, positions| {
        StagePattern::new(1, algebraic, positions).build::<f32, 2, _>(NoHeap::<2, 4>)
    };
    assert_eq!(build(2, &[]).unwrap_err(), Size { needed: 3 });
    assert_eq!(build(1, &[(0, 0), (2, 0)]).unwrap_err(), Position { index: 1 });
    assert_eq!(build(1, &[(0, 1), (1, 1), (0, 1)]).unwrap_err(), Position { index: 2 });
    let huge =
        StagePattern::new(1, 1, &[]).build::<f64, 3, _>(Allocated::with_capacity(usize::MAX / 64));
    assert_eq!(huge.unwrap_err(), OutOfMemory);

    let (a, mut rhs) = ([[1.0, 0.0], [0.0, 1.0]], [[1.0; 2]; 2]);
    assert_eq!(build(1, &[]).unwrap().factor(&[], 1.0, &a), Err(Singular));
    let mut gauss = build(1, &[(0, 0), (1, 1)]).unwrap();
    assert_eq!(gauss.set_step(1.0, &a), Err(NotFactorised));
    assert_eq!(gauss.factor(&[[1.0; 2]], 1.0, &a), Err(Length { expected: 2 }));
    assert_eq!(gauss.factor(&[[1.0; 2], [1.0, f32::NAN]], 0.5, &a), Err(NotFinite));
    assert_eq!(gauss.factor(&[[1.0; 2], [1.0, 0.0]], 0.5, &a), Err(Singular));
    assert_eq!(gauss.factor(&[[1.0; 2], [4.0; 2]], 1.0, &a), Err(Singular));
    assert_eq!(gauss.solve(&mut rhs), Err(NotFactorised));
    assert_eq!(gauss.set_step(f32::NAN, &a), Err(NotFinite));
    gauss.set_step(0.5, &a).unwrap();
    assert_eq!(gauss.solve(&mut rhs[..1]), Err(Length { expected: 2 }));
    gauss.solve(&mut rhs).unwrap();
    assert_eq!(rhs, [[2.0; 2], [0.25; 2]]);
}
