//! The inverse of a matrix of size 2 or 3 from its cofactors.
//!
//! It needs one division where LU needs a chain of them, and makes each solve a plain product.
//! Cofactors are unstable when the determinant comes from cancellation, so that is tested for: the
//! residual of the inverse is about ε times the permanent of |A| over the determinant.

use crate::linalg::entry::Entry;
use crate::scalar::{Lanes, Real};

/// Overwrites the column-major matrix with its inverse and returns true, or leaves it alone if
/// that would lose more than a quarter of the digits.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn invert<R: Real, E: Entry<R>>(matrix: &mut [E], n: usize) -> bool {
    let at = |row: usize, column: usize| matrix[column % n * n + row % n];
    let mut cofactors = [[E::zero(); 3]; 3];
    for (i, row) in cofactors.iter_mut().enumerate().take(n) {
        for (j, cofactor) in row.iter_mut().enumerate().take(n) {
            let next = at(i + 1, j + 1);
            *cofactor = match n {
                2 if i == j => next,
                2 => next.opposite(),
                _ => next.product(at(i + 2, j + 2)).eliminate(at(i + 1, j + 2), at(i + 2, j + 1)),
            };
        }
    }

    let size = |row: usize, column: usize| at(row, column).magnitude();
    let mut determinant = at(0, 0).product(cofactors[0][0]);
    let mut permanent = E::Lanes::splat(R::ZERO);
    for (j, &cofactor) in cofactors[0].iter().enumerate().take(n) {
        if j > 0 {
            determinant = determinant.accumulate(at(0, j), cofactor);
        }
        let minor = match n {
            2 => size(1, j + 1),
            _ => size(1, j + 1).times(size(2, j + 2)).plus_product(size(1, j + 2), size(2, j + 1)),
        };
        permanent = permanent.plus_product(size(0, j), minor);
    }
    // The floor keeps products that have underflowed from passing for exact.
    let floor = E::Lanes::splat(R::MIN_POSITIVE.sqrt());
    let least = floor.plus_product(permanent, Lanes::splat(R::EPSILON.sqrt().sqrt()));
    let ceiling = E::Lanes::splat(R::MAX.sqrt());
    if !(determinant.magnitude().all_at_least(least) && ceiling.all_at_least(permanent)) {
        return false;
    }

    let inverse = determinant.reciprocal();
    for (i, row) in cofactors.iter().enumerate().take(n) {
        for (j, cofactor) in row.iter().enumerate().take(n) {
            matrix[i * n + j] = cofactor.product(inverse);
        }
    }
    true
}

/// Overwrites `rhs` with `inverse` times it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn apply<R: Real, E: Entry<R>>(inverse: &[E], n: usize, rhs: &mut [E]) {
    let mut product = [E::zero(); 3];
    for (i, value) in product.iter_mut().enumerate().take(n) {
        *value = inverse[i].product(rhs[0]);
        for j in 1..n {
            *value = value.accumulate(inverse[j * n + i], rhs[j]);
        }
    }
    rhs[..n].copy_from_slice(&product[..n]);
}
