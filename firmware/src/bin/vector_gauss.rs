//! The Newton equations of a two-stage step, by the vector Gauss method.

#![no_std]
#![no_main]

use collocate::linalg::vector_gauss::{NoHeap, StagePattern};
use firmware::{Fault, Outcome, compare};

/// The Jacobian's nonzeros for two differential and then two algebraic variables.
const POSITIONS: [(usize, usize); 9] =
    [(0, 0), (0, 2), (1, 1), (1, 3), (2, 0), (2, 2), (2, 3), (3, 1), (3, 3)];
/// Their values at the two stages.
const JACOBIANS: [[f32; 2]; 9] = [
    [-3.0, -4.0],
    [1.0, 2.0],
    [-50.0, -60.0],
    [2.0, 1.0],
    [1.0, 1.5],
    [4.0, 5.0],
    [-1.0, -2.0],
    [0.5, 1.0],
    [3.0, 2.0],
];
const RADAU: [[f32; 2]; 2] = [[5.0 / 12.0, -1.0 / 12.0], [0.75, 0.25]];
const STEP: f32 = 0.1;
const SOLUTION: [[f32; 2]; 4] = [[1.0, 2.0], [-1.0, 0.5], [3.0, -2.0], [1.5, 4.0]];

/// The matrix of the equations times [`SOLUTION`].
fn right_side() -> [[f32; 2]; 4] {
    let mut rows = [[0.0; 2]; 4];
    for (&(row, column), values) in POSITIONS.iter().zip(JACOBIANS) {
        (0..2).for_each(|stage| rows[row][stage] += values[stage] * SOLUTION[column][stage]);
    }
    for (row, x) in rows.iter_mut().zip(SOLUTION).take(2) {
        *row = [0, 1].map(|i| x[i] - STEP * (RADAU[i][0] * row[0] + RADAU[i][1] * row[1]));
    }
    rows
}

fn solve() -> Outcome {
    let pattern = StagePattern::new(2, 2, &POSITIONS);
    let mut gauss = pattern.build(NoHeap::<4, 16>).or(Err(Fault::Solver))?;
    let mut rows = right_side();
    gauss.factor(&JACOBIANS, STEP, &RADAU).or(Err(Fault::Solver))?;
    gauss.solve(&mut rows).or(Err(Fault::Solver))?;
    compare("solution", rows.as_flattened(), SOLUTION.as_flattened(), 1e-5)?;
    Ok(size_of_val(&gauss))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(solve())
}
