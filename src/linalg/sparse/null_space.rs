//! The null space of a sparse matrix.

use alloc::vec::Vec;

use super::lu::{Breakdown, Columns, NONE, Rule, SparseLu};
use super::memory::{collected, extend, filled};
use super::minimum_degree;
use super::pattern::Matrix;
use crate::error::{Cause, Setting};
use crate::linalg::size::{Allocator, Dynamic};
use crate::scalar::Real;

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
    Matrix::new(size, entries.into_iter())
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
    let mut factors = rank_revealing_factors(matrix)?;
    let free =
        factors.steps().iter().filter(|step| step.row == NONE).map(|step| step.column as usize);
    let mut vector = filled(names.len(), R::ZERO)?;
    for column in collected(free)? {
        vector.fill(R::ZERO);
        vector[column] = R::ONE;
        factors.forward(|work| work.fill(R::ZERO));
        factors.backward(&mut vector);
        let all = names.iter().zip(&vector).map(|(&row, &value)| (row, names[column], value));
        extend(entries, all.filter(|entry| entry.2 != R::ZERO))?;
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
