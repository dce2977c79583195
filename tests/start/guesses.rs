//! Poor guesses of algebraic variables, and rough values of the others.

use collocate::{Cause, Error, Setting};

use crate::assert_near;
use crate::models::Kind::*;
use crate::models::{OHMS, THERMAL_VOLTAGE, bisect, with_extras};

#[test]
fn diodes_in_series_are_found_from_zero_and_from_the_source() {
    for (count, most) in [(1, 1e4), (2, 1e4), (3, 400.0), (4, 230.0), (5, 400.0), (7, 100.0)] {
        for (volts, share) in [3.0, 24.0, most].into_iter().flat_map(|v| [(v, 0.0), (v, 1.0)]) {
            let drop = |amperes: f64| THERMAL_VOLTAGE * (amperes / 1e-14).ln_1p();
            let amperes = bisect(|i| OHMS * i + count as f64 * drop(i) - volts, 0.0, volts / OHMS);
            let expected: Vec<_> = (1..=count).map(|k| volts - k as f64 * drop(amperes)).collect();
            let guess = [vec![0.0], vec![share * volts; count]].concat();
            let case = format!("{count} diodes on {volts} V from {guess:?}");
            let solver = Diodes { count, volts }.start(&guess).build().expect(&case);
            assert_near(&solver.state()[1..], &expected, 1e-8);
        }
    }
}

#[test]
fn a_pole_is_not_crossed_wherever_it_is() -> Result<(), Error> {
    for (pole, side) in [(0.0, 1.0), (0.0, -1.0), (1e-5, 1.0), (-1e-5, -1.0)] {
        for (excess, distance) in [(1e-2, 1e-7), (1e-2, 1.0), (1e-4, 1e-3), (1.0, 1e-9)] {
            let root = 2e-14 / (excess + f64::sqrt(excess * excess + 4e-14));
            let start = Acid { pole, excess: side * excess }.start(&[pole + side * distance]);
            let solver = start.rtol(1e-13).atol(1e-20).build()?;
            assert_near(&[solver.state()[0] - pole], &[side * root], 1e-5);
        }
    }
    Ok(())
}

#[test]
fn a_divisor_is_passed_if_the_only_root_lies_beyond() -> Result<(), Error> {
    let root = bisect(|y| y / y.exp_m1() - 2.0, -5.0, -0.1);
    for guess in [0.0, 0.3, 5.0] {
        assert_near(Bernoulli.start(&[guess]).build()?.state(), &[root], 1e-9);
    }
    Ok(())
}

#[test]
fn a_guess_may_be_outside_the_domain_or_at_its_very_edge() -> Result<(), Error> {
    for (edge, guess) in [(0.0, -1.0), (0.0, 1e-12), (0.0, 1e-30), (50.0, 0.0), (-3.0, -1e3)] {
        assert_near(
            Logarithm { edge }.start(&[guess]).build()?.state(),
            &[edge + 1_f64.exp()],
            1e-9,
        );
    }
    Ok(())
}

#[test]
fn a_root_that_is_not_negative_is_preferred_or_its_lack_reported() {
    let solve = |root, guess| with_extras(Parabola { root }.start(&[guess]), vec![], &[0]).build();
    for (root, guess) in [(2.0, 0.0), (2.0, 0.4), (2.0, -3.0), (1e3, 1.0)] {
        assert_near(solve(root, guess).unwrap().state(), &[root], 1e-9);
    }
    assert_eq!(solve(-2.0, 1.0).unwrap_err().cause(), Cause::Invalid(Setting::NonNegative));
}

#[test]
fn a_mechanism_typed_to_a_few_digits_is_projected_on_request() -> Result<(), Error> {
    for (digits, angle) in [(4, 0.3_f64), (4, 2.0), (2, 4.0), (1, 5.5)] {
        let (s, c) = angle.sin_cos();
        let typed = [c, s, -2.0 * s, 2.0 * c, 0.0].map(|x| (x * 10_f64.powi(digits)).round());
        let typed = typed.map(|x| x / 10_f64.powi(digits));
        let start = || Pendulum.start(&typed).detect_index();
        let refusal = start().build().unwrap_err();
        assert!(matches!(refusal.cause(), Cause::OffConstraints { .. }));
        assert!(refusal.to_string().contains("`project_onto_constraints`"));

        // The position moves along the rod, and the velocity loses its part along it.
        let [x, y] = [typed[0], typed[1]].map(|q| q / typed[0].hypot(typed[1]));
        let speed = x * typed[3] - y * typed[2];
        let expected = [x, y, -y * speed, x * speed, speed * speed - y];
        assert_near(start().project_onto_constraints().build()?.state(), &expected, 1e-8);
    }
    Ok(())
}

/// The first step would divide what is left by the square of its size.
#[test]
fn a_miss_far_below_the_tolerance_is_removed_too() -> Result<(), Error> {
    let start = Pendulum.start(&[0.6 + 1e-8, -0.8, 0.0, 0.0, 0.0]).rtol(1e-3).detect_index();
    let solver = start.build()?;
    assert_near(&[solver.state()[0].hypot(solver.state()[1])], &[1.0], 1e-15);
    Ok(())
}

#[test]
fn a_projected_position_drags_nothing_along() -> Result<(), Error> {
    for (rate, miss) in [(1.0, 1e-2), (1e9, 1e-2), (1e9, 1e-6)] {
        let start = Dragged(rate).start(&[1.0 + miss, 5.0, 0.0, 0.0, 0.0]).detect_index();
        let start = if miss > 1e-5 { start.project_onto_constraints() } else { start };
        assert_near(start.build()?.state(), &[1.0, 5.0, 0.0, 0.0, 0.0], 1e-12);
    }
    Ok(())
}

#[test]
fn the_index_may_change_at_a_break_point() -> Result<(), Error> {
    let start = || with_extras(Shorted.start(&[0.0; 2]).detect_index(), vec![1.0, 2.0], &[]);
    let mut solver = start().project_onto_constraints().build()?;
    let lag = 1.0 - (-1_f64).exp();
    for (t, index, expected) in
        [(1.0, 1, [1.0 - lag, lag]), (2.0, 2, [2.0, 1.0]), (3.0, 1, [3.0 - lag, lag])]
    {
        solver.advance_to(t)?;
        assert_eq!(solver.indices(), [1, index]);
        assert_near(solver.state(), &expected, 1e-5);
    }
    // The capacitor's voltage has to jump, and the last state stays if it may not.
    let mut solver = start().build()?;
    assert_eq!(solver.advance_to(3.0).unwrap_err().cause(), Cause::OffConstraints { component: 0 });
    assert_eq!((solver.time(), solver.indices()), (1.0, &[1, 1][..]));
    assert_near(solver.state(), &[1.0 - lag, lag], 1e-5);
    Ok(())
}
