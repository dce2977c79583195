use collocate::tableau::{
    Analysis, Butcher, Dirk5, DormandPrince, Esdirk43, Extrap7, Gauss, LobattoIIIA, LobattoIIIC,
    RadauIIA, Rk4, Sirk2, Sirk3,
};
use collocate::testing::{collocation_tableaux, diagonally_implicit_tableaux};
use proptest::prelude::*;

use crate::common::{Crouzeix, LobattoIIIB, Nilpotent, RankOne, cases, sirk_nodes};

/// A- and L-stable, B for algebraically stable, S for stiffly accurate, H for symplectic.
pub fn properties<const S: usize>(tableau: impl Into<Butcher<S>>) -> String {
    let it = Analysis::of(tableau).unwrap();
    let holds = [
        it.is_a_stable(),
        it.is_l_stable(),
        it.is_algebraically_stable(),
        it.is_stiffly_accurate(),
        it.is_symplectic(),
    ];
    "ALBSH".chars().zip(holds).filter_map(|(letter, holds)| holds.then_some(letter)).collect()
}

#[test]
fn classical_methods_have_their_textbook_properties() {
    assert_eq!(
        [properties(Gauss::<1>), properties(Gauss::<2>), properties(Gauss::<4>)],
        ["ABH"; 3]
    );
    assert_eq!(
        [properties(RadauIIA::<1>), properties(RadauIIA::<3>), properties(RadauIIA::<7>)],
        ["ALBS"; 3]
    );
    assert_eq!([properties(LobattoIIIA::<2>), properties(LobattoIIIA::<4>)], ["AS"; 2]);
    assert_eq!([properties(LobattoIIIC::<2>), properties(LobattoIIIC::<4>)], ["ALBS"; 2]);
    assert_eq!([properties(Esdirk43), properties(Sirk2), properties(Dirk5)], ["ALS"; 3]);
    assert_eq!([properties(Rk4), properties(DormandPrince), properties(Extrap7)], ["", "S", ""]);
    assert_eq!(
        [properties(Sirk3), properties(Crouzeix), properties(LobattoIIIB)],
        ["ALB", "AB", "A"]
    );
    assert_eq!(properties(Butcher::collocation(sirk_nodes())), "ALS");
    assert_eq!([properties(RankOne), properties(Nilpotent)], ["A", ""]);
}

fn assert_pade<const S: usize>(tableau: impl Into<Butcher<S>>, top: usize, bottom: usize) {
    let function = Analysis::of(tableau).unwrap().stability_function();
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    let check = |found: Vec<f64>, degree: usize, sign: f64| {
        assert_eq!(found.len(), degree + 1);
        for (k, term) in found.into_iter().enumerate() {
            let binomial = factorial(degree) / (factorial(k) * factorial(degree - k));
            let expected = sign.powi(k as i32) * binomial * factorial(top + bottom - k)
                / factorial(top + bottom);
            assert!((term / expected - 1.0).abs() < 1e-15, "power {k}: {term} for {expected}");
        }
    };
    check(function.numerator().collect(), top, 1.0);
    check(function.denominator().collect(), bottom, -1.0);
}

#[test]
fn stability_functions_are_pade_approximants() {
    assert_pade(Gauss::<4>, 4, 4);
    assert_pade(RadauIIA::<7>, 6, 7);
    assert_pade(LobattoIIIA::<4>, 3, 3);
    assert_pade(LobattoIIIC::<4>, 2, 4);
    assert_pade(Rk4, 4, 0);
    assert_pade(RankOne, 1, 1);
    assert_pade(Nilpotent, 2, 0);
}

#[test]
fn values_hold_from_the_origin_to_infinity() {
    let (re, im) = Analysis::of(Extrap7).unwrap().stability_function().at(0.0, 0.668);
    assert!((re.hypot(im) - 1.00141).abs() < 1e-5);
    let gauss = Analysis::of(Gauss::<3>).unwrap().stability_function();
    assert_eq!(
        (gauss.at(0.0, 0.0).0, gauss.at(-1e200, 0.0).0, gauss.at_infinity()),
        (1.0, -1.0, Some(-1.0))
    );
    assert_eq!(Analysis::of(Rk4).unwrap().stability_function().at_infinity(), None);
}

#[test]
fn a_pole_on_the_left_counts_unless_its_stage_is_unused() {
    // R = (1 - z/2) / (1 + z/2) has size 1 on the imaginary axis.
    assert!(!Analysis::of(Butcher::new([[-0.5]], [-1.0], [-0.5])).unwrap().is_a_stable());
    assert!(
        Analysis::of(Butcher::new([[1.0, 0.0], [0.0, -1.0]], [1.0, 0.0], [1.0, -1.0]))
            .unwrap()
            .is_l_stable()
    );
}

proptest! {
    #![proptest_config(cases(128))]

    #[test]
    fn the_theta_method_is_a_stable_from_one_half(theta in 0.01..2.0) {
        let analysis = Analysis::of(Butcher::collocation([theta]))?;
        prop_assert_eq!((analysis.is_a_stable(), analysis.is_algebraically_stable()), (theta >= 0.5, theta >= 0.5));
    }

    #[test]
    fn a_stability_agrees_with_sampling(
        tableau in prop_oneof![collocation_tableaux::<3>(), diagonally_implicit_tableaux::<3>()],
    ) {
        // With three positive nodes or a positive diagonal the poles lie on the right.
        let function = Analysis::of(tableau)?.stability_function();
        let sizes = (-300..600).map(|k| function.at(0.0, 10_f64.powf(f64::from(k) / 100.0))).map(|(x, y)| x.hypot(y));
        prop_assert_eq!(function.is_a_stable(), sizes.fold(0.0, f64::max) <= 1.0 + 1e-15);
    }
}
