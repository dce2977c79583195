use crate::allocations::count_allocations;
use crate::distance;
use collocate::prelude::*;
use std::f64::consts::PI;

const POINTS: usize = 51;
const SPACING: f64 = 1.0 / (POINTS + 1) as f64;

/// The heat equation on a grid, with cold ends.
struct Heat;

impl LargeOde for Heat {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
        let at = |i: usize| x.get(i).copied().unwrap_or(T::from(0.0));
        for (i, out) in out.iter_mut().enumerate() {
            *out = (at(i.wrapping_sub(1)) - 2.0 * x[i] + at(i + 1)) / (SPACING * SPACING);
        }
    }
}

/// The sum of the slowest mode and a fast one.
fn solution(t: f64) -> Vec<f64> {
    let mode = |k: f64, i: usize| {
        let rate = (2.0 * (k * PI * SPACING / 2.0).sin() / SPACING).powi(2);
        (-rate * t).exp() * (k * PI * SPACING * i as f64).sin()
    };
    (1..=POINTS).map(|i| mode(1.0, i) + mode(40.0, i)).collect()
}

fn check(iteration: impl Iteration, end: f64) {
    let builder = Solver::large_ode(Heat, 0.0, solution(0.0), Sparsity::traced());
    let mut solver = builder.method(Hermite::<1>).iteration(iteration).build().unwrap();
    assert_eq!(count_allocations(|| solver.advance_to(end).unwrap()).1, 0);
    assert!(distance(solver.state(), &solution(end)) < 1e-5);
    assert!(solver.stats().steps < 60, "{:?}", solver.stats());
}

#[test]
fn sparse_problems_take_every_matrix() {
    check(ModifiedNewton::default(), 0.5);
    check(ModifiedNewton::exactly(4), 0.5);
    check(Newton::default(), 0.5);
    check(SimplifiedNewton::default(), 0.005);
}
