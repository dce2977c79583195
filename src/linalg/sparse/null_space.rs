//! The null space of a sparse matrix.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;

use super::memory::{collected, extend, filled};
use super::minimum_degree;
use super::pattern::Matrix;
use crate::error::{Cause, Setting};
use crate::linalg::size::{Allocator, Dynamic};
use crate::linalg::sparse_lu::{Breakdown, Columns, NONE, Rule, SparseLu};
use crate::scalar::{Lanes, Real};

/// A projector onto the null space. Its nonzero columns are null vectors, each with a 1 on the
/// diagonal. Each connected part of the matrix is treated alone, which keeps the work sparse.
pub fn projector<R: Real>(matrix: &Matrix<R>) -> Result<Matrix<R>, Cause> {
    let (size, by_row) = (matrix.pattern.size(), matrix.pattern.transposed()?);
    let (mut entries, mut part, mut place) = (Vec::new(), Vec::new(), filled(size, usize::MAX)?);
    for first in 0..size {
        if place[first] != usize::MAX {
            continue;
        }
        part.clear();
        extend(&mut part, [first])?;
        place[first] = 0;
        let mut next = 0;
        while let Some(&node) = part.get(next) {
            next += 1;
            for other in matrix.pattern.rows(node).chain(by_row.rows(node)) {
                if place[other] == usize::MAX {
                    place[other] = part.len();
                    extend(&mut part, [other])?;
                }
            }
        }
        if part.len() > 1 {
            let place = &place;
            let local = part.iter().flat_map(|&column| {
                matrix.column(column).map(move |(row, value)| (place[row], place[column], value))
            });
            add_null_vectors(&Matrix::new(part.len(), local)?, &part, &mut entries)?;
        } else if matrix.get(first, first) == R::ZERO {
            extend(&mut entries, [(first, first, R::ONE)])?;
        }
    }
    Matrix::new(size, entries.iter().copied())
}

impl<R: Real> Columns<R> for Matrix<R> {
    fn for_each_in(&self, column: usize, mut visit: impl FnMut(usize, R)) {
        self.column(column).for_each(|(row, value)| visit(row, value));
    }
}

/// Appends a null vector for each column without a pivot, with `names` for its row numbers.
fn add_null_vectors<R: Real>(
    matrix: &Matrix<R>,
    names: &[usize],
    entries: &mut Vec<(usize, usize, R)>,
) -> Result<(), Cause> {
    let factors = rank_revealing_factors(matrix)?;
    let column_of = |step: usize| names[factors.steps()[step].column as usize];
    // Back substitution over the steps that are reached, the last first, so that many short null
    // vectors cost no more than their entries.
    let (mut sums, mut reached) = (filled(names.len(), None)?, BinaryHeap::new());
    let bytes = size_of_val(names);
    reached.try_reserve(names.len()).or(Err(Cause::OutOfMemory { bytes }))?;
    for free in (0..names.len()).filter(|&step| factors.steps()[step].row == NONE) {
        sums[free] = Some(R::ONE);
        reached.push(free);
        while let Some(step) = reached.pop() {
            let value = sums[step].take().map_or(R::ZERO, Lanes::flushed);
            if value == R::ZERO {
                continue;
            }
            extend(entries, [(column_of(step), column_of(free), value)])?;
            for (earlier, entry) in factors.above(step) {
                let sum = sums[earlier].get_or_insert_with(|| {
                    reached.push(earlier);
                    R::ZERO
                });
                *sum = sum.minus_product(entry, value);
            }
        }
    }
    Ok(())
}

fn rank_revealing_factors<R: Real>(
    matrix: &Matrix<R>,
) -> Result<SparseLu<R, R, Dynamic, Dynamic>, Cause> {
    let size = matrix.pattern.size();
    let ordering = minimum_degree::order(&matrix.pattern, &collected(0..size as u32)?)?;
    let rule = Rule {
        pivots: size,
        eligible: |_, _| true,
        choose: R::HALF,
        keep: R::HALF,
        growth_limit: Some(R::MAX),
        negligible: Some(R::EPSILON * R::from_usize(32 + 4 * size)),
    };
    let mut capacity = ordering.entries;
    loop {
        capacity = capacity.saturating_mul(2);
        let allocator = &mut Allocator::default();
        let mut factors = SparseLu::new(Dynamic(size), Dynamic(capacity), allocator);
        allocator.check()?;
        factors.set_order(ordering.pivots.iter().copied());
        match factors.factor_afresh(matrix, &rule) {
            Ok(()) => return Ok(factors),
            Err(Breakdown::Full(_)) => {}
            Err(_) => return Err(Cause::Invalid(Setting::MassMatrix)),
        }
    }
}
