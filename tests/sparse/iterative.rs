//! Iterative solves give the answers of direct ones, and never a wrong one for a success.

use collocate::linalg::Preconditioner;
use collocate::method::Bdf;
use collocate::{Cause, Failure, Stats, prelude::*};

use crate::allocations::count_allocations;
use crate::network::Network;

const TOLERANCE: f64 = 1e-4;
const END: f64 = 0.8;

/// Solves with no allocation, and returns the end, which is within a few tolerances of the truth.
macro_rules! solved {
    ($network:expr, $builder:expr) => {{
        let mut solver = $builder.rtol(TOLERANCE).atol(TOLERANCE).build().unwrap();
        $network.assert_solved(0.0, solver.state(), 0.01 * TOLERANCE);
        assert_eq!(count_allocations(|| solver.advance_to(END)), (Ok(Stop::Reached), 0));
        $network.assert_solved(END, solver.state(), 3.0 * TOLERANCE);
        (solver.state().to_vec(), solver.stats())
    }};
}

/// `$builder` is solved by iteration throughout, and by factors, with the same answer.
macro_rules! both_ways {
    ($network:expr, |$sparsity:ident| $builder:expr) => {{
        let builder = |$sparsity: Sparsity| $builder;
        let (iterative, stats) = solved!($network, builder(Sparsity::automatic()));
        let (direct, direct_stats) = solved!($network, builder(Sparsity::traced()).method(Bdf));
        assert!(
            stats.linear_iterations >= stats.iterations && stats.reallocations == 0,
            "{stats:?}"
        );
        assert_eq!(direct_stats.linear_iterations, 0);
        assert!(iterative.iter().zip(direct).all(|(a, b)| (a - b).abs() <= TOLERANCE));
    }};
}

#[test]
fn a_grid_with_strong_advection() {
    // Central differences at a cell Péclet number of 20, which are far from an M-matrix.
    let network = Network::grid(36, 2, [2.0, 40.0]);
    both_ways!(network, |it| Solver::large_ode(network.clone(), 0.0, network.exact(0.0), it));
}

#[test]
fn a_dae_with_an_elliptic_constraint_and_no_guess() {
    let mut network = Network::grid(36, 2, [100.0, 10.0]);
    network.mass.truncate(36 * 12);
    let (x0, y0) = (&network.exact(0.0)[..36 * 12], vec![0.0; 36 * 24]);
    both_ways!(network, |it| Solver::large_semi_explicit(network.clone(), 0.0, x0, &y0, it));

    // With the constraints in another order, the planned pivots are of no use to incomplete factors.
    let network = network.with_algebraic_from(36 * 12);
    let builder = Solver::large_semi_explicit(network.clone(), 0.0, x0, &y0, Sparsity::automatic());
    network.assert_solved(0.0, builder.build().unwrap().state(), 1e-8);
}

#[test]
fn a_mass_matrix_of_finite_elements() {
    let mut network = Network::grid(36, 2, [30.0, 0.0]);
    network.mass =
        network.a.iter().map(|&(i, j, _)| (i, j, if i == j { 0.5 } else { 0.1 })).collect();
    let (mass, start) = (&network.mass, network.exact(0.0));
    let builder = Solver::large_mass_matrix(
        network.clone(),
        mass.clone(),
        0.0,
        &start,
        Sparsity::automatic(),
    );
    let (_, stats) = solved!(network, builder);
    assert!(stats.linear_iterations >= stats.iterations);
}

#[test]
fn a_cube_never_pays_for_factors() {
    let network = Network::grid(20, 3, [1.0, 0.0]);
    let builder =
        Solver::large_ode(network.clone(), 0.0, network.exact(0.0), Sparsity::automatic());
    let mut solver = builder.build().unwrap();
    assert_eq!(count_allocations(|| solver.step_toward(1.0)), (Ok(Stop::Stepped), 0));
    network.assert_solved(solver.time(), solver.state(), 1e-6);
    assert!(solver.stats().linear_iterations > 0);
}

#[test]
fn a_line_takes_one_real_matrix_at_loose_tolerances() {
    // At the second velocity the band needs row exchanges.
    for velocity in [10.0, 4000.0] {
        let network = Network::grid(1000, 1, [100.0, velocity]);
        let start = network.exact(0.0);
        let builder = Solver::large_ode(network.clone(), 0.0, start, Sparsity::automatic());
        assert_eq!(solved!(network, builder).1.linear_iterations, 0);
    }
}

#[test]
fn iteration_that_does_badly_is_given_up() {
    // Almost pure transport, so fast that the steps pass over it: incomplete factors are unstable.
    let network = Network::grid(36, 2, [1e3, 1e7]);
    let builder =
        Solver::large_ode(network.clone(), 0.0, network.exact(0.0), Sparsity::automatic());
    let (_, stats) = solved!(network, builder);
    assert!((1..500).contains(&stats.linear_iterations) && stats.steps < 100, "{stats:?}");
}

/// Multiplies by a number, whatever the matrix, or refuses those of long steps.
#[derive(Clone)]
struct Blind {
    factor: f64,
    least_shift: f64,
}

impl Preconditioner for Blind {
    fn prepare(
        &mut self,
        shift: f64,
        _: &mut dyn Iterator<Item = (usize, usize, f64)>,
    ) -> Result<(), Failure> {
        if shift < self.least_shift { Err(Failure::Singular) } else { Ok(()) }
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(residual).for_each(|(out, residual)| *out = self.factor * residual);
    }
}

fn with_blind(network: &Network, factor: f64, least_shift: f64) -> (Result<Stop, Cause>, Stats) {
    let sparsity = Sparsity::automatic().preconditioner(Blind { factor, least_shift });
    let builder = Solver::large_ode(network.clone(), 0.0, network.exact(0.0), sparsity);
    let mut solver = builder
        .rtol(TOLERANCE)
        .atol(TOLERANCE)
        .max_steps(if factor.is_normal() { 5000 } else { 100 })
        .build()
        .unwrap();
    let outcome = solver.advance_to(END).map_err(|error| error.cause());
    network.assert_solved(solver.time(), solver.state(), 3.0 * TOLERANCE);
    (outcome, solver.stats())
}

#[test]
fn a_poor_preconditioner_costs_work_and_not_accuracy() {
    let network = Network::random(30, 3);
    let (outcome, plain) = with_blind(&network, 1.0, 0.0);
    assert!(outcome.is_ok() && plain.linear_iterations > 5 * plain.iterations, "{plain:?}");
    for factor in [1e-30, -1e30] {
        assert_eq!(with_blind(&network, factor, 0.0).0, Ok(Stop::Reached));
    }
    let (outcome, refused) = with_blind(&network, 1.0, 500.0);
    assert!(outcome.is_ok() && refused.steps > 2 * plain.steps, "{refused:?}");
}

#[test]
fn solves_that_never_converge_are_an_error() {
    for factor in [0.0, f64::NAN, f64::INFINITY] {
        let (outcome, stats) = with_blind(&Network::random(30, 3), factor, 0.0);
        // A step too short to change the state needs no correction, and may pass.
        assert!(
            matches!(outcome, Err(Cause::StepTooSmall(Failure::Unsolved) | Cause::StepLimit)),
            "{outcome:?}"
        );
        assert!(stats.evaluations < 5000, "{stats:?}");
    }
}

#[test]
fn a_preconditioner_that_cannot_be_used_is_refused() {
    let network = Network::random(30, 3).with_algebraic_from(10);
    let (start, blind) = (network.exact(0.0), Blind { factor: 1.0, least_shift: 0.0 });
    let sparsity = Sparsity::automatic().preconditioner(blind);
    let builder = Solver::large_semi_explicit(network, 0.0, &start[..10], &start[10..], sparsity);
    let error = builder.detect_index().build().unwrap_err();
    assert!(error.to_string().contains("a preconditioner serves only"), "{error}");
}
