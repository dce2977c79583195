//! Derivatives at zeros, kinks and infinities.

use crate::function::{UNARY, binary, special_cases, unary};
use collocate::scalar::{Dual, Jet, Real, Scalar};

type Tangent = <f64 as Real>::Tangent;

fn time() -> Jet<f64, 4> {
    Jet::from_parts(0.0, [1.0, 0.0, 0.0, 0.0])
}

/// The acceleration of a fall with quadratic drag.
fn drag<T: Scalar>(u: T, w: T) -> [T; 3] {
    [(u * u + w * w).sqrt(), u.hypot(w), w.abs()].map(|speed| -10.0 - 0.1 * speed * w)
}

/// Asserts the value and slope of an expression on every first-order number.
macro_rules! assert_slope {
    ($x:ident = $at:expr, $body:expr, $value:expr, $slope:expr) => {{
        fn f<T: Scalar>($x: T) -> T {
            $body
        }
        let expected = ($value, [$slope]);
        assert_eq!(f(Dual::from_parts($at, [1.0])).into_parts(), expected);
        assert_eq!(f(Tangent::from_parts($at, [1.0])).into_parts(), expected);
        assert_eq!(f(Jet::from_parts($at, [1.0])).into_parts(), expected);
    }};
}

#[test]
fn real_powers_at_zero_and_of_negative_bases() {
    assert_slope!(x = 0.0, x.powf(2.0), 0.0, 0.0);
    assert_slope!(x = 0.0, x.powf(1.5), 0.0, 0.0);
    assert_slope!(x = 0.0, x.powf(1.0), 0.0, 1.0);
    assert_slope!(x = 0.0, x.powf(0.0), 1.0, 0.0);
    assert_slope!(x = -3.0, x.powf(2.0), 9.0, -6.0);
    assert_slope!(x = -2.0, x.powf(-1.0), -0.5, -0.25);
    assert_slope!(x = 0.0, x.powf(x + 2.0), 0.0, 0.0);
    assert_slope!(x = 0.0, x.powi(3), 0.0, 0.0);
    assert_eq!(Dual::from_parts(0.0_f32, [1.0]).powf(1.5).into_parts(), (0.0, [0.0]));
    let (base, exponent) = (Dual::from_parts(-3.0, [1.0, 0.0]), Dual::from_parts(2.0, [0.0, 1.0]));
    assert_eq!(base.powf(exponent).into_parts().1[0], -6.0);
}

#[test]
fn zero_outweighs_an_infinite_slope() {
    assert_slope!(x = 0.0, x * x.sqrt(), 0.0, 0.0);
    assert_slope!(x = 0.0, x / (1.0 + x.sqrt()), 0.0, 1.0);
    assert_slope!(x = 0.0, 0.0 * x.sqrt(), 0.0, 0.0);
    assert_slope!(x = 0.0, x.atan2(x), 0.0, 0.0);
    assert_slope!(x = 1000.0, 1.0 / (1.0 + x.exp()), 0.0, 0.0);
    assert_slope!(x = 0.0, (-1.0 / x).exp(), 0.0, 0.0);
    assert_slope!(x = 1000.0, x.tanh(), 1.0, 0.0);
}

#[test]
fn an_infinite_or_undecided_slope_is_not_hidden() {
    let x = Dual::from_parts(0.0, [1.0, 0.0]);
    assert_eq!(x.sqrt().into_parts(), (0.0, [f64::INFINITY, 0.0]));
    assert!((x.sqrt() * x.sqrt()).into_parts().1[0].is_nan());
    let (_, [first, second, ..]) = time().powf(1.5).into_parts();
    assert_eq!((first, second), (0.0, f64::INFINITY));
}

#[test]
fn a_function_of_a_constant_is_constant() {
    for name in UNARY {
        for x in [0.0, 1.0, -1.0].into_iter().filter(|&x| !f64::is_nan(unary(name, x))) {
            assert_eq!(unary(name, Dual::<f64, 1>::from(x)).into_parts().1, [0.0], "{name}({x})");
            assert_eq!(unary(name, Tangent::from(x)).into_parts().1, [0.0], "{name}({x})");
            assert_eq!(unary(name, Jet::<f64, 3>::from(x)).into_parts().1, [0.0; 3], "{name}({x})");
            let (value, [rest]) = unary(name, Jet::<Dual<f64, 1>, 1>::from(x)).into_parts();
            assert_eq!(
                (value.into_parts().1, rest.into_parts()),
                ([0.0], (0.0, [0.0])),
                "{name}({x})"
            );
            let (value, [rest]) = unary(name, Dual::<Jet<f64, 1>, 1>::from(x)).into_parts();
            assert_eq!(
                (value.into_parts().1, rest.into_parts()),
                ([0.0], (0.0, [0.0])),
                "{name}({x})"
            );
        }
    }
}

#[test]
fn values_are_those_of_plain_floats() {
    for (name, x, y) in special_cases() {
        let plain = binary(name, x, y);
        let values = [
            binary(name, Dual::from_parts(x, [1.0]), Dual::from_parts(y, [0.5])).value(),
            binary(name, Tangent::from_parts(x, [1.0]), Tangent::from_parts(y, [0.5])).value(),
            binary(name, Jet::from_parts(x, [1.0; 3]), Jet::from_parts(y, [0.5; 3])).value(),
        ];
        let same = values.iter().all(|value| *value == plain || value.is_nan() && plain.is_nan());
        assert!(same, "{name}({x}, {y}) = {plain}, not {values:?}");
    }
}

#[test]
fn jets_at_zero_follow_the_function_to_the_right() {
    let t = time();
    assert_eq!(t.powf(2.0).into_parts(), (0.0, [0.0, 1.0, 0.0, 0.0]));
    assert_eq!((t * t).powf(1.5).into_parts(), (0.0, [0.0, 0.0, 1.0, 0.0]));
    assert_eq!(t.powf(4.5).into_parts(), (0.0, [0.0; 4]));
    assert_eq!((t + t * t).powi(2).sqrt().into_parts(), (0.0, [1.0, 1.0, 0.0, 0.0]));
    assert_eq!((-8.0 * t.powi(3)).cbrt().into_parts(), (0.0, [-2.0, 0.0, 0.0, 0.0]));
    assert_eq!((3.0 * t.powi(4)).hypot(-4.0 * t.powi(4)).into_parts(), (0.0, [0.0, 0.0, 0.0, 5.0]));
    for kink in [(-t).abs(), (-t).max(t), (2.0 * t).min(t), t.clamp(0.0, 1.0)] {
        assert_eq!(kink.into_parts(), t.into_parts());
    }
}

#[test]
fn a_fall_from_rest_has_a_zero_jacobian_and_the_right_series() {
    let (u, w) = (Dual::from_parts(0.0, [1.0, 0.0]), Dual::from_parts(0.0, [0.0, 1.0]));
    for found in drag(u, w) {
        assert_eq!(found.into_parts(), (-10.0, [0.0, 0.0]));
    }
    for found in drag(Tangent::from(0.0), Tangent::from_parts(0.0, [1.0])) {
        assert_eq!(found.into_parts(), (-10.0, [0.0]));
    }
    // w = −10·tanh t, so w' = −10 + 10·t² − (20/3)·t⁴.
    for found in drag(Jet::from(0.0), -10.0 * time().tanh()) {
        let (_, [a, b, c, d]) = found.into_parts();
        assert_eq!([a, b, c], [0.0, 10.0, 0.0]);
        assert!((d + 20.0 / 3.0).abs() < 1e-14, "{d}");
    }
}

#[test]
fn a_fall_from_rest_stays_finite_when_nested() {
    let w = Jet::from_parts(Dual::from_parts(0.0, [1.0]), [Dual::from(-10.0), Dual::from(0.0)]);
    for found in drag(Jet::from(0.0), w) {
        let (_, rest) = found.into_parts();
        assert_eq!(rest.map(Scalar::value), [0.0, 10.0]);
        assert!(rest.iter().all(|c| c.into_parts().1[0].is_finite()), "{found:?}");
    }
    let w = Dual::from_parts(Jet::from_parts(0.0, [-10.0, 0.0]), [Jet::from(1.0)]);
    for found in drag(Dual::from(0.0), w) {
        let (value, [tangent]) = found.into_parts();
        assert_eq!(value.into_parts().1, [0.0, 10.0]);
        assert!(tangent.into_parts().1.iter().all(|c| c.is_finite()), "{found:?}");
    }
}
