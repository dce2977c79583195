//! Checks the models against what is known of them without solving.

use collocate::scalar::Dual;
use collocate::{Ode, SemiExplicit};
use collocate_problems::*;

fn assert_close(actual: f64, expected: f64, scale: f64, what: &str) {
    assert!((actual - expected).abs() <= 1e-12 * scale, "{what}: {actual:e}, not {expected:e}");
}

fn assert_jacobian_matches_duals<P: AnalyticJacobian<N>, const N: usize>(model: P) {
    for (t, x) in [(0.0, P::START), (0.9 * P::END_TIME, P::REFERENCE)] {
        let seed = |j| Dual::from_parts(x[j], std::array::from_fn(|k| f64::from(j == k)));
        let slopes: [Dual<f64, N>; N] = model.rhs(Dual::from(t), &std::array::from_fn(seed));
        for (i, (row, slope)) in model.analytic_jacobian(t, &x).iter().zip(slopes).enumerate() {
            for (j, (&entry, exact)) in row.iter().zip(slope.into_parts().1).enumerate() {
                assert_close(entry, exact, exact.abs(), &format!("{} [{i}][{j}]", P::NAME));
            }
        }
    }
    let is_autonomous = model.rhs(0.0, &P::REFERENCE) == model.rhs(0.0123, &P::REFERENCE);
    assert_eq!(is_autonomous, P::AUTONOMOUS, "{}", P::NAME);
}

#[test]
fn analytic_jacobians_match_duals() {
    assert_jacobian_matches_duals(RobertsonShort);
    assert_jacobian_matches_duals(RobertsonDae);
    assert_jacobian_matches_duals(Hires);
    assert_jacobian_matches_duals(VanDerPol);
    assert_jacobian_matches_duals(Oregonator);
    assert_jacobian_matches_duals(Pollution);
    assert_jacobian_matches_duals(Transistor);
    assert_jacobian_matches_duals(CarAxis);
}

fn assert_constraints_hold<P: Problem<N>, const N: usize>(model: P) {
    for (t, x) in [(0.0, P::START), (P::END_TIME, P::REFERENCE)] {
        for (row, residual) in P::MASS.unwrap().iter().zip(model.rhs(t, &x)) {
            if *row == [0.0; N] {
                assert_close(residual, 0.0, 1.0, P::NAME);
            }
        }
    }
}

#[test]
fn starts_and_references_satisfy_the_constraints() {
    assert_constraints_hold(RobertsonDae);
    assert_constraints_hold(ChemicalAkzo);
    assert_constraints_hold(CarAxis);
}

#[test]
fn the_transistor_starts_with_a_consistent_slope() {
    let rhs = Transistor.rhs(0.0, &Transistor::START);
    for (row, rhs) in Transistor::MASS.unwrap().iter().zip(rhs) {
        let product = row.iter().zip(Transistor::START_SLOPE).map(|(m, slope)| m * slope).sum();
        assert_close(product, rhs, 1.0, "M x'");
    }
}

#[test]
fn semi_explicit_forms_split_the_same_equations() {
    let [a, b, c] = [0.5, 0.25, 0.125];
    let [da, db] = RobertsonSemiExplicit.rhs(0.0, &[a, b], &[c]);
    assert_eq!([da, db], Robertson.rhs(0.0, &[a, b, c])[..2]);
    assert_eq!(RobertsonSemiExplicit.constraint(0.0, &[a, b], &[c]), [-0.125]);

    let [x @ .., y] = ChemicalAkzo::REFERENCE;
    let [slopes @ .., constraint] = ChemicalAkzo.rhs(0.0, &ChemicalAkzo::REFERENCE);
    assert_eq!(ChemicalAkzoSemiExplicit.rhs(0.0, &x, &[y]), slopes);
    assert_eq!(ChemicalAkzoSemiExplicit.constraint(0.0, &x, &[y]), [constraint]);
}

#[test]
fn a_wave_on_the_brusselator_decays_at_the_discrete_rate() {
    // With v = 0 the first equation is linear in u, and a cosine is an eigenvector of the stencil.
    let (model, angle) = (Brusselator { side: 6 }, std::f64::consts::TAU / 6.0);
    let wave = |k: usize| [((k / 6 + k % 6) as f64 * angle).cos(), 0.0];
    let x: Vec<f64> = (0..36).flat_map(wave).collect();
    let mut slope = model.start();
    model.rhs(0.0, &x, &mut slope);
    let rate = 4.4 + 0.1 * 36.0 * 4.0 * (1.0 - angle.cos());
    for (x, slope) in x.chunks(2).zip(slope.chunks(2)) {
        assert_close(slope[0], 1.0 - rate * x[0], 1.0, "u'");
        assert_close(slope[1], 3.4 * x[0], 1.0, "v'");
    }
}

#[test]
fn correct_digits_count_the_worst_component_and_keep_nan() {
    assert_close(scd(&[0.0, 1.001, 2.0002], &[0.0, 1.0, 2.0]), 3.0, 1.0, "scd");
    assert_close(mescd(&[1e-3, 1.0], &[0.0, 1.0], 0.1), 2.0, 1.0, "mescd");
    assert!(scd(&[f64::NAN, 3.0], &[1.0, 1.0]).is_nan());
}
