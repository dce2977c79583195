//! A sparse matrix by rows, in the order that puts the planned pivots on its diagonal.

use alloc::vec::Vec;

use crate::error::Cause;
use crate::linalg::sparse::memory::{copied, filled};
use crate::linalg::sparse::pattern::Pattern;
use crate::scalar::{Lanes, Real};

/// A residual within this many roundings of the terms of its row cannot be made smaller.
const ROUNDINGS: f32 = 8.0;

#[derive(Clone)]
pub struct RowMatrix<R> {
    /// "Column" k of this pattern is row `equations[k]` of the matrix.
    pub pattern: Pattern,
    pub equations: Vec<u32>,
    pub values: Vec<R>,
    /// The inverse of `equations`.
    places: Vec<u32>,
    cursors: Vec<usize>,
}

impl<R: Real> RowMatrix<R> {
    pub fn new(by_column: &Pattern, pivot_rows: &[u32]) -> Result<Self, Cause> {
        let size = by_column.size();
        let mut places = filled(size, 0)?;
        pivot_rows.iter().enumerate().for_each(|(k, &row)| places[row as usize] = k as u32);
        let pattern = by_column.transposed_to(|row| places[row] as usize)?.with_diagonal()?;
        Ok(Self {
            values: filled(pattern.entries(), R::ZERO)?,
            pattern,
            equations: copied(pivot_rows)?,
            places,
            cursors: filled(size, 0)?,
        })
    }

    /// Takes `(row, column, value)` entries of the pattern, by rising column.
    #[inline]
    pub fn load(&mut self, entries: impl Iterator<Item = (usize, usize, R)>) {
        let Self { pattern, values, places, cursors, .. } = self;
        cursors.iter_mut().enumerate().for_each(|(k, cursor)| *cursor = pattern.slots(k).start);
        let columns = pattern.indices();
        entries.for_each(|(row, column, value)| {
            let cursor = &mut cursors[places[row] as usize];
            // Places that the matrix lacks stay zero.
            while columns[*cursor] as usize != column {
                *cursor += 1;
            }
            values[*cursor] = value;
            *cursor += 1;
        });
    }

    pub fn get(&self, row: usize, column: usize) -> R {
        self.pattern.slot(column, self.places[row] as usize).map_or(R::ZERO, |at| self.values[at])
    }

    /// Each row's number, columns and values.
    #[inline]
    fn rows(&self) -> impl Iterator<Item = (usize, &[u32], &[R])> {
        self.pattern.all_slots().zip(&self.equations).map(|(slots, &row)| {
            (row as usize, &self.pattern.indices()[slots.clone()], &self.values[slots])
        })
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, R)> {
        self.rows().flat_map(|(row, columns, values)| {
            columns.iter().zip(values).map(move |(&column, &value)| (row, column as usize, value))
        })
    }

    /// `out = matrix · x`.
    pub fn multiply(&self, x: &[R], out: &mut [R]) {
        for (row, columns, values) in self.rows() {
            out[row] = -remainder(R::ZERO, (columns, values), |column| x[column]);
        }
    }

    /// Clears each `residual` of `x` that is no more than the rounding of the product.
    pub fn clear_rounding(&self, x: &[R], residuals: &mut [R]) {
        for (row, columns, values) in self.rows() {
            let terms =
                columns.iter().zip(values).map(|(&j, &value)| (value * x[j as usize]).abs());
            if residuals[row].abs() < terms.sum::<R>() * R::EPSILON * R::from_f32(ROUNDINGS) {
                residuals[row] = R::ZERO;
            }
        }
    }
}

/// `from` less the product of a row with `x`, whose last term is taken last.
///
/// The rows of a grid are so short that a loop over one costs more than its arithmetic.
#[inline(always)]
pub fn remainder<R: Real>(from: R, (columns, values): (&[u32], &[R]), x: impl Fn(usize) -> R) -> R {
    let subtract =
        |sum: R, (&column, &value): (&u32, &R)| sum.minus_product(value, x(column as usize));
    macro_rules! unrolled {
        ($($len:literal)*) => {
            match columns.len() {
                $($len => columns[..$len].iter().zip(&values[..$len]).fold(from, subtract),)*
                _ => columns.iter().zip(values).fold(from, subtract),
            }
        };
    }
    unrolled!(0 1 2 3 4 5 6 7)
}
