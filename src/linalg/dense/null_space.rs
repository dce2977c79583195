//! The null space of a dense matrix.

use crate::scalar::Real;

/// Overwrites the column-major `n` by `n` matrix with an upper triangular projector onto its null
/// space, and returns the dimension of that space. `scales` is scratch of length `n`.
///
/// Gauss-Jordan elimination that puts each pivot on the diagonal leaves an idempotent H with the
/// same null space (the Hermite form), so I - H is the projector. Rank is judged after scaling
/// rows and columns, so units do not matter.
pub fn null_projector<R: Real>(matrix: &mut [R], n: usize, scales: &mut [R]) -> usize {
    let at = |row: usize, column: usize| column * n + row;
    for row in 0..n {
        let largest = (0..n).fold(R::ZERO, |most, j| most.max(matrix[at(row, j)].abs()));
        if largest > R::ZERO {
            (0..n).for_each(|j| matrix[at(row, j)] /= largest);
        }
    }
    let noise = R::EPSILON * R::from_usize(32 + 4 * n);
    for (k, scale) in scales.iter_mut().enumerate().take(n) {
        *scale = (0..n).fold(R::ZERO, |most, i| most.max(matrix[at(i, k)].abs())) * noise;
    }

    let mut nullity = 0;
    for k in 0..n {
        // Earlier rows with a zero diagonal have not been used as pivot rows.
        let unused = |matrix: &[R], row: usize| row >= k || matrix[at(row, row)] == R::ZERO;
        let mut best = (k, R::ZERO);
        for row in (0..n).filter(|&row| unused(matrix, row)) {
            if matrix[at(row, k)].abs() > best.1 {
                best = (row, matrix[at(row, k)].abs());
            }
        }
        if best.1 > scales[k] {
            (k..n).for_each(|j| matrix.swap(at(k, j), at(best.0, j)));
            clear_column(matrix, n, k);
        } else {
            nullity += 1;
            for row in 0..n {
                if unused(matrix, row) {
                    matrix[at(row, k)] = R::ZERO;
                }
            }
        }
    }

    matrix[..n * n].iter_mut().for_each(|entry| *entry = -*entry);
    (0..n).for_each(|k| matrix[at(k, k)] += R::ONE);
    nullity
}

/// Makes column `k` a unit vector by row operations with row `k`.
fn clear_column<R: Real>(matrix: &mut [R], n: usize, k: usize) {
    let (done, rest) = matrix[..n * n].split_at_mut((k + 1) * n);
    let multipliers = &mut done[k * n..];
    for column in rest.chunks_exact_mut(n).filter(|column| column[k] != R::ZERO) {
        let scaled = column[k] / multipliers[k];
        column.iter_mut().zip(&*multipliers).for_each(|(entry, &m)| *entry -= m * scaled);
        column[k] = scaled;
    }
    multipliers.fill(R::ZERO);
    multipliers[k] = R::ONE;
}
