//! The hard models with iterative solves, which a preconditioner brings on at any size.

use collocate::linalg::Preconditioner;
use collocate::prelude::*;
use collocate::problem::{LargeOdeProblem, LargeSemiExplicitProblem};
use collocate::{Builder, Failure};

use crate::models::{Model, Rates};

pub struct Large(Model);

fn pair<T: Copy>(values: &[T]) -> [T; 2] {
    [values[0], values[1]]
}

impl LargeOde for Large {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        out.copy_from_slice(&self.0.rhs(t, &pair(x)));
    }
}

impl LargeSemiExplicit for Large {
    fn rhs<T: Scalar>(&self, _: T, _: &[T], rates: &[T], out: &mut [T]) {
        out.copy_from_slice(rates);
    }
    fn constraint<T: Scalar>(&self, t: T, x: &[T], rates: &[T], out: &mut [T]) {
        out.copy_from_slice(&Rates(self.0).constraint(t, &pair(x), &pair(rates)));
    }
}

/// Forward substitution with the lower triangle.
#[derive(Clone, Default)]
struct GaussSeidel([[f64; 4]; 4]);

impl Preconditioner for GaussSeidel {
    fn prepare(
        &mut self,
        _: f64,
        entries: &mut dyn Iterator<Item = (usize, usize, f64)>,
    ) -> Result<(), Failure> {
        entries.for_each(|(row, column, value)| self.0[row][column] = value);
        Ok(())
    }

    fn apply(&mut self, residual: &[f64], out: &mut [f64]) {
        for (i, row) in self.0[..out.len()].iter().enumerate() {
            out[i] = (residual[i] - (0..i).map(|j| row[j] * out[j]).sum::<f64>()) / row[i];
        }
    }
}

fn sparsity() -> Sparsity {
    Sparsity::automatic().preconditioner(GaussSeidel::default())
}

pub fn iterative_ode(model: Model, start: [f64; 2]) -> Builder<LargeOdeProblem<Large>> {
    Solver::large_ode(Large(model), 0.0, start, sparsity())
}

pub fn iterative_dae(model: Model, start: [f64; 2]) -> Builder<LargeSemiExplicitProblem<Large>> {
    Solver::large_semi_explicit(Large(model), 0.0, start, [0.0; 2], sparsity())
}
