//! The part of a matrix that is still to be eliminated, linked by rows and by columns.

use crate::linalg::entry::Entry;
use crate::linalg::sparse_lu::{Columns, NONE};
use crate::scalar::Real;

/// There is no room for another entry.
#[derive(Debug)]
pub struct Full;

#[derive(Clone, Copy, Default)]
pub struct Link {
    row: u32,
    column: u32,
    next_in_row: u32,
    next_in_column: u32,
}

/// The row and the column of one number.
#[derive(Clone, Copy)]
pub struct Line {
    row_head: u32,
    column_head: u32,
    row_length: u32,
    /// The column's entries in algebraic rows, and in differential rows.
    column_lengths: [u32; 2],
    row_done: bool,
    column_done: bool,
    /// This column's entry in the row being worked on.
    scattered: u32,
    changed: bool,
    next_changed: u32,
}

impl Line {
    pub const EMPTY: Self = Self {
        row_head: NONE,
        column_head: NONE,
        row_length: 0,
        column_lengths: [0; 2],
        row_done: false,
        column_done: false,
        scattered: NONE,
        changed: false,
        next_changed: NONE,
    };
}

/// The empty positions that one lane's step would fill.
#[derive(Clone, Copy, Default)]
pub struct Fill {
    pub algebraic: u64,
    pub differential: u64,
    /// Those of `differential` that lie on the diagonal.
    pub diagonal: u64,
}

impl Fill {
    /// Theorem 1: a differential row stands for one per stage, and the identity is already there.
    pub fn in_full_matrix(self, stages: usize) -> u64 {
        self.algebraic + stages as u64 * self.differential - self.diagonal
    }
}

pub struct Active<'a, R, const L: usize> {
    /// The rows and columns before this one are differential.
    pub differential: usize,
    /// The entries of the pivot rows and columns so far.
    pub retired: usize,
    lines: &'a mut [Line],
    links: &'a mut [Link],
    values: &'a mut [[R; L]],
    free: u32,
    first_changed: u32,
}

impl<'a, R: Real, const L: usize> Active<'a, R, L> {
    pub fn new(
        differential: usize,
        lines: &'a mut [Line],
        links: &'a mut [Link],
        values: &'a mut [[R; L]],
    ) -> Self {
        lines.fill(Line::EMPTY);
        let mut free = NONE;
        for (at, link) in links.iter_mut().enumerate().take(NONE as usize).rev() {
            (link.next_in_row, free) = (free, at as u32);
        }
        Self { differential, retired: 0, lines, links, values, free, first_changed: NONE }
    }

    pub fn load(&mut self, matrix: &impl Columns<[R; L]>) -> Result<(), Full> {
        let mut fits = true;
        for column in 0..self.lines.len() {
            matrix
                .for_each_in(column, |row, value| fits &= self.insert(row, column, value).is_ok());
        }
        if fits { Ok(()) } else { Err(Full) }
    }

    pub fn has_row(&self, row: usize) -> bool {
        !self.lines[row].row_done
    }

    pub fn has_column(&self, column: usize) -> bool {
        !self.lines[column].column_done
    }

    pub fn column_length(&self, column: usize) -> u32 {
        self.lines[column].column_lengths.iter().sum()
    }

    /// A cursor for [`Self::next_in_column`].
    pub fn column(&self, column: usize) -> u32 {
        self.lines[column].column_head
    }

    pub fn next_in_column(&self, cursor: &mut u32) -> Option<(usize, [R; L])> {
        let (link, value) = (self.links.get(*cursor as usize)?, self.values[*cursor as usize]);
        *cursor = link.next_in_column;
        Some((link.row as usize, value))
    }

    /// The column and the place of the next entry of a row.
    fn next_in_row(&self, cursor: &mut u32) -> Option<(usize, usize)> {
        let (link, at) = (self.links.get(*cursor as usize)?, *cursor as usize);
        *cursor = link.next_in_row;
        Some((link.column as usize, at))
    }

    fn find(&self, row: usize, column: usize) -> Option<usize> {
        let mut cursor = self.lines[row].row_head;
        core::iter::from_fn(|| self.next_in_row(&mut cursor)).find(|e| e.0 == column).map(|e| e.1)
    }

    /// Stores a zero at a position that is empty.
    pub fn ensure(&mut self, row: usize, column: usize) -> Result<(), Full> {
        match self.find(row, column) {
            Some(_) => Ok(()),
            None => self.insert(row, column, [R::ZERO; L]).map(drop),
        }
    }

    fn insert(&mut self, row: usize, column: usize, value: [R; L]) -> Result<usize, Full> {
        let at = self.free;
        let link = self.links.get_mut(at as usize).ok_or(Full)?;
        self.free = link.next_in_row;
        *link = Link {
            row: row as u32,
            column: column as u32,
            next_in_row: core::mem::replace(&mut self.lines[row].row_head, at),
            next_in_column: core::mem::replace(&mut self.lines[column].column_head, at),
        };
        self.values[at as usize] = value;
        self.lines[row].row_length += 1;
        self.lines[column].column_lengths[usize::from(row < self.differential)] += 1;
        Ok(at as usize)
    }

    /// Frees an entry. Takes time in proportion to its distance from the heads of its lists.
    fn retire(&mut self, at: usize) {
        let Link { row, column, next_in_row, next_in_column } = self.links[at];
        let (row, column) = (row as usize, column as usize);
        let head = &mut self.lines[row].row_head;
        unlink(head, self.links, at, next_in_row, |link| &mut link.next_in_row);
        let head = &mut self.lines[column].column_head;
        unlink(head, self.links, at, next_in_column, |link| &mut link.next_in_column);
        self.lines[row].row_length -= 1;
        self.lines[column].column_lengths[usize::from(row < self.differential)] -= 1;
        self.links[at].next_in_row = core::mem::replace(&mut self.free, at as u32);
    }

    /// Records where each column meets `row`, or forgets it again.
    fn scatter(&mut self, row: usize, remember: bool) {
        let mut cursor = self.lines[row].row_head;
        while let Some((column, at)) = self.next_in_row(&mut cursor) {
            self.lines[column].scattered = if remember { at as u32 } else { NONE };
        }
    }

    /// One step of Gauss elimination on a stored position. Values change only if `numeric`.
    pub fn eliminate(&mut self, row: usize, column: usize, numeric: bool) -> Result<(), Full> {
        let pivot = self.find(row, column).filter(|_| numeric);
        let inverse = pivot.map_or([R::ZERO; L], |at| self.values[at].reciprocal());
        let [algebraic, differential] = self.lines[column].column_lengths;
        let entries = algebraic + differential + self.lines[row].row_length - 1;
        self.note_change(row);
        while let Some(&link) = self.links.get(self.lines[column].column_head as usize) {
            let at = self.lines[column].column_head as usize;
            let multiplier = self.values[at].product(inverse);
            self.retire(at);
            if link.row as usize != row {
                self.subtract_row(link.row as usize, multiplier, row, column)?;
                self.note_change(link.row as usize);
            }
        }
        while self.lines[row].row_head != NONE {
            self.retire(self.lines[row].row_head as usize);
        }
        (self.lines[row].row_done, self.lines[column].column_done) = (true, true);
        self.retired += entries as usize;
        Ok(())
    }

    fn subtract_row(
        &mut self,
        target: usize,
        multiplier: [R; L],
        source: usize,
        pivot_column: usize,
    ) -> Result<(), Full> {
        self.scatter(target, true);
        let mut cursor = self.lines[source].row_head;
        while let Some((column, from)) = self.next_in_row(&mut cursor) {
            if column != pivot_column {
                let at = match self.lines[column].scattered {
                    NONE => self.insert(target, column, [R::ZERO; L])?,
                    at => at as usize,
                };
                self.values[at] = self.values[at].eliminate(multiplier, self.values[from]);
            }
        }
        self.scatter(target, false);
        Ok(())
    }

    /// A score depends on the rows that meet its column, so those of this row's columns are stale.
    fn note_change(&mut self, row: usize) {
        let mut cursor = self.lines[row].row_head;
        while let Some((column, _)) = self.next_in_row(&mut cursor) {
            let line = &mut self.lines[column];
            if !line.changed {
                line.changed = true;
                line.next_changed = core::mem::replace(&mut self.first_changed, column as u32);
            }
        }
    }

    pub fn next_changed_column(&mut self) -> Option<usize> {
        let column = self.first_changed as usize;
        let line = self.lines.get_mut(column)?;
        (self.first_changed, line.changed) = (line.next_changed, false);
        Some(column)
    }

    /// Theorem 2: the most that one lane's step can fill in the full matrix.
    pub fn markowitz_bound(&self, row: usize, column: usize) -> u64 {
        let [algebraic, differential] = self.lines[column].column_lengths.map(u64::from);
        u64::from(self.lines[row].row_length - 1) * (algebraic + L as u64 * differential - 1)
    }

    pub fn fill(&mut self, row: usize, column: usize) -> Fill {
        let mut fill = Fill::default();
        self.scatter(row, true);
        let mut others = self.column(column);
        while let Some((other, _)) = self.next_in_column(&mut others) {
            let mut empty = u64::from(self.lines[row].row_length);
            let mut diagonal_empty = self.lines[other].scattered != NONE;
            let mut cursor = self.lines[other].row_head;
            while let Some((met, _)) = self.next_in_row(&mut cursor) {
                empty -= u64::from(self.lines[met].scattered != NONE);
                diagonal_empty &= met != other;
            }
            if other < self.differential {
                fill.differential += empty;
                fill.diagonal += u64::from(diagonal_empty);
            } else {
                fill.algebraic += empty;
            }
        }
        self.scatter(row, false);
        fill
    }
}

/// Takes the link `at`, which `after` follows, out of a list.
fn unlink(
    head: &mut u32,
    links: &mut [Link],
    at: usize,
    after: u32,
    next: fn(&mut Link) -> &mut u32,
) {
    let mut pointer = head;
    while *pointer as usize != at {
        let following = *pointer as usize;
        pointer = next(&mut links[following]);
    }
    *pointer = after;
}
