//! Long jets against known series and identities.

use crate::function::{assert_close, flat, seeded};
use collocate::scalar::{Dual, Jet, Real, Scalar};
use proptest::prelude::*;

/// Beyond the orders whose loops are written out.
const P: usize = 12;

fn variable<R: Real>(at: R) -> Jet<R, P> {
    Jet::from_parts(at, std::array::from_fn(|i| R::from_usize((i == 0).into())))
}

fn factorial(k: usize) -> f64 {
    (1..=k).map(|j| j as f64).product()
}

fn binomial(p: f64, k: usize) -> f64 {
    (0..k).map(|j| p - j as f64).product::<f64>() / factorial(k)
}

#[track_caller]
fn assert_series<R: Real>(name: &str, found: Jet<R, P>, coefficient: impl Fn(usize) -> f64) {
    let expected: Vec<f64> = (0..=P).map(coefficient).collect();
    let found = flat(found.into_parts());
    for (found, expected) in found.into_iter().zip(expected) {
        let scale = if expected == 0.0 { 1.0 } else { expected.abs() };
        assert_close(name, &[found / scale], &[expected / scale], 200.0 * R::EPSILON.to_f64());
    }
}

#[test]
fn maclaurin_series() {
    let t = variable(0.0);
    let sine = |k: usize| [0.0, 1.0, 0.0, -1.0][k % 4];
    let odd = |k: usize| (k % 2) as f64;
    let reciprocal = |k: usize| if k == 0 { 0.0 } else { 1.0 / k as f64 };
    let tangent = [1.0, 1.0 / 3.0, 2.0 / 15.0, 17.0 / 315.0, 62.0 / 2835.0, 1382.0 / 155925.0, 0.0];
    assert_series("exp", t.exp(), |k| 1.0 / factorial(k));
    assert_series("sin", t.sin(), |k| sine(k) / factorial(k));
    assert_series("cos", t.cos(), |k| sine(k + 1) / factorial(k));
    assert_series("sinh", t.sinh(), |k| odd(k) / factorial(k));
    assert_series("tan", t.tan(), |k| odd(k) * tangent[k / 2]);
    assert_series("tanh", t.tanh(), |k| sine(k) * tangent[k / 2]);
    assert_series("ln_1p", (-t).ln_1p(), |k| -reciprocal(k));
    assert_series("atan", t.atan(), |k| sine(k) * reciprocal(k));
    assert_series("atanh", t.atanh(), |k| odd(k) * reciprocal(k));
    assert_series("asinh", t.asinh(), |k| odd(k) * binomial(-0.5, k / 2) * reciprocal(k));
    assert_series("geometric", 1.0 / (1.0 - t), |_| 1.0);
    assert_series("powi", t.powi(7), |k| f64::from(k == 7));
    assert_series("f32 exp", variable(0.0_f32).exp(), |k| 1.0 / factorial(k));
    assert_series("f32 sqrt", variable(1.0_f32).sqrt(), |k| binomial(0.5, k));
}

#[test]
fn a_jet_of_no_coefficients_is_its_value() {
    let x = Jet::from_parts(4.0_f64, []);
    assert_eq!((x.sqrt() * x / 2.0 + (x - x).exp() + (x - x).sqrt()).into_parts(), (5.0, []));
}

#[test]
fn a_jet_of_duals_differentiates_each_coefficient() {
    // The coefficients of exp(a·t) are aᵏ/k!.
    let mut rest = [Dual::from(0.0); 6];
    rest[0] = Dual::from_parts(2.0, [1.0]);
    let (_, found) = Jet::from_parts(Dual::from(0.0), rest).exp().into_parts();
    for (k, found) in (1..).zip(found) {
        let expected =
            [2.0.powi(k as i32) / factorial(k), 2.0.powi(k as i32 - 1) / factorial(k - 1)];
        assert_close("exp", &flat(found.into_parts()), &expected, 1e-15);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn powers_follow_the_binomial_series(x in 0.01..50.0_f64, p in -3.0..3.0, n in -4..9_i32) {
        let power = |p: f64| move |k: usize| binomial(p, k) * f64::powf(x, p - k as f64);
        let t = variable(x);
        assert_series("powf", t.powf(p), power(p));
        assert_series("sqrt", t.sqrt(), power(0.5));
        assert_series("cbrt", -(-t).cbrt(), power(1.0 / 3.0));
        assert_series("whole powf", t.powf(f64::from(n)), power(n.into()));
    }

    #[test]
    fn functions_undo_their_inverses(value in 0.4..0.6, rest in prop::array::uniform12(-0.2..0.2)) {
        let x: Jet<f64, P> = Jet::from_parts(value, rest);
        let (sine, cosine) = x.sin_cos();
        let round_trips = [
            x.ln().exp(), x.exp2().log2(), x.exp_m1().ln_1p(), Jet::<f64, P>::from(10.0).powf(x.log10()),
            x.asin().sin(), x.acos().cos(), x.tan().atan(), sine.atan2(cosine), x * sine.hypot(cosine),
            x.sinh().asinh(), (x + 1.0).acosh().cosh() - 1.0, x.tanh().atanh(),
            x.sqrt().powi(2), x.cbrt().powi(-3).recip(), x.mul_add(sine, x) / (sine + 1.0),
        ];
        for (i, found) in round_trips.into_iter().enumerate() {
            assert_close(&format!("case {i}"), &flat(found.into_parts()), &flat(x.into_parts()), 1e-12);
        }
    }
}
