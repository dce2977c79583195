//! The linearised equations E w' - J w = r(t), solved exactly as series in t.
//!
//! Write s for d/dt, and factorise E column by column. A column that depends on earlier ones gives
//! a null vector z, and (sE - J) s z = s (-J z). So a change of variables *shifts* that column:
//! -J z takes its place in E, and zero its place in J. After n shifts at most, E is nonsingular:
//!
//! (sE - J) V(s) = sÊ - Ĵ, so w = V(s) y, where y solves an ODE.
//!
//! The degree of row j of the polynomial matrix V is how often the equations must be differentiated
//! to find w'ⱼ, which is its index. This is Luenberger's shuffle algorithm, by columns. Where the
//! pattern alone tells the truth, the shifts are the differentiations of Pryce's signature method;
//! where entries cancel, as they do for a capacitor between two nodes, it is still right.

use core::mem;
use core::ops::Range;

use super::pool::Pool;
use super::queue::Queue;
use super::rounded::{Rounded, Rounding};
use crate::linalg::layout::{Layout, Position};
use crate::linalg::size::{Allocator, Size};
use crate::linalg::sparse_lu::NONE;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::Shape;
use crate::scalar::Real;

/// The terms of a series. No index is told apart from a higher one beyond this, less one.
const TERMS: usize = 8;
/// A column that is shifted this often without finding a pivot never will.
const MOST_SHIFTS: u8 = 12;
/// An entry within this many times its round-off is not stored. Dropping more, though it may be no
/// pivot, would change the matrix by more than rounding does.
const DROPPED: f32 = 2.0;
/// The planned pivot, which keeps the factors sparse, must reach this share of the best.
const PLANNED_SHARE: f32 = 0.1;

type Block<R, D> = <<D as Shape<R>>::Layout as Layout<R>>::Size;
type PerUnknown<R, D, T> = <Block<R, D> as Size>::Vector<T>;

/// sE - J at a point, or `reversed`, sJ - E, whose series describe very long times.
pub struct Pencil<'a, R: Real, D: Shape<R>> {
    pub context: &'a Context<R, D>,
    pub point: &'a Linearisation<R, D>,
    pub reversed: bool,
}

impl<R: Real, D: Shape<R>> Pencil<'_, R, D> {
    /// The entries of the matrix that s multiplies, and of the other.
    fn entries(&self, at: Position) -> [R; 2] {
        let mass = self.context.mass_entry(self.point, at).unwrap_or(R::ZERO);
        let rate = self.point.jacobian[at.slot];
        if self.reversed { [rate, mass] } else { [mass, rate] }
    }
}

/// Why a reduction failed.
#[derive(Clone, Copy, PartialEq)]
pub enum Irregular {
    /// The determinant of the pencil is zero for every s.
    Singular,
    OutOfRoom,
}

#[derive(Clone, Copy, Default)]
struct Row<R> {
    /// The pivot that it holds, or [`NONE`].
    pivot: u32,
    queued: bool,
    work: Rounded<R>,
    /// The largest entries of J and of E, for variables that move by their tolerances.
    scales: [R; 2],
}

#[derive(Clone, Copy, Default)]
struct Column {
    planned_row: u32,
    shifts: u8,
    has_pivot: bool,
    degree: u8,
}

#[derive(Clone, Copy, Default)]
struct Pivot<R> {
    row: u32,
    column: u32,
    value: Rounded<R>,
    /// Where the columns of -U and -L start in the pool, and where the latter ends.
    bounds: [u32; 3],
}

#[derive(Clone, Copy, Default)]
struct Shift {
    column: u32,
    /// The null vector in the pool, without the 1 at `column`.
    bounds: [u32; 2],
}

fn span(bounds: &[u32]) -> Range<usize> {
    bounds[0] as usize..bounds[1] as usize
}

#[derive(Clone)]
pub struct Reduction<R: Real, D: Shape<R>> {
    /// The value and the derivatives of each equation's r, which a solve turns into those of w.
    series: PerUnknown<R, D, [Rounded<R>; TERMS]>,
    rows: PerUnknown<R, D, Row<R>>,
    columns: PerUnknown<R, D, Column>,
    pivots: PerUnknown<R, D, Pivot<R>>,
    /// A regular pencil needs one for each unknown at most. More show what a singular one leaves free.
    shifts: PerUnknown<R, D, [Shift; 2]>,
    pivot_count: usize,
    shift_count: usize,
    queue: Queue<Block<R, D>>,
    pool: Pool<R, Block<R, D>>,
    out_of_room: bool,
    rounding: Rounding,
}

impl<R: Real, D: Shape<R>> Reduction<R, D> {
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        let size = context.layout.size();
        Self {
            series: size.vector([Rounded::ZERO; TERMS], allocator),
            rows: size.vector(Row::default(), allocator),
            columns: size.vector(Column::default(), allocator),
            pivots: size.vector(Pivot::default(), allocator),
            shifts: size.vector([Shift::default(); 2], allocator),
            pivot_count: 0,
            shift_count: 0,
            queue: Queue::new(size, allocator),
            pool: Pool::new(size, allocator),
            out_of_room: false,
            rounding: Rounding::default(),
        }
    }

    /// Ends the taking of memory.
    #[cfg(feature = "alloc")]
    pub fn freeze(&mut self, context: &Context<R, D>) {
        self.pool.freeze(context.layout.planned_entries());
    }

    /// How many of the unknowns are not free to choose, as of the last [`Self::reduce`].
    pub fn shift_count(&self) -> usize {
        self.shift_count
    }

    /// The index of variable `i`, or 0 if no constraint bears on it.
    pub fn degree(&self, i: usize) -> u8 {
        self.columns[i].degree
    }

    pub fn highest_degree(&self) -> u8 {
        self.columns.iter().fold(0, |highest, column| highest.max(column.degree))
    }

    /// Of a singular pencil, whether equation `i` says nothing that the others do not.
    pub fn is_spare_row(&self, i: usize) -> bool {
        self.rows[i].pivot == NONE
    }

    /// Finds V and factorises Ê. Of a singular pencil, the variables that are left undetermined get
    /// a degree above 0. The magnitudes of `state` only guide the choice of pivots.
    #[inline(never)]
    pub fn reduce(&mut self, pencil: &Pencil<'_, R, D>, state: &[R]) -> Result<(), Irregular> {
        let (layout, len) = (&pencil.context.layout, self.rows.len());
        (self.pivot_count, self.shift_count, self.pool.len) = (0, 0, 0);
        (self.out_of_room, self.rounding) = (false, Rounding::default());
        self.rows.fill(Row { pivot: NONE, ..Row::default() });
        layout.for_each_position(|at| {
            let unit = pencil.context.tolerance.allowed(at.column, state[at.column].abs());
            let ([mass, rate], scales) = (pencil.entries(at), &mut self.rows[at.row].scales);
            *scales = [scales[0].max(rate.abs() * unit), scales[1].max(mass.abs() * unit)];
        });
        for step in 0..len {
            let (row, column) = layout.planned_pivot(step);
            self.columns[column] = Column { planned_row: row as u32, ..Column::default() };
            self.add_column(pencil, column, 0, Rounded::exact(R::ONE));
            self.eliminate(column);
        }
        let mut next = 0;
        while next < self.shift_count && !self.out_of_room {
            let Shift { column, bounds } = self.shifts.as_flattened()[next];
            if self.columns[column as usize].shifts == 1 {
                self.add_column(pencil, column as usize, 1, Rounded::exact(-R::ONE));
            }
            for at in span(&bounds) {
                let (other, weight) = self.pool.entries()[at];
                if self.columns[other as usize].shifts == 0 {
                    self.add_column(pencil, other as usize, 1, weight.negated());
                }
            }
            self.eliminate(column as usize);
            next += 1;
        }
        if self.out_of_room {
            return Err(if self.shift_count > len {
                Irregular::Singular
            } else {
                Irregular::OutOfRoom
            });
        }
        self.find_degrees();
        if self.pivot_count == len { Ok(()) } else { Err(Irregular::Singular) }
    }

    /// Adds a multiple of a column of E (`part` 0) or J (1) to the work vector.
    fn add_column(&mut self, of: &Pencil<'_, R, D>, column: usize, part: usize, by: Rounded<R>) {
        for at in of.context.layout.positions_in(column) {
            let entry = of.entries(at)[part];
            if entry != R::ZERO {
                self.add(at.row, Rounded::exact(entry), by, false);
            }
        }
    }

    /// Adds `a b` to a row of the work vector. Rows leave the queue in the order of their pivots or
    /// `backward`, and those without one last.
    fn add(&mut self, row: usize, a: Rounded<R>, b: Rounded<R>, backward: bool) {
        let len = self.rows.len() as u32;
        let Row { pivot, queued, work, .. } = &mut self.rows[row];
        self.rounding.add_product(work, a, b);
        if !mem::replace(queued, true) {
            self.queue.push(match *pivot {
                NONE => len + row as u32,
                pivot if backward => len - 1 - pivot,
                pivot => pivot,
            });
        }
    }

    /// Adds a multiple of a vector in the pool to the work vector.
    fn add_stored(&mut self, bounds: &[u32], by: Rounded<R>, backward: bool) {
        for at in span(bounds) {
            let (row, entry) = self.pool.entries()[at];
            self.add(row as usize, entry, by, backward);
        }
    }

    /// Clears a row of the work vector, and returns what was there unless that is round-off.
    fn take(&mut self, row: usize) -> Option<Rounded<R>> {
        self.rows[row].queued = false;
        Some(mem::take(&mut self.rows[row].work)).filter(|value| !value.is_within(DROPPED))
    }

    fn store(&mut self, position: usize, value: Rounded<R>) {
        self.out_of_room |= !self.pool.push(position, value);
    }

    /// Takes the work vector as `column` of Ê, and gives it a pivot or shifts it.
    fn eliminate(&mut self, column: usize) {
        let (len, start) = (self.rows.len(), self.pool.len);
        let mut middle = start;
        while let Some(key) = self.queue.pop() {
            let pivot = self.pivots.get(key as usize).copied();
            let row = pivot.map_or_else(|| key as usize - len, |pivot| pivot.row as usize);
            let Some(value) = self.take(row) else { continue };
            self.store(row, value.negated());
            if let Some(pivot) = pivot {
                middle = self.pool.len;
                self.add_stored(&pivot.bounds[1..], value, false);
            }
        }
        let Some(best) = self.choose_pivot(column, middle) else {
            self.pool.len = middle;
            return self.shift(column, start);
        };
        self.pool.len -= 1;
        let end = self.pool.len;
        let entries = self.pool.entries();
        entries.swap(best, end);
        let (row, value) = (entries[end].0, entries[end].1.negated());
        entries[middle..end].iter_mut().for_each(|entry| entry.1 = entry.1.over(value));
        let bounds = [start, middle, end].map(|bound| bound as u32);
        self.pivots[self.pivot_count] = Pivot { row, column: column as u32, value, bounds };
        self.rows[row as usize].pivot = self.pivot_count as u32;
        self.columns[column].has_pivot = true;
        self.pivot_count += 1;
    }

    /// The place in the pool of the best candidate from `first` on.
    fn choose_pivot(&mut self, column: usize, first: usize) -> Option<usize> {
        let mut best: Option<(usize, R)> = None;
        for at in first..self.pool.len {
            let (row, entry) = self.pool.entries()[at];
            if entry.vanishes() {
                continue;
            }
            let [rate, mass] = self.rows[row as usize].scales;
            let mut merit = entry.value.abs() / if rate > R::ZERO { rate } else { mass };
            if row == self.columns[column].planned_row {
                merit /= R::from_f32(PLANNED_SHARE);
            }
            if best.is_none_or(|best| merit > best.1) {
                best = Some((at, merit));
            }
        }
        best.map(|best| best.0)
    }

    /// Turns the column of -U from `start` on into a null vector, and records the shift.
    fn shift(&mut self, column: usize, start: usize) {
        let (len, shifts) = (self.rows.len(), self.columns[column].shifts);
        let end = mem::replace(&mut self.pool.len, start);
        if (shifts > 0 && start == end) || shifts == MOST_SHIFTS || self.shift_count == 2 * len {
            return;
        }
        self.add_stored(&[start as u32, end as u32], Rounded::exact(R::ONE), true);
        while let Some(key) = self.queue.pop() {
            let pivot = self.pivots[len - 1 - key as usize];
            if let Some(value) = self.take(pivot.row as usize) {
                let weight = value.over(pivot.value);
                self.store(pivot.column as usize, weight);
                self.add_stored(&pivot.bounds, weight, true);
            }
        }
        let bounds = [start as u32, self.pool.len as u32];
        self.shifts.as_flattened_mut()[self.shift_count] = Shift { column: column as u32, bounds };
        self.shift_count += 1;
        self.columns[column].shifts += 1;
    }

    /// Applies V to a random vector: of all columns, or of those that found no pivot.
    fn find_degrees(&mut self) {
        let regular = self.pivot_count == self.rows.len();
        for (series, column) in self.series.iter_mut().zip(&*self.columns) {
            *series = [Rounded::ZERO; TERMS];
            if regular || !column.has_pivot {
                series[TERMS - 1] = Rounded::exact(self.rounding.sample());
            }
        }
        self.substitute();
        for (series, column) in self.series.iter().zip(&mut *self.columns) {
            let degree = series.iter().rev().rposition(|term| !term.vanishes());
            column.degree = match regular {
                true => degree.unwrap_or(TERMS - 1) as u8,
                false => u8::from(degree.is_some() || !column.has_pivot),
            };
        }
    }

    /// Turns the series of y into those of w. Impulses fall off their front.
    fn substitute(&mut self) {
        for shift in self.shifts.as_flattened()[..self.shift_count].iter().rev() {
            let series = &mut self.series[shift.column as usize];
            series.copy_within(1.., 0);
            series[TERMS - 1] = Rounded::ZERO;
            let series = *series;
            for &(other, weight) in &self.pool.entries()[span(&shift.bounds)] {
                for (sum, term) in self.series[other as usize].iter_mut().zip(series) {
                    self.rounding.add_product(sum, weight, term);
                }
            }
        }
    }

    /// Sets derivative `order` of an equation's r, a sum of terms of the total magnitude `terms`.
    /// The higher ones become zero.
    pub fn set(&mut self, row: usize, order: usize, value: R, terms: R) {
        self.series[row][order] = self.rounding.sum(value, terms + value.abs());
        self.series[row][order + 1..].fill(Rounded::ZERO);
    }

    /// Derivative `order` of variable `i` after a solve, and its round-off.
    pub fn get(&self, i: usize, order: usize) -> Rounded<R> {
        self.series[i][order]
    }

    /// Solves for the w that starts from E w = 0, given the first `orders` derivatives of r from 0
    /// on. Derivative k of a variable is complete if k and its degree add up to no more than that.
    #[inline(never)]
    pub fn solve(&mut self, pencil: &Pencil<'_, R, D>, orders: usize) {
        let orders = orders.min(TERMS - 1);
        for series in self.series.iter_mut() {
            series.copy_within(..orders, 1);
            series[0] = Rounded::ZERO;
            series[orders + 1..].fill(Rounded::ZERO);
        }
        for order in 1..=orders {
            self.rows.iter_mut().zip(&*self.series).for_each(|(row, r)| row.work = r[order]);
            for column in (0..self.rows.len()).filter(|&j| order > 1 && self.columns[j].shifts == 0)
            {
                let lower = self.series[column][order - 1];
                for at in pencil.context.layout.positions_in(column) {
                    let entry = Rounded::exact(pencil.entries(at)[1]);
                    self.rounding.add_product(&mut self.rows[at.row].work, entry, lower);
                }
            }
            self.solve_factored(order);
        }
        self.substitute();
    }

    /// Puts Ê⁻¹ times the work vector into one term of the series.
    fn solve_factored(&mut self, order: usize) {
        let entries = self.pool.entries();
        let mut add = |rows: &mut [Row<R>], bounds: &[u32], by| {
            for &(row, entry) in &entries[span(bounds)] {
                self.rounding.add_product(&mut rows[row as usize].work, entry, by);
            }
        };
        for pivot in self.pivots.iter() {
            let value = self.rows[pivot.row as usize].work;
            add(&mut self.rows, &pivot.bounds[1..], value);
        }
        for pivot in self.pivots.iter().rev() {
            let value = mem::take(&mut self.rows[pivot.row as usize].work).over(pivot.value);
            self.series[pivot.column as usize][order] = value;
            add(&mut self.rows, &pivot.bounds, value);
        }
    }
}
