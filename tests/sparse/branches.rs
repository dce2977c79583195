//! A model that leaves its pattern is stopped, or gets a wider one. It is never solved with a wrong Jacobian.

use collocate::{Cause, prelude::*};

use crate::allocations::count_allocations;
use crate::network::Network;

fn with_late_entry(row: usize, column: usize, value: f64) -> Network {
    Network { late: vec![(row, column, value)], ..Network::random(30, 6) }
}

#[test]
fn a_new_branch_is_named_whichever_column_it_reads() {
    let known = Network::random(30, 6).a;
    for column in (0..30).filter(|&j| !known.iter().any(|entry| (entry.0, entry.1) == (11, j))) {
        let network = with_late_entry(11, column, if column % 2 == 0 { 0.5 } else { 1e-3 });
        let builder =
            Solver::large_ode(network.clone(), 0.0, network.exact(0.0), Sparsity::traced());
        let mut solver = builder.rtol(1e-8).atol(1e-8).build().unwrap();
        for _ in 0..2 {
            let error = solver.advance_to(50.0).unwrap_err();
            assert_eq!(error.cause(), Cause::OutsidePattern { row: 11, column });
            assert!(error.to_string().contains("`Sparsity::with`"));
            network.assert_solved(solver.time(), solver.state(), 1e-7);
        }
    }
}

#[test]
fn the_pattern_can_be_widened_by_hand_or_by_tracing_the_branch() {
    let network = with_late_entry(11, 20, 0.5);
    let start = network.exact(0.0);
    for sparsity in [Sparsity::traced().with([(11, 20)]), Sparsity::traced().also_at(2.0, &start)] {
        let mut solver = Solver::large_ode(network.clone(), 0.0, &start, sparsity).build().unwrap();
        solver.advance_to(50.0).unwrap();
        network.assert_solved(50.0, solver.state(), 1e-5);
    }
}

#[test]
fn a_declared_pattern_is_checked_from_the_start() {
    let network = Network::random(30, 6).with_algebraic_from(10);
    let start = network.exact(0.0);
    // The first is in a differential row, and the second in a constraint.
    for (row, column, _) in [network.a[4], network.a[60]] {
        let others =
            network.a.iter().map(|entry| (entry.0, entry.1)).filter(|&at| at != (row, column));
        let (x0, y0) = start.split_at(10);
        let builder =
            Solver::large_semi_explicit(network.clone(), 0.0, x0, y0, Sparsity::declared(others));
        let error = builder.build().and_then(|mut solver| solver.step_toward(1.0)).unwrap_err();
        assert_eq!((error.time(), error.cause()), (0.0, Cause::OutsidePattern { row, column }));
    }
}

#[test]
fn zero_terms_and_cancellation_raise_no_alarm() {
    let mut network = Network::random(30, 6);
    let declared = Sparsity::declared(network.a.iter().map(|entry| (entry.0, entry.1)));
    network.a.extend((0..30).flat_map(|i| [(i, (i + 9) % 30, 0.0), (i, i, 1e9), (i, i, -1e9)]));
    let builder = Solver::large_ode(network.clone(), 0.0, network.exact(0.0), declared);
    let mut solver = builder.rtol(1e-4).atol(1e-4).build().unwrap();
    solver.advance_to(2.0).unwrap();
    network.assert_solved(2.0, solver.state(), 1e-3);
}

#[test]
fn an_automatic_pattern_grows_once_and_allocates_only_then() {
    let mut network = with_late_entry(11, 20, 0.5);
    network.late.extend([(3, 17, -0.2), (29, 8, 0.3)]);
    let builder =
        Solver::large_ode(network.clone(), 0.0, network.exact(0.0), Sparsity::automatic());
    let mut solver = builder.build().unwrap();
    while solver.time() < 3.0 {
        let before = solver.stats().reallocations;
        let (outcome, allocations) = count_allocations(|| solver.step_toward(3.0));
        assert!(outcome.is_ok() && (allocations > 0) == (solver.stats().reallocations > before));
    }
    network.assert_solved(3.0, solver.state(), 1e-5);
    assert_eq!(solver.stats().reallocations, 1);
}

#[test]
fn it_grows_in_a_constraint_and_at_a_restart() {
    let network = Network::random(30, 6).with_algebraic_from(10);
    let start = network.exact(0.0);
    let (x0, y0) = start.split_at(10);
    let late = Network { late: vec![(20, 4, 0.5), (2, 25, 0.5)], ..network.clone() };
    let mut solver =
        Solver::large_semi_explicit(late, 0.0, x0, y0, Sparsity::automatic()).build().unwrap();
    solver.advance_to(2.0).unwrap();
    solver.model_mut().a.push((15, 1, 0.7));
    solver.advance_to(3.0).unwrap();
    network.assert_solved(3.0, solver.state(), 1e-5);
    assert_eq!(solver.stats().reallocations, 2);

    let (model, mass) = (with_late_entry(11, 20, 0.5), Network::random(30, 6).mass);
    let builder = Solver::large_mass_matrix(model, mass, 0.0, &start, Sparsity::automatic());
    let mut solver = builder.method(RadauIIA::<3>).iteration(Newton::default()).build().unwrap();
    solver.advance_to(2.0).unwrap();
    network.assert_solved(2.0, solver.state(), 1e-5);
}

#[test]
fn it_grows_under_any_control() {
    let network = with_late_entry(11, 20, 0.5);
    let builder =
        || Solver::large_ode(network.clone(), 0.0, network.exact(0.0), Sparsity::automatic());
    let mut fixed = builder().control(Fixed::step(0.03)).build().unwrap();
    fixed.advance_to(1.5).unwrap();
    network.assert_solved(1.5, fixed.state(), 1e-6);
    let mut global = builder().control(LocalGlobal::default()).build().unwrap();
    global.advance_to(1.5).unwrap();
    network.assert_solved(1.5, global.state(), 1e-5);
    assert_eq!([fixed.stats().reallocations, global.stats().reallocations], [1, 1]);
}

#[test]
fn cells_that_become_a_grid_go_on_by_iteration() {
    let mut network = Network::grid(36, 2, [3.0, 0.0]);
    (network.a, network.late) = network.a.iter().partition(|entry| entry.0 == entry.1);
    let builder =
        Solver::large_ode(network.clone(), 0.9, network.exact(0.9), Sparsity::automatic());
    let mut solver = builder.rtol(1e-6).atol(1e-6).build().unwrap();
    solver.advance_to(1.0).unwrap();
    assert_eq!(solver.stats().linear_iterations, 0);
    solver.advance_to(1.2).unwrap();
    assert!(solver.stats().linear_iterations > 0);
    network.assert_solved(1.2, solver.state(), 1e-5);
}
