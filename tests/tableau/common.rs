//! The catalogue with its published orders, and tableaux of unusual structure.

use collocate::scalar::{Coefficient, Scalar};
use collocate::tableau;
use proptest::test_runner::{Config, RngSeed};

/// Stamps out one test per built-in tableau, which calls `$check(tableau, order, stage order, dense order)`.
/// With `[property_tests]` it stamps out the ready suite.
macro_rules! for_catalogue {
    ($check:tt) => {
        for_catalogue! { $check:
            gauss1 Gauss::<1>, 2 1 1;
            gauss2 Gauss::<2>, 4 2 2;
            gauss3 Gauss::<3>, 6 3 3;
            gauss4 Gauss::<4>, 8 4 4;
            radau1 RadauIIA::<1>, 1 1 1;
            radau2 RadauIIA::<2>, 3 2 2;
            radau3 RadauIIA::<3>, 5 3 3;
            radau4 RadauIIA::<4>, 7 4 4;
            radau5 RadauIIA::<5>, 9 5 5;
            radau6 RadauIIA::<6>, 11 6 6;
            radau7 RadauIIA::<7>, 13 7 7;
            lobatto_iiia2 LobattoIIIA::<2>, 2 2 2;
            lobatto_iiia3 LobattoIIIA::<3>, 4 3 3;
            lobatto_iiia4 LobattoIIIA::<4>, 6 4 4;
            lobatto_iiic2 LobattoIIIC::<2>, 2 1 2;
            lobatto_iiic3 LobattoIIIC::<3>, 4 2 3;
            lobatto_iiic4 LobattoIIIC::<4>, 6 3 4;
            rk4 Rk4, 4 1 3;
            dormand_prince DormandPrince, 5 1 4;
            tsitouras Tsitouras, 5 1 4;
            esdirk43 Esdirk43, 4 2 4;
            sirk2 Sirk2, 2 2 2;
            dirk5 Dirk5, 4 1 3;
            sirk3 Sirk3, 3 2 3;
            extrap7 Extrap7, 3 1 3;
        }
    };
    ([property_tests]: $($name:ident $tableau:expr, $order:literal $stage:literal $dense:literal;)*) => {
        paste::paste! {$(
            collocate::property_tests!([<catalogue_ $name>]: tableau $tableau);
        )*}
    };
    ($check:ident: $($name:ident $tableau:expr, $order:literal $stage:literal $dense:literal;)*) => {
        paste::paste! {$(
            #[test]
            fn [<$name _ $check>]() {
                use collocate::tableau::*;
                $check($tableau, $crate::common::Orders { classical: $order, stage: $stage, dense: $dense });
            }
        )*}
    };
}

#[derive(Clone, Copy)]
pub struct Orders {
    pub classical: usize,
    pub stage: usize,
    pub dense: usize,
}

pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() }
}

pub fn floats<const S: usize>(entries: &[Coefficient; S]) -> [f64; S] {
    entries.map(|entry| entry.to_f64())
}

/// What a paper that prints so many decimals would give for `value`.
pub fn rounded(value: f64, decimals: usize) -> f64 {
    format!("{value:.decimals$}").parse().unwrap()
}

/// A coupled, nonlinear and non-autonomous right side.
pub fn curved<R, T: Scalar<R>>(t: T, &[x, y]: &[T; 2]) -> [T; 2] {
    [-(t + t) * x * x * y * (-t.sin()).exp(), t.cos() * y * (x + x * t * t)]
}

/// 1 / (1 + t²) and exp(sin t).
pub fn curved_solution<R, T: Scalar<R>>(t: T) -> [T; 2] {
    [(t.powi(0) + t * t).recip(), t.sin().exp()]
}

tableau! {
    /// The last stage is explicit, and follows an implicit block.
    pub struct LobattoIIIB: order 4 {
        0   | 1/6, -1/6, 0;
        1/2 | 1/6, 1/3,  0;
        1   | 1/6, 5/6,  0;
            | 1/6, 2/3,  1/6;
    }

    /// Lobatto IIIA with the solution stage first and the explicit stage in the middle.
    pub struct Shuffled: order 4 {
        1   | 1/6,   1/6,  2/3;
        0   | 0,     0,    0;
        1/2 | -1/24, 5/24, 1/3;
            | 1/6,   1/6,  2/3;
    }

    /// An irreducible matrix of rank 1: the midpoint rule with its stage split in two.
    pub struct RankOne: order 2 {
        1/4 | 1/8, 1/8;
        3/4 | 3/8, 3/8;
            | 1/2, 1/2;
    }

    /// An irreducible matrix whose square is zero.
    pub struct Nilpotent: order 2 {
        1    | 1/3,  2/3;
        -1/2 | -1/6, -1/3;
             | 2/3,  1/3;
    }

    /// Crouzeix's A-stable method, whose nodes lie outside the step.
    pub struct Crouzeix: order 4 {
        const g = 1.068579021301628806418833975960049381290;
        const d = 1/(6*(2*g - 1)^2);
        g     | g,       0,       0;
        1/2   | 1/2 - g, g,       0;
        1 - g | 2*g,     1 - 4*g, g;
              | d,       1 - 2*d, d;
    }
}

/// The nodes of the L-stable collocation method whose matrix has one triple eigenvalue.
pub fn sirk_nodes() -> [f64; 3] {
    // The zeros of the Laguerre polynomial of degree 3.
    let zeros = [0.415_774_556_783_479_1, 2.294_280_360_279_042, 6.289_945_082_937_479];
    zeros.map(|zero| zero / zeros[1])
}
