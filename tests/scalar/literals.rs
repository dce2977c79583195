//! Models read like the maths, under a single bound and with no annotations.

#![deny(warnings)]

use collocate::scalar::{Dual, Jet, Real, Scalar};

macro_rules! literal_forms {
    ($test:ident, $R:ty) => {
        #[test]
        fn $test() {
            fn model<T: Scalar<$R>>(k: $R, t: T, a: T) -> T {
                let mut sum = 0.25 * a + (1.0 - t * t) + k * 2.0 * t + 1.0 / a - a / 4.0;
                sum += if t < 1.0 && a >= t && a != 0.0 { T::from(0.0) } else { t };
                sum += a.max(0.0) + a.min(t) + a.powf(1.5) + a.clamp(t, 3.0) + t.powf(T::from(2.0));
                sum -= 1.0;
                sum *= k;
                sum + (2.0 * a).abs() + [t, a].into_iter().sum::<T>()
            }
            assert_eq!(model(2.0, 0.5, 4.0), 48.0);
            assert_eq!(
                model(2.0, Dual::from(0.5), Dual::from_parts(4.0, [1.0])).into_parts(),
                (48.0, [10.875])
            );
            assert_eq!(
                model(2.0, Jet::from_parts(0.5, [1.0]), Jet::from(4.0)).into_parts(),
                (48.0, [11.0])
            );
        }
    };
}

literal_forms!(double_precision, f64);
literal_forms!(single_precision, f32);

fn check_real<R: Real>() {
    let (a, b) = (-R::TWO, R::from_usize(3));
    assert_eq!((a * b + R::HALF).abs().max(b).to_f64(), 5.5);
    assert_eq!(a.fast_mul_add(b, R::from_f32(1.0)).to_f32(), -5.0);
    assert_eq!(R::ONE.next_up() - R::ONE, R::EPSILON);
    assert!(
        R::ZERO.next_down() < R::ZERO && R::ZERO < R::MIN_POSITIVE && R::ONE.next_down() < R::ONE
    );
    assert!(
        R::MAX.is_finite() && R::MAX.next_up() == R::INFINITY && R::MAX * R::TWO == R::INFINITY
    );
    assert!(R::NAN.clamp(a, b).is_nan() && R::NAN.max(a) == a && R::ZERO.clamp(b, a) == a);
    assert_eq!(
        [a.powi(0), a.powi(3), a.powi(-2), a.powi(i32::MIN)].map(R::to_f64),
        [1.0, -8.0, 0.25, 0.0]
    );

    // Generic code reaches the derived numbers through the real type.
    let x = <R::Jet<R::Dual<R, 2>, 1>>::from(b);
    assert_eq!((x.powi(2) * a).value(), R::from_f64(-18.0));
    assert_eq!(R::Tracer::from(a).hypot(R::ZERO).value(), R::Tangent::from(a).abs().value());
}

#[test]
fn every_real_type_serves_generic_code() {
    check_real::<f64>();
    check_real::<f32>();
    #[cfg(feature = "extended")]
    check_real::<collocate::scalar::Extended>();
}
