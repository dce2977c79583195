//! Stored trajectories.

use collocate::prelude::*;
use collocate::{Cause, Error, Setting};

use crate::assert_equals;
use crate::rig::{EITHER, Law, Rig, assert_on_swing};

over_methods! { odes:
    fn it_is_the_dense_output_in_either_direction() {
        for end in [8.0, -8.0] {
            let mut solver = Rig::new(Law::Swing, 0.0).ode(0.0, [0.0, 1.0]).method(METHOD).build()?;
            let (mut sampled, mut trajectory) = (solver.clone(), Trajectory::new());
            solver.advance_recorded(end, &mut trajectory)?;
            assert_eq!(trajectory.span(), Some([0.0, end]));
            for sample in sampled.sample_every(end, 0.013) {
                let (t, [x, _]) = sample?;
                assert_on_swing(trajectory.at(t)?[0], t);
                assert!((trajectory.at(t)?[0] - x).abs() < 1e-13);
            }
        }
    }

    fn it_keeps_both_sides_of_a_jump() {
        let start = Rig::ball(0.5).stopping().ode(0.0, [0.0, 10.0]);
        let mut solver = start.method(METHOD).events(EITHER).build()?;
        let mut trajectory = Trajectory::new();
        while solver.advance_recorded(2.9, &mut trajectory)? != Stop::Reached {}
        let bounce = solver.model().log[0].0;
        for (t, speed) in [(1.0, 0.0), (bounce.next_down(), -10.0), (bounce, 5.0), (2.5, 0.0)] {
            assert_equals(trajectory.at(t)?[1], speed);
        }
        assert_eq!(trajectory.points().filter(|point| point.0 == bounce).count(), 2);
    }
}

over_methods! { daes:
    fn it_follows_a_control_loop() {
        let mut solver = Rig::new(Law::Drift, 1.0).dae(0.0, [0.0; 2]).method(METHOD).build()?;
        let mut trajectory = Trajectory::new();
        solver.advance_recorded(1.0, &mut trajectory)?;
        solver.model_mut().input = -2.0;
        solver.advance_recorded(2.0, &mut trajectory)?;
        for (t, z) in [(0.0, 0.0), (0.999, 0.999), (1.0, -2.0), (1.25, -1.0), (2.0, 2.0)] {
            assert_equals(trajectory.at(t)?[2], z);
        }
    }
}

#[test]
fn it_keeps_the_way_to_an_error() -> Result<(), Error> {
    let mut solver = Rig::new(Law::Swing, 0.0).ode(0.0, [0.0, 1.0]).max_steps(5).build()?;
    let mut trajectory = Trajectory::new();
    let error = solver.advance_recorded(1e3, &mut trajectory).unwrap_err();
    assert_eq!((error.cause(), trajectory.span()), (Cause::StepLimit, Some([0.0, error.time()])));
    assert_equals(trajectory.at(error.time() / 2.0)?[0], (error.time() / 2.0).sin());
    Ok(())
}

#[test]
fn it_meets_a_global_tolerance() -> Result<(), Error> {
    let start = Rig::new(Law::Swing, 0.0).ode(0.0, [0.0, 1.0]);
    let mut solver = start.control(LocalGlobal::tolerance(1e-7)).build()?;
    let mut trajectory = Trajectory::new();
    solver.advance_recorded(100.0, &mut trajectory)?;
    for t in (0..=1000).map(|k| f64::from(k) / 10.0) {
        assert!((trajectory.at(t)?[0] - t.sin()).abs() < 1e-7, "at {t}");
    }
    Ok(())
}

#[test]
fn misuse_is_an_error() -> Result<(), Error> {
    let mut solver = Rig::new(Law::Swing, 0.0).ode(0.0, [0.0, 1.0]).build()?;
    let mut trajectory = Trajectory::new();
    assert_eq!(trajectory.at(0.0).unwrap_err().cause(), Cause::OutsideTrajectory);
    solver.advance_recorded(1.0, &mut trajectory)?;
    for t in [-0.1, 1.1, f64::NAN] {
        assert_eq!(trajectory.at(t).unwrap_err().cause(), Cause::OutsideTrajectory);
    }
    let error = trajectory.at_into(0.5, &mut [0.0]).unwrap_err();
    assert_eq!(error.cause(), Cause::Invalid(Setting::OutputLength));

    let turned = solver.advance_recorded(0.5, &mut trajectory);
    solver.advance_to(2.0)?;
    for outcome in [turned, solver.advance_recorded(3.0, &mut trajectory)] {
        assert_eq!(outcome.unwrap_err().cause(), Cause::Invalid(Setting::Trajectory));
    }
    Ok(())
}
