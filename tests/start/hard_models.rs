//! Small models that each defeat some way of starting a DAE.

use std::f64::consts::PI;

use collocate::{Cause, Error};

use crate::assert_near;
use crate::models::Kind::*;
use crate::models::{Scaled, with_extras};

#[test]
fn stiffness_in_an_algebraic_row_does_not_move_an_exact_start() -> Result<(), Error> {
    for (frequency, break_points) in [(1.0, 0), (100.0, 0), (100.0, 999), (200.0, 0), (1e6, 0)] {
        let (kind, end) = (Spring(frequency), 1.0 / frequency);
        let times = (1..=break_points).map(|k| f64::from(k) * 1e-3 * end).collect();
        let builder = kind.start(&kind.solution(0.0)).index(kind.index()).rtol(1e-10).atol(1e-10);
        let mut solver = with_extras(builder, times, &[]).build()?;
        assert_eq!(solver.state(), kind.solution(0.0));
        solver.advance_to(end)?;
        assert_near(solver.state(), &[1_f64.cos()], 1e-9);
    }
    Ok(())
}

#[test]
fn a_capacitor_of_any_size_across_a_source_keeps_its_start() -> Result<(), Error> {
    for kind in (3..=12).map(|power| Filter(10_f64.powi(-power))) {
        let (start, end) = (kind.solution(0.0), 10.0 * kind.period());
        assert_eq!(kind.start(&start).index(kind.index()).build()?.state(), start);
        let mut solver = Scaled::plain(kind).start_to(1e-8, &start).detect_index().build()?;
        assert_eq!((solver.state(), solver.indices()), (&*start, kind.index()));
        solver.advance_to(end)?;
        assert_near(solver.state(), &kind.solution(end)[..4], 1e-7);
    }
    Ok(())
}

#[test]
fn a_transistor_turns_on_at_every_tolerance() {
    let failures: Vec<_> = (0..29)
        .filter_map(|k| {
            let tolerance = 10_f64.powf(-3.0 - 0.25 * f64::from(k));
            let builder = TurnOn.start(&[0.0; 5]).rtol(tolerance).atol(tolerance).detect_index();
            let mut solver = builder.build().unwrap();
            assert_eq!(solver.indices(), TurnOn.index());
            let error = solver.advance_to(40.5 * PI).map(|_| (solver.state()[0] - 0.5).abs());
            (!error.is_ok_and(|error| error < tolerance))
                .then(|| (tolerance, error.map_err(|error| error.time())))
        })
        .collect();
    assert!(failures.is_empty(), "{failures:?}");
}

#[test]
fn a_floating_capacitor_is_named_and_detected() -> Result<(), Error> {
    let start = || Floating.start(&[1.0, -1.0, 0.5, -0.5]);
    let refusal = start().build().unwrap_err();
    assert_eq!(refusal.cause(), Cause::NotIndexOne);
    assert!(refusal.variables().eq([2, 3]));
    let message = refusal.to_string();
    assert!(
        message.contains("variables 2 and 3 have index 2") && message.contains("`detect_index`")
    );
    for builder in [start().detect_index(), start().index(2)] {
        let mut solver = builder.build()?;
        solver.advance_to(2.0)?;
        assert_near(solver.state(), &[(-1_f64).exp()], 1e-6);
    }
    Ok(())
}

#[test]
fn a_diode_that_overflows_at_the_guess_is_started_and_restarted() -> Result<(), Error> {
    let model = Scaled::plain(Diodes { count: 1, volts: 24.0 });
    assert_near(model.start(0.0, &[0.0; 2]).build()?.state(), &[0.0, 23.263_912_48], 1e-9);
    let mut solver = with_extras(model.start(-1.0, &[0.0; 2]), vec![0.0], &[]).build()?;
    solver.advance_to(1e-12)?;
    assert_near(&solver.state()[1..], &[23.263_912_48], 1e-9);
    Ok(())
}

#[test]
fn the_root_is_on_the_side_of_the_pole_that_the_guess_is_on() -> Result<(), Error> {
    for guarded in [&[][..], &[0]] {
        let builder = Acid { pole: 0.0, excess: 0.01 }.start(&[1e-7]).atol(1e-18);
        assert_near(with_extras(builder, vec![], guarded).build()?.state(), &[1e-12], 1e-8);
    }
    Ok(())
}
