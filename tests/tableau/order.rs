use collocate::tableau::{
    Analysis, Butcher, Dirk5, DormandPrince, Esdirk43, Flaw, Rk4, Tableau, Tree,
};
use collocate::testing::{
    collocation_tableaux, diagonally_implicit_tableaux, explicit_tableaux, tableaux,
};
use collocate_theory::{Extended, Family};
use proptest::prelude::*;

use crate::common::{Orders, cases, floats};

fn meets_its_order_and_fails_the_next<T: Tableau<S>, const S: usize>(tableau: T, orders: Orders) {
    let analysis = Analysis::of(tableau).unwrap();
    assert_eq!((T::ORDER, analysis.order()), (orders.classical, orders.classical));
    assert_eq!((analysis.stage_order(), analysis.dense_order()), (orders.stage, orders.dense));
    // The trees alone, without the simplifying assumptions.
    let mut met = (1..=orders.classical.min(10)).flat_map(Tree::with_order);
    assert_eq!(met.find(|tree| analysis.residual(tree).abs() > 1e-29), None);
    assert!(
        Tree::with_order(orders.classical + 1).any(|tree| analysis.residual(&tree).abs() > 1e-10)
    );
}
for_catalogue!(meets_its_order_and_fails_the_next);

fn loses_its_order_when_perturbed<T: Tableau<S>, const S: usize>(_: T, orders: Orders) {
    let analyse = |a, b, c| Analysis::of(Butcher::new(a, b, c));
    proptest!(cases(12), |(i in 0..S, j in 0..S, exponent in -9.0..-3.0_f64)| {
        let (a, b, c) = (T::A.map(|row| floats(&row)), floats(&T::B), floats(&T::C));
        let (mut wrong_a, mut wrong_b, mut wrong_c) = (a, b, c);
        // An exact entry such as 0.137776 passes for a rounded one, and widens the tolerance.
        let slip = 10_f64.powf(exponent).max(100.0 * analyse(a, b, c)?.tolerance());
        for entry in [&mut wrong_a[i][j], &mut wrong_b[j], &mut wrong_c[i]] {
            *entry += slip;
        }
        let flaw = analyse(wrong_a, b, c).err();
        prop_assert!(matches!(flaw, Some(Flaw::RowSum { row, .. }) if row == i), "{flaw:?}");
        prop_assert_eq!(analyse(a, wrong_b, c)?.order(), 0);
        // With the node moved to match, b^T c = 1/2 still fails.
        if b[i] != 0.0 {
            prop_assert_eq!(analyse(wrong_a, b, wrong_c)?.order(), 1);
        }
        prop_assert_eq!(analyse(a, b, c)?.order(), orders.classical);
    });
}
for_catalogue!(loses_its_order_when_perturbed);

#[test]
fn a_fault_that_keeps_every_quadrature_condition_is_found_by_a_tree() {
    let mut a = Rk4::A.map(|row| floats(&row));
    (a[3][1], a[3][2]) = (0.25, 0.75);
    let failed =
        Analysis::of(Butcher::new(a, floats(&Rk4::B), floats(&Rk4::C))).unwrap().first_failure();
    assert_eq!(failed.to_string(), "the condition b^T A A c = 1/24 of order 4 is off by -1.04e-2");
    assert!((failed.residual() + 1.0 / 96.0).abs() < 1e-15);
}

#[test]
fn embedded_formulas_have_their_published_orders() {
    assert_eq!(Analysis::of(DormandPrince).unwrap().embedded().unwrap().order(), 4);
    assert_eq!(Analysis::of(Esdirk43).unwrap().embedded().unwrap().order(), 3);
    let cash = Analysis::of(Dirk5).unwrap().embedded().unwrap();
    assert_eq!(cash.order(), 3);
    assert!((cash.rho().unwrap() + 0.593).abs() < 5e-4);
    assert!(Analysis::of(Rk4).unwrap().embedded().is_none());
}

fn collocation_has_order_s<const S: usize>() {
    proptest!(cases(24), |(tableau in collocation_tableaux::<S>())| {
        let analysis = Analysis::of(tableau)?;
        prop_assert!(analysis.order() >= S && analysis.stage_order() >= S && analysis.is_collocation());
        prop_assert!((1..=S).flat_map(Tree::with_order).all(|tree| analysis.residual(&tree).abs() < 1e-20));
    });
}

#[test]
fn collocation_on_random_nodes_has_order_and_stage_order_s() {
    collocation_has_order_s::<1>();
    collocation_has_order_s::<2>();
    collocation_has_order_s::<3>();
    collocation_has_order_s::<5>();
    collocation_has_order_s::<7>();
}

proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn strategies_give_the_structure_they_name(
        full in tableaux::<4>(), explicit in explicit_tableaux::<4>(), diagonal in diagonally_implicit_tableaux::<4>(),
    ) {
        let found = [full, explicit, diagonal].map(|tableau| {
            let analysis = Analysis::of(tableau).unwrap();
            (analysis.order(), analysis.is_explicit(), analysis.is_diagonally_implicit())
        });
        prop_assert_eq!(found, [(1, false, false), (1, true, false), (1, false, true)]);
    }
}

#[test]
fn a_stage_count_known_at_run_time_gives_the_same_analysis() {
    let dynamic =
        Analysis::from_slices(&Esdirk43::A.map(Vec::from), &Esdirk43::B, &Esdirk43::C).unwrap();
    let fixed = Analysis::of(Butcher::new(Esdirk43::A, Esdirk43::B, Esdirk43::C)).unwrap();
    assert_eq!(dynamic.to_string(), fixed.to_string());
    assert_eq!((dynamic.stages(), dynamic.order()), (6, 4));
}

#[test]
fn malformed_coefficients_are_refused() {
    let flaw = |a: &[Vec<f64>], b: &[f64], c: &[f64]| Analysis::from_slices(a, b, c).unwrap_err();
    assert_eq!(flaw(&[], &[], &[]).to_string(), "a tableau needs 1 to 40 stages, not 0");
    assert_eq!(flaw(&[], &[0.0; 41], &[]).to_string(), "a tableau needs 1 to 40 stages, not 41");
    assert_eq!(flaw(&[vec![0.0], vec![1.0, 0.0, 0.0]], &[0.5, 0.5], &[0.0, 1.0]), Flaw::Shape);
    assert_eq!(flaw(&[vec![f64::NAN]], &[1.0], &[1.0]), Flaw::NotFinite);
    assert_eq!(Analysis::of(Butcher::collocation([0.5, 0.5])).unwrap_err(), Flaw::NotFinite);
}

#[test]
fn many_stages_do_not_blur_order_or_stability() {
    for (family, order, l_stable) in [(Family::RadauIIA, 31, true), (Family::Gauss, 32, false)] {
        let (mut a, mut b, mut c) =
            ([[Extended::ZERO; 16]; 16], [Extended::ZERO; 16], [Extended::ZERO; 16]);
        family.fill(a.as_flattened_mut(), &mut b, &mut c);
        let round = |entries: [Extended; 16]| entries.map(Extended::high);
        let analysis = Analysis::of(Butcher::new(a.map(round), round(b), round(c))).unwrap();
        assert_eq!(
            (analysis.order(), analysis.is_a_stable(), analysis.is_l_stable()),
            (order, true, l_stable)
        );
    }
}
