//! A dense row or column, which set-up treats apart. `benches/run large` shows what that saves.

use std::cell::Cell;

use collocate::prelude::*;

use crate::allocations::count_allocations;
use crate::network::{Entries, Network};

const SIZE: usize = 400;

fn network(more: impl Iterator<Item = (usize, usize, f64)>, mass: Entries) -> Network {
    let a = (0..SIZE).map(|i| (i, i, -2.0)).chain(more).collect();
    Network { size: SIZE, a, late: vec![], mass }
}

fn unit_mass(rows: usize) -> Entries {
    (0..rows).map(|i| (i, i, 1.0)).collect()
}

macro_rules! check {
    ($network:expr, $builder:expr) => {{
        let mut solver = $builder.build().unwrap();
        $network.assert_solved(0.0, solver.state(), 1e-8);
        solver.advance_to(0.1).unwrap();
        $network.assert_solved(0.1, solver.state(), 1e-5);
        solver.stats()
    }};
}

#[test]
fn mass_matrices_with_a_dense_null_vector_or_many_short_ones() {
    let capacitor =
        |i: usize| [(i, i, 1.0), (i - 1, i - 1, 1.0), (i, i - 1, -1.0), (i - 1, i, -1.0)];
    let chain = (1..SIZE).flat_map(capacitor).collect();
    // Columns 2 and 3 are the same as the full one, and the others are empty.
    let columns = (0..SIZE).flat_map(|i| [0, 2, 3].map(|j| (i, j, 1.0))).collect();
    for (mass, shift) in [(chain, [0.2; 2]), (columns, [0.0, 0.2])] {
        let network = network([].into_iter(), mass);
        // A start that is off along the null space.
        let off = |(i, x): (usize, f64)| x + shift[usize::from(i > 3)];
        let start: Vec<f64> = network.exact(0.0).into_iter().enumerate().map(off).collect();
        let (model, mass) = (network.clone(), network.mass.clone());
        check!(network, Solver::large_mass_matrix(model, mass, 0.0, &start, Sparsity::automatic()));
    }
}

#[test]
fn constraints_that_would_hold_up_the_vector_gauss_method() {
    let half = SIZE / 2;
    let own = || (0..half).flat_map(|i| [(i, half + i, 0.01), (half + i, i, 1.0)]);
    let partial_sums = (half + 1..SIZE).map(|i| (i, i - 1, 2.0));
    let shared = (half + 1..SIZE).map(|i| (i, half, 1.0));
    let mass = || unit_mass(half);
    for network in
        [network(own().chain(partial_sums), mass()), network(own().chain(shared), mass())]
    {
        let start = network.exact(0.0);
        let (x0, y0) = start.split_at(half);
        let builder =
            Solver::large_semi_explicit(network.clone(), 0.0, x0, y0, Sparsity::automatic());
        check!(network, builder.method(RadauIIA::<3>).iteration(Newton::default()));
    }
}

#[test]
fn equations_that_read_every_variable() {
    // So stiff that the iteration fails unless these rows of the Jacobian are right. Nine of them
    // take two sweeps.
    let size = 1000;
    let entry = |i: usize, j: usize| if i == j { -1e8 } else { 1e4 * ((i + j) % 7) as f64 };
    let rows = (0..9).flat_map(|i| (0..size).map(move |j| (50 * i, j, entry(50 * i, j))));
    let a = rows.chain((0..size).flat_map(|i| [(i, i, -2.0), (i, (i + 1) % size, 1.0)])).collect();
    let network = Network { size, a, late: vec![], mass: unit_mass(size) };
    let (start, calls) = (network.exact(0.0), Cell::new(0));
    let slope: Vec<f64> = (0..size).map(|i| (i as f64).cos()).collect();
    let model = || Counted(&network, &calls);
    macro_rules! in_few_calls {
        ($builder:expr) => {{
            calls.set(0);
            let mut solver = $builder.rtol(1e-5).atol(1e-5).build().unwrap();
            assert_eq!(count_allocations(|| solver.advance_to(0.1)), (Ok(Stop::Reached), 0));
            network.assert_solved(0.1, solver.state(), 1e-5);
            assert!(calls.get() < size / 2, "{} calls", calls.get());
        }};
    }
    in_few_calls!(Solver::large_ode(model(), 0.0, &start, Sparsity::automatic()));
    in_few_calls!(Solver::large_implicit(model(), 0.0, &start, &slope, Sparsity::automatic()));
}

#[test]
fn a_dense_row_is_traced_in_a_few_calls() {
    let size = 12_000;
    let a = (0..size).flat_map(|i| [(i, i, -2.0), (7, i, 1e-4)]).collect();
    let (network, calls) = (Network { size, a, late: vec![], mass: vec![] }, Cell::new(0));
    let model = Counted(&network, &calls);
    Solver::large_ode(model, 0.0, network.exact(0.0), Sparsity::automatic()).build().unwrap();
    // Its 47 groups of variables would take a call each.
    assert!(calls.get() < 20, "{} calls", calls.get());
}

struct Counted<'a>(&'a Network, &'a Cell<usize>);

impl LargeOde for Counted<'_> {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        self.1.set(self.1.get() + 1);
        LargeOde::rhs(self.0, t, x, out);
    }
}

impl LargeImplicit for Counted<'_> {
    fn residual<T: Scalar>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        LargeOde::rhs(self, t, x, out);
        out.iter_mut().zip(dx).for_each(|(out, &dx)| *out -= dx);
    }
}
