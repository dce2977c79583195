//! Linear systems with one real matrix, which a layout may solve by factors or by iteration.

use super::{Layout, Position};
use crate::error::Failure;
use crate::linalg::size::Allocator;
use crate::scalar::Real;

/// When an iterative solve may stop: once the largest residual, each times the weight of its row,
/// is below `absolute`, or below `relative` times that of the right-hand side.
#[derive(Clone, Copy)]
pub struct Accuracy<'a, R> {
    pub weights: &'a [R],
    pub absolute: R,
    pub relative: R,
}

/// Work that the solver's statistics are yet to count.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub iterations: u64,
    pub allocations: u64,
}

/// A real matrix of the layout `L`, and the means to solve with it.
pub trait RealSystem<R: Real, L: Layout<R>>: Clone {
    fn new(layout: &L, allocator: &mut Allocator) -> Self;

    /// Takes the matrix of the given entries, and factorises it in full or in part. `shift` is σ if
    /// it is the σ M - J of a step.
    fn prepare(
        &mut self,
        layout: &L,
        shift: Option<R>,
        entry: impl Fn(Position) -> R,
    ) -> Result<(), Failure>;

    /// Overwrites `rhs` with the solution. `drift(x, out)` adds to `out` the product of x with what
    /// the matrix has changed by since it was prepared. Only an iteration allows for that.
    fn solve(
        &mut self,
        layout: &L,
        rhs: &mut [R],
        accuracy: Accuracy<'_, R>,
        drift: impl Fn(&[R], &mut [R]),
    ) -> Result<(), Failure>;

    /// Whether solves are iterative just now. Any call above may change that.
    #[inline]
    fn iterates(&self) -> bool {
        false
    }

    /// Forgets how well iteration has done.
    #[inline]
    fn restart(&mut self) {}

    /// The work since the last call.
    #[inline]
    fn take_tally(&mut self) -> Tally {
        Tally::default()
    }
}

/// Always by the layout's factors.
#[derive(Clone)]
pub struct Direct<F>(F);

impl<R: Real, F: Clone, L: Layout<R, Factors<R> = F>> RealSystem<R, L> for Direct<F> {
    #[inline]
    fn new(layout: &L, allocator: &mut Allocator) -> Self {
        Self(layout.factors::<R>(allocator))
    }

    #[inline]
    fn prepare(
        &mut self,
        layout: &L,
        _: Option<R>,
        entry: impl Fn(Position) -> R,
    ) -> Result<(), Failure> {
        layout.factor(&mut self.0, entry)
    }

    #[inline]
    fn solve(
        &mut self,
        layout: &L,
        rhs: &mut [R],
        _: Accuracy<'_, R>,
        _: impl Fn(&[R], &mut [R]),
    ) -> Result<(), Failure> {
        layout.solve(&mut self.0, rhs);
        Ok(())
    }
}
