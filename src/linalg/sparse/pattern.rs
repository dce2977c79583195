//! Square patterns and matrices, compressed by column.

use alloc::vec::Vec;
use core::ops::Range;

use super::memory::{collected, filled};
use crate::error::Cause;
use crate::scalar::Real;

/// The positions of a matrix, sorted by column and then by row. A slot is a place in that order.
#[derive(Clone, Debug)]
pub struct Pattern {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

impl Pattern {
    /// From `(row, column)` positions below `size`, in any order and with repeats.
    pub fn new(
        size: usize,
        positions: impl Iterator<Item = (usize, usize)>,
    ) -> Result<Self, Cause> {
        let mut keys =
            collected(positions.map(|(row, column)| (column as u64) << 32 | row as u64))?;
        keys.sort_unstable();
        keys.dedup();
        let mut starts = filled(size + 1, 0)?;
        keys.iter().for_each(|key| starts[(key >> 32) as usize + 1] += 1);
        (0..size).for_each(|column| starts[column + 1] += starts[column]);
        Ok(Self { starts, rows: collected(keys.iter().map(|&key| key as u32))? })
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn slots(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    #[inline]
    pub fn rows(&self, column: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.rows[self.slots(column)].iter().map(|&row| row as usize)
    }

    pub fn slot(&self, row: usize, column: usize) -> Option<usize> {
        let found = self.rows[self.slots(column)].binary_search(&(row as u32));
        found.ok().map(|offset| self.starts[column] + offset)
    }

    pub fn positions(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.size()).flat_map(|column| self.rows(column).map(move |row| (row, column)))
    }

    pub fn transposed(&self) -> Result<Self, Cause> {
        Self::new(self.size(), self.positions().map(|(row, column)| (column, row)))
    }
}

#[derive(Clone, Debug)]
pub struct Matrix<R> {
    pub pattern: Pattern,
    values: Vec<R>,
}

impl<R: Real> Matrix<R> {
    /// From `(row, column, value)` entries. Repeats add up, and zeros are left out.
    pub fn new(
        size: usize,
        entries: impl Iterator<Item = (usize, usize, R)> + Clone,
    ) -> Result<Self, Cause> {
        let entries = entries.filter(|entry| entry.2 != R::ZERO);
        let pattern = Pattern::new(size, entries.clone().map(|(row, column, _)| (row, column)))?;
        let mut values = filled(pattern.entries(), R::ZERO)?;
        for (row, column, value) in entries {
            if let Some(slot) = pattern.slot(row, column) {
                values[slot] += value;
            }
        }
        Ok(Self { pattern, values })
    }

    pub fn get(&self, row: usize, column: usize) -> R {
        self.pattern.slot(row, column).map_or(R::ZERO, |slot| self.values[slot])
    }

    #[inline]
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, R)> + Clone {
        self.pattern.rows(column).zip(self.values[self.pattern.slots(column)].iter().copied())
    }
}
