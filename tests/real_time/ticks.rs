//! The results of ticks, and what they report.

use collocate::Cause;
use collocate::iteration::Predictor;
use collocate::tableau::LobattoIIIA;

use super::*;

#[test]
fn each_tick_sees_its_own_input() {
    // The trapezoidal rule starts from a slope, which must not be that of the old input.
    for (tableau, allowed) in [(RadauIIA::<2>.into(), 1e-6), (Butcher::of(LobattoIIIA::<2>), 5e-5)]
    {
        let mut plant = lag(LINEAR, tableau, ModifiedNewton::exactly(2));
        let mut exact = 0.0;
        for tick in 0..500 {
            plant.model_mut().input = jumping(tick);
            plant.tick().unwrap();
            exact += (exact - f64::from(jumping(tick))) * (-0.05_f64).exp_m1();
            assert!((f64::from(plant.state()[0]) - exact).abs() < allowed, "tick {tick}");
        }
    }
}

#[test]
fn a_tick_ends_on_the_new_constraint() {
    let mut plant = driven(1, RadauIIA::<2>, 5);
    let mut exact = 0.0;
    for tick in 0..500 {
        let y = 0.1 * jumping(tick);
        plant.model_mut().input = y * y * y + y;
        assert!(plant.tick().unwrap().correction < 1.0);
        exact += (exact - y) * (-STEP).exp_m1();
        assert!((plant.state()[0] - exact).abs() < 1e-8, "tick {tick}");
        assert!((plant.state()[1] - y).abs() < 1e-6, "tick {tick}");
    }
}

#[test]
fn ticks_solve_index_two() {
    let mut plant = driven(2, RadauIIA::<2>, 2);
    (0..1000).for_each(|_| assert!(plant.tick().unwrap().correction < 1.0));
    assert!((plant.state()[0] - 1.0_f32.sin()).abs() < 1e-6);
    assert!((plant.state()[1] - 1.0_f32.sin() - 1.0_f32.cos()).abs() < 1e-3);
}

#[test]
fn the_correction_is_the_change_that_the_last_iteration_made() {
    let after = |corrections| {
        let mut plant = driven(1, RadauIIA::<2>, corrections);
        plant.model_mut().input = 0.2;
        (plant.tick().unwrap().correction, plant.state()[1])
    };
    for corrections in 2..5 {
        let ((_, before), (correction, y)) = (after(corrections - 1), after(corrections));
        let change = (y - before).abs() / (1e-6 + 1e-4 * y);
        assert!((correction / change - 1.0).abs() < 0.01, "{correction} against {change}");
    }
}

#[test]
fn a_hard_tick_is_flagged_and_later_ones_settle() {
    let mut plant = driven(1, RadauIIA::<2>, 2);
    plant.model_mut().input = 0.625;
    let mut flagged = 0;
    for _ in 0..10 {
        let settled = plant.tick().unwrap().correction <= 1.0;
        assert!(!settled || (plant.state()[1] - 0.5).abs() < 5e-5);
        flagged += u32::from(!settled);
    }
    assert!((1..5).contains(&flagged), "{flagged}");
}

#[test]
fn ticks_and_other_calls_continue_each_other() {
    let exact = |t: f32| -(-50.0 * t).exp_m1();
    let mut plant = lag(Lag { input: 1.0, ..LINEAR }, RadauIIA::<2>, ModifiedNewton::exactly(2));
    plant.advance_to(0.01).unwrap();
    plant.tick().unwrap();
    assert!((plant.interpolate(0.0105).unwrap()[0] - exact(0.0105)).abs() < 1e-5);
    plant.advance_to(0.02).unwrap();
    assert!((plant.state()[0] - exact(0.02)).abs() < 1e-5);
    plant.set_state(&[0.0]).unwrap();
    plant.tick().unwrap();
    assert!((plant.state()[0] - exact(STEP)).abs() < 1e-6);
}

#[test]
fn a_solver_whose_work_has_no_bound_cannot_tick() {
    let guessing = ModifiedNewton::exactly(2).predictor(Predictor::Extrapolating);
    for iteration in [ModifiedNewton::default(), guessing] {
        let mut plant = lag(LINEAR, RadauIIA::<2>, iteration);
        let error = plant.tick().unwrap_err();
        assert!(matches!(error.cause(), Cause::Unsuitable(why) if why.contains("exactly")));
        assert_eq!(plant.tick_cost(), Err(error));
    }
    for tableau in [Gauss::<2>.into(), Butcher::of(LobattoIIIA::<2>)] {
        let cause = driven(1, tableau, 2).tick().unwrap_err().cause();
        assert!(matches!(cause, Cause::Unsuitable(why) if why.contains("stiffly accurate")));
    }
}
