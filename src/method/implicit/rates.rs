//! The model's values at the stages.

use core::ops::Range;
use core::{array, mem};

use super::Plan;
use crate::linalg::size::Size;
use crate::problem::system::{Form, FormOf, Scratch, System};
use crate::scalar::Real;
use crate::scalar::lanes::dispatch::dispatched;

/// How the model is evaluated where there are sensitivities: with them, with them on branchless duals,
/// or without them.
pub const CAREFUL: u8 = 0;
pub const BRANCHLESS: u8 = 1;
pub const STATE_ONLY: u8 = 2;

dispatched!(
    /// Adds f at each of the stages to `rows`; for an implicit problem, replaces the slopes there by it.
    ///
    /// As arguments of a function of their own the rows are known not to overlap, which lets the
    /// compiler evaluate a simple model for several stages at once. A closure for `widest` would lose that.
    #[inline(never)]
    pub fn add_rates<P: System, L: Plan, const W: usize, const WAY: u8>(
        system: &P,
        stages: Range<usize>,
        times: &[P::Real; W],
        start: &[P::Real],
        increments: &[[P::Real; W]],
        [state, slope, rates]: &mut [Scratch<P::Real, P::Shape>; 3],
        rows: &mut [[P::Real; W]],
    ) {
        let (size, implicit) = (system.size(), FormOf::<P::Real, P::Shape>::IS_IMPLICIT);
        let n = if WAY == STATE_ONLY { system.block_len() } else { size.len() };
        let (start, increments, rows) = (&start[..n], &increments[..n], &mut rows[..n]);
        for j in if L::ONE_BLOCK { 0..L::STAGES } else { stages } {
            let mut state = size.temporary(state, P::Real::ZERO);
            let mut slope = size.temporary(slope, P::Real::ZERO);
            let mut rates = size.temporary(rates, P::Real::ZERO);
            for i in 0..n {
                state[i] = start[i] + increments[i][j];
                if implicit {
                    slope[i] = rows[i][j];
                }
            }
            match WAY {
                BRANCHLESS => system.branchless_rhs(times[j], &state, &slope, &mut rates),
                _ => system.rhs(times[j], &state[..n], &slope, &mut rates),
            }
            for i in 0..n {
                rows[i][j] = if implicit { rates[i] } else { rows[i][j] + rates[i] };
            }
        }
    }
);

/// As [`add_rates`], for many explicit equations in one block of stages.
///
/// A stage alone uses a small part of each cache line of the rows, so all stages are first copied
/// out to `columns` in one pass, and their rates back in another.
#[inline(never)]
pub fn add_many_rates<P: System, L: Plan, const W: usize>(
    system: &P,
    times: &[P::Real; W],
    start: &[P::Real],
    increments: &[[P::Real; W]],
    columns: &mut [[P::Real; W]],
    [_, slope, rates]: &mut [Scratch<P::Real, P::Shape>; 3],
    rows: &mut [[P::Real; W]],
) {
    let (size, n) = (system.size(), start.len());
    let mut rest = columns.as_flattened_mut();
    let mut columns: [_; W] = array::from_fn(|_| {
        let column;
        (column, rest) = mem::take(&mut rest).split_at_mut(n);
        column
    });
    let columns = &mut columns[..L::STAGES];
    for (i, (&start, row)) in start.iter().zip(increments).enumerate() {
        columns.iter_mut().zip(row).for_each(|(column, &increment)| column[i] = start + increment);
    }
    let slope = size.temporary(slope, P::Real::ZERO);
    let mut rates = size.temporary(rates, P::Real::ZERO);
    for (column, &time) in columns.iter_mut().zip(times) {
        system.rhs(time, column, &slope, &mut rates);
        column.copy_from_slice(&rates);
    }
    for (i, row) in rows[..n].iter_mut().enumerate() {
        row.iter_mut().zip(&*columns).for_each(|(term, column)| *term += column[i]);
    }
}
