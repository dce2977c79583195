//! A row for each column's pivot, so that none is a structural zero.

use alloc::vec::Vec;

use super::lu::NONE;
use super::memory::filled;
use super::pattern::Pattern;
use crate::error::Cause;

/// The pivot row of each column of `M/h - J`.
///
/// Entries of M are matched first, since they dominate for short steps; then entries of J among the
/// rows and columns that are left, which completes an index-1 problem; then any entries. Columns
/// of a structurally singular matrix get the spare rows.
pub fn pivot_rows(mass: &Pattern, all: &Pattern) -> Result<Vec<u32>, Cause> {
    let size = all.size();
    let mut matching = Matching {
        row_of: filled(size, NONE)?,
        column_of: filled(size, NONE)?,
        reached_from: filled(size, NONE)?,
        queue: filled(size + 1, 0)?,
    };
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

struct Matching {
    row_of: Vec<u32>,
    column_of: Vec<u32>,
    /// For each row, the column from which the search came to it.
    reached_from: Vec<u32>,
    queue: Vec<u32>,
}

impl Matching {
    fn extend(&mut self, pattern: &Pattern, usable: impl Fn(usize) -> bool) {
        for k in 0..pattern.size() {
            let free = self.row_of[k] == NONE && self.column_of[k] == NONE;
            if free && usable(k) && pattern.slot(k, k).is_some() {
                (self.row_of[k], self.column_of[k]) = (k as u32, k as u32);
            }
        }
        self.reached_from.fill(NONE);
        for column in 0..pattern.size() {
            if self.row_of[column] == NONE {
                self.augment(pattern, column, &usable);
            }
        }
    }

    /// Searches breadth first for a free row. A failed search leaves its rows marked, since no
    /// later one can get through them.
    fn augment(&mut self, pattern: &Pattern, start: usize, usable: impl Fn(usize) -> bool) {
        self.queue[0] = start as u32;
        let (mut next, mut len) = (0, 1);
        while next < len {
            let column = self.queue[next];
            next += 1;
            for row in pattern.rows(column as usize) {
                if self.reached_from[row] != NONE || !usable(row) {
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
