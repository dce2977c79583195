use crate::{Toy, distance, forced, seeded};
use collocate::prelude::*;
use nalgebra::Complex;
use proptest::prelude::*;

/// The diagonal Padé approximant of exp.
fn pade(degree: usize, z: Complex<f64>) -> Complex<f64> {
    let numerator = |z: Complex<f64>| {
        let ratio = |j: usize| (degree - j) as f64 / ((2 * degree - j) * (j + 1)) as f64;
        (0..degree).rev().fold(Complex::from(1.0), |sum, j| sum * z * ratio(j) + 1.0)
    };
    numerator(z) / numerator(-z)
}

fn fixed<const P: usize>(model: Toy, start: [f64; 2], steps: u32, end: f64) -> [f64; 2] {
    let control = Fixed::step(end / f64::from(steps));
    let builder = Solver::ode(model, 0.0, start).method(Hermite::<P>).control(control);
    let mut solver = builder.build().unwrap();
    solver.advance_to(end).unwrap();
    solver.state().try_into().unwrap()
}

fn gap_to_pade<const P: usize>(z: Complex<f64>) -> f64 {
    let end = fixed::<P>(Toy::Linear { re: z.re, im: z.im }, [1.0, 0.0], 2, 2.0);
    let expected = pade(P + 2, z).powi(2);
    distance(&end, &[expected.re, expected.im])
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn steps_multiply_by_the_pade_approximant(digits in -2.0..2.0_f64, angle in 1.57..3.15_f64) {
        let z = Complex::from_polar(10f64.powf(digits), angle);
        prop_assert!(gap_to_pade::<0>(z * 100.0) < 1e-10);
        prop_assert!(gap_to_pade::<1>(z * 10.0) < 1e-10);
        prop_assert!(gap_to_pade::<2>(z) < 1e-10);
        prop_assert!(gap_to_pade::<8>(z / 10.0) < 1e-10);
        prop_assert!(gap_to_pade::<10>(z / 10.0) < 1e-10);
    }
}

fn order<const P: usize>(steps: u32) -> f64 {
    let model = Toy::Forced { stiffness: 1.0 };
    let error = |steps| distance(&fixed::<P>(model, forced(0.0), steps, 2.0), &forced(2.0));
    (error(steps) / error(2 * steps)).log2()
}

#[test]
fn low_orders_show_in_double_precision() {
    for (observed, expected) in
        [(order::<0>(16), 4.0), (order::<1>(16), 6.0), (order::<2>(10), 8.0)]
    {
        assert!((observed - expected).abs() < 0.2, "{observed} for {expected}");
    }
}

#[test]
fn a_stiff_transient_is_not_magnified_between_the_ends() {
    for re in [-1e2, -1e3, -1e5] {
        let builder = Solver::ode(Toy::Linear { re, im: 0.0 }, 0.0, [1.0, 0.0]);
        let mut solver = builder.method(Hermite::<1>).control(Fixed::step(1.0)).build().unwrap();
        solver.advance_to(1.0).unwrap();
        for k in 0..=20 {
            let value = solver.interpolate(f64::from(k) / 20.0).unwrap()[0];
            assert!(value.abs() < 2.0, "{value} at z = {re}");
        }
    }
}
