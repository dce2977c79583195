//! The pattern and the pivots of the sparse LU, on slices so that every storage shares the code.

use core::ops::Range;

use super::updates::{PANEL, sort_by_step};
use super::{Breakdown, Columns, NONE, Row, Rule, Step};
use crate::linalg::entry::Entry;
use crate::scalar::{Lanes, Real};

/// Each pass carries a unit one variable further.
const BALANCING_PASSES: usize = 32;

pub struct Elimination<'a, R: Real, E: Entry<R>> {
    pub steps: &'a mut [Step],
    pub rows: &'a mut [Row],
    /// The reciprocal of each row's largest entry, or 1. Once a row holds a pivot: the most that
    /// a 1 in that row of U adds to a scaled row; without scaling, the size of the pivot.
    pub scales: &'a mut [E::Lanes],
    /// The weight of each column in those sizes.
    pub units: &'a mut [R],
    /// One value per row for each column of a panel; zero between the columns of a factorisation,
    /// and between solves.
    pub work: &'a mut [E],
    pub indices: &'a mut [u32],
    pub values: &'a mut [E],
}

impl<R: Real, E: Entry<R>> Elimination<'_, R, E> {
    /// Factorises on the stored pattern, as long as the stored pivots pass the rule.
    pub fn repeat(
        &mut self,
        matrix: &impl Columns<E>,
        rule: &Rule<R, impl Fn(usize, usize) -> bool>,
    ) -> bool {
        self.prepare(matrix, rule.growth_limit.is_some());
        let limit = rule.growth_limit.unwrap_or(R::MAX);
        let width = self.work.len().checked_div(self.rows.len()).unwrap_or(1).min(PANEL);
        for first in (0..self.steps.len()).step_by(width) {
            let panel = first..self.steps.len().min(first + width);
            let cursors = self.start_panel(panel.clone(), matrix);
            for k in panel {
                let step = self.finish_column(k, k - first, cursors[k - first]);
                if !self.bounded(step, limit) {
                    return false;
                }
                if step.row != NONE {
                    let largest = self.largest(step, rule);
                    if !self.reaches(step.pivot as usize, rule.keep, largest) {
                        return false;
                    }
                    self.invert_pivot(step, rule.growth_limit.map(|_| largest));
                }
            }
        }
        true
    }

    /// Factorises, choosing each pivot and finding the pattern on the way.
    pub fn pivot(
        &mut self,
        matrix: &impl Columns<E>,
        rule: &Rule<R, impl Fn(usize, usize) -> bool>,
    ) -> Result<(), Breakdown> {
        self.prepare(matrix, rule.growth_limit.is_some());
        self.rows.fill(Row { step: NONE, wanted_by: NONE, seen_by: NONE });
        for (k, step) in self.steps.iter_mut().enumerate() {
            (step.row, step.leads_block) = (step.preferred_row, false);
            self.rows[step.row as usize].wanted_by = k as u32;
        }
        let mut free = 0..self.indices.len();
        for k in 0..self.steps.len() {
            let step = self.find_pattern(k, free, matrix)?;
            free = step.active().end..step.upper().start;
            let cursors = self.start_panel(k..k + 1, matrix);
            self.finish_column(k, 0, cursors[0]);
            if !self.bounded(step, rule.growth_limit.unwrap_or(R::MAX)) {
                let finite = self.bounded(step, R::MAX);
                return Err(if finite { Breakdown::Singular } else { Breakdown::NotFinite });
            }
            let largest = self.largest(step, rule);
            if k >= rule.pivots || rule.negligible.is_some_and(|u| self.cancels(step, largest, u)) {
                self.steps[k].row = NONE;
            } else {
                self.take_pivot(k, self.choose(step, largest, rule).ok_or(Breakdown::Singular)?);
                self.invert_pivot(self.steps[k], rule.growth_limit.map(|_| largest));
            }
        }
        self.find_blocks();
        Ok(())
    }

    fn prepare(&mut self, matrix: &impl Columns<E>, scale_rows: bool) {
        self.work.fill(E::zero());
        if scale_rows {
            self.measure_rows(matrix);
            self.scales.iter_mut().for_each(|scale| *scale = E::Lanes::splat(R::ONE).over(*scale));
        } else {
            self.scales.fill(E::Lanes::splat(R::ONE));
        }
    }

    /// Writes the largest entry of each row to `scales`.
    fn measure_rows(&mut self, matrix: &impl Columns<E>) {
        let scales = &mut *self.scales;
        scales.fill(E::Lanes::splat(R::MIN_POSITIVE));
        for step in &*self.steps {
            let unit = E::Lanes::splat(self.units[step.column as usize]);
            matrix.for_each_in(step.column as usize, |row, entry| {
                scales[row] = scales[row].larger(entry.magnitude().times(unit));
            });
        }
    }

    /// Looks for units in which each preferred pivot is among the largest entries of its row. They
    /// exist if the pivots only seem small because the variables have very different sizes.
    #[cold]
    pub fn balance(&mut self, matrix: &impl Columns<E>) -> bool {
        (0..BALANCING_PASSES).any(|_| {
            self.measure_rows(matrix);
            let mut settled = true;
            for step in &*self.steps {
                let unit = &mut self.units[step.column as usize];
                matrix.for_each_in(step.column as usize, |row, entry| {
                    if row == step.preferred_row as usize {
                        let fitting = self.scales[row].over(entry.magnitude()).largest_lane();
                        if fitting > *unit * R::from_f32(10.0) {
                            (*unit, settled) = (fitting, false);
                        }
                    }
                });
            }
            settled
        }) && self.units.iter().all(|unit| unit.is_finite())
    }

    /// Stores the rows of column `k` of the factors at the ends of `free`, those of U in pivot order.
    fn find_pattern(
        &mut self,
        k: usize,
        free: Range<usize>,
        matrix: &impl Columns<E>,
    ) -> Result<Step, Breakdown> {
        let (rows, used) = (&mut *self.rows, self.indices.len() - free.len());
        let (earlier, found) = self.indices[..free.end].split_at_mut(free.start);
        let mut count = 0;
        let include = |row: usize, rows: &mut [Row], found: &mut [u32], count: &mut usize| {
            if rows[row].seen_by != k as u32 {
                rows[row].seen_by = k as u32;
                if let Some(place) = found.get_mut(*count) {
                    *place = row as u32;
                }
                *count += 1;
            }
        };
        matrix.for_each_in(self.steps[k].column as usize, |row, _| {
            include(row, rows, found, &mut count);
        });
        let (mut next, mut upper) = (0, 0);
        while next < count.min(found.len()) {
            let source = rows[found[next] as usize].step;
            if source != NONE {
                found.swap(upper, next);
                upper += 1;
                for &row in &earlier[self.steps[source as usize].lower()] {
                    include(row as usize, rows, found, &mut count);
                }
            }
            next += 1;
        }
        if count > found.len() {
            let rest = (self.steps.len() - k).saturating_mul(self.steps.len());
            return Err(Breakdown::Full(used.saturating_add(rest)));
        }
        sort_by_step(&mut found[..upper], rows);
        found[..count].rotate_left(upper);
        found.copy_within(count - upper..count, free.len() - upper);
        let above = [free.end - upper, free.end].map(|at| at as u32);
        let (pivot, end) = (free.start as u32, (free.start + count - upper) as u32);
        self.steps[k] = Step { above, pivot, end, ..self.steps[k] };
        Ok(self.steps[k])
    }

    #[inline]
    fn size(&self, at: usize) -> E::Lanes {
        self.values[at].magnitude().times(self.scales[self.indices[at] as usize])
    }

    /// False for a NaN too.
    #[inline]
    fn bounded(&self, step: Step, limit: R) -> bool {
        let limit = E::Lanes::splat(limit / self.units[step.column as usize]);
        let within = |at| limit.all_at_least(self.size(at));
        step.upper().all(within) && step.active().all(within)
    }

    #[inline]
    fn largest(&self, step: Step, rule: &Rule<R, impl Fn(usize, usize) -> bool>) -> E::Lanes {
        self.candidates(step, rule).fold(E::Lanes::splat(R::ZERO), |m, at| m.larger(self.size(at)))
    }

    #[inline]
    fn candidates(
        &self,
        step: Step,
        rule: &Rule<R, impl Fn(usize, usize) -> bool>,
    ) -> impl Iterator<Item = usize> {
        let column = step.column as usize;
        step.active().filter(move |&at| (rule.eligible)(self.indices[at] as usize, column))
    }

    /// Whether an entry has a finite reciprocal and that share of `largest`, in every lane.
    #[inline]
    fn reaches(&self, at: usize, share: R, largest: E::Lanes) -> bool {
        self.size(at).all_at_least(largest.times(E::Lanes::splat(share)))
            && self.values[at].magnitude().all_at_least(E::Lanes::splat(R::MIN_POSITIVE))
    }

    fn cancels(&self, step: Step, largest: E::Lanes, share: R) -> bool {
        let size = step.upper().fold(largest, |most, at| most.larger(self.size(at)));
        size.times(E::Lanes::splat(share)).all_at_least(largest)
    }

    /// The wanted row if it is sound, and otherwise the one whose worst lane is best.
    fn choose(
        &self,
        step: Step,
        largest: E::Lanes,
        rule: &Rule<R, impl Fn(usize, usize) -> bool>,
    ) -> Option<usize> {
        let wanted = self.candidates(step, rule).find(|&at| self.indices[at] == step.row);
        if wanted.is_some_and(|at| self.reaches(at, rule.choose, largest)) {
            return wanted;
        }
        let mut best = (None, R::ZERO);
        for at in self.candidates(step, rule) {
            let shares = self.size(at).over(largest);
            let worst = (0..E::Lanes::COUNT).fold(R::ONE, |least, j| least.min(shares.lane(j)));
            if worst > best.1 {
                best = (Some(at), worst);
            }
        }
        let least = rule.growth_limit.map_or(rule.keep, |limit| R::ONE / limit);
        best.0.filter(|&at| self.reaches(at, least, largest))
    }

    /// Makes the entry `at` the pivot of step `k`. A step that wanted its row gets the row that
    /// this one wanted, which keeps the fill close to what the ordering planned.
    fn take_pivot(&mut self, k: usize, at: usize) {
        let (row, step) = (self.indices[at], self.steps[k]);
        self.indices.swap(at, step.pivot as usize);
        self.values.swap(at, step.pivot as usize);
        let rival = self.rows[row as usize].wanted_by;
        if rival as usize > k && rival != NONE {
            self.steps[rival as usize].row = step.row;
            self.rows[step.row as usize].wanted_by = rival;
        }
        self.steps[k].row = row;
        self.rows[row as usize].step = k as u32;
    }

    #[inline]
    fn invert_pivot(&mut self, step: Step, largest: Option<E::Lanes>) {
        let pivot = &mut self.values[step.pivot as usize];
        self.scales[step.row as usize] = largest.unwrap_or(pivot.magnitude());
        *pivot = pivot.reciprocal();
    }
}
