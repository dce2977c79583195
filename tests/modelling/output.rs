//! Samples, observers and CSV.

use std::io::ErrorKind;

use collocate::prelude::*;
use collocate::solver::Csv;
use collocate::{Cause, Error, Setting};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::assert_equals;
use crate::rig::{EITHER, Law, Rig, assert_on_swing};

fn swing() -> Rig {
    Rig::new(Law::Swing, 0.0)
}

over_methods! { odes:
    fn samples_force_no_steps() {
        let build = || swing().ode(0.0, [0.0, 1.0]).method(METHOD).build();
        let (mut sampled, mut plain) = (build()?, build()?);
        let samples: Vec<_> = sampled.sample_every(5.0, 0.01).collect::<Result<_, _>>()?;
        assert_eq!(samples.len(), 501);
        samples.into_iter().for_each(|(t, [x, _])| assert_on_swing(x, t));
        plain.advance_to(5.0)?;
        assert_eq!((sampled.state(), sampled.stats()), (plain.state(), plain.stats()));
    }

    fn samples_pass_through_events() {
        let mut solver = Rig::ball(1.0).ode(0.0, [0.0, 10.0]).method(METHOD).events(EITHER).build()?;
        for sample in solver.sample_every(7.0, 0.03) {
            let (t, [x, _]) = sample?;
            assert_equals(x, 5.0 * (t % 2.0) * (2.0 - t % 2.0));
        }
        assert_eq!(solver.model().log.len(), 3);
    }
}

#[test]
fn a_stopping_event_ends_the_samples() -> Result<(), Error> {
    let mut solver = Rig::ball(0.5).stopping().ode(0.0, [0.0, 10.0]).events(EITHER).build()?;
    let mut samples = solver.sample_every(5.0, 0.3);
    assert_eq!(samples.by_ref().flatten().count(), 7);
    assert!(matches!(samples.stop(), Some(Stop::Event(_))));
    assert_equals(solver.time(), 2.0);
    Ok(())
}

#[test]
fn bad_sample_times_give_one_error() -> Result<(), Error> {
    let invalid = Some(Cause::Invalid(Setting::OutputTimes));
    let solver = swing().ode(0.0, [0.0, 1.0]).build()?;
    for bad in [0.25, -1.0, 1.5, f64::NAN] {
        let mut solver = solver.clone();
        let causes = solver.sample_at(1.0, [0.5, bad, 0.75]).map(|s| s.err().map(|e| e.cause()));
        assert!(causes.eq([None, invalid]), "{bad}");
    }
    for spacing in [0.0, -0.1, 1e-300, f64::INFINITY, f64::NAN] {
        let mut solver = solver.clone();
        let causes = solver.sample_every(1.0, spacing).map(|s| s.err().map(|e| e.cause()));
        assert!(causes.eq([invalid]), "{spacing}");
    }
    Ok(())
}

#[test]
fn an_observer_sees_each_step_and_cancelling_changes_nothing() -> Result<(), Error> {
    let mut observed = swing().ode(0.0, [0.0, 1.0]).build()?;
    let mut plain = observed.clone();
    let mut times = Vec::new();
    let mut observe = |solver: &Solver<_>| {
        times.push(solver.time());
        if times.len() == 3 { Response::Stop } else { Response::Continue }
    };
    assert_eq!(observed.advance_observed(20.0, &mut observe)?, Stop::Cancelled);
    assert_eq!(observed.stats().steps, 3);
    assert_eq!(observed.advance_observed(20.0, &mut observe)?, Stop::Reached);
    plain.advance_to(20.0)?;
    assert_eq!((times.len() as u64, times.last()), (plain.stats().steps, Some(&20.0)));
    assert_eq!(observed.state(), plain.state());
    Ok(())
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn csv_keeps_every_digit(wide in any::<[f64; 3]>(), narrow in any::<[f32; 3]>()) {
        let mut csv = Csv::new(Vec::new(), ["x", "y"])?;
        csv.row(wide[0], &wide[1..])?;
        csv.row(narrow[0], &narrow[1..])?;
        let text = String::from_utf8(csv.finish()?)?;
        let mut cells = text.lines().skip(1).flat_map(|line| line.split(','));
        for value in wide {
            prop_assert_eq!(cells.next().unwrap().parse::<f64>()?.to_bits(), value.to_bits());
        }
        for value in narrow {
            prop_assert_eq!(cells.next().unwrap().parse::<f32>()?.to_bits(), value.to_bits());
        }
    }
}

#[test]
fn csv_quotes_names_and_reports_faults() -> std::io::Result<()> {
    let mut csv = Csv::new(Vec::new(), ["x, in m", "\"v\""])?;
    assert_eq!(csv.row(0.0, &[1.0]).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(csv.finish()?, b"t,\"x, in m\",\"\"\"v\"\"\"\n");
    let mut full = [0; 6];
    let error = Csv::new(&mut full[..], ["x"])?.row(0.0, &[1.0]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WriteZero);
    Ok(())
}
