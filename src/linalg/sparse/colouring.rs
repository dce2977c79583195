//! Groups of columns that share no row (Curtis, Powell and Reid, 1974).

use alloc::vec::Vec;

use super::memory::{collected, filled};
use super::pattern::Pattern;
use crate::error::Cause;

#[derive(Clone)]
pub struct Colouring {
    pub colour_of: Vec<u32>,
    pub count: usize,
    /// "Column" c of this pattern lists the columns of colour c.
    pub members: Pattern,
}

impl Colouring {
    /// Gives each column in turn the lowest colour that is free, which is optimal for a band.
    pub fn new(pattern: &Pattern, by_row: &Pattern) -> Result<Self, Cause> {
        let size = pattern.size();
        if (0..size).any(|row| by_row.rows(row).len() == size) {
            return Self::of(collected(0..size as u32)?);
        }
        let (mut colour_of, mut barred_for) = (filled(size, 0)?, filled(size, usize::MAX)?);
        for column in 0..size {
            for row in pattern.rows(column) {
                for earlier in by_row.rows(row).take_while(|&other| other < column) {
                    barred_for[colour_of[earlier] as usize] = column;
                }
            }
            colour_of[column] = barred_for.iter().take_while(|&&by| by == column).count() as u32;
        }
        Self::of(colour_of)
    }

    pub(super) fn of(colour_of: Vec<u32>) -> Result<Self, Cause> {
        let members = colour_of.iter().map(|&colour| colour as usize).enumerate();
        let count = colour_of.iter().max().map_or(0, |&last| last as usize + 1);
        Ok(Self { members: Pattern::new(colour_of.len(), members)?, colour_of, count })
    }
}
