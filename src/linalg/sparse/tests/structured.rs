//! Bands, grids and matrices that are hard on planned pivots.

use alloc::vec;
use alloc::vec::Vec;

use super::{Full, assert_solves, layout};
use crate::error::Failure;
use crate::linalg::layout::{Layout, Position};
use crate::linalg::size::Allocator;
use crate::linalg::sparse::pattern::{Matrix, Pattern};
use crate::linalg::sparse::{Policy, Sparse};

fn ode_layout(
    size: usize,
    reserve: usize,
    positions: impl Iterator<Item = (usize, usize)> + Clone,
) -> Sparse<f64> {
    let identity = Matrix::new(size, (0..size).map(|k| (k, k, 1.0))).unwrap();
    Sparse::new(Pattern::new(size, positions).unwrap(), &identity, Policy::fixed(reserve)).unwrap()
}

fn edges(side: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    let east = (0..side * side).filter(move |i| i % side + 1 < side).map(|i| (i, i + 1));
    east.chain((side..side * side).map(move |i| (i - side, i)))
}

#[test]
fn a_band_keeps_its_size_in_any_numbering() {
    let size = 5000_usize;
    let band = (0..size).flat_map(|i| (i.saturating_sub(3)..size.min(i + 4)).map(move |j| (i, j)));
    assert_eq!(ode_layout(size, 2, band.clone()).colours(), 7);
    for stride in [1, 1237] {
        let layout =
            ode_layout(size, 2, band.clone().map(|(i, j)| (i * stride % size, j * stride % size)));
        // Merged nodes may fill the last block of the band.
        assert!(layout.ordering.entries <= layout.pattern.entries() + 3 * 3);
    }
}

#[test]
fn a_solution_that_decays_along_a_band_ends_in_zeros() {
    // Without flushing, 0.8 times the least subnormal number would round back to it for ever.
    let (reach, ratio) = (3600, 0.8);
    let chain = (0..2 * reach).flat_map(|i| [(i, i + 1), (i + 1, i)]);
    let layout = ode_layout(2 * reach + 1, 1, chain);
    let mut factors = layout.factors::<f64>(&mut Allocator::default());
    let entry = |at: Position| if at.row == at.column { ratio + 1.0 / ratio } else { -1.0 };
    layout.factor(&mut factors, entry).unwrap();
    for source in [reach, reach - 9] {
        let mut x = vec![0.0; 2 * reach + 1];
        x[source] = 1.0 / ratio - ratio;
        layout.solve(&mut factors, &mut x);
        for (i, value) in x.into_iter().enumerate() {
            let exact = libm::pow(ratio, i.abs_diff(source) as f64);
            assert!(!value.is_subnormal(), "{value:e} at {i}");
            assert!((value - exact).abs() <= 1e-10 * exact + 1e-305, "{value:e} at {i}");
        }
    }
}

#[test]
fn a_grid_fills_less_than_nested_dissections_bound() {
    let side = 64;
    let layout = ode_layout(side * side, 1, edges(side).flat_map(|(i, j)| [(i, j), (j, i)]));
    let mut factors = layout.factors::<f64>(&mut Allocator::default());
    layout.factor(&mut factors, |at| if at.row == at.column { 5.0 } else { -1.0 }).unwrap();
    assert_eq!(factors.entries(), layout.ordering.entries);
    // George's bound on L is 31/4 n log₂(side); a band would hold n · side.
    assert!(factors.entries() / 2 < 31 * side * side * 6 / 4, "{}", factors.entries());
}

#[test]
fn a_variable_that_meets_all_others_comes_last() {
    let layout = ode_layout(3000, 2, (0..3000).flat_map(|i| [(0, i), (i, 0)]));
    assert_eq!(layout.ordering.entries, layout.pattern.entries());
}

#[test]
fn pivots_that_each_pass_but_compound_are_replaced() {
    // Each step on the diagonal multiplies the last column by 50.
    let matrix = Full::from_fn(20, 20, |r, c| match () {
        () if c == 19 => 1.0 + r as f64 / 32.0,
        () if r == c => 0.02,
        () => f64::from(r == c + 1),
    });
    let layout = layout(&matrix, &Full::identity(20, 20));
    let (mut factors, mut x) = (layout.factors::<f64>(&mut Allocator::default()), [1.0; 20]);
    factors.set_order((0..20).map(|k| (k, k)));
    layout.factor(&mut factors, |at| matrix[(at.row, at.column)]).unwrap();
    layout.solve(&mut factors, &mut x);
    assert_solves(&matrix, &x, 1e-14);
}

#[test]
fn a_factorisation_that_fails_says_why_and_the_next_one_works() {
    // With a vanishing diagonal the full last row becomes a pivot row, and fills all the others.
    let arrow = || (0..200).flat_map(|i| [(199, i), (i, 199), ((i + 1).min(199), i)]);
    let entry = |diagonal: f64| {
        move |at: Position| match () {
            () if at.row == at.column => diagonal,
            () if at.column == 199 || at.row == 199 => 1.0 + at.row as f64 / 256.0,
            () => 1e-3,
        }
    };
    let layout = ode_layout(200, 1, arrow());
    let mut factors = layout.factors::<f64>(&mut Allocator::default());
    assert_eq!(layout.factor(&mut factors, entry(1e-9)), Err(Failure::OutOfFill));
    assert_eq!(layout.factor(&mut factors, entry(300.0)), Ok(()));
    assert_eq!(layout.factor(&mut factors, entry(f64::NAN)), Err(Failure::NotFinite));
    assert_eq!(layout.factor(&mut factors, |_| 0.0), Err(Failure::Singular));
    let roomy = ode_layout(200, 30, arrow());
    assert_eq!(roomy.factor(&mut roomy.factors(&mut Allocator::default()), entry(1e-9)), Ok(()));
}

const SIDE: usize = 24;
const CELLS: usize = SIDE * SIDE;

/// Factorises `shift M - J` twice in the default reserve, and checks each row's residual against
/// the terms of that row. A field is a variable per cell, of the given size.
fn check_fields(jacobian: &[Vec<(usize, usize, f64)>], differential: usize, fields: &[f64]) {
    let size = fields.len() * CELLS;
    let jacobian = Matrix::new(size, jacobian.iter().flatten().copied()).unwrap();
    let mass = Matrix::new(size, (0..differential * CELLS).map(|k| (k, k, 1.0))).unwrap();
    let layout = Sparse::new(jacobian.pattern.clone(), &mass, Policy::fixed(2)).unwrap();
    let mut factors = layout.factors::<f64>(&mut Allocator::default());
    for shift in [1.0, 2.0] {
        let entry =
            |at: Position| shift * mass.get(at.row, at.column) - jacobian.get(at.row, at.column);
        let (mut rhs, mut terms) = (vec![0.0; size], vec![0.0; size]);
        layout.for_each_position(|at| {
            let term = entry(at) * fields[at.column / CELLS] * (2.0 + (at.column as f64).sin());
            (rhs[at.row], terms[at.row]) = (rhs[at.row] + term, terms[at.row] + term.abs());
        });
        let mut x = rhs.clone();
        layout.factor(&mut factors, entry).unwrap();
        layout.solve(&mut factors, &mut x);
        layout.for_each_position(|at| rhs[at.row] -= entry(at) * x[at.column]);
        assert!(
            rhs.iter()
                .zip(terms)
                .all(|(residual, terms)| residual.abs() <= f64::EPSILON.sqrt() * terms)
        );
    }
}

#[test]
fn grids_whose_row_exchanges_would_outgrow_the_reserve() {
    let spread = |row: usize, column: usize, k: f64| {
        let stamps = edges(SIDE).flat_map(|(i, j)| [(i, j, k), (j, i, k), (i, i, -k), (j, j, -k)]);
        stamps.map(|(i, j, k)| (row * CELLS + i, column * CELLS + j, k)).collect()
    };
    let local = |row: usize, column: usize, k: f64| {
        (0..CELLS).map(|i| (row * CELLS + i, column * CELLS + i, k)).collect()
    };
    let mut species = Vec::from([0, 1, 2].map(|field| spread(field, field, 100.0)));
    species.extend([local(0, 1, 1e9), local(1, 0, -1e-9), local(1, 2, 1e6), local(2, 0, 1e-15)]);
    check_fields(&species, 3, &[1.0, 1e-9, 1e-15]);
    let cahn_hilliard =
        [spread(0, 1, 1e3), local(1, 1, -1.0), local(1, 0, -1.0), spread(1, 0, -1.0)];
    check_fields(&cahn_hilliard, 1, &[1.0; 2]);
    let drift = edges(SIDE).flat_map(|(i, j)| [(i, j, 1e4), (j, i, -1e4)]).collect();
    check_fields(&[drift], 1, &[1.0]);
}
