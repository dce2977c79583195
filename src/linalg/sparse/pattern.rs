//! Square patterns and matrices, compressed by column.

use alloc::vec::Vec;
use core::ops::Range;

use super::memory::{collected, copied, filled};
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
        positions: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<Self, Cause> {
        let Self { mut starts, mut rows } = Self::by_column(size, positions)?;
        let mut len = 0;
        for column in 0..size {
            let slots = starts[column]..starts[column + 1];
            rows[slots.clone()].sort_unstable();
            starts[column] = len;
            for at in slots {
                if len == starts[column] || rows[len - 1] != rows[at] {
                    (rows[len], len) = (rows[at], len + 1);
                }
            }
        }
        starts[size] = len;
        let rows = if len < rows.len() { collected(rows[..len].iter().copied())? } else { rows };
        Ok(Self { starts, rows })
    }

    /// A counting sort, which leaves the rows of each column as they came.
    fn by_column(
        size: usize,
        positions: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<Self, Cause> {
        let mut starts = filled(size + 1, 0)?;
        positions.clone().for_each(|(_, column)| starts[column + 1] += 1);
        // Each count becomes the start of its column, and moves on to the end as that fills.
        let mut total = 0;
        starts.iter_mut().for_each(|start| total += core::mem::replace(start, total));
        let mut rows = filled(total, 0)?;
        positions.for_each(|(row, column)| {
            rows[starts[column + 1]] = row as u32;
            starts[column + 1] += 1;
        });
        Ok(Self { starts, rows })
    }

    /// The same with more positions. It is a plain copy if there is nothing new among them.
    pub fn with(&self, more: impl Iterator<Item = (usize, usize)> + Clone) -> Result<Self, Cause> {
        match more.clone().all(|(row, column)| self.slot(row, column).is_some()) {
            true => self.copied(),
            false => Self::new(self.size(), self.positions().chain(more)),
        }
    }

    pub fn with_diagonal(self) -> Result<Self, Cause> {
        let missing = collected((0..self.size()).filter(|&k| self.slot(k, k).is_none()))?;
        if missing.is_empty() { Ok(self) } else { self.with(missing.iter().map(|&k| (k, k))) }
    }

    /// A clone for which a lack of memory is an error.
    pub fn copied(&self) -> Result<Self, Cause> {
        Ok(Self { starts: copied(&self.starts)?, rows: copied(&self.rows)? })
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

    /// Those of each column in turn.
    #[inline]
    pub fn all_slots(&self) -> impl ExactSizeIterator<Item = Range<usize>> + DoubleEndedIterator {
        self.starts.iter().zip(&self.starts[1..]).map(|(&start, &end)| start..end)
    }

    /// The row of each slot.
    #[inline]
    pub fn indices(&self) -> &[u32] {
        &self.rows
    }

    #[inline]
    pub fn rows(&self, column: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.rows[self.slots(column)].iter().map(|&row| row as usize)
    }

    #[inline]
    pub fn slot(&self, row: usize, column: usize) -> Option<usize> {
        let found = self.rows[self.slots(column)].binary_search(&(row as u32));
        found.ok().map(|offset| self.starts[column] + offset)
    }

    pub fn positions(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.size()).flat_map(|column| self.rows(column).map(move |row| (row, column)))
    }

    pub fn transposed(&self) -> Result<Self, Cause> {
        self.transposed_to(|row| row)
    }

    /// The transpose, with each row as the column that the permutation `place` gives it.
    pub fn transposed_to(&self, place: impl Fn(usize) -> usize + Copy) -> Result<Self, Cause> {
        Self::by_column(
            self.size(),
            self.positions().map(move |(row, column)| (column, place(row))),
        )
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

    pub fn copied(&self) -> Result<Self, Cause> {
        Ok(Self { pattern: self.pattern.copied()?, values: copied(&self.values)? })
    }

    pub fn get(&self, row: usize, column: usize) -> R {
        self.pattern.slot(row, column).map_or(R::ZERO, |slot| self.values[slot])
    }

    #[inline]
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, R)> + Clone {
        self.pattern.rows(column).zip(self.values[self.pattern.slots(column)].iter().copied())
    }
}
