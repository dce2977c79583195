//! Time and tolerances in `f32`.

use collocate::Cause;

use super::*;

#[test]
fn ticks_keep_their_length_where_the_time_cannot_resolve_them() {
    let mut plant = lag(Lag { input: 1.0, ..LINEAR }, RadauIIA::<2>, ModifiedNewton::exactly(2));
    plant.reset(1e6, &[0.0]).unwrap();
    for tick in 1..=1000 {
        plant.tick().unwrap();
        assert!((plant.state()[0] + (-0.05 * tick as f32).exp_m1()).abs() < 2e-6, "tick {tick}");
    }
    assert_eq!(plant.time(), 1e6 + 1.0);
}

#[test]
fn the_default_tolerances_suit_the_type() {
    let stiff = Lag { input: 2.0, rate: 1e6, drag: 1e6 };
    let builder =
        || Solver::ode(stiff, 0.0, [0.0]).method(RadauIIA::<3>).control(Embedded::default());
    let mut solver = builder().build().unwrap();
    solver.advance_to(1e3).unwrap();
    assert!((solver.state()[0] - 1.0).abs() < 1e-4);

    let mut solver = builder().rtol(1e-8).atol(1e-9).build().unwrap();
    let cause = solver.advance_to(1e3).unwrap_err().cause();
    assert_eq!(cause, Cause::ToleranceUnreachable { component: 0 });
}
