//! Our derivatives against num-dual's, at points where the functions are smooth.

use crate::function::{assert_close, binary, flat, seeded};
use collocate::scalar::{AsDualNum, Dual, Jet, Real, Scalar};
use num_dual::{Dual3_64, Dual64, DualNum, HyperDual64};
use proptest::prelude::*;

/// Defines `SMOOTH`, and `reference` to apply its members with num-dual's methods.
macro_rules! smooth_functions {
    ($($name:ident)*; $x:ident $y:ident $($text:literal => $body:expr),*) => {
        const SMOOTH: &[&str] = &[$(stringify!($name),)* $($text),*];

        fn reference<D: DualNum<Primitive = f64> + Copy>(name: &str, $x: D, $y: D) -> D {
            match name {
                $(stringify!($name) => $x.$name(),)*
                $($text => $body,)*
                _ => panic!("no function {name}"),
            }
        }
    };
}

smooth_functions!(
    abs recip sqrt cbrt exp exp2 exp_m1 ln ln_1p log2 log10
    sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh;
    x y "add" => x + y, "sub" => x - y, "mul" => x * y, "div" => x / y,
    "hypot" => (x * x + y * y).sqrt(), "atan2" => x.atan2(y), "powf" => x.powd(y)
);

/// Moves `x`, which is in (−1, 1), into the domain of the function.
fn inside(name: &str, x: f64) -> f64 {
    match name {
        "sqrt" | "ln" | "log2" | "log10" | "powf" => 3.0 * x.abs(),
        "acosh" => 1.0 + x.abs(),
        _ => x,
    }
}

fn point() -> impl Strategy<Value = f64> {
    prop_oneof![-0.9..-0.1, 0.1..0.9]
}

fn slopes() -> impl Strategy<Value = [f64; 3]> {
    prop::array::uniform3(-2.0..2.0)
}

fn third_order(value: f64, [a, b, c]: [f64; 3]) -> Dual3_64 {
    Dual3_64::new(value, a, 2.0 * b, 6.0 * c)
}

fn taylor(x: Dual3_64) -> [f64; 4] {
    [x.re, x.v1, x.v2 / 2.0, x.v3 / 6.0]
}

/// The parts of `DualNum` that `reference` leaves out.
fn miscellany<D: DualNum<Primitive = f64> + Copy>(x: D, y: D) -> [D; 9] {
    let mut z = x.mul_add(y, D::one()) * 2.0 - 0.5;
    z *= y.inv();
    z /= 3.0;
    let product = [x, y, D::from_i32(-3).unwrap()].into_iter().product();
    let far = x * 2.0 + 3.0;
    let sine = x.sin_cos().0 * y.signum();
    [
        z,
        product,
        sine,
        x.powi(-3),
        x.abs().powf(1.3),
        far.log(3.0),
        far.sph_j0(),
        far.sph_j1(),
        far.sph_j2(),
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn duals_agree(x in point(), y in point(), [dx, dy, _] in slopes()) {
        type Tangent<R> = <R as Real>::Tangent;
        for name in SMOOTH {
            let x = inside(name, x);
            let expected = reference(name, Dual64::new(x, dx), Dual64::new(y, dy));
            let expected = [expected.re, expected.eps];
            let own = binary(name, Dual::from_parts(x, [dx]), Dual::from_parts(y, [dy]));
            assert_close(name, &flat(own.into_parts()), &expected, 1e-14);
            let hosted = binary(name, <Tangent<f64>>::from_parts(x, [dx]), <Tangent<f64>>::from_parts(y, [dy]));
            assert_close(name, &flat(hosted.into_parts()), &expected, 1e-14);

            let [x, y, dx, dy] = [x, y, dx, dy].map(|value| value as f32);
            let own = binary(name, Dual::from_parts(x, [dx]), Dual::from_parts(y, [dy]));
            assert_close(name, &flat(own.into_parts()), &expected, 1e-5);
            let hosted = binary(name, <Tangent<f32>>::from_parts(x, [dx]), <Tangent<f32>>::from_parts(y, [dy]));
            assert_close(name, &flat(hosted.into_parts()), &expected, 1e-5);
        }
    }

    #[test]
    fn jets_agree_to_order_three(x in point(), y in point(), dx in slopes(), dy in slopes()) {
        for name in SMOOTH {
            let x = inside(name, x);
            let expected = taylor(reference(name, third_order(x, dx), third_order(y, dy)));
            let (x, y) = (Jet::from_parts(x, dx), Jet::from_parts(y, dy));
            assert_close(name, &flat(binary(name, x, y).into_parts()), &expected, 1e-12);
            let adapted = reference(name, AsDualNum(x), AsDualNum(y)).0;
            assert_close(name, &flat(adapted.into_parts()), &expected, 1e-12);
        }
    }

    #[test]
    fn nested_numbers_give_mixed_derivatives(x in point(), y in point(), dx in slopes(), dy in slopes()) {
        let hyper = |x, [a, b, ab]: [f64; 3]| HyperDual64::new(x, a, b, ab);
        let jet_of_duals = |x, [a, b, ab]: [f64; 3]| Jet::from_parts(Dual::from_parts(x, [a]), [Dual::from_parts(b, [ab])]);
        let dual_of_jets = |x, [a, b, ab]: [f64; 3]| Dual::from_parts(Jet::from_parts(x, [a]), [Jet::from_parts(b, [ab])]);
        for name in SMOOTH {
            let x = inside(name, x);
            let expected = reference(name, hyper(x, dx), hyper(y, dy));
            let expected = [expected.re, expected.eps1, expected.eps2, expected.eps1eps2];
            let (low, [high]) = binary(name, jet_of_duals(x, dx), jet_of_duals(y, dy)).into_parts();
            assert_close(name, &[flat(low.into_parts()), flat(high.into_parts())].concat(), &expected, 1e-12);
            let (low, [high]) = binary(name, dual_of_jets(x, dx), dual_of_jets(y, dy)).into_parts();
            assert_close(name, &[flat(low.into_parts()), flat(high.into_parts())].concat(), &expected, 1e-12);
        }
    }

    #[test]
    fn the_adapter_behaves_like_a_dual_num(x in point(), y in point(), dx in slopes(), dy in slopes()) {
        let expected = miscellany(third_order(x, dx), third_order(y, dy));
        let found = miscellany(AsDualNum(Jet::from_parts(x, dx)), AsDualNum(Jet::from_parts(y, dy)));
        for (found, expected) in AsDualNum::unwrap_array(found).into_iter().zip(expected) {
            assert_close("adapter", &flat(found.into_parts()), &taylor(expected), 1e-11);
        }
    }
}

#[test]
fn the_adapter_serves_single_precision_and_remainders() {
    fn sawtooth<D: DualNum<Primitive = f32>>(t: D, period: D) -> D {
        t % period * 2.0
    }
    fn model<T: Scalar<f32>>(t: T, period: T) -> T {
        sawtooth(AsDualNum(t), AsDualNum(period)).0
    }
    let found = model(Dual::from_parts(7.0, [1.0, 0.0]), Dual::from_parts(2.0, [0.0, 1.0]));
    assert_eq!(found.into_parts(), (2.0, [2.0, -6.0]));
}

#[test]
fn spherical_bessel_functions_have_their_series_at_zero() {
    let t = AsDualNum(Jet::from_parts(0.0, [1.0, 0.0, 0.0]));
    assert_close("j0", &flat(t.sph_j0().0.into_parts()), &[1.0, 0.0, -1.0 / 6.0, 0.0], 1e-16);
    assert_close(
        "j1",
        &flat(t.sph_j1().0.into_parts()),
        &[0.0, 1.0 / 3.0, 0.0, -1.0 / 30.0],
        1e-16,
    );
    assert_close("j2", &flat(t.sph_j2().0.into_parts()), &[0.0, 0.0, 1.0 / 15.0, 0.0], 1e-16);
}
