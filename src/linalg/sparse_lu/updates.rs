//! The arithmetic of the sparse LU.
//!
//! It is bound by memory traffic, which two groupings cut. A block of columns of L with the same
//! rows is subtracted in one pass, and a panel of columns takes each block while it is in cache.
//!
//! Along a band a solution may decay to the least subnormal number and stay there, where arithmetic
//! is many times slower. So a solve flushes each result that feeds the next.

use core::ops::Range;
use core::{array, mem};

use super::elimination::Elimination;
use super::{Columns, NONE, Row, Step};
use crate::linalg::entry::Entry;
use crate::scalar::Real;
use crate::scalar::lanes::dispatch::widest;

/// The columns of a block and of a panel: few enough for the registers, and for the first cache.
const BLOCK: usize = 4;
pub const PANEL: usize = 8;

/// `work -= column · known`.
#[inline]
fn subtract<R: Real, E: Entry<R>>(work: &mut [E], rows: &[u32], column: &[E], known: E) {
    for (&row, &entry) in rows.iter().zip(column) {
        let target = &mut work[row as usize];
        *target = target.eliminate(entry, known);
    }
}

/// Applies the first of `steps` to `work`, or the block that it leads if that is all there.
/// Returns the number applied.
#[cfg_attr(not(debug_assertions), inline(always))]
fn apply<R: Real, E: Entry<R>, const FLUSH: bool>(
    steps: &[Step],
    indices: &[u32],
    values: &[E],
    work: &mut [E],
) -> usize {
    let step = steps[0];
    if let Some(block) = steps.first_chunk().filter(|_| step.leads_block) {
        apply_block(block, indices, values, work);
        return BLOCK;
    }
    let known = work[step.row as usize].product(values[step.pivot as usize]);
    let known = if FLUSH { known.flushed() } else { known };
    work[step.row as usize] = known;
    subtract(work, &indices[step.lower()], &values[step.lower()], known);
    1
}

#[inline(never)]
fn apply_block<R: Real, E: Entry<R>>(
    block: &[Step; BLOCK],
    indices: &[u32],
    values: &[E],
    work: &mut [E],
) {
    widest(
        #[cfg_attr(not(debug_assertions), inline(always))]
        || {
            let mut known: [E; BLOCK] = array::from_fn(|j| work[block[j].row as usize]);
            for j in 0..BLOCK {
                known[j] = known[j].product(values[block[j].pivot as usize]).flushed();
                work[block[j].row as usize] = known[j];
                for i in j + 1..BLOCK {
                    known[i] =
                        known[i].eliminate(values[block[j].pivot as usize + i - j], known[j]);
                }
            }
            let rows = &indices[block[BLOCK - 1].lower()];
            let column = |j: usize| &values[block[j].end as usize - rows.len()..][..rows.len()];
            let columns = [column(0), column(1), column(2), column(3)];
            // Two rows at a time, since the terms of one row wait for each other.
            let (pairs, odd) = rows.as_chunks::<2>();
            for (pair, &[first, second]) in pairs.iter().enumerate() {
                let mut rest = (work[first as usize], work[second as usize]);
                for j in 0..BLOCK {
                    let [a, b] = columns[j].as_chunks().0[pair];
                    rest = (rest.0.eliminate(a, known[j]), rest.1.eliminate(b, known[j]));
                }
                (work[first as usize], work[second as usize]) = rest;
            }
            (0..BLOCK).for_each(|j| subtract(work, odd, &columns[j][2 * pairs.len()..], known[j]));
        },
    )
}

impl<R: Real, E: Entry<R>> Elimination<'_, R, E> {
    /// Loads the columns of these steps and, if there are several, applies the steps before them.
    /// Returns, for each, the first entry of U that is still to be applied.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start_panel(&mut self, panel: Range<usize>, matrix: &impl Columns<E>) -> [usize; PANEL] {
        let (size, mut cursors) = (self.rows.len(), [0; PANEL]);
        for (place, step) in self.steps[panel.clone()].iter().enumerate() {
            let work = &mut self.work[place * size..];
            matrix.for_each_in(step.column as usize, |row, entry| work[row] = entry);
            cursors[place] = step.upper().start;
        }
        if panel.len() > 1 {
            self.update_panel(panel, &mut cursors);
        }
        cursors
    }

    fn update_panel(&mut self, panel: Range<usize>, cursors: &mut [usize; PANEL]) {
        let (size, done) = (self.rows.len(), &self.steps[..panel.start]);
        let mut reach = 0;
        while reach < done.len() {
            let mut earliest = done.len();
            for (place, step) in self.steps[panel.clone()].iter().enumerate() {
                let (at, work) = (&mut cursors[place], &mut self.work[place * size..]);
                while *at < step.upper().end {
                    let source = self.rows[self.indices[*at] as usize].step as usize;
                    if source >= done.len().min(reach + BLOCK) {
                        earliest = earliest.min(source);
                        break;
                    }
                    *at += apply::<R, E, false>(&done[source..], self.indices, self.values, work);
                }
            }
            reach = earliest;
        }
    }

    /// Applies the remaining steps to the column of step `k`, at `place` in its panel, and stores it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish_column(&mut self, k: usize, place: usize, mut at: usize) -> Step {
        let (step, work) = (self.steps[k], &mut self.work[place * self.rows.len()..]);
        while at < step.upper().end {
            let source = self.rows[self.indices[at] as usize].step as usize;
            at += apply::<R, E, false>(&self.steps[source..k], self.indices, self.values, work);
        }
        for stored in [step.upper(), step.active()] {
            for (value, &row) in self.values[stored.clone()].iter_mut().zip(&self.indices[stored]) {
                *value = mem::replace(&mut work[row as usize], E::zero());
            }
        }
        step
    }

    /// Sorts each column of L in pivot order, which lines up the columns of a block.
    pub fn find_blocks(&mut self) {
        let mut run = 0;
        for k in (0..self.steps.len()).rev() {
            let step = self.steps[k];
            if step.row == NONE {
                run = 0;
                continue;
            }
            let (rows, values) = (&mut self.indices[step.lower()], &mut self.values[step.lower()]);
            rows.iter().zip(&*values).for_each(|(&row, &value)| self.work[row as usize] = value);
            sort_by_step(rows, self.rows);
            rows.iter().zip(values).for_each(|(&row, value)| *value = self.work[row as usize]);
            let next = self.steps.get(k + 1).filter(|next| next.row != NONE);
            let nested =
                next.is_some_and(|next| self.indices[step.lower()] == self.indices[next.active()]);
            run = if nested { run + 1 } else { 1 };
            self.steps[k].leads_block = run >= BLOCK;
        }
        self.work.fill(E::zero());
    }

    /// Applies L⁻¹ to `work`. Each pivot's row is shown to `enter` just before it is needed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn forward(&mut self, enter: impl Fn(usize, &mut E)) {
        let mut applied = 0;
        for (k, step) in self.steps.iter().enumerate() {
            if step.row == NONE {
                applied = k + 1;
                continue;
            }
            enter(step.row as usize, &mut self.work[step.row as usize]);
            let width = if self.steps[applied].leads_block { BLOCK } else { 1 };
            if applied + width == k + 1 {
                applied += apply::<R, E, true>(
                    &self.steps[applied..],
                    self.indices,
                    self.values,
                    self.work,
                );
            }
        }
    }

    /// Applies U⁻¹ to `work`, and leaves zeros there. `unknown(column, value)` takes each result; for
    /// a column with no pivot it gets `None`. Either way it returns the value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn backward(&mut self, mut unknown: impl FnMut(usize, Option<E>) -> E) {
        for step in self.steps.iter().rev() {
            let found = self
                .work
                .get_mut(step.row as usize)
                .map(|left| mem::replace(left, E::zero()).flushed());
            let known = unknown(step.column as usize, found);
            subtract(self.work, &self.indices[step.upper()], &self.values[step.upper()], known);
        }
    }
}

/// Rows with no pivot come last, by number.
pub fn sort_by_step(indices: &mut [u32], rows: &[Row]) {
    indices.sort_unstable_by_key(|&row| (rows[row as usize].step, row));
}
