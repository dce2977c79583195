//! The derivatives of plain code, against those that dual numbers give the same formulas.

use collocate::scalar::{Dual, Real, Scalar, call_plain};

const SHAPES: usize = 16;

/// A function of u, which is the input over its natural scale. Some lose a short step in a larger
/// term, some bend or have a kink on that scale, and some do both.
fn shape<R: Real, T: Scalar<R>>(number: usize, u: T) -> T {
    let c = R::from_f32;
    match number {
        0 => u * c(3.0),
        1 => u * u - c(1.0),
        2 => u / (u.abs() + c(1.0)),
        3 => u / (u.abs() + c(1.0)) + u * c(1e-3),
        4 => (u / (u.abs() + c(50.0)) * c(40.0)).exp(),
        5 => (u.atan().exp() - c(1.0)) * c(5.0) - u,
        6 => u + c(100.0),
        7 => (u - c(2.5)).max(c(0.0)),
        8 => u - u.clamp(c(-2.5), c(2.5)),
        9 => u * (-u.abs()).exp(),
        10 => u.abs().powf(c(2.5)) + u,
        11 => (u * u + c(1.0)).sqrt() + u.tanh(),
        12 => (u + c(7.0)) * (u + c(7.0)) - c(49.0),
        13 => u * u / (u.abs() + c(1.0)),
        14 => (u.abs() + c(1e-3)).ln() * u,
        _ => T::from(c(4.0)),
    }
}

/// The error of each slope in units of u, over the size of the slope and of the terms.
fn errors<R: Real>(scale: R, u: R) -> [f64; SHAPES]
where
    Dual<R, 1>: Scalar<R>,
{
    let x = Dual::from_parts(u * scale, [scale]);
    let found: [_; SHAPES] =
        call_plain([x], |[x]: [R; 1]| std::array::from_fn(|k| shape::<R, R>(k, x / scale)));
    std::array::from_fn(|k| {
        let ((value, [exact]), (same, [slope])) =
            (shape(k, x / scale).into_parts(), found[k].into_parts());
        assert_eq!(same, value);
        ((slope - exact).abs() / (exact.abs() + (value.abs() + R::ONE) / (u.abs() + R::ONE)))
            .to_f64()
    })
}

#[test]
fn slopes_hold_from_tiny_scales_to_huge_ones() {
    for twentieths in -240..=240 {
        let scale = 10.0_f64.powf(f64::from(twentieths) / 20.0);
        // An input far below a scale of more than 1 gives no hint of that scale.
        let near_zero =
            if scale <= 1.0 { &[0.0, 1e-30, -1e-14, 3e-11, 1e-8, -2e-5, 1e-3][..] } else { &[] };
        for &u in near_zero.iter().chain(&[0.03, 0.11, 0.3, -0.45, -0.7, 1.0, 2.4, 2.6, -11.0, 4e3])
        {
            for (k, error) in errors(scale, u).into_iter().enumerate() {
                assert!(error < 1e-6, "shape {k} at {u:e} times {scale:e}: {error:e}");
            }
        }
    }
}

#[test]
fn single_precision_keeps_a_few_digits() {
    for scale in [1e-4, 1e-2, 1.0, 1e6_f32] {
        for u in [0.3, -0.7, 1.0, 3.0, -11.0] {
            let errors = errors(scale, u);
            assert!(errors.iter().all(|&error| error < 3e-3), "{u} times {scale}: {errors:?}");
        }
    }
}

#[test]
fn edges_of_a_domain_and_far_times_have_their_slopes() {
    type Case = (fn(f64) -> f64, f64, f64);
    let cases: [Case; 7] = [
        (|x| (1.0 - x).powf(2.5) + 3.0 * x, 1.0, 3.0),
        (|x| (x - 1.0).powf(2.5) + 3.0 * x, 1.0, 3.0),
        (|x| (-x).powf(2.5) + 3.0 * x, 0.0, 3.0),
        (|x| (x - 1.0).abs() + 3.0 * x, 1.0, 2.0),
        (|x| if x < 1.0 { 5.0 } else { -3.0 * x }, 1.0, -3.0),
        (f64::sqrt, 0.0, 0.0),
        (f64::sin, 1e8, 1e8_f64.cos()),
    ];
    for (k, (function, x, exact)) in cases.into_iter().enumerate() {
        let [found] = call_plain([Dual::from_parts(x, [1.0])], |[x]: [f64; 1]| [function(x)]);
        assert!((found.into_parts().1[0] - exact).abs() < 1e-6, "case {k}: {found:?}");
    }
}
