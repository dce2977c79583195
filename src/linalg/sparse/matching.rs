//! Matchings of rows to columns, so that no pivot is a structural zero.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

#[cfg(feature = "alloc")]
use super::{memory::filled, pattern::Pattern};
use crate::linalg::size::{Allocator, Size};
use crate::linalg::sparse_lu::NONE;
#[cfg(feature = "alloc")]
use crate::{error::Cause, linalg::size::Dynamic};

/// The pivot row of each column of `M/h - J`.
///
/// Entries of M are matched first, since they dominate for short steps; then entries of J among the
/// rows and columns that are left, which completes an index-1 problem; then any entries. Columns
/// of a structurally singular matrix get the spare rows.
#[cfg(feature = "alloc")]
pub fn pivot_rows(mass: &Pattern, all: &Pattern) -> Result<Vec<u32>, Cause> {
    let (size, allocator) = (all.size(), &mut Allocator::default());
    let mut matching = Matching::new(Dynamic(size), allocator);
    allocator.check()?;
    matching.extend(mass, |_| true);
    let mut has_mass = filled(size, false)?;
    has_mass.iter_mut().zip(&matching.column_of).for_each(|(has, &column)| *has = column != NONE);
    matching.extend(all, |row| !has_mass[row]);
    matching.extend(all, |_| true);
    let spare = (0..size as u32).filter(|&row| matching.column_of[row as usize] == NONE);
    let unmatched = matching.row_of.iter_mut().filter(|row| **row == NONE);
    unmatched.zip(spare).for_each(|(row, spare)| *row = spare);
    Ok(matching.row_of)
}

pub struct Matching<Z: Size> {
    /// The partner of each column and of each row, or [`NONE`].
    pub row_of: Z::Vector<u32>,
    pub column_of: Z::Vector<u32>,
    /// For each row, the column from which the search came to it.
    reached_from: Z::Vector<u32>,
    queue: Z::Vector<u32>,
}

impl<Z: Size> Matching<Z> {
    pub fn new(size: Z, allocator: &mut Allocator) -> Self {
        let [row_of, column_of, reached_from, queue] =
            core::array::from_fn(|_| size.vector(NONE, allocator));
        Self { row_of, column_of, reached_from, queue }
    }

    /// As [`Self::complete`] on the `usable` rows of a pattern, with the diagonal first.
    #[cfg(feature = "alloc")]
    fn extend(&mut self, pattern: &Pattern, usable: impl Fn(usize) -> bool) {
        for k in 0..pattern.size() {
            let free = self.row_of[k] == NONE && self.column_of[k] == NONE;
            if free && usable(k) && pattern.slot(k, k).is_some() {
                (self.row_of[k], self.column_of[k]) = (k as u32, k as u32);
            }
        }
        self.complete(|column| pattern.rows(column).filter(|&row| usable(row)));
    }

    /// Matches as many more columns as can be, given the `rows` of each.
    pub fn complete<I: Iterator<Item = usize>>(&mut self, rows: impl Fn(usize) -> I) {
        self.reached_from.fill(NONE);
        for column in 0..self.row_of.len() {
            if self.row_of[column] == NONE {
                self.augment(column, &rows);
            }
        }
    }

    /// Whether some largest matching leaves this column without a row.
    pub fn can_be_left_out(&self, column: usize) -> bool {
        self.reached_from.get(self.row_of[column] as usize).is_none_or(|&from| from != NONE)
    }

    /// Searches breadth first for a free row. A failed search leaves its rows marked, since no
    /// later one can get through them.
    fn augment<I: Iterator<Item = usize>>(&mut self, start: usize, rows: impl Fn(usize) -> I) {
        self.queue[0] = start as u32;
        let (mut next, mut len) = (0, 1);
        while next < len {
            let column = self.queue[next];
            next += 1;
            for row in rows(column as usize) {
                if self.reached_from[row] != NONE {
                    continue;
                }
                self.reached_from[row] = column;
                if self.column_of[row] == NONE {
                    return self.flip_path(row as u32, len);
                }
                self.queue[len] = self.column_of[row];
                len += 1;
            }
        }
    }

    fn flip_path(&mut self, mut row: u32, searched: usize) {
        while row != NONE {
            let column = self.reached_from[row as usize];
            self.column_of[row as usize] = column;
            row = core::mem::replace(&mut self.row_of[column as usize], row);
        }
        for &column in &self.queue[..searched] {
            self.reached_from[self.row_of[column as usize] as usize] = NONE;
        }
    }
}
