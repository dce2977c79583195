//! The storage seam: which entries of a square matrix are kept, and how it is factorised.

pub(crate) mod factor_set;
pub mod real_system;

use core::ops::Range;

use super::entry::Entry;
use super::presence::Presence;
use super::size::{Allocator, Buffer, Size};
use crate::error::{Cause, Failure};
use crate::scalar::Real;
use factor_set::FactorSet;
use real_system::RealSystem;

/// A stored position of a matrix. `slot` indexes [`Layout::Values`].
#[derive(Clone, Copy)]
pub struct Position {
    pub slot: usize,
    pub row: usize,
    pub column: usize,
}

/// What kind of linear algebra suits a pattern, if the choice is left to the solver.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Regime {
    /// Any method, by factors.
    Ordinary,
    /// The matrix is large, but its factors have little fill.
    Band,
    /// Factors are dear. There should be one real matrix, and its solves start as iterative ones.
    Grid,
}

/// What a solver needs of its layout.
#[derive(Clone, Copy)]
pub struct Needs {
    /// Whether its method can make do with one [`RealSystem`].
    pub one_real_matrix: bool,
    /// Whether it eliminates by [`Layout::planned_pivot`] all the same.
    pub pivots: bool,
}

/// The positions shared by a problem's Jacobian, its mass matrix and the matrices made of them.
/// The diagonal is always among them.
pub trait Layout<R: Real>: Clone {
    type Size: Size;
    /// Whether some positions are left out.
    type Gaps: Presence;
    /// One real per stored position.
    type Values: Buffer<R>;
    type Factors<E: Entry<R>>: Clone;
    type FactorSet<const S: usize>: FactorSet<R, Self>;
    type RealSystem: RealSystem<R, Self>;
    /// The factors of a [`StageMatrix`] of up to `W` stages.
    type StageFactors<const W: usize>: Clone;

    fn size(&self) -> Self::Size;
    /// A zero matrix.
    fn values(&self, allocator: &mut Allocator) -> Self::Values;
    fn for_each_position(&self, visit: impl FnMut(Position));
    fn positions_in(&self, column: usize) -> impl Iterator<Item = Position>;
    fn contains(&self, _row: usize, _column: usize) -> bool {
        true
    }

    /// The slot of the position across the diagonal, if that is stored.
    fn mirrored(&self, at: Position) -> Option<usize> {
        Some(at.row * self.size().len() + at.column)
    }

    /// Whether [`Layout::widened`] is allowed.
    fn may_grow(&self) -> bool {
        false
    }
    /// The same layout with more `(row, column)` positions: of the Jacobian, and of a varying mass.
    fn widened(&self, _positions: [&[(usize, usize)]; 2]) -> Result<Self, Cause> {
        Ok(self.clone())
    }

    fn regime(&self) -> Regime {
        Regime::Ordinary
    }
    /// Settles the regime, before anything is made from the layout.
    #[inline]
    fn plan(&mut self, _needs: Needs) -> Result<(), Cause> {
        Ok(())
    }
    /// Whether the planned pivots keep the factors sparse. Those of a large grid are not worth finding.
    #[inline]
    fn is_ordered(&self) -> bool {
        true
    }

    /// Columns of one colour share no row, so one dual evaluation yields them all.
    fn colours(&self) -> usize;
    fn colour_of(&self, column: usize) -> usize;
    fn for_each_in_colour(&self, colour: usize, visit: impl FnMut(Position));

    /// The rows that a reverse pass takes, so that the others need few colours.
    #[cfg(feature = "std")]
    fn dense_rows(&self) -> Option<&super::sparse::dense_rows::DenseRows> {
        None
    }

    /// What a Jacobian costs, in evaluations on dual numbers.
    #[inline]
    fn passes(&self) -> usize {
        self.colours()
    }

    /// Roughly how many solves one Jacobian and one factorisation cost.
    fn setup_cost(&self) -> usize;

    /// The row and the column of a pivot, in an order that keeps the factors sparse.
    fn planned_pivot(&self, step: usize) -> (usize, usize) {
        (step, step)
    }
    /// The entries of the factors with those pivots.
    fn planned_entries(&self) -> usize {
        self.size().len().saturating_mul(self.size().len())
    }

    fn factors<E: Entry<R>>(&self, allocator: &mut Allocator) -> Self::Factors<E>;
    /// Factorises the matrix of the given entries. Never allocates.
    fn factor<E: Entry<R>>(
        &self,
        factors: &mut Self::Factors<E>,
        entry: impl Fn(Position) -> E,
    ) -> Result<(), Failure>;
    /// Overwrites `rhs` with the solution. The factors are mutable only for their scratch space.
    fn solve<E: Entry<R>>(&self, factors: &mut Self::Factors<E>, rhs: &mut [E]);

    /// The n² entries of dense factors, for a caller that fills them in a way of its own.
    #[inline]
    fn dense_room<E: Entry<R>>(_factors: &mut Self::Factors<E>) -> Option<&mut [E]> {
        None
    }

    /// As [`Layout::solve`], for `rows` that hold the entries in another form. A layout may convert
    /// them as it goes, or all at once into `scratch`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve_through<E: Entry<R>, T>(
        &self,
        factors: &mut Self::Factors<E>,
        (rows, scratch): (&mut [T], &mut [E]),
        read: impl Fn(&T) -> E,
        write: impl Fn(&mut T, E),
    ) {
        for (entry, row) in scratch.iter_mut().zip(&*rows) {
            *entry = read(row);
        }
        self.solve(factors, scratch);
        for (row, &entry) in rows.iter_mut().zip(&*scratch) {
            write(row, entry);
        }
    }

    /// `differential` is the number of leading rows with a unit mass, if the others have none.
    fn stage_factors<const W: usize>(
        &self,
        differential: Option<usize>,
        allocator: &mut Allocator,
    ) -> Self::StageFactors<W>;
    fn factor_stages<const W: usize>(
        &self,
        factors: &mut Self::StageFactors<W>,
        matrix: &StageMatrix<'_, R, impl Fn(usize, Position) -> R, W>,
    ) -> Result<(), Failure>;
    /// Overwrites `rhs[component][stage]` with the solution, for the stages last factorised.
    fn solve_stages<const W: usize>(&self, factors: &mut Self::StageFactors<W>, rhs: &mut [[R; W]]);

    /// Overwrites `matrix` with a projector onto its null space, and returns that space's
    /// dimension. `scratch` has one place per column.
    fn null_projector(&self, matrix: &mut [R], scratch: &mut [R]) -> usize;
    /// An entry of `left · projector`, for a projector from [`Layout::null_projector`].
    fn projected_entry(&self, left: &[R], projector: &[R], at: Position) -> R;

    /// `out += factor · matrix · x`.
    #[inline]
    fn add_product(&self, factor: R, matrix: &[R], x: &[R], out: &mut [R]) {
        self.for_each_position(|at| out[at.row] += factor * matrix[at.slot] * x[at.column]);
    }
}

/// The Newton matrix of coupled stages that each have their own Jacobian J and mass matrix E.
///
/// Block (i, j) is `mass_weights[j][i] E_i - jacobian_weights[j][i] J_j`. For a nonsingular
/// Butcher matrix A the weights are (hA)⁻¹ and I; for a singular one, I/h and A.
pub struct StageMatrix<'a, R, M, const W: usize> {
    pub stages: Range<usize>,
    pub mass_weights: [[R; W]; W],
    pub jacobian_weights: [[R; W]; W],
    pub jacobians: [&'a [R]; W],
    /// The entry of a stage's mass matrix.
    pub mass: M,
    /// Whether the Jacobians differ from those last factorised, rather than the weights alone.
    pub new_jacobians: bool,
}

impl<R: Real, M: Fn(usize, Position) -> R, const W: usize> StageMatrix<'_, R, M, W> {
    /// The entry of block (`i`, `j`).
    #[inline]
    pub fn entry(&self, i: usize, j: usize, at: Position) -> R {
        self.mass_weights[j][i] * (self.mass)(i, at)
            - self.jacobian_weights[j][i] * self.jacobians[j][at.slot]
    }
}
