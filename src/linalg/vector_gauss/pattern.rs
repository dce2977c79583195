//! The sparsity pattern that the stages share.

use super::engine::{Engine, Shape};
use super::{Elimination, PivotStrategy, Progress, Storage, VectorGauss, VectorGaussError};
use crate::linalg::size::{Allocator, Size};
use crate::linalg::sparse_lu::{Columns, NONE};
use crate::scalar::Real;

/// The pattern of the Jacobian of (g, c) by (x, y), and the builder of a [`VectorGauss`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct StagePattern<'a> {
    pub(super) shape: Shape,
    pub(super) positions: &'a [(usize, usize)],
}

impl<'a> StagePattern<'a> {
    /// The `(row, column)` positions, in any order, that can be nonzero in any stage. Rows and
    /// columns below `differential` are those of g and x; the `algebraic` ones after, of c and y.
    pub fn new(differential: usize, algebraic: usize, positions: &'a [(usize, usize)]) -> Self {
        let (size, strategy) = (differential.saturating_add(algebraic), PivotStrategy::default());
        Self {
            shape: Shape { differential, size, strategy, elimination: Elimination::default() },
            positions,
        }
    }

    /// Chooses how pivots are ranked.
    pub fn strategy(mut self, strategy: PivotStrategy) -> Self {
        self.shape.strategy = strategy;
        self
    }

    /// Chooses the order of elimination.
    pub fn elimination(mut self, elimination: Elimination) -> Self {
        self.shape.elimination = elimination;
        self
    }

    /// Takes all the memory that the factors of `L` stages will use.
    ///
    /// # Errors
    /// If a position is invalid, the pattern does not fit the storage, or memory runs out.
    #[inline]
    pub fn build<R: Real, const L: usize, S: Storage>(
        self,
        storage: S,
    ) -> Result<VectorGauss<R, L, S>, VectorGaussError> {
        const { assert!(L > 0, "a Runge-Kutta method has at least one stage") };
        if self.shape.size >= NONE as usize / L || self.positions.len() >= NONE as usize {
            return Err(VectorGaussError::OutOfMemory);
        }
        let (size, capacities) = storage.extents::<R, L>(&self)?;
        let positions = self.linked(size, capacities[0], L)?;
        let allocator = &mut Allocator::default();
        let engine = Engine::new(self.shape, size, capacities, allocator);
        allocator.check().map_err(|_| VectorGaussError::OutOfMemory)?;
        Ok(VectorGauss { positions, engine, progress: Progress::Empty })
    }

    pub(super) fn linked<N: Size, C: Size>(
        &self,
        variables: N,
        capacity: C,
        stages: usize,
    ) -> Result<Positions<N, C>, VectorGaussError> {
        let (size, len) = (self.shape.size, self.positions.len());
        if size > variables.len() {
            return Err(VectorGaussError::Size { needed: size });
        }
        if let Some(index) =
            self.positions.iter().position(|&(row, column)| row.max(column) >= size)
        {
            return Err(VectorGaussError::Position { index });
        }
        if len > capacity.len() {
            return Err(VectorGaussError::Capacity { needed: self.shape.dense_capacity(stages) });
        }
        let allocator = &mut Allocator::default();
        let (heads, links) =
            (variables.vector(NONE, allocator), capacity.vector((0, NONE), allocator));
        allocator.check().map_err(|_| VectorGaussError::OutOfMemory)?;
        let mut linked = Positions::<N, C> { heads, links, len };
        for (index, &(row, column)) in self.positions.iter().enumerate() {
            if linked.column(column).any(|(stored, _)| stored == row) {
                return Err(VectorGaussError::Position { index });
            }
            linked.links[index] = (row as u32, linked.heads[column]);
            linked.heads[column] = index as u32;
        }
        Ok(linked)
    }
}

/// The user's positions, linked by column so that values are read where the user keeps them.
#[derive(Clone)]
pub struct Positions<N: Size, C: Size> {
    heads: N::Vector<u32>,
    /// The row of each position, and the next position in its column.
    links: C::Vector<(u32, u32)>,
    len: usize,
}

impl<N: Size, C: Size> Positions<N, C> {
    /// The row and the index of each position in a column.
    fn column(&self, column: usize) -> impl Iterator<Item = (usize, usize)> {
        let mut next = self.heads[column];
        core::iter::from_fn(move || {
            let (index, &(row, after)) = (next as usize, self.links.get(next as usize)?);
            next = after;
            Some((row as usize, index))
        })
    }

    pub fn with<E: Copy>(&self, values: &[E]) -> Result<impl Columns<E>, VectorGaussError> {
        if values.len() != self.len {
            return Err(VectorGaussError::Length { expected: self.len });
        }
        Ok(self.with_each(|index| values[index]))
    }

    pub fn with_each<E>(&self, value: impl Fn(usize) -> E) -> impl Columns<E> {
        (self, value)
    }
}

impl<N: Size, C: Size, E, F: Fn(usize) -> E> Columns<E> for (&Positions<N, C>, F) {
    #[inline]
    fn for_each_in(&self, column: usize, mut visit: impl FnMut(usize, E)) {
        self.0.column(column).for_each(|(row, index)| visit(row, self.1(index)));
    }
}
