//! The data that the stepper runs on, checked against its definition.

use collocate::tableau::{
    Analysis, Butcher, Dirk5, Esdirk43, Extrap7, Mode, RadauIIA, Rk4, Scheme, Sirk2, Sirk3,
    StageKind, Tableau, Tree,
};
use collocate::testing::{
    collocation_tableaux, diagonally_implicit_tableaux, explicit_tableaux, tableaux,
};
use collocate_theory::{Coefficients, Extended, Method};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;

use crate::common::{
    Crouzeix, LobattoIIIB, Nilpotent, Orders, RankOne, Shuffled, cases, sirk_nodes,
};
use crate::precision::printed;

fn compiled<T: Tableau<S>, const S: usize>(_: T) -> Scheme<f64, S> {
    T::SCHEME.unwrap().map(|entry| entry.to_f64())
}

fn derived<const S: usize>(tableau: Butcher<S>) -> Scheme<f64, S> {
    let [a, b, c] = [tableau.a().as_flattened(), tableau.b(), tableau.c()]
        .map(|entries| entries.iter().map(|&entry| Extended::from(entry)).collect::<Vec<_>>());
    let method =
        Method::<S>::new(Coefficients { a: &a, b: &b, c: &c, embedded: None, uncertainty: None });
    method.unwrap().scheme().unwrap().map(Extended::high)
}

fn matrix<const S: usize>(rows: &[[f64; S]; S]) -> DMatrix<f64> {
    DMatrix::from_row_slice(S, S, rows.as_flattened())
}

fn check<const S: usize>(scheme: &Scheme<f64, S>, tolerance: f64) {
    check_blocks(scheme, tolerance);
    check_modes(scheme);
    let a = matrix(&scheme.a);
    // V = basis * h P.
    let basis = if scheme.facts.single_block { a.clone() } else { DMatrix::identity(S, S) };
    let on_slopes = |weights: &[f64]| basis.tr_mul(&DVector::from_row_slice(weights));
    assert!((on_slopes(&scheme.weights) - DVector::from_row_slice(&scheme.b)).amax() < tolerance);
    let dense = matrix(&scheme.dense) * basis;
    for theta in [0.3, 0.8, 1.0] {
        let weights = theta
            * dense.tr_mul(&DVector::from_fn(S, |k, _| (2.0 * theta - 1.0_f64).powi(k as i32)));
        // A step of length θ with these weights is a Runge-Kutta method of the dense order.
        let rows = scheme.a.map(|row| row.map(|entry| entry / theta));
        let part = Butcher::new(
            rows,
            std::array::from_fn(|j| weights[j] / theta),
            rows.map(|row| row.iter().sum()),
        );
        let analysis = Analysis::of(part).unwrap();
        for tree in (1..=scheme.facts.dense_order).flat_map(Tree::with_order) {
            assert!(
                analysis.residual(&tree).abs() * theta.powi(tree.order() as i32) < tolerance,
                "{tree} at {theta}"
            );
        }
        assert!(theta < 1.0 || (weights - DVector::from_row_slice(&scheme.b)).amax() < tolerance);
    }
}

fn check_blocks<const S: usize>(scheme: &Scheme<f64, S>, tolerance: f64) {
    let in_block = |i: usize, j: usize| scheme.block_end[i] == scheme.block_end[j];
    assert!(
        (0..S).all(|i| scheme.a[i][scheme.block_end[i].into()..].iter().all(|&entry| entry == 0.0))
    );
    let of_kind = |kind, rows: &[[f64; S]; S]| {
        DMatrix::from_fn(S, S, |i, j| {
            if in_block(i, j) && scheme.kind[i] == kind { rows[i][j] } else { 0.0 }
        })
    };
    let (implicit, inverse) =
        (of_kind(StageKind::Implicit, &scheme.a), of_kind(StageKind::Implicit, &scheme.inverse));
    assert!(
        (&implicit * &inverse * &implicit - implicit).amax() < tolerance * inverse.amax().max(1.0)
    );
    let (transform, back) = (matrix(&scheme.transform), matrix(&scheme.transform_inverse));
    assert!((&transform * &back - DMatrix::identity(S, S)).amax() < tolerance);
    assert!(transform.amax() * back.amax() < 2e4);
    let decoupled = inverse + of_kind(StageKind::Singular, &scheme.a);
    assert!(
        (transform * matrix(&scheme.modal) * back - &decoupled).amax()
            <= tolerance * decoupled.amax()
    );
}

fn check_modes<const S: usize>(scheme: &Scheme<f64, S>) {
    let modal = &scheme.modal;
    for (i, j) in (0..S).flat_map(|i| (0..S).map(move |j| (i, j))) {
        match scheme.mode[i] {
            _ if i == j => {}
            Mode::PairFirst if j == i + 1 => {
                assert_eq!(
                    (scheme.mode[j], modal[j][j], modal[j][i]),
                    (Mode::PairSecond, modal[i][i], -modal[i][j])
                );
            }
            Mode::PairSecond if j + 1 == i => assert!(modal[i][j] > 0.0),
            _ => assert!(modal[i][j] == 0.0 || (j < i && scheme.facts.triangular_coupling)),
        }
    }
}

fn has_a_valid_scheme<T: Tableau<S>, const S: usize>(tableau: T, orders: Orders) {
    let scheme = compiled(tableau);
    assert_eq!((scheme.facts.order, scheme.facts.dense_order), (orders.classical, orders.dense));
    check(&scheme, 1e-12);
    let copy = derived(printed(tableau, 12));
    check(&copy, 1e-8);
    assert_eq!((copy.same_as, copy.mode, copy.kind), (scheme.same_as, scheme.mode, scheme.kind));
}
for_catalogue!(has_a_valid_scheme);

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn random_tableaux_have_valid_schemes(
        tableau in prop_oneof![
            tableaux::<5>(), explicit_tableaux::<5>(), diagonally_implicit_tableaux::<5>(), collocation_tableaux::<5>(),
        ],
    ) {
        check(&derived(tableau), 1e-8);
    }

    /// Small whole entries make singular blocks and multiple eigenvalues common.
    #[test]
    fn degenerate_matrices_have_valid_schemes(entries in [[-1..=1, -1..=1, 0..=1, 0..=1], [0..=1, -1..=1, 0..=1, 0..=0],
        [0..=0, 0..=1, -1..=1, -1..=1], [-1..=1, 0..=0, -1..=1, 0..=1]]) {
        let a = entries.map(|row| row.map(f64::from));
        check(&derived(Butcher::new(a, [0.25; 4], a.map(|row| row.iter().sum()))), 1e-10);
    }
}

#[test]
fn one_eigenvalue_is_factorised_once() {
    assert_eq!(compiled(Dirk5).same_as, [0; 5]);
    assert_eq!(compiled(Esdirk43).same_as, [0, 1, 1, 1, 1, 1]);
    assert_eq!(compiled(Extrap7).same_as, [0, 1, 1, 3, 3, 3, 3]);
    assert_eq!(
        (compiled(Sirk2).same_as, compiled(Sirk2).facts.triangular_coupling),
        ([0; 2], true)
    );
    for scheme in [compiled(Sirk3), derived(Butcher::collocation(sirk_nodes()))] {
        check(&scheme, 1e-12);
        assert_eq!((scheme.same_as, scheme.facts.triangular_coupling), ([0; 3], true));
        assert!((scheme.modal[0][0] * 0.435_866_521_508_459 - 1.0).abs() < 1e-14);
    }
    assert!(!compiled(RadauIIA::<7>).facts.triangular_coupling);
}

#[test]
fn unusual_structures_are_recognised() {
    use StageKind::{Explicit, Implicit, Singular};
    let shuffled = compiled(Shuffled);
    assert_eq!((shuffled.nodes, shuffled.kind), ([0.0, 0.5, 1.0], [Explicit, Implicit, Implicit]));
    assert!(shuffled.facts.stiffly_accurate && shuffled.facts.first_stage_explicit);
    assert_eq!(
        (compiled(LobattoIIIB).block_end, compiled(LobattoIIIB).kind[2]),
        ([2, 2, 3], Explicit)
    );
    assert!(!compiled(Crouzeix).facts.nodes_in_step);
    for scheme in [shuffled, compiled(LobattoIIIB), compiled(Crouzeix)] {
        check(&scheme, 1e-13);
    }
    for scheme in [compiled(RankOne), compiled(Nilpotent)] {
        assert_eq!((scheme.kind, scheme.facts.rho), ([Singular; 2], None));
        check(&scheme, 1e-13);
    }
}

#[test]
fn rk4_has_its_textbook_extension() {
    // b_1 = θ - 3θ²/2 + 2θ³/3, b_2 = b_3 = θ² - 2θ³/3 and b_4 = -θ²/2 + 2θ³/3, at θ = 1/2.
    let middle = compiled(Rk4).dense[0].map(|weight| 12.0 * weight);
    assert_eq!(middle, [5.0, 4.0, 4.0, -1.0]);
}

#[test]
fn esdirk_dense_output_is_bounded_on_very_stiff_components() {
    let scheme = compiled(Esdirk43);
    let coefficients = |z: f64| {
        let system = DMatrix::identity(6, 6) - z * matrix(&scheme.a);
        matrix(&scheme.dense) * system.solve_lower_triangular(&DVector::repeat(6, 1.0)).unwrap() * z
    };
    // Without the constraint that bounds them, they would grow in proportion to z.
    assert!((coefficients(-1e9) - coefficients(-1e6)).amax() < 1e-3);
}

#[test]
fn the_probe_reads_the_collocation_polynomial() {
    // θ (θ - 1/3) (θ - 1) has its larger extremum at (4 + √7) / 9.
    let (scheme, theta) = (compiled(RadauIIA::<2>), (4.0 + 7_f64.sqrt()) / 9.0);
    let increments = scheme.nodes.map(|c| c * c + 3.0 * c);
    let read = |weights: [f64; 2]| weights[0] * increments[0] + weights[1] * increments[1];
    for (found, expected) in [
        (scheme.probe_node, theta),
        (read(scheme.probe_value), theta * theta + 3.0 * theta),
        (read(scheme.probe_slope), 2.0 * theta + 3.0),
        (read(scheme.start_slope), 3.0),
        (scheme.start_gain, (3.0 * theta - 1.0) * (1.0 - theta)),
    ] {
        assert!((found - expected).abs() < 1e-14, "{found} for {expected}");
    }
}
