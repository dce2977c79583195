//! Iterative solves: BiCGSTAB, with an incomplete LU or the user's preconditioner.
//!
//! The Krylov solvers of other crates allocate as they solve, or know only their own number types.

mod band;
mod bicgstab;
mod incomplete;
mod preconditioner;
mod rows;

pub use band::BandLu;
pub use bicgstab::Effort;
pub use preconditioner::{Custom, Preconditioner};

use super::pattern::Pattern;
use crate::error::{Cause, Failure};
use crate::linalg::layout::Position;
use crate::linalg::layout::real_system::Accuracy;
use crate::scalar::Real;
use bicgstab::{BiCgStab, Operator};
use incomplete::IncompleteLu;
use rows::RowMatrix;

#[derive(Clone)]
pub struct Iterative<R> {
    matrix: RowMatrix<R>,
    incomplete: IncompleteLu<R>,
    custom: Option<Custom<R>>,
    /// Whether that was prepared for the current matrix, in place of the incomplete factors.
    uses_custom: bool,
    krylov: BiCgStab<R>,
}

impl<R: Real> Iterative<R> {
    /// For matrices of this pattern, whose column k has its pivot in row `pivot_rows[k]`.
    pub fn new(
        pattern: &Pattern,
        pivot_rows: &[u32],
        custom: Option<Custom<R>>,
    ) -> Result<Self, Cause> {
        let matrix = RowMatrix::new(pattern, pivot_rows)?;
        let (incomplete, krylov) = (IncompleteLu::new(&matrix)?, BiCgStab::new(pattern.size())?);
        Ok(Self { matrix, incomplete, custom, uses_custom: false, krylov })
    }

    /// Takes the entries of the pattern's `positions`, which come column by column.
    pub fn load(
        &mut self,
        positions: impl Iterator<Item = Position>,
        entry: impl Fn(Position) -> R,
    ) {
        self.matrix.load(positions.map(|at| (at.row, at.column, entry(at))));
    }

    /// An entry that was loaded.
    pub fn entry(&self, at: Position) -> R {
        self.matrix.get(at.row, at.column)
    }

    /// Makes the preconditioner. The user's serves only the σ M - J of a step, with σ the `shift`.
    pub fn precondition(&mut self, shift: Option<R>) -> Result<(), Failure> {
        let custom = self.custom.as_mut().zip(shift);
        self.uses_custom = custom.is_some();
        match custom {
            Some((custom, shift)) => custom.prepare(shift, &mut self.matrix.entries()),
            None => self.incomplete.factor(&self.matrix),
        }
    }

    /// See [`RealSystem::solve`](crate::linalg::layout::real_system::RealSystem::solve). It gives up after
    /// `most` iterations, and then leaves `rhs` as it was.
    pub fn solve(
        &mut self,
        rhs: &mut [R],
        accuracy: Accuracy<'_, R>,
        drift: &dyn Fn(&[R], &mut [R]),
        most: u32,
    ) -> Effort {
        let Self { matrix, incomplete, custom, uses_custom, krylov } = self;
        let custom = custom.as_mut().filter(|_| *uses_custom);
        krylov.solve(&mut Preconditioned { matrix, incomplete, custom, drift }, rhs, accuracy, most)
    }
}

struct Preconditioned<'a, R> {
    matrix: &'a RowMatrix<R>,
    incomplete: &'a IncompleteLu<R>,
    custom: Option<&'a mut Custom<R>>,
    drift: &'a dyn Fn(&[R], &mut [R]),
}

impl<R: Real> Operator<R> for Preconditioned<'_, R> {
    fn apply(&mut self, residual: &[R], direction: &mut [R], product: &mut [R]) {
        match &mut self.custom {
            Some(custom) => custom.apply(residual, direction),
            None => self.incomplete.solve(self.matrix, residual, direction),
        }
        self.matrix.multiply(direction, product);
        (self.drift)(direction, product);
    }

    fn residual(&self, x: &[R], rhs: &[R], out: &mut [R]) {
        self.matrix.multiply(x, out);
        (self.drift)(x, out);
        out.iter_mut().zip(rhs).for_each(|(out, &rhs)| *out = rhs - *out);
        self.matrix.clear_rounding(x, out);
    }
}
