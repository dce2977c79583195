//! Operation counts for `m` differential and `n` algebraic variables and `l` stages, when every
//! block is dense. They saturate at `u64::MAX`.
//!
//! ```
//! use collocate::linalg::vector_gauss::{Elimination, operations};
//!
//! assert_eq!(operations::plain_factorisation(10, 40, 3), 1_124_950);
//! assert_eq!(operations::factorisation(Elimination::Vector, 10, 40, 3), 132_950);
//! ```

use super::{Elimination, PivotStrategy};

/// Multiplications and divisions of Gauss elimination that ignores the structure.
pub fn plain_factorisation(m: u16, n: u16, l: u8) -> u64 {
    let [m, n, l] = widen(m, n, l);
    narrow(dense_lu((m + n) * l))
}

/// Multiplications and divisions of an elimination that skips the zero blocks.
pub fn factorisation(elimination: Elimination, m: u16, n: u16, l: u8) -> u64 {
    let [m, n, l] = widen(m, n, l);
    let algebraic = |rows| l * (1..=n).map(|k| (k - 1 + m) * (k + rows)).sum::<u128>();
    narrow(match elimination {
        Elimination::ByStage => {
            // Each pivot skips the algebraic rows of the stages after its own.
            let skipped = (0..(m + n) * l).map(|right| right * n * (right / (m + n)));
            dense_lu((m + n) * l) - skipped.sum::<u128>()
        }
        Elimination::AlgebraicFirst => algebraic(m * l) + dense_lu(m * l),
        Elimination::Vector => algebraic(m) + dense_lu(m * l),
    })
}

/// Multiplications of a pivot search in the whole matrix, over the `n l` steps that eliminate the
/// algebraic variables, if the scores are formed as products of dense 0/1 matrices.
pub fn plain_search(strategy: PivotStrategy, m: u16, n: u16, l: u8) -> u64 {
    let [m, n, l] = widen(m, n, l);
    let step = |k: u128| match strategy {
        PivotStrategy::LeastFill => 2 * k * k * k,
        PivotStrategy::Markowitz => k * k,
    };
    narrow((m * l + 1..=(m + n) * l).map(step).sum())
}

/// The same count for Modification II. The paper gives values for m = n = 2 and no formula; these
/// formulas are fitted to those eight values.
pub fn algebraic_first_search(strategy: PivotStrategy, m: u16, n: u16, l: u8) -> u64 {
    let [m, n, l] = widen(m, n, l);
    let step = |k: u128| match strategy {
        PivotStrategy::LeastFill => k * (k + m * l) * (2 * k + m),
        PivotStrategy::Markowitz => (l + 1) * k * k,
    };
    narrow(l * (1..=n).map(step).sum::<u128>())
}

/// The same count for the vector method, whose search does not grow with the number of stages.
pub fn vector_search(strategy: PivotStrategy, m: u16, n: u16) -> u64 {
    let [m, n, _] = widen(m, n, 1);
    let step = |k: u128| match strategy {
        PivotStrategy::LeastFill => 2 * k * k * k + (4 * m + 1) * k * k + m * m * k,
        PivotStrategy::Markowitz => 3 * k * k,
    };
    narrow((1..=n).map(step).sum())
}

fn dense_lu(size: u128) -> u128 {
    (size * size * size - size) / 3
}

fn widen(m: u16, n: u16, l: u8) -> [u128; 3] {
    [m.into(), n.into(), l.into()]
}

fn narrow(count: u128) -> u64 {
    count.try_into().unwrap_or(u64::MAX)
}
