//! LU of one larger dense matrix, real or complex, with vector lanes along its columns.
//!
//! [`lu`](super::lu) takes four complex matrices in lockstep, and so costs the same however few are
//! needed, and stores each entry for every product. From about 32 rows on it is faster to take them
//! one by one, in tiles of eight rows that get the products of eight columns while in a register.
//!
//! L has a unit diagonal, and the reciprocal pivots stand in its place.

use core::array;

use super::entry::{Complex, Entry};
use super::lu::pivot_threshold;
use crate::error::Failure;
use crate::scalar::{Lanes, Real};

/// The rows of a tile, and the columns of a panel.
pub const ROWS: usize = 8;

/// Eight reals. The type is that of the lockstep entries whose room is borrowed.
pub type Eight<R> = Complex<<R as Real>::Four>;
/// Eight rows of a column: their real parts and, if `P` is 2, their imaginary parts.
pub type Tile<R, const P: usize> = [Eight<R>; P];

#[inline]
pub fn eight<R: Real>(values: [R; ROWS]) -> Eight<R> {
    Complex { re: Lanes::load(&values[..4]), im: Lanes::load(&values[4..]) }
}

#[inline]
fn each<R: Real>(
    a: Eight<R>,
    b: Eight<R>,
    function: impl Fn(R::Four, R::Four) -> R::Four,
) -> Eight<R> {
    Complex { re: function(a.re, b.re), im: function(a.im, b.im) }
}

/// `c - a b`.
#[inline]
pub fn minus_multiple<R: Real>(c: Eight<R>, a: Eight<R>, b: R) -> Eight<R> {
    let [re, im] = Lanes::pair_minus_multiple([c.re, c.im], [a.re, a.im], b);
    Complex { re, im }
}

#[inline]
pub fn get<R: Real, const P: usize>(tile: &Tile<R, P>, row: usize) -> Complex<R> {
    let part = |k: usize| if row < 4 { &tile[k].re } else { &tile[k].im }.lane(row % 4);
    Complex { re: part(0), im: if P == 2 { part(P - 1) } else { R::ZERO } }
}

#[inline]
pub fn set<R: Real, const P: usize>(tile: &mut Tile<R, P>, row: usize, value: Complex<R>) {
    for (part, value) in tile.iter_mut().zip([value.re, value.im]) {
        if row < 4 { &mut part.re } else { &mut part.im }.set_lane(row % 4, value);
    }
}

/// `c - a b`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn eliminate<R: Real, const P: usize>(
    mut c: Tile<R, P>,
    a: &Tile<R, P>,
    b: Complex<R>,
) -> Tile<R, P> {
    c[0] = minus_multiple::<R>(c[0], a[0], b.re);
    if P == 2 {
        c[0] = minus_multiple::<R>(c[0], a[P - 1], -b.im);
        c[P - 1] = minus_multiple::<R>(minus_multiple::<R>(c[P - 1], a[P - 1], b.re), a[0], b.im);
    }
    c
}

/// A tile with zeros in the rows that it does not `keep`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn masked<R: Real, const P: usize>(tile: &Tile<R, P>, keep: impl Fn(usize) -> bool) -> Tile<R, P> {
    let mask = eight(array::from_fn(|row| if keep(row) { R::ONE } else { R::ZERO }));
    let mut kept = *tile;
    for part in &mut kept {
        *part = each::<R>(*part, mask, Lanes::times);
    }
    kept
}

#[inline]
fn magnitudes<R: Real, const P: usize>(tile: &Tile<R, P>) -> Eight<R> {
    let sum = |a: R::Four, b: R::Four| {
        if P == 2 { a.absolute().plus(b.absolute()) } else { a.absolute() }
    };
    each::<R>(tile[0], tile[P - 1], sum)
}

#[inline]
fn largest<R: Real>(values: Eight<R>) -> R {
    values.re.larger(values.im).largest_lane()
}

/// Takes from `rows` the columns of a `panel`, from its tile `first` on, times what is `known`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn subtract<R: Real, const P: usize>(
    rows: &mut [Tile<R, P>],
    (panel, height): (&[Tile<R, P>], usize),
    first: usize,
    known: &[Complex<R>],
) {
    let mut columns = [&panel[..0]; ROWS];
    for (k, column) in columns.iter_mut().enumerate().take(known.len()) {
        *column = &panel[k * height + first..][..rows.len()];
    }
    for (i, tile) in rows.iter_mut().enumerate() {
        let mut rest = *tile;
        for (column, &factor) in columns.iter().zip(known) {
            rest = eliminate::<R, P>(rest, &column[i], factor);
        }
        *tile = rest;
        // Vectorised across tiles, the loop would tear their lanes apart.
        core::hint::black_box(());
    }
}

/// Runs `$body` for each of the listed `$k` that is below `$width`. Written out, it has its lanes
/// and masks as constants.
macro_rules! written_out {
    ($k:ident in [$($index:literal)*] < $width:expr, $body:block) => {$(
        if $index < $width {
            let $k: usize = $index;
            $body
        }
    )*};
}

/// Forward substitution within the tile `block` of `column`, by the first `width` columns of its `panel`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn forward_within<R: Real, const P: usize>(
    panel: &[Tile<R, P>],
    (block, width): (usize, usize),
    column: &mut [Tile<R, P>],
) {
    let (height, mut top) = (column.len(), column[block]);
    written_out!(k in [0 1 2 3 4 5 6] < width, {
        let multipliers = masked::<R, P>(&panel[k * height + block], |row| row > k);
        top = eliminate::<R, P>(top, &multipliers, get::<R, P>(&top, k));
    });
    column[block] = top;
}

/// The same in the tiles below it.
#[cfg_attr(not(debug_assertions), inline(always))]
fn forward_below<R: Real, const P: usize>(
    panel: &[Tile<R, P>],
    (block, width): (usize, usize),
    column: &mut [Tile<R, P>],
) {
    let (height, mut known) = (column.len(), [Entry::<R>::zero(); ROWS]);
    written_out!(k in [0 1 2 3 4 5 6 7] < width, { known[k] = get::<R, P>(&column[block], k) });
    subtract::<R, P>(&mut column[block + 1..], (panel, height), block + 1, &known[..width]);
}

/// Back substitution, within the tile and above it.
#[cfg_attr(not(debug_assertions), inline(always))]
fn backward<R: Real, const P: usize>(
    panel: &[Tile<R, P>],
    (block, width): (usize, usize),
    column: &mut [Tile<R, P>],
) {
    let (height, mut rest, mut known) = (column.len(), column[block], [Entry::<R>::zero(); ROWS]);
    written_out!(k in [7 6 5 4 3 2 1 0] < width, {
        let (diagonal, value) = (&panel[k * height + block], get::<R, P>(&rest, k));
        let inverse: Complex<R> = get::<R, P>(diagonal, k);
        known[k] = if P == 2 { Entry::<R>::product(value, inverse) } else { Complex { re: value.re * inverse.re, ..value } };
        rest = eliminate::<R, P>(rest, &masked::<R, P>(diagonal, |row| row < k), known[k]);
    });
    column[block] = rest;
    written_out!(k in [0 1 2 3 4 5 6 7] < width, { set::<R, P>(&mut column[block], k, known[k]) });
    subtract::<R, P>(&mut column[..block], (panel, height), 0, &known[..width]);
}

/// Overwrites the `n` columns of `tiles` with their factors, by scaled partial pivoting with a threshold.
///
/// `exchange` hears of each exchange of rows. `scales` is scratch of a column's height.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn factor<R: Real, const P: usize>(
    tiles: &mut [Tile<R, P>],
    n: usize,
    scales: &mut [Eight<R>],
    mut exchange: impl FnMut(usize, usize),
) -> Result<(), Failure> {
    let height = n.div_ceil(ROWS);
    let scales = scales[..height].as_chunks_mut::<1>().0;
    for (i, [scale]) in scales.iter_mut().enumerate() {
        let sizes = tiles[i..].iter().step_by(height).map(magnitudes::<R, P>);
        let most =
            sizes.fold(eight([R::MIN_POSITIVE; ROWS]), |a, b| each::<R>(a, b, Lanes::larger));
        *scale = each::<R>(eight([R::ONE; ROWS]), most, Lanes::over);
    }
    for block in 0..height {
        let first = block * ROWS;
        for k in first..n.min(first + ROWS) {
            let (panel, rest) = tiles[first * height..].split_at_mut((k - first) * height);
            forward_within::<R, P>(panel, (block, k - first), &mut rest[..height]);
            forward_below::<R, P>(panel, (block, k - first), &mut rest[..height]);
            let row = choose_pivot::<R, P>(&rest[..height], scales, k)?;
            if row != k {
                tiles.chunks_exact_mut(height).for_each(|column| swap_rows::<R, P>(column, k, row));
                swap_rows::<R, 1>(scales, k, row);
                exchange(k, row);
            }
            divide_by_pivot::<R, P>(&mut tiles[k * height..][block..height], k - first);
        }
        let (panel, rest) = tiles[first * height..].split_at_mut(ROWS.min(n - first) * height);
        // Each is a long chain, which the processor can overlap with the next only in a loop of their own.
        for column in rest.chunks_exact_mut(height) {
            forward_within::<R, P>(panel, (block, ROWS), column);
        }
        for column in rest.chunks_exact_mut(height).filter(|_| block + 1 < height) {
            if largest::<R>(magnitudes::<R, P>(&column[block])) != R::ZERO {
                forward_below::<R, P>(panel, (block, ROWS), column);
            }
        }
    }
    Ok(())
}

/// The row of the pivot of column `k`: its own, if that will do.
#[cfg_attr(not(debug_assertions), inline(always))]
fn choose_pivot<R: Real, const P: usize>(
    column: &[Tile<R, P>],
    scales: &[Tile<R, 1>],
    k: usize,
) -> Result<usize, Failure> {
    let scaled = |i: usize| each::<R>(magnitudes::<R, P>(&column[i]), scales[i][0], Lanes::times);
    let size = |row: usize| {
        let entry: Complex<R> = get::<R, P>(&column[row / ROWS], row % ROWS);
        Lanes::flushed(Entry::<R>::magnitude(entry))
            * get::<R, 1>(&scales[row / ROWS], row % ROWS).re
    };
    let [top] = masked::<R, 1>(&[scaled(k / ROWS)], |row| row >= k % ROWS);
    let best = largest::<R>(
        (k / ROWS + 1..column.len()).fold(top, |most, i| each::<R>(most, scaled(i), Lanes::larger)),
    );
    let row = match size(k) >= best * R::from_f32(pivot_threshold::<R>()) {
        true => k,
        false => (k..column.len() * ROWS)
            .fold(k, |most, row| if size(row) > size(most) { row } else { most }),
    };
    if size(row) >= R::MIN_POSITIVE { Ok(row) } else { Err(Failure::Singular) }
}

fn swap_rows<R: Real, const P: usize>(column: &mut [Tile<R, P>], a: usize, b: usize) {
    let values = [a, b].map(|row| get::<R, P>(&column[row / ROWS], row % ROWS));
    set::<R, P>(&mut column[a / ROWS], a % ROWS, values[1]);
    set::<R, P>(&mut column[b / ROWS], b % ROWS, values[0]);
}

/// Turns the rows below `row` of the first tile into multipliers, and the pivot into its reciprocal.
#[cfg_attr(not(debug_assertions), inline(always))]
fn divide_by_pivot<R: Real, const P: usize>(column: &mut [Tile<R, P>], row: usize) {
    let pivot = get::<R, P>(&column[0], row);
    let inverse = if P == 2 {
        Entry::<R>::reciprocal(pivot)
    } else {
        Complex { re: pivot.re.recip(), ..pivot }
    };
    let (factor, zero) = (Entry::<R>::opposite(inverse), [Entry::<R>::zero(); P]);
    let (above, below) =
        (masked::<R, P>(&column[0], |i| i < row), masked::<R, P>(&column[0], |i| i > row));
    column[0] = eliminate::<R, P>(above, &below, factor);
    set::<R, P>(&mut column[0], row, inverse);
    for tile in &mut column[1..] {
        *tile = eliminate::<R, P>(zero, tile, factor);
        core::hint::black_box(());
    }
}

/// One of the 2 × height phases that overwrite `column`, whose rows have been exchanged, with the solution.
///
/// Each is a chain of dependent operations. Several systems that take turns fill each other's waits.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn solve_phase<R: Real, const P: usize>(
    factors: &[Tile<R, P>],
    n: usize,
    phase: usize,
    column: &mut [Tile<R, P>],
) {
    let height = column.len();
    let block = if phase < height { phase } else { 2 * height - 1 - phase };
    let panel = &factors[block * ROWS * height..];
    match (phase < height, block < n / ROWS) {
        (true, true) => {
            forward_within::<R, P>(panel, (block, ROWS), column);
            forward_below::<R, P>(panel, (block, ROWS), column);
        }
        (true, false) => forward_within::<R, P>(panel, (block, n % ROWS), column),
        (false, true) => backward::<R, P>(panel, (block, ROWS), column),
        (false, false) => backward::<R, P>(panel, (block, n % ROWS), column),
    }
}
