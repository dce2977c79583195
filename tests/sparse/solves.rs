//! Every form of run-time size reaches its known solution, and allocates only in `build`.

use collocate::prelude::*;
use collocate_problems::MedicalAkzo;

use crate::allocations::count_allocations;
use crate::network::Network;

/// Solves to t = 2 with no allocation, and checks the start and the end.
macro_rules! check {
    ($network:expr, $builder:expr) => {{
        let mut solver = $builder.rtol(1e-8).atol(1e-8).build().unwrap();
        $network.assert_solved(0.0, solver.state(), 1e-8);
        assert_eq!(count_allocations(|| solver.advance_to(2.0)), (Ok(Stop::Reached), 0));
        $network.assert_solved(2.0, solver.state(), 1e-7);
        solver.stats()
    }};
}

#[test]
fn traced_declared_and_dense_jacobians_agree() {
    let network = Network::random(300, 1);
    let start = network.exact(0.0);
    let declared = Sparsity::declared(network.a.iter().map(|&(row, column, _)| (row, column)));
    let [traced, declared] = [Sparsity::traced(), declared]
        .map(|sparsity| check!(network, Solver::large_ode(network.clone(), 0.0, &start, sparsity)));
    assert_eq!(traced, declared);
    let small = Network::random(40, 1);
    check!(small, Solver::large_ode(small.clone(), 0.0, small.exact(0.0), DenseJacobian));
}

#[test]
fn tracing_resolves_more_variables_than_one_pass_can_group() {
    let network = Network::random(70_000, 2);
    let ring =
        network.a.iter().filter(|&&(i, j, _)| i == j || (i + 1) % 70_000 == j).copied().collect();
    let network = Network { a: ring, ..network };
    let mut solver =
        Solver::large_ode(network.clone(), 0.0, network.exact(0.0), Sparsity::traced())
            .build()
            .unwrap();
    solver.step_toward(1.0).unwrap();
    network.assert_solved(solver.time(), solver.state(), 1e-6);
}

#[test]
fn semi_explicit_with_a_zero_diagonal_and_an_inconsistent_guess() {
    for (first, seed) in [(10, 3), (45, 4), (0, 5)] {
        let network = Network::random(60, seed).with_algebraic_from(first);
        let (x0, y0) = (&network.exact(0.0)[..first], vec![0.0; 60 - first]);
        let builder =
            || Solver::large_semi_explicit(network.clone(), 0.0, x0, &y0, Sparsity::traced());
        check!(network, builder());
        check!(network, builder().method(RadauIIA::<3>).iteration(Newton::default()));
    }
}

/// Capacitors between neighbours, in clusters that float or have one node grounded.
fn capacitors(size: usize, cluster: usize, grounded: bool) -> Network {
    let linked = (1..size).filter(|i| i % cluster != 0);
    let stamp = |i: usize| {
        let c = 1e-3 * (1 + i % 5) as f64;
        [(i, i, c), (i - 1, i - 1, c), (i, i - 1, -c), (i - 1, i, -c)]
    };
    let grounds = (0..size).step_by(cluster).filter(|_| grounded).map(|i| (i, i, 1.0));
    let resistors = (0..size)
        .flat_map(|i| [(i, i, -3.0), (i, (i + 1) % size, 1.0), (i, (i + size - 1) % size, 1.0)]);
    Network {
        size,
        a: resistors.collect(),
        late: vec![],
        mass: linked.flat_map(stamp).chain(grounds).collect(),
    }
}

#[test]
fn mass_matrices_with_no_zero_row() {
    for (cluster, grounded) in [(60, true), (60, false), (4, false)] {
        let network = capacitors(60, cluster, grounded);
        // Raising a floating cluster as a whole changes no charge, so the solver must undo it.
        let raised = |value: &f64| value + if grounded { 0.0 } else { 0.25 };
        let start: Vec<_> = network.exact(0.0).iter().map(raised).collect();
        let builder = || {
            Solver::large_mass_matrix(
                network.clone(),
                network.mass.clone(),
                0.0,
                &start,
                Sparsity::traced(),
            )
        };
        check!(network, builder());
        check!(network, builder().method(RadauIIA::<3>).iteration(Newton::default()));
    }
}

struct Tissue;

impl LargeOde for Tissue {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        MedicalAkzo.rhs(t, x, out);
    }
}

#[test]
fn medical_akzo_nobel_matches_the_published_values() {
    for tolerance in [1e-4, 1e-7, 1e-10] {
        let start = MedicalAkzo::start(MedicalAkzo::POINTS);
        let builder = Solver::large_ode(Tissue, 0.0, start, Sparsity::traced());
        let mut solver = builder.rtol(tolerance).atol(tolerance).build().unwrap();
        solver.advance_to(MedicalAkzo::SWITCH_TIME).unwrap();
        solver.advance_to(MedicalAkzo::END_TIME).unwrap();
        for (found, published) in solver.state().iter().zip(MedicalAkzo::REFERENCE) {
            // The published values are good to 1.5e-10.
            assert!(
                (found - published).abs() <= 2.0 * tolerance + 1.5e-10,
                "{found} for {published}"
            );
        }
    }
}

#[test]
fn constraints_of_index_two_have_no_algebraic_block() {
    // Each of 20 cells has x' = -x + y and a constraint on its x alone.
    let cell =
        |i: usize| [(i, i, -1.0), (i, (i + 1) % 20, 0.5), (i, 20 + i, 1.0), (20 + i, i, 1.0)];
    let mass = (0..20).map(|i| (i, i, 1.0)).collect();
    let network = Network { size: 40, a: (0..20).flat_map(cell).collect(), late: vec![], mass };
    let (start, index) = (network.exact(0.0), [[1; 20], [2; 20]].concat());
    let (x0, y0) = start.split_at(20);
    let builder = || Solver::large_semi_explicit(network.clone(), 0.0, x0, y0, Sparsity::traced());
    let mut default = builder().index(index.clone()).rtol(1e-8).atol(1e-8).build().unwrap();
    assert_eq!(builder().detect_index().build().unwrap().indices(), index);
    let exact = builder().index(index).method(RadauIIA::<3>).iteration(Newton::default());
    let mut exact = exact.rtol(1e-8).atol(1e-8).build().unwrap();
    default.advance_to(2.0).and(exact.advance_to(2.0)).unwrap();
    network.assert_solved(2.0, default.state(), 1e-5);
    network.assert_solved(2.0, exact.state(), 1e-5);
}

/// The heat equation between two cold walls.
struct Rod;

impl LargeOde<f32> for Rod {
    fn rhs<T: Scalar<f32>>(&self, _t: T, u: &[T], out: &mut [T]) {
        let at = |i: usize| u.get(i).copied().unwrap_or(T::from(0.0));
        for (i, slope) in out.iter_mut().enumerate() {
            *slope = 1e3 * (at(i.wrapping_sub(1)) - 2.0 * u[i] + at(i + 1));
        }
    }
}

#[test]
fn single_precision() {
    let angle = std::f32::consts::PI / 101.0;
    let mode: Vec<f32> = (1..=100).map(|i| (angle * i as f32).sin()).collect();
    let builder = Solver::large_ode(Rod, 0.0, &mode, Sparsity::traced());
    let mut solver = builder.rtol(1e-4).atol(1e-4).build().unwrap();
    solver.advance_to(1.0).unwrap();
    let decay = (-4e3 * (angle / 2.0).sin().powi(2)).exp();
    assert!(solver.state().iter().zip(mode).all(|(u, start)| (u - decay * start).abs() <= 1e-4));
}
