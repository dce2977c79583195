//! Exact constants.

use crate::function::seeded;
use collocate::scalar::{Coefficient, Real};
use collocate_theory::Extended;
use proptest::prelude::*;

#[test]
fn each_real_type_gets_its_nearest_number() {
    const TENTH: Coefficient = Coefficient::ratio(-1, 10);
    assert_eq!(f64::from_coefficient(TENTH), -0.1);
    assert_eq!(f32::from_coefficient(TENTH), -0.1);
    assert_eq!(Coefficient::from("-0.1".parse::<Extended>().unwrap()), TENTH);
}

#[test]
fn extreme_ratios() {
    assert_eq!(Coefficient::ratio(0, -7), Coefficient::ZERO);
    assert_eq!(Coefficient::ratio(i128::MIN, i128::MIN), Coefficient::new(1.0));
    assert_eq!(Coefficient::ratio(i128::MAX, 1), Coefficient::from_parts(2.0_f64.powi(127), -1.0));
    assert_eq!(Coefficient::ratio(-1, 0).to_f64(), f64::NEG_INFINITY);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_ratio_has_the_full_precision(top: i128, bottom: i128, shifts in (0..100_u32, 0..100_u32)) {
        let (top, bottom) = (top >> shifts.0, (bottom >> shifts.1) | 1_i128);
        let real = |n: i128| n.to_string().parse::<Extended>().unwrap();
        let error = Extended::from(Coefficient::ratio(top, bottom)) * real(bottom) - real(top);
        prop_assert!(error.abs() <= 2.0 * Extended::EPSILON * real(top).abs());
    }
}
