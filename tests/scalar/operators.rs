//! The remainder, comparisons with a constant on the left, and folds over references.

use collocate::prelude::*;
use collocate::scalar::{Dual, Jet};

fn everyday<T: Scalar>(x: &[T; 2], limit: f64) -> [T; 5] {
    assert!(0.0 < x[0] && 100.0 >= x[0] && 0.0 != x[0] && limit < 100.0 && limit != 2.0);
    assert!(
        x[0].is_finite() && !(x[0] / 0.0).is_finite() && !x[0].is_nan() && (-x[0]).sqrt().is_nan()
    );
    [x.iter().sum(), x.iter().product(), x[0] % x[1], 50.0 % x[1], (-x[0]).rem_euclid(limit)]
}

#[test]
fn each_has_its_value_and_derivative() {
    let exact = [(37.0, 3.0), (210.0, 67.0), (2.0, -7.0), (1.0, -14.0), (18.0, -1.0)];
    assert_eq!(everyday(&[30.0, 7.0], 24.0), exact.map(|it| it.0));
    let duals = everyday(&[Dual::from_parts(30.0, [1.0]), Dual::from_parts(7.0, [2.0])], 24.0);
    let jets = everyday(&[Jet::from_parts(30.0, [1.0]), Jet::from_parts(7.0, [2.0])], 24.0);
    assert_eq!(duals.map(Dual::into_parts), exact.map(|(value, slope)| (value, [slope])));
    assert_eq!(jets.map(Jet::into_parts), duals.map(Dual::into_parts));
}

#[test]
fn a_remainder_is_that_of_plain_numbers_where_the_quotient_rounds_up() {
    for (k, period) in
        (-40..40).flat_map(|k| [0.1, -0.3, 24.0, f64::INFINITY].map(|period| (k, period)))
    {
        let x = f64::from(k) * 0.1;
        assert_eq!((Dual::from_parts(x, [1.0]) % period).into_parts(), (x % period, [1.0]));
    }
}

#[cfg(feature = "extended")]
#[test]
fn so_is_that_of_thirty_digits() {
    use collocate::scalar::Extended;
    for (x, period) in [(30.5, 7.0), (-30.5, 7.0), (1.0, 0.125), (3.0, -2.0), (1.0, f64::INFINITY)]
    {
        assert_eq!(Extended::from(x) % period, x % period);
    }
    assert!((Extended::ONE % 0.0).is_nan());
}
