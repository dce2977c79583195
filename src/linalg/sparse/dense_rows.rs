//! The few rows that would each force a colour on every one of their columns.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::colouring::Colouring;
use super::memory::{collected, filled};
use super::pattern::Pattern;
use crate::error::Cause;

/// No more rows are set apart, since the colouring of the whole pattern may be so many times too large.
pub const MOST_DENSE_ROWS: usize = 64;
/// The price of a reverse pass in forward ones. It is set high, since its tape takes much memory.
const REVERSE_PASS: usize = 100;

/// Rows that a reverse pass differentiates, and the colours that the others need.
#[derive(Clone)]
pub struct DenseRows {
    /// In ascending order.
    pub rows: Vec<usize>,
    pub colouring: Colouring,
}

impl DenseRows {
    /// Sets the longest rows apart, if that saves more colours than it costs.
    pub fn new(pattern: &Pattern, by_row: &Pattern) -> Result<Option<Self>, Cause> {
        let (size, len) = (pattern.size(), |row: usize| by_row.rows(row).len());
        let mut rows = collected((0..size).filter(|&row| len(row) > REVERSE_PASS))?;
        rows.sort_unstable_by_key(|&row| (Reverse(len(row)), row));
        let longest_left = |count: usize| rows.get(count).map_or(0, |&row| len(row));
        let cost = |&count: &usize| longest_left(count) + if count > 0 { REVERSE_PASS } else { 0 };
        match (0..=rows.len().min(MOST_DENSE_ROWS)).min_by_key(cost) {
            None | Some(0) => return Ok(None),
            Some(count) => rows.truncate(count),
        }
        rows.sort_unstable();
        let others = pattern.positions().filter(|(row, _)| rows.binary_search(row).is_err());
        let others = Pattern::new(size, others)?;
        Ok(Some(Self { colouring: Colouring::new(&others, &others.transposed()?)?, rows }))
    }

    /// What a Jacobian costs, in forward passes.
    pub fn passes(&self) -> usize {
        self.colouring.count + REVERSE_PASS
    }

    /// A colouring of all rows, in linear time: each column of a dense row gets a colour of its own.
    pub fn whole_colouring(&self, by_row: &Pattern) -> Result<Colouring, Cause> {
        let size = by_row.size();
        let mut alone = filled(size, false)?;
        self.rows.iter().flat_map(|&row| by_row.rows(row)).for_each(|column| alone[column] = true);
        let (mut renamed, mut count) = (filled(size, None)?, 0..);
        Colouring::of(collected((0..size).filter_map(|column| {
            let shared = &mut renamed[self.colouring.colour_of[column] as usize];
            if !alone[column] && shared.is_none() {
                *shared = count.next();
            }
            if alone[column] { count.next() } else { *shared }
        }))?)
    }
}
