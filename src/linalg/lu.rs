//! Dense LU factorisation with threshold pivoting, on column-major slices.
//!
//! The routines are inlined into callers that know the size, where their loops unroll. The factors
//! are L, a diagonal of reciprocal pivots, and U. L and U have unit diagonals, which keeps the
//! pivots out of the chain of dependent operations in a solve.

use super::entry::{Entry, swap_lane};
use crate::error::Failure;
use crate::scalar::{Lanes, Real};

/// A pivot must reach this share of the largest entry in its row, or else come within it of the
/// best that its column offers by that measure. So the units of the equations do not matter.
///
/// It is low, since an exchange mixes the round-off of one equation into another, and so into a
/// component that should stay exactly zero. It costs three digits at most, or half that in `f32`.
pub const fn pivot_threshold<R>() -> f32 {
    if size_of::<R>() == 4 { 0.03 } else { 1e-3 }
}

/// From this size on, testing for a zero costs less than the column update it saves.
const SKIP_ZEROS_FROM: usize = 5;

/// The largest size whose triangular loops are written out in full.
pub const MOST_UNROLLED: usize = 10;

/// Runs `$body` for `$k` from 0 to `$n`, written out if the [`Unroll`] says so. The compiler leaves triangular
/// loops rolled, since it cannot see that each inner one has a constant length.
macro_rules! for_each {
    ($k:ident in $n:expr, $extent:ty, $body:block) => {
        for_each!(@each $k, $extent, $body, 0 1 2 3 4 5 6 7 8 9);
        if const { <$extent>::UNROLLED == 0 } {
            #[allow(clippy::needless_range_loop, reason = "the body also serves the unrolled form")]
            for $k in 0..$n $body
        }
    };
    (@each $k:ident, $extent:ty, $body:block, $($index:literal)*) => {$(
        if const { <$extent>::UNROLLED > $index } {
            let $k: usize = $index;
            $body
        }
    )*};
}

/// What the compiler knows of a matrix's size.
pub trait Unroll {
    /// The size if it is to be unrolled, at most [`MOST_UNROLLED`]; otherwise 0.
    const UNROLLED: usize;
}

/// A size known only at run time.
pub enum Rolled {}

impl Unroll for Rolled {
    const UNROLLED: usize = 0;
}

/// The row that each lane exchanged with the pivot row. Two bytes hold any dense matrix's rows.
#[derive(Clone, Copy)]
pub struct Pivot<R: Real, V: Lanes<R>>(V::Indices);

impl<R: Real, V: Lanes<R>> Pivot<R, V> {
    /// The same row in every lane.
    #[inline]
    pub fn at(row: usize) -> Self {
        Self(V::splat_index(row as u16))
    }

    #[inline]
    fn exchange<E: Entry<R>>(self, column: &mut [E], k: usize) {
        let first = usize::from(self.0.as_ref()[0]);
        if V::COUNT > 1 && self.0 != Self::at(first).0 {
            self.exchange_lanes(column, k);
        } else if first != k {
            column.swap(k, first);
        }
    }

    #[cold]
    fn exchange_lanes<E: Entry<R>>(self, column: &mut [E], k: usize) {
        for (lane, &row) in self.0.as_ref().iter().enumerate() {
            swap_lane(column, k, row.into(), lane);
        }
    }
}

/// Overwrites the `n` by `n` matrix with its factors. Returns whether any rows were exchanged.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn factor<R: Real, E: Entry<R>, X: Unroll>(
    matrix: &mut [E],
    n: usize,
    pivots: &mut [Pivot<R, E::Lanes>],
) -> Result<bool, Failure> {
    let (matrix, pivots) = (&mut matrix[..n * n], &mut pivots[..n]);
    let mut exchanged = false;
    for_each!(k in n, X, {
        exchanged |= eliminate_column::<R, E, X>(matrix, n, k, &mut pivots[k])?;
    });
    Ok(exchanged)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn eliminate_column<R: Real, E: Entry<R>, X: Unroll>(
    matrix: &mut [E],
    n: usize,
    k: usize,
    pivot: &mut Pivot<R, E::Lanes>,
) -> Result<bool, Failure> {
    let least = largest_in_row(matrix, n, k, k + 1)
        .times(Lanes::splat(R::from_f32(pivot_threshold::<R>())));
    let sound =
        matrix[k * n + k].magnitude().all_at_least(least.larger(Lanes::splat(R::MIN_POSITIVE)));
    *pivot = if sound { Pivot::at(k) } else { exchange_rows(matrix, n, k)? };
    let exchange = !sound && pivot.0 != Pivot::<R, E::Lanes>::at(k).0;

    let (done, rest) = matrix.split_at_mut((k + 1) * n);
    let multipliers = &mut done[k * n..][..n];
    let inverse = multipliers[k].reciprocal();
    multipliers[k] = inverse;
    for entry in &mut multipliers[k + 1..] {
        *entry = entry.product(inverse);
        keep_lanes_together::<R, E, X>();
    }
    for j in 0..n - k - 1 {
        let column = &mut rest[j * n..][..n];
        let upper = column[k];
        if n < SKIP_ZEROS_FROM || !upper.is_zero() {
            for i in k + 1..n {
                column[i] = column[i].eliminate(multipliers[i], upper);
                keep_lanes_together::<R, E, X>();
            }
            column[k] = upper.product(inverse);
        }
    }
    Ok(exchange)
}

/// Stops the compiler from vectorising a loop across its entries, which would tear their lanes apart.
#[inline]
fn keep_lanes_together<R: Real, E: Entry<R>, X: Unroll>() {
    if const { X::UNROLLED == 0 && E::Lanes::COUNT > 1 && !cfg!(target_feature = "avx") } {
        core::hint::black_box(());
    }
}

/// The largest magnitude in a row, from the column `first` on.
#[inline]
fn largest_in_row<R: Real, E: Entry<R>>(
    matrix: &[E],
    n: usize,
    row: usize,
    first: usize,
) -> E::Lanes {
    let mut largest = E::Lanes::splat(R::ZERO);
    for column in first..n {
        largest = largest.larger(matrix[column * n + row].magnitude());
    }
    largest
}

/// Brings a sound pivot to row `k`, by scaled partial pivoting: its own if that will do, or else the
/// same row in every lane if there is one, and otherwise each lane's best.
#[inline(never)]
fn exchange_rows<R: Real, E: Entry<R>>(
    matrix: &mut [E],
    n: usize,
    k: usize,
) -> Result<Pivot<R, E::Lanes>, Failure> {
    let scaled = |row: usize| {
        let (size, floor) = (matrix[k * n + row].magnitude(), E::Lanes::splat(R::MIN_POSITIVE));
        size.flushed().over(largest_in_row(matrix, n, row, k).larger(floor))
    };
    let own = scaled(k);
    let (mut pivot, mut best) = (Pivot::<R, E::Lanes>::at(k), own);
    for row in (k + 1..n).filter(|&row| !matrix[k * n + row].is_zero()) {
        let size = scaled(row);
        for lane in (0..E::Lanes::COUNT).filter(|&lane| size.lane(lane) > { best }.lane(lane)) {
            pivot.0.as_mut()[lane] = row as u16;
        }
        best = best.larger(size);
    }
    if !best.all_at_least(Lanes::splat(R::MIN_POSITIVE)) {
        return Err(Failure::Singular);
    }
    let least = best.times(Lanes::splat(R::from_f32(pivot_threshold::<R>())));
    let common = usize::from(pivot.0.as_ref()[0]);
    if own.all_at_least(least) {
        return Ok(Pivot::at(k));
    } else if E::Lanes::COUNT > 1 && scaled(common).all_at_least(least) {
        pivot = Pivot::at(common);
    }
    for j in 0..n {
        pivot.exchange(&mut matrix[j * n..][..n], k);
    }
    Ok(pivot)
}

/// Overwrites `rhs` with the solution. `pivots` may be empty if no rows were exchanged.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn solve<R: Real, E: Entry<R>, X: Unroll>(
    factors: &[E],
    n: usize,
    pivots: &[Pivot<R, E::Lanes>],
    rhs: &mut [E],
) {
    let (factors, rhs) = (&factors[..n * n], &mut rhs[..n]);
    for (k, pivot) in pivots.iter().enumerate() {
        pivot.exchange(rhs, k);
    }
    for_each!(k in n, X, {
        let (column, known) = (&factors[k * n..][..n], rhs[k]);
        rhs[k] = known.product(column[k]);
        for i in k + 1..n {
            rhs[i] = rhs[i].eliminate(column[i], known);
            keep_lanes_together::<R, E, X>();
        }
    });
    for_each!(back in n, X, {
        let k = n - 1 - back;
        let (column, known) = (&factors[k * n..][..n], rhs[k]);
        for i in (0..k).rev() {
            rhs[i] = rhs[i].eliminate(column[i], known);
            keep_lanes_together::<R, E, X>();
        }
    });
}
