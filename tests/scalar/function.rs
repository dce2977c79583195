//! Every method of `Scalar` as a value, so that one test can run over them all.

use collocate::scalar::{Real, Scalar};
use proptest::test_runner::{Config, RngSeed};

/// Defines `UNARY`, and `unary` to apply its members by name.
macro_rules! unary_functions {
    ($($name:ident)*) => {
        pub const UNARY: &[&str] = &[$(stringify!($name)),*];

        pub fn unary<R: Real, T: Scalar<R>>(name: &str, x: T) -> T {
            match name {
                $(stringify!($name) => x.$name(),)*
                _ => panic!("no function {name}"),
            }
        }
    };
}

unary_functions!(
    abs signum floor ceil round trunc fract recip sqrt cbrt exp exp2 exp_m1 ln ln_1p log2 log10
    sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
);

pub const BINARY: &[&str] = &["add", "sub", "mul", "div", "max", "min", "hypot", "atan2", "powf"];

pub fn binary<R: Real, T: Scalar<R>>(name: &str, x: T, y: T) -> T {
    match name {
        "add" => x + y,
        "sub" => x - y,
        "mul" => x * y,
        "div" => x / y,
        "max" => x.max(y),
        "min" => x.min(y),
        "hypot" => x.hypot(y),
        "atan2" => x.atan2(y),
        "powf" => x.powf(y),
        _ => unary(name, x),
    }
}

/// Each function at each pair of zeros, ones, infinities and NaN.
pub fn special_cases() -> impl Iterator<Item = (&'static str, f64, f64)> {
    const VALUES: [f64; 9] =
        [0.0, -0.0, 1.0, -1.0, 2.5, -2.0, f64::INFINITY, -f64::INFINITY, f64::NAN];
    let pairs = VALUES.into_iter().flat_map(|x| VALUES.map(|y| (x, y)));
    pairs.flat_map(|(x, y)| UNARY.iter().chain(BINARY).map(move |&name| (name, x, y)))
}

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Equal within `tolerance`, relative to the largest expected number or to 1.
#[track_caller]
pub fn assert_close(what: &str, found: &[f64], expected: &[f64], tolerance: f64) {
    let scale = expected.iter().fold(1.0, |scale, x| x.abs().max(scale));
    let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance * scale);
    assert!(close && found.len() == expected.len(), "{what}: {found:?}, expected {expected:?}");
}

/// The parts of a dual number or a jet in one list.
pub fn flat<R: Real, const N: usize>((value, rest): (R, [R; N])) -> Vec<f64> {
    [value].into_iter().chain(rest).map(R::to_f64).collect()
}
