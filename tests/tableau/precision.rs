//! Tolerances follow the digits given.

use collocate::tableau;
use collocate::tableau::{Analysis, Butcher, Gauss, Tableau};

use crate::common::{Orders, floats, rounded};
use crate::stability::properties;

pub fn printed<T: Tableau<S>, const S: usize>(_: T, decimals: usize) -> Butcher<S> {
    let print = |entries| floats(&entries).map(|entry| rounded(entry, decimals));
    Butcher::new(T::A.map(print), print(T::B), print(T::C))
}

fn keeps_its_properties_when_printed<T: Tableau<S>, const S: usize>(tableau: T, orders: Orders) {
    let exact = Analysis::of(tableau).unwrap();
    for decimals in [12, 14, 16] {
        let copy = printed(tableau, decimals);
        let found = Analysis::of(copy).unwrap();
        assert_eq!(
            (found.order(), found.stage_order(), found.dense_order()),
            (orders.classical, orders.stage, orders.dense),
            "{decimals} decimals"
        );
        assert_eq!(properties(copy), properties(tableau), "{decimals} decimals");
        assert_eq!(found.rho(), exact.rho(), "{decimals} decimals");
        for index in 1..=3 {
            assert_eq!(
                found.algebraic_order(index),
                exact.algebraic_order(index),
                "{decimals} decimals"
            );
        }
    }
}
for_catalogue!(keeps_its_properties_when_printed);

tableau! {
    /// Cash's method with the twelve digits that are usually quoted.
    pub struct Cash: order 4 {
        const g = 0.435866521508;
        g              | g,              0,               0,                0,               0;
        -0.7           | -1.13586652150, g,               0,                0,               0;
        0.8            | 1.08543330679,  -0.721299828287, g,                0,               0;
        0.924556761814 | 0.416349501547, 0.190984004184,  -0.118643265417,  g,               0;
        1              | 0.896869652944, 0.0182725272734, -0.0845900310706, -0.266418670647, g;
                       | 0.896869652944, 0.0182725272734, -0.0845900310706, -0.266418670647, g;
    }

    struct Gauss16: order 4 {
        0.2113248654051871 | 0.2500000000000000, -0.03867513459481288;
        0.7886751345948129 | 0.5386751345948129, 0.2500000000000000;
                           | 0.5000000000000000, 0.5000000000000000;
    }

    /// Alexander's method with its diagonal rounded to a fraction, as Kennedy and Carpenter print it.
    struct Rational: order 3 {
        const g = 1767732205903/4055673282236;
        g         | g,                      0,                      0;
        (1 + g)/2 | (1 - g)/2,              g,                      0;
        1         | -(6*g^2 - 16*g + 1)/4,  (6*g^2 - 20*g + 5)/4,   g;
                  | -(6*g^2 - 16*g + 1)/4,  (6*g^2 - 20*g + 5)/4,   g;
    }
}

#[test]
fn the_macro_accepts_coefficients_as_papers_round_them() {
    assert_eq!(
        [properties(Cash), properties(Gauss16), properties(Rational)],
        ["ALS", "ABH", "ALS"]
    );
    let cash = Analysis::of(Cash).unwrap();
    assert_eq!((cash.order(), cash.rho(), cash.dense_order()), (4, Some(0.0), 3));
    assert!(cash.tolerance() < 1e-9 && Analysis::of(Gauss16).unwrap().tolerance() < 1e-14);
}

#[test]
fn the_tolerance_can_be_chosen() {
    let analysis = Analysis::of(printed(Gauss::<3>, 12)).unwrap();
    assert_eq!(analysis.order(), 6);
    assert!(analysis.with_tolerance(1e-15).order() < 6);
}

#[test]
fn a_short_decimal_among_long_ones_is_exact_unless_it_proves_rounded() {
    tableau! {
        struct Mixed: order 2(1) {
            0.29289322 | 0.29289322;
            1          | 0.7071067811865475, 0.2928932188134525;
                       | 0.7071067811865475, 0.2928932188134525;
                       | 1;
        }
    }
    // Verner's has the entry 0.107925.
    assert!(Analysis::of(crate::published::Verner65).unwrap().tolerance() < 1e-11);
    assert!(Analysis::of(Mixed).unwrap().tolerance() > 1e-8);
}
