//! What direct and iterative solves cost, told before either is paid for.
//!
//! Costs are in multiplications of the sparse kernels.

use alloc::vec::Vec;

use super::memory::{collected, filled};
use super::minimum_degree::{Ordering, crowded};
use super::pattern::Pattern;
use crate::error::Cause;

/// The solves that one factorisation serves.
const SOLVES_PER_FACTORISATION: f32 = 20.0;
/// Old factors need so many more corrections than an iteration, which always has the step's own σ.
const CORRECTIONS_WITH_FACTORS: f32 = 1.3;
/// The first factorisation also finds its pattern, and costs this many of the later ones.
const FIRST_FACTORISATION: f32 = 3.0;

/// Where a graph is cut by `s` nodes, minimum degree leaves about these multiples of s² entries and
/// of s³ multiplications. They only decide whether an order is worth finding at once.
const ENTRIES_PER_CUT: f32 = 60.0;
const WORK_PER_CUT: f32 = 12.0;

#[derive(Clone, Copy)]
pub struct Costs {
    pub iteration: f32,
    /// A direct solve, with its share of the factorisations.
    pub direct: f32,
    /// Starting on direct solves.
    pub switch: f32,
}

impl Costs {
    pub fn new(pattern: &Pattern, Ordering { entries, work, .. }: &Ordering) -> Self {
        let (size, entries) = (pattern.size() as f32, *entries as f32);
        // The blocked kernel does two multiplications in the time of one.
        let factorisation = 0.5 * *work as f32 + 4.0 * entries;
        let solve = entries + 30.0 * size + factorisation / SOLVES_PER_FACTORISATION;
        Self {
            iteration: 2.0 * pattern.entries() as f32 + 12.0 * size,
            direct: CORRECTIONS_WITH_FACTORS * solve,
            switch: FIRST_FACTORISATION * factorisation,
        }
    }
}

/// The fill of a pattern, estimated in linear time. The result has no pivots.
///
/// Each level of a breadth-first search cuts the graph. Taken in turn they make a band, whose fill
/// is a bound; on a grid the widest level tells what a good order leaves. A graph that is nearly a
/// tree has wide levels too, but far less fill.
pub fn predict([pattern, by_row]: [&Pattern; 2], pivot_rows: &[u32]) -> Result<Ordering, Cause> {
    let size = pattern.size();
    let is_crowded =
        |i| pattern.rows(i).len().max(by_row.rows(pivot_rows[i] as usize).len()) > crowded(size);
    let mut pivot_columns = filled(size, 0)?;
    pivot_rows.iter().zip(0..).for_each(|(&row, column)| pivot_columns[row as usize] = column);
    let mut search = Search {
        sides: [pattern, by_row],
        pivot_rows,
        pivot_columns,
        seen: collected((0..size).map(is_crowded))?,
        queue: filled(size, 0)?,
    };
    let (mut entries, mut work) = (pattern.entries() as f32, 0.0);
    for first in 0..size {
        if search.seen[first] {
            continue;
        }
        // The node found last is at one end of the graph, from where the levels are narrowest.
        let found = search.levels(first, |_| {});
        search.queue[..found].iter().for_each(|&node| search.seen[node as usize] = false);
        let (mut band, mut widest) = ([0.0_f32; 2], 0.0_f32);
        search.levels(search.queue[found - 1] as usize, |width| {
            (band, widest) =
                ([band[0] + width * width, band[1] + width * width * width], widest.max(width));
        });
        let square = widest * widest;
        // A long bar is cut many times over.
        let cuts = (band[1] / (square * square)).max(1.0);
        entries += band[0].min(ENTRIES_PER_CUT * square * cuts);
        work += band[1].min(WORK_PER_CUT * square * widest * cuts);
    }
    Ok(Ordering { pivots: Vec::new(), entries: entries as usize, work: work as u64 })
}

/// A node is a column with the row of its pivot.
struct Search<'a> {
    sides: [&'a Pattern; 2],
    pivot_rows: &'a [u32],
    pivot_columns: Vec<u32>,
    seen: Vec<bool>,
    queue: Vec<u32>,
}

impl Search<'_> {
    /// Visits the width of each level from `first`. Returns how many nodes are then in the queue.
    fn levels(&mut self, first: usize, mut visit: impl FnMut(f32)) -> usize {
        (self.queue[0], self.seen[first]) = (first as u32, true);
        let (mut level, mut len) = (0..1, 1);
        while !level.is_empty() {
            visit(level.len() as f32);
            for at in level.clone() {
                let (node, [by_column, by_row]) = (self.queue[at] as usize, self.sides);
                let below = by_column.rows(node).map(|row| self.pivot_columns[row] as usize);
                below.chain(by_row.rows(self.pivot_rows[node] as usize)).for_each(|other| {
                    if !core::mem::replace(&mut self.seen[other], true) {
                        (self.queue[len], len) = (other as u32, len + 1);
                    }
                });
            }
            level = level.end..len;
        }
        len
    }
}
