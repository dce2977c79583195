//! The LU factors that keep to the pattern of their matrix: ILU(0) (Meijerink and van der Vorst, 1977).
//!
//! Most of the fill that is dropped goes to the pivot of its row (Gustafsson, 1978). The factors are
//! then nearly exact for smooth vectors, and the corrections of a diffusion are smooth.

use alloc::vec::Vec;
use core::ops::Range;

use super::rows::{RowMatrix, remainder};
use crate::error::{Cause, Failure};
use crate::linalg::sparse::memory::{collected, filled};
use crate::linalg::sparse_lu::NONE;
use crate::scalar::{Lanes, Real};

/// The share of the dropped fill that goes to the pivot. All of it would magnify rough vectors
/// without bound as the diffusion gets stiffer.
const COMPENSATION: f32 = 0.995;
/// A pivot that cancels to this many roundings of its entry is taken for zero.
const ROUNDINGS: f32 = 64.0;
/// A row of U this many times longer than the row that it updates is searched and not run through,
/// which keeps the cost of a few dense rows linear.
const FAR_LONGER: usize = 16;

/// L has a unit diagonal. U is stored as the reciprocal of each pivot, and its row times that.
#[derive(Clone)]
pub struct IncompleteLu<R> {
    values: Vec<R>,
    /// Where each pivot is in its row.
    pivots: Vec<u32>,
    /// The same for each column of the row being eliminated, or [`NONE`].
    offsets: Vec<u32>,
}

impl<R: Real> IncompleteLu<R> {
    pub fn new(RowMatrix { pattern, .. }: &RowMatrix<R>) -> Result<Self, Cause> {
        let before_pivot = |k| pattern.rows(k).take_while(|&column| column < k).count() as u32;
        Ok(Self {
            values: filled(pattern.entries(), R::ZERO)?,
            pivots: collected((0..pattern.size()).map(before_pivot))?,
            offsets: filled(pattern.size(), NONE)?,
        })
    }

    pub fn factor(&mut self, matrix: &RowMatrix<R>) -> Result<(), Failure> {
        self.values.copy_from_slice(&matrix.values);
        for (k, slots) in matrix.pattern.all_slots().enumerate() {
            let dropped = self.eliminate(matrix, k, slots.clone());
            let at = slots.start + self.pivots[k] as usize;
            let (plain, upper) = (self.values[at], &mut self.values[at + 1..slots.end]);
            let beside: R = upper.iter().map(|entry| entry.abs()).sum();
            if !(plain + beside + dropped).is_finite() {
                return Err(Failure::NotFinite);
            }
            let noise = matrix.values[at].abs() * R::EPSILON * R::from_f32(ROUNDINGS);
            if plain.abs() <= noise.larger(R::MIN_POSITIVE) {
                return Err(Failure::Singular);
            }
            // The pivot of a diffusion shrinks, and still outweighs its row. No other may do more.
            let loss = (dropped * plain.signum() * R::from_f32(COMPENSATION)).larger(R::ZERO);
            let least = beside.larger(plain.abs() * R::HALF).min(plain.abs());
            let inverse = plain.signum() / (plain.abs() - loss).larger(least);
            upper.iter_mut().for_each(|entry| *entry *= inverse);
            self.values[at] = inverse;
        }
        Ok(())
    }

    /// Whether no pivot has grown beyond this `multiple` of its entry.
    pub fn pivots_within(&self, matrix: &RowMatrix<R>, multiple: R) -> bool {
        let places = matrix.pattern.all_slots().zip(&self.pivots);
        let mut places = places.map(|(slots, &pivot)| slots.start + pivot as usize);
        places.all(|at| (matrix.values[at] * self.values[at]).abs() * multiple >= R::ONE)
    }

    /// Subtracts the earlier rows from row `k`. Returns the sum of what it had no room to subtract.
    #[inline]
    fn eliminate(&mut self, matrix: &RowMatrix<R>, k: usize, slots: Range<usize>) -> R {
        let (all_columns, mut dropped) = (matrix.pattern.indices(), R::ZERO);
        let (done, row) = self.values[..slots.end].split_at_mut(slots.start);
        let columns = &all_columns[slots];
        columns.iter().zip(0..).for_each(|(&column, at)| self.offsets[column as usize] = at);
        for at in 0..self.pivots[k] as usize {
            let (source, entry) = (columns[at] as usize, row[at]);
            let slots = matrix.pattern.slots(source);
            let pivot = slots.start + self.pivots[source] as usize;
            let (reached, upper) =
                (&all_columns[pivot + 1..slots.end], &done[pivot + 1..slots.end]);
            row[at] = entry * done[pivot];
            if reached.len() > FAR_LONGER * columns.len() {
                for (column, target) in columns.iter().zip(&mut *row) {
                    *target -= reached.binary_search(column).map_or(R::ZERO, |j| entry * upper[j]);
                }
                continue;
            }
            for (&column, &above) in reached.iter().zip(upper) {
                match row.get_mut(self.offsets[column as usize] as usize) {
                    Some(target) => *target -= entry * above,
                    None => dropped += entry * above,
                }
            }
        }
        columns.iter().for_each(|&column| self.offsets[column as usize] = NONE);
        dropped
    }

    /// Sets `x` to (L U)⁻¹ `rhs`.
    ///
    /// Each row waits for the one before, so that result stays in a register.
    pub fn solve(&self, matrix: &RowMatrix<R>, rhs: &[R], x: &mut [R]) {
        let columns = matrix.pattern.indices();
        let rows = || matrix.pattern.all_slots().zip(&self.pivots).enumerate();
        let mut latest = R::ZERO;
        for ((k, (slots, &pivot)), &equation) in rows().zip(&matrix.equations) {
            let lower = slots.start..slots.start + pivot as usize;
            let (mut row, mut adjacent) = ((&columns[lower.clone()], &self.values[lower]), R::ZERO);
            if let ([columns @ .., last], [values @ .., value]) = row
                && *last as usize + 1 == k
            {
                (row, adjacent) = ((columns, values), *value);
            }
            let sum = remainder(rhs[equation as usize], row, |j| x[j]);
            latest = flushed(sum.minus_product(adjacent, latest));
            x[k] = latest;
        }
        for (k, (slots, &pivot)) in rows().rev() {
            let pivot = slots.start + pivot as usize;
            let upper = pivot + 1..slots.end;
            let (mut row, mut adjacent) = ((&columns[upper.clone()], &self.values[upper]), R::ZERO);
            if let ([first, columns @ ..], [value, values @ ..]) = row
                && *first as usize == k + 1
            {
                (row, adjacent) = ((columns, values), *value);
            }
            let sum = remainder(x[k] * self.values[pivot], row, |j| x[j]);
            latest = flushed(sum.minus_product(adjacent, latest));
            x[k] = latest;
        }
    }
}

/// Zero in place of a subnormal number, in which a decaying tail would stay and be slow. It is a
/// branch, which the next row need not wait for.
#[inline]
fn flushed<R: Real>(value: R) -> R {
    if value.abs() < R::MIN_POSITIVE {
        core::hint::cold_path();
        return R::ZERO;
    }
    value
}
