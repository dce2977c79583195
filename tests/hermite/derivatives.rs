use crate::{Toy, seeded};
use collocate::problem::time_derivatives;
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn match_closed_forms(t in -3.0..3.0_f64, x in -2.0..2.0_f64, y in -2.0..2.0_f64) {
        let derivatives: [_; 9] = time_derivatives(&Toy::Exploding, t, &[x, y]);
        let mut expected = [x, y];
        for (order, derivative) in (1..).zip(derivatives) {
            expected = [expected[0] * x * f64::from(order), -expected[1]];
            for (value, expected) in derivative.into_iter().zip(expected) {
                prop_assert!((value - expected).abs() <= 1e-13 * expected.abs());
            }
        }
    }

    #[test]
    fn follow_explicit_time(t in -3.0..3.0_f64) {
        let model = Toy::Forced { stiffness: 1.0 };
        let derivatives: [_; 9] = time_derivatives(&model, t, &crate::forced(t));
        let cycle = [t.cos(), -t.sin(), -t.cos(), t.sin()];
        for (order, [value, _]) in derivatives.into_iter().enumerate() {
            prop_assert!((value - cycle[order % 4]).abs() < 1e-13);
        }
    }
}

#[test]
fn hold_at_zero_speed() {
    // y = -10 tanh t.
    let derivatives: [_; 9] = time_derivatives(&Toy::Falling, 0.0, &[0.0; 2]);
    let tangent_numbers = [1.0, 0.0, -2.0, 0.0, 16.0, 0.0, -272.0, 0.0, 7936.0];
    for ([x, y], number) in derivatives.into_iter().zip(tangent_numbers) {
        assert!(x == 0.0 && (y + 10.0 * number).abs() < 1e-9, "{y} for {number}");
    }
}
