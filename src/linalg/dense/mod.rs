//! The layout that stores every entry, column by column.

mod cofactor;
mod null_space;
mod packed;
#[cfg(test)]
mod tests;

use core::marker::PhantomData;
use core::ops::Range;

use super::entry::Entry;
use super::layout::factor_set::FactorSet;
use super::layout::real_system::Direct;
use super::layout::{Layout, Position, StageMatrix};
use super::lu::{self, MOST_UNROLLED, Pivot, Rolled, Unroll};
use super::size::{Allocator, Computed, Const, Size};
use crate::error::Failure;
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::{Lanes, Real};
use null_space::null_projector;
use packed::Packed;

#[derive(Clone, Copy)]
pub struct Dense<Z>(pub Z);

/// A size, and how it keeps the factors of up to `S` dense matrices.
pub trait DenseSize: Size {
    type FactorSet<R: Real, const S: usize>: FactorSet<R, Dense<Self>>;
}

impl<const N: usize> DenseSize for Const<N> {
    type FactorSet<R: Real, const S: usize> = Packed<R, Self, S>;
}

impl<C: Computed> DenseSize for C {
    type FactorSet<R: Real, const S: usize> = Packed<R, Self, S>;
}

#[cfg(feature = "alloc")]
impl DenseSize for super::size::Dynamic {
    type FactorSet<R: Real, const S: usize> =
        super::layout::factor_set::Separate<R, Dense<Self>, S>;
}

/// Aligned so that no entry of a larger matrix straddles two cache lines.
#[derive(Clone)]
#[cfg_attr(target_feature = "avx512f", repr(C, align(64)))]
pub struct DenseFactors<R: Real, Z: Size, E: Entry<R>> {
    entries: Z::Square<E>,
    pivots: Z::Vector<Pivot<R, E::Lanes>>,
    exchanged: bool,
}

#[derive(Clone)]
pub struct DenseStageFactors<Z: Size, R: Real, const W: usize> {
    entries: Z::Square<[[R; W]; W]>,
    pivots: Z::Vector<[Pivot<R, R>; W]>,
    rhs: Z::Vector<[R; W]>,
    stages: Range<usize>,
}

/// How matrices of size `Z` with entries `E` are treated. Only vector lanes are worth the code
/// that unrolling takes; the single systems are what a microcontroller runs.
struct Treatment<R, Z, E>(PhantomData<(R, Z, E)>);

impl<R: Real, Z: Size, E: Entry<R>> Unroll for Treatment<R, Z, E> {
    const UNROLLED: usize = match Z::FIXED {
        Some(n @ ..=MOST_UNROLLED) if E::Lanes::COUNT > 1 => n,
        _ => 0,
    };
}

impl<R: Real, Z: Size, E: Entry<R>> Treatment<R, Z, E> {
    /// Whether the inverse is kept in place of the factors.
    const INVERTS: bool = matches!(Self::UNROLLED, 2 | 3);

    /// The inverse by way of LU, for a matrix that is unfit for cofactors.
    #[inline(never)]
    fn invert(matrix: &mut [E], pivots: &mut [Pivot<R, E::Lanes>]) -> Result<(), Failure> {
        let n = Self::UNROLLED;
        let mut factors = [E::zero(); 9];
        factors[..n * n].copy_from_slice(matrix);
        lu::factor::<R, E, Self>(&mut factors, n, pivots)?;
        for (k, column) in matrix.chunks_exact_mut(n).enumerate() {
            column.fill(E::zero());
            column[k] = E::one();
            lu::solve::<R, E, Self>(&factors, n, pivots, column);
        }
        Ok(())
    }

    /// Kept out of line, so that a solver holds one copy.
    #[inline(never)]
    fn solve(size: Z, factors: &DenseFactors<R, Z, E>, rhs: &mut [E]) {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let pivots = if factors.exchanged { &*factors.pivots } else { &[] };
                lu::solve::<R, E, Self>(&factors.entries, size.len(), pivots, rhs);
            },
        )
    }
}

impl<R: Real, Z: DenseSize> Layout<R> for Dense<Z> {
    type Size = Z;
    type Gaps = super::presence::Absent;
    type Values = Z::Square<R>;
    type Factors<E: Entry<R>> = DenseFactors<R, Z, E>;
    type FactorSet<const S: usize> = Z::FactorSet<R, S>;
    type RealSystem = Direct<DenseFactors<R, Z, R>>;
    type StageFactors<const W: usize> = DenseStageFactors<Z, R, W>;

    #[inline]
    fn size(&self) -> Z {
        self.0
    }

    #[inline]
    fn values(&self, allocator: &mut Allocator) -> Self::Values {
        self.0.square(R::ZERO, allocator)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn for_each_position(&self, mut visit: impl FnMut(Position)) {
        for column in 0..self.0.len() {
            Layout::<R>::for_each_in_colour(self, column, &mut visit);
        }
    }

    fn positions_in(&self, column: usize) -> impl Iterator<Item = Position> {
        let n = self.0.len();
        (0..n).map(move |row| Position { slot: column * n + row, row, column })
    }

    #[inline]
    fn colours(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn colour_of(&self, column: usize) -> usize {
        column
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn for_each_in_colour(&self, column: usize, mut visit: impl FnMut(Position)) {
        let n = self.0.len();
        for row in 0..n {
            visit(Position { slot: column * n + row, row, column });
        }
    }

    #[inline]
    fn setup_cost(&self) -> usize {
        1 + self.0.len() / 3
    }

    #[inline]
    fn factors<E: Entry<R>>(&self, allocator: &mut Allocator) -> Self::Factors<E> {
        DenseFactors {
            entries: self.0.square(E::zero(), allocator),
            pivots: self.0.vector(Pivot::at(0), allocator),
            exchanged: false,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn factor<E: Entry<R>>(
        &self,
        factors: &mut Self::Factors<E>,
        entry: impl Fn(Position) -> E,
    ) -> Result<(), Failure> {
        let entries = &mut *factors.entries;
        Layout::<R>::for_each_position(self, |at| entries[at.slot] = entry(at));
        let (n, pivots) = (self.0.len(), &mut *factors.pivots);
        if const { !Treatment::<R, Z, E>::INVERTS } {
            factors.exchanged = lu::factor::<R, E, Treatment<R, Z, E>>(entries, n, pivots)?;
        } else if !cofactor::invert(entries, n) {
            Treatment::<R, Z, E>::invert(entries, pivots)?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve<E: Entry<R>>(&self, factors: &mut Self::Factors<E>, rhs: &mut [E]) {
        if const { Treatment::<R, Z, E>::INVERTS } {
            cofactor::apply(&factors.entries, self.0.len(), rhs);
        } else {
            Treatment::<R, Z, E>::solve(self.0, factors, rhs);
        }
    }

    #[inline]
    fn dense_room<E: Entry<R>>(factors: &mut Self::Factors<E>) -> Option<&mut [E]> {
        Some(&mut factors.entries)
    }

    fn stage_factors<const W: usize>(
        &self,
        _: Option<usize>,
        allocator: &mut Allocator,
    ) -> Self::StageFactors<W> {
        // The stages are factorised as one matrix, whose rows are numbered in two bytes.
        if self.0.len().saturating_mul(W) > usize::from(u16::MAX) {
            allocator.refuse();
        }
        DenseStageFactors {
            entries: self.0.square([[R::ZERO; W]; W], allocator),
            pivots: self.0.vector([Pivot::at(0); W], allocator),
            rhs: self.0.vector([R::ZERO; W], allocator),
            stages: 0..0,
        }
    }

    fn factor_stages<const W: usize>(
        &self,
        factors: &mut Self::StageFactors<W>,
        matrix: &StageMatrix<'_, R, impl Fn(usize, Position) -> R, W>,
    ) -> Result<(), Failure> {
        let (n, stages) = (self.0.len(), matrix.stages.clone());
        let total = n * stages.len();
        let entries = factors.entries.as_flattened_mut().as_flattened_mut();
        for (block_column, j) in stages.clone().enumerate() {
            for (block_row, i) in stages.clone().enumerate() {
                Layout::<R>::for_each_position(self, |at| {
                    let (row, column) = (block_row * n + at.row, block_column * n + at.column);
                    entries[column * total + row] = matrix.entry(i, j, at);
                });
            }
        }
        factors.stages = stages;
        lu::factor::<R, R, Rolled>(entries, total, factors.pivots.as_flattened_mut()).map(drop)
    }

    fn solve_stages<const W: usize>(
        &self,
        factors: &mut Self::StageFactors<W>,
        rhs: &mut [[R; W]],
    ) {
        let (n, stages) = (self.0.len(), factors.stages.clone());
        let total = n * stages.len();
        let flat = factors.rhs.as_flattened_mut();
        let places = || stages.clone().flat_map(|stage| (0..n).map(move |row| (row, stage)));
        for (value, (row, stage)) in flat.iter_mut().zip(places()) {
            *value = rhs[row][stage];
        }
        let pivots = &factors.pivots.as_flattened()[..total];
        lu::solve::<R, R, Rolled>(
            factors.entries.as_flattened().as_flattened(),
            total,
            pivots,
            flat,
        );
        for (value, (row, stage)) in flat.iter().zip(places()) {
            rhs[row][stage] = *value;
        }
    }

    fn null_projector(&self, matrix: &mut [R], scratch: &mut [R]) -> usize {
        null_projector(matrix, self.0.len(), scratch)
    }

    #[inline]
    fn projected_entry(&self, left: &[R], projector: &[R], at: Position) -> R {
        let n = self.0.len();
        let column = &projector[at.column * n..][..n];
        // Only the columns of free variables are nonzero.
        if column[at.column] == R::ZERO {
            return R::ZERO;
        }
        (0..=at.column).map(|k| left[k * n + at.row] * column[k]).sum()
    }
}
