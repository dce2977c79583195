//! The double-double type.

use crate::function::seeded;
use collocate_theory::Extended;
use proptest::prelude::*;

const PI: Extended = Extended::from_parts(std::f64::consts::PI, 1.2246467991473532e-16);

/// Applies an inherent function by name, since `Scalar` is there only with feature `extended`.
fn apply(name: &str, x: Extended, y: Extended) -> Option<Extended> {
    macro_rules! by_name {
        ($($function:ident($($second:ident)?))*) => {
            match name {
                $(stringify!($function) => Some(x.$function($($second)?)),)*
                _ => None,
            }
        };
    }
    use std::ops::{Add, Div, Mul, Sub};
    by_name!(
        add(y) sub(y) mul(y) div(y) max(y) min(y) hypot(y) atan2(y) powf(y) abs() signum()
        floor() ceil() round() trunc() sqrt() cbrt() exp() exp2() exp_m1() ln() ln_1p() log2() log10()
        sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh() acosh() atanh()
    )
}

#[test]
fn functions_match_mpmath_to_thirty_digits() {
    for line in include_str!("extended_reference.txt").lines() {
        let (name, numbers) = line.split_once(' ').unwrap();
        let parts: Vec<f64> = numbers.split(' ').map(|text| text.parse().unwrap()).collect();
        let [x, y, expected] = [0, 2, 4].map(|i| Extended::from_parts(parts[i], parts[i + 1]));
        let error = ((apply(name, x, y).unwrap() - expected) / expected).abs();
        assert!(error < 2e-31, "{name}({x:?}, {y:?}) is off by {error:.1e}");
    }
}

#[test]
fn special_values_behave_as_in_f64() {
    for (name, x, y) in crate::function::special_cases() {
        let Some(found) = apply(name, x.into(), y.into()) else { continue };
        let plain: f64 = crate::function::binary(name, x, y);
        let close = plain.is_finite() && (found - plain).abs() <= 1e-15 * plain.abs();
        let same = close || found == plain || found.is_nan() && plain.is_nan();
        assert!(same, "{name}({x}, {y}) = {plain}, not {found:?}");
    }
    let huge = PI * 1e300;
    assert_eq!(
        [huge * huge, huge.powi(3), huge.exp(), huge / 1e-300],
        [Extended::from(f64::INFINITY); 4]
    );
    assert!(-huge * huge < -huge && 1.0 / huge / huge == 0.0);
}

#[test]
fn rounding_and_order_see_the_low_part() {
    let below = Extended::from_parts(3.0, -1e-25);
    assert!(below < 3.0 && below > 2.9999999999999996);
    assert_eq!(
        [below.floor(), below.ceil(), (-below).trunc(), (below - 0.5).round()],
        [2.0, 3.0, -2.0, 2.0]
    );
}

#[test]
fn text_has_all_the_digits() {
    let parse = |text: &str| text.parse::<Extended>();
    assert_eq!(parse("3.14159265358979323846264338327950288419716939937510582097494459"), Ok(PI));
    assert_eq!(parse(&format!("-0.{}5e+401", "0".repeat(400))), Ok((-5.0).into()));
    assert_eq!(parse("1e99999999999999999999"), Ok(f64::INFINITY.into()));
    assert!(["", "1e", "1.2.3", "0x1"].iter().all(|text| parse(text).is_err()));

    assert_eq!(PI.to_string(), "3.1415926535897932384626433832795");
    assert_eq!(format!("{:.20e}", PI / -1000.0), "-3.14159265358979323846e-3");
    assert_eq!(format!("{:?}", parse("1.25e-30").unwrap()), "1.25e-30");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn formats_agree_with_f64(whole in -99999..99999, shift in 0..12, precision in 0..9_usize) {
        let plain = f64::from(whole) / f64::from(1 << shift);
        let show = |x: &dyn std::fmt::Display| format!("{x} {x:.precision$} {x:+012.1} {x:<14.0}|");
        let x = Extended::from(plain);
        prop_assert_eq!(show(&x), show(&plain));
        prop_assert_eq!(format!("{x:e} {x:.precision$e}"), format!("{plain:e} {plain:.precision$e}"));
    }

    #[test]
    fn text_round_trips(mantissa in -10.0..10.0_f64, exponent in -270..300) {
        let x = PI * mantissa * 10.0_f64.powi(exponent);
        for text in [format!("{x}"), format!("{x:e}")] {
            prop_assert!((text.parse::<Extended>().unwrap() - x).abs() <= 1e-31 * x.abs(), "{text}");
        }
    }
}
