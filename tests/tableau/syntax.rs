use collocate::scalar::Coefficient;
use collocate::tableau;
use collocate::tableau::{Analysis, Butcher, DormandPrince, Flaw, Gauss, Rk4, Tableau};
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

fn read(digits: &str) -> Extended {
    digits.parse().unwrap()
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
    assert_entry!(0.5, cos(pi / 3));
    assert_entry!(-0.5, sin(7 * pi / 6) + cos(pi / 2));
    assert_entry!(4.0, 8 ^ (2 / 3));
    assert_entry!(0.5, 4 ^ -0.5);
    // The constant of Yoshida's splitting, and a root of 24 g³ - 36 g² + 12 g - 1.
    assert_entry!(read("1.3512071919596576340476878089714608"), 1 / (2 - 2 ^ (1 / 3)));
    assert_entry!(read("1.0685790213016288064188339759600494"), 1 / 2 + cos(pi / 18) / sqrt(3));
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

#[test]
fn rows_may_stop_at_their_last_nonzero() {
    tableau! {
        struct Short: order 4 { 0 | ; 1/2 | 1/2; 1/2 | 0, 1/2; 1 | 0, 0, 1; | 1/6, 1/3, 1/3, 1/6; }
        struct Heun: order 2(1) { 0 | ; 1 | 1; | 1/2, 1/2; | 1; }
    }
    assert_eq!(Butcher::of(Short), Butcher::of(Rk4));
    assert_eq!(Heun::EMBEDDED, Some([Coefficient::new(1.0), Coefficient::ZERO]));
}

#[test]
fn the_new_words_are_still_free_as_names() {
    tableau! {
        struct Named: order 1 {
            const pi = 1/4; const error = 1/2; const dense = 1; const explicit = 1; const cos = 1;
            error    | 2*pi;
            dense    | cos;
            explicit | 1;
                     | 1;
        }
    }
    assert_eq!(Named::C.map(Coefficient::to_f64), [0.5, 1.0, 1.0]);
}

tableau! {
    /// With the error weights and the nested dense output of Hairer, Nørsett and Wanner.
    pub struct Dopri5: order 5(4) {
        0     | ;
        1/5   | 1/5;
        3/10  | 3/40, 9/40;
        4/5   | 44/45, -56/15, 32/9;
        8/9   | 19372/6561, -25360/2187, 64448/6561, -212/729;
        1     | 9017/3168, -355/33, 46732/5247, 49/176, -5103/18656;
        1     | 35/384, 0, 500/1113, 125/192, -2187/6784, 11/84;
              | 35/384, 0, 500/1113, 125/192, -2187/6784, 11/84;
        error | 71/57600, 0, -71/16695, 71/1920, -17253/339200, 22/525, -1/40;
        dense(s): order 4 {
            s^2*(3 - 2*s) | 35/384, 0, 500/1113, 125/192, -2187/6784, 11/84;
                          | s*(s - 1)^2, 0, 0, 0, 0, 0, s^2*(s - 1);
            s^2*(1 - s)^2 | -12715105075/11282082432, 0, 87487479700/32700410799,
                -10690763975/1880347072, 701980252875/199316789632, -1453857185/822651844,
                69997945/29380423;
        }
    }
}

#[test]
fn error_weights_give_the_embedded_ones() {
    let pairs = Dopri5::EMBEDDED.unwrap().into_iter().zip(DormandPrince::EMBEDDED.unwrap());
    pairs.for_each(|(typed, published)| assert_close(typed, published));
    assert_eq!(Analysis::of(Dopri5).unwrap().dense_order(), 4);
}

#[test]
fn extra_stages_alone_raise_the_order_of_the_dense_output() {
    tableau! {
        /// Heun's method of order 3, whose own stages allow only order 2.
        struct Extended3: order 3 {
            0   | ;
            1/3 | 1/3;
            2/3 | 0, 2/3;
                | 1/4, 0, 3/4;
            dense(theta): order 3 {
                1 | 1/4, 0, 3/4;
            }
        }
    }
    let analysis = Analysis::of(Extended3).unwrap();
    assert_eq!((analysis.stages(), analysis.dense_order()), (4, 3));
}

tableau! {
    /// Kutta's family of order 3.
    pub fn kutta(u, v): order 3 {
        let w = v*(v - u)/(u*(2 - 3*u));
        const b2 = (3*v - 2)/(6*u*(v - u));
        const b3 = (2 - 3*u)/(6*v*(v - u));
        0 | ;
        u | u;
        v | v - w, w;
          | 1 - b2 - b3, b2, b3;
    }

    fn sdirk(gamma): order 2 {
        gamma     | gamma;
        1 - gamma | 1 - 2*gamma, gamma;
                  | 1/2, 1/2;
    }

    /// Its parameter is confined to a range, and its dense output depends on it.
    fn rooted(x): order 1 {
        const c = sqrt(x - 2)^-1 * cos(x - 3) * 2^(x - 4);
        0 | ;
        c | c;
          | 1 - c, c;
        dense(t): order 1 {
            | t - c*t^2, c*t^2;
        }
    }
}

#[test]
fn a_family_is_a_function_of_its_parameters() {
    let classical = kutta(0.5, 1.0);
    for (found, sixths) in classical.b().iter().zip([1, 4, 1]) {
        assert_close(*found, Coefficient::ratio(sixths, 6));
    }
    assert_close(classical.a()[2][0], -1.0);
    assert_close(kutta(Coefficient::ratio(1, 3), Coefficient::ratio(2, 3)).b()[2], 0.75);
    assert_close(rooted(3.0).c()[1], 0.5);
}

#[test]
fn a_member_has_the_properties_of_its_parameters() {
    let member = |gamma: f64| Analysis::of(sdirk(gamma)).unwrap();
    assert_eq!([0.3, 0.5 + 3_f64.sqrt() / 6.0].map(|gamma| member(gamma).order()), [2, 3]);
    assert_eq!([0.24, 0.25].map(|gamma| member(gamma).is_a_stable()), [false, true]);
    assert!(member(1.0 - 0.5_f64.sqrt()).is_l_stable());
}

#[test]
fn a_member_outside_the_family_is_refused() {
    assert_eq!(Analysis::of(kutta(0.5, 0.5)).unwrap_err(), Flaw::NotFinite);
    assert_eq!(Analysis::of(rooted(1.0)).unwrap_err(), Flaw::NotFinite);
}
