use collocate::scalar::Coefficient;
use collocate::tableau;
use collocate::tableau::{Analysis, Gauss, Tableau};
use collocate_theory::Extended;

tableau! {
    /// Two-stage Gauss method.
    pub struct MyGauss: order 4 {
        1/2 - sqrt(3)/6 | 1/4,             1/4 - sqrt(3)/6;
        1/2 + sqrt(3)/6 | 1/4 + sqrt(3)/6, 1/4;
                        | 1/2,             1/2;
    }

    #[cfg(any())]
    struct Absent: order 1 { 1 | 1; | 1 }
}

fn assert_close(found: Coefficient, expected: impl Into<Extended>) {
    let (found, expected) = (Extended::from(found), expected.into());
    assert!((found - expected).abs() < 1e-30, "{found} for {expected}");
}

#[test]
fn a_typed_tableau_equals_the_generated_one() {
    let pairs = MyGauss::A.as_flattened().iter().zip(Gauss::<2>::A.as_flattened());
    pairs.for_each(|(&typed, &generated)| assert_close(typed, generated));
    assert_close(
        MyGauss::C[0],
        "0.21132486540518711774542560974902127".parse::<Extended>().unwrap(),
    );
}

macro_rules! assert_entry {
    ($expected:expr, $($entry:tt)*) => {{
        tableau! { struct Theta: order 1 { let third = 1/3; $($entry)* | $($entry)*,; | 1 } }
        assert_close(Theta::C[0], $expected);
    }};
}

#[test]
fn entries_follow_the_rules_of_arithmetic() {
    assert_entry!(2.0, 7 - 3 - 2);
    assert_entry!(1.0, 8 / 4 / 2);
    assert_entry!(-4.0, -2 ^ 2);
    assert_entry!(0.375, 3 * 2 ^ -3);
    assert_entry!(5.0, 2 - -3);
    assert_entry!(1.0, +3 * third);
    assert_entry!(3.0, sqrt((1 + 2) * sqrt(9)));
    assert_entry!(0.5, .5);
    assert_entry!(1.25, 1_250e-3 * 1.);
    assert_entry!(Coefficient::ratio(1, 3), 0.33333333333333333333333333333333333333333333333333);
    assert_entry!(
        0.25,
        100000000000000000000000000000000000000000 / 400000000000000000000000000000000000000000
    );
}

#[test]
fn an_expression_from_another_macro_keeps_its_grouping() {
    macro_rules! doubled {
        ($entry:expr) => {
            assert_entry!(6.0, 2 * $entry)
        };
    }
    doubled!(1 + 2);
}

#[test]
fn a_tableau_may_have_many_stages() {
    tableau! {
        /// Ketcheson's strong-stability-preserving method.
        struct Ssp104: order 4 {
            const p = 1/6;
            const q = 1/15;
            const w = 1/10;
            0   | 0, 0, 0, 0, 0, 0, 0, 0, 0, 0;
            1/6 | p, 0, 0, 0, 0, 0, 0, 0, 0, 0;
            1/3 | p, p, 0, 0, 0, 0, 0, 0, 0, 0;
            1/2 | p, p, p, 0, 0, 0, 0, 0, 0, 0;
            2/3 | p, p, p, p, 0, 0, 0, 0, 0, 0;
            1/3 | q, q, q, q, q, 0, 0, 0, 0, 0;
            1/2 | q, q, q, q, q, p, 0, 0, 0, 0;
            2/3 | q, q, q, q, q, p, p, 0, 0, 0;
            5/6 | q, q, q, q, q, p, p, p, 0, 0;
            1   | q, q, q, q, q, p, p, p, p, 0;
                | w, w, w, w, w, w, w, w, w, w;
        }
    }
    let analysis = Analysis::of(Ssp104).unwrap();
    assert!(analysis.is_explicit() && analysis.order() == 4);
}
