//! The systems of [`Lockstep`](super::lockstep::Lockstep) one after another, for a larger dense problem.

use core::array;

use crate::error::Failure;
use crate::linalg::entry::{Complex, Entry};
use crate::linalg::layout::{Layout, Position};
use crate::linalg::presence::Presence;
use crate::linalg::size::{Allocator, Size};
use crate::linalg::tiles::{self, Eight, ROWS, Tile, eight, minus_multiple};
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Scratch, Shape, Vector};
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::{Lanes, Real};

/// With fewer equations, four matrices in lockstep cost less than two in tiles, since
/// they skip more zeros.
const FEWEST_EQUATIONS: usize = 32;

#[derive(Clone)]
pub struct Tiled<R: Real, D: Shape<R>> {
    /// For each place, the row that each system has there.
    rows: Vector<R, D, [u16; 4]>,
    /// One right side. There is none for a layout that is never tiled.
    scratch: Option<Scratch<R, D, Eight<R>>>,
    /// The count of stages that the factors are for; zero if they are in lockstep.
    stages: usize,
}

impl<R: Real, D: Shape<R>> Tiled<R, D> {
    /// Whether a problem of this shape may be solved so.
    pub const POSSIBLE: bool = cfg!(feature = "std")
        && !<D::Layout as Layout<R>>::Gaps::PRESENT
        && !matches!(<D::Layout as Layout<R>>::Size::FIXED, Some(..FEWEST_EQUATIONS));

    #[inline]
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        let scratch = Self::POSSIBLE.then(|| context.size.scratch(Entry::<R>::zero(), allocator));
        Self { rows: context.size.vector([0; 4], allocator), scratch, stages: 0 }
    }

    /// Whether so many stages go in tiles. A stage takes a tile for eight rows, which must fit the
    /// room of the lockstep factors.
    #[inline]
    pub fn suits(context: &Context<R, D>, stages: usize) -> bool {
        let n = context.block_len();
        Self::POSSIBLE && n >= FEWEST_EQUATIONS && stages * n.div_ceil(ROWS) <= n
    }

    /// Notes the count of stages of the next factors, and returns whether they go in tiles.
    #[inline]
    pub fn take_on(&mut self, context: &Context<R, D>, stages: usize) -> bool {
        self.stages = if Self::suits(context, stages) { stages } else { 0 };
        self.is_in_use()
    }

    #[inline]
    pub fn is_in_use(&self) -> bool {
        self.stages > 0
    }

    /// Factorises `shift` M - J for each lane of `shifts`, of which the first is real.
    #[inline(never)]
    pub fn factor(
        &mut self,
        (context, point): (&Context<R, D>, &Linearisation<R, D>),
        shifts: Eight<R>,
        room: &mut [Eight<R>],
    ) -> Result<(), Failure> {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let (n, Some(scratch)) = (context.block_len(), &mut self.scratch) else {
                    return Ok(());
                };
                let scratch = &mut *context.size.temporary(scratch, Entry::<R>::zero());
                let (plane, rows) = (n * n.div_ceil(ROWS), &mut self.rows[..n]);
                rows.iter_mut().enumerate().for_each(|(row, places)| *places = [row as u16; 4]);
                let (real, complex) = room[..self.stages * plane].split_at_mut(plane);
                let shift = |lane: usize| [shifts.re.lane(lane), shifts.im.lane(lane)];
                let mut exchange = |lane: usize, a: usize, b: usize| {
                    (rows[a][lane], rows[b][lane]) = (rows[b][lane], rows[a][lane])
                };
                let real = real.as_chunks_mut::<1>().0;
                assemble(context, point, shift(0), real);
                tiles::factor::<R, 1>(real, n, scratch, |a, b| exchange(0, a, b))?;
                for (pair, matrix) in
                    complex.as_chunks_mut::<2>().0.chunks_exact_mut(plane).enumerate()
                {
                    assemble(context, point, shift(pair + 1), matrix);
                    tiles::factor::<R, 2>(matrix, n, scratch, |a, b| exchange(pair + 1, a, b))?;
                }
                Ok(())
            },
        )
    }

    /// Overwrites the first `systems` lanes of `modes` with their solutions.
    #[inline(never)]
    pub fn solve(
        &mut self,
        context: &Context<R, D>,
        (room, systems): (&[Eight<R>], usize),
        modes: &mut [Eight<R>],
    ) {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let (n, Some(scratch)) = (context.block_len(), &mut self.scratch) else { return };
                let (mut scratch, rows) =
                    (context.size.temporary(scratch, Entry::<R>::zero()), &self.rows[..n]);
                let (height, plane) = (n.div_ceil(ROWS), n * n.div_ceil(ROWS));
                let (real, complex) = room[..self.stages * plane].split_at(plane);
                let pairs = (systems - 1).min(self.stages / 2);
                let (first, others) = scratch[..(1 + 2 * pairs) * height].split_at_mut(height);
                let (first, others) = (first.as_chunks_mut::<1>().0, others.as_chunks_mut::<2>().0);
                gather::<R, 1>(modes, (rows, 0), first);
                for (pair, column) in others.chunks_exact_mut(height).enumerate() {
                    gather::<R, 2>(modes, (rows, pair + 1), column);
                }
                for phase in 0..2 * height {
                    tiles::solve_phase::<R, 1>(real.as_chunks().0, n, phase, first);
                    for (column, factors) in others
                        .chunks_exact_mut(height)
                        .zip(complex.as_chunks().0.chunks_exact(plane))
                    {
                        tiles::solve_phase::<R, 2>(factors, n, phase, column);
                    }
                }
                scatter::<R, 1>(first, 0, &mut modes[..n]);
                for (pair, column) in others.chunks_exact(height).enumerate() {
                    scatter::<R, 2>(column, pair + 1, &mut modes[..n]);
                }
            },
        )
    }
}

/// Sets `column` to one `lane` of `modes`, with its `rows` exchanged.
#[inline]
fn gather<R: Real, const P: usize>(
    modes: &[Eight<R>],
    (rows, lane): (&[[u16; 4]], usize),
    column: &mut [Tile<R, P>],
) {
    column[column.len() - 1] = [Entry::<R>::zero(); P];
    for_each_row(rows.len(), |tile, k| {
        let Complex { re, im } = &modes[usize::from(rows[tile * ROWS + k][lane % 4])];
        tiles::set::<R, P>(
            &mut column[tile],
            k,
            Complex { re: re.lane(lane % 4), im: im.lane(lane % 4) },
        );
    });
}

#[inline]
fn scatter<R: Real, const P: usize>(column: &[Tile<R, P>], lane: usize, modes: &mut [Eight<R>]) {
    for_each_row(modes.len(), |tile, k| {
        let (Complex { re, im }, mode) =
            (tiles::get::<R, P>(&column[tile], k), &mut modes[tile * ROWS + k]);
        mode.re.set_lane(lane % 4, re);
        mode.im.set_lane(lane % 4, im);
    });
}

/// Visits the tile and the place of each of `n` rows, in loops that unroll.
#[inline]
fn for_each_row(n: usize, mut visit: impl FnMut(usize, usize)) {
    for tile in 0..n / ROWS {
        for k in 0..ROWS {
            visit(tile, k);
        }
    }
    for k in 0..n % ROWS {
        visit(n / ROWS, k);
    }
}

/// Sets `tiles` to `shift` M - J.
#[cfg_attr(not(debug_assertions), inline(always))]
fn assemble<R: Real, D: Shape<R>, const P: usize>(
    context: &Context<R, D>,
    point: &Linearisation<R, D>,
    shift: [R; 2],
    tiles: &mut [Tile<R, P>],
) {
    let (n, zero) = (context.block_len(), Entry::<R>::zero());
    let columns = tiles.chunks_exact_mut(n.div_ceil(ROWS)).zip(point.jacobian.chunks_exact(n));
    for (column, (tiles, jacobian)) in columns.enumerate() {
        let (whole, rest) = jacobian.as_chunks::<ROWS>();
        let last = array::from_fn(|k| rest.get(k).copied().unwrap_or(R::ZERO));
        for (tile, values) in tiles.iter_mut().zip(whole.iter().chain([&last])) {
            *tile = [zero; P];
            tile[0] = minus_multiple(zero, eight(*values), R::ONE);
        }
        let rows = if context.differential_rows().is_some() { column..column + 1 } else { 0..n };
        for row in rows {
            let mass = context.mass_entry(point, Position { slot: column * n + row, row, column });
            if let Some(mass) = mass.filter(|&mass| mass != R::ZERO) {
                let entry = Complex { re: shift[0] * mass - jacobian[row], im: shift[1] * mass };
                tiles::set::<R, P>(&mut tiles[row / ROWS], row % ROWS, entry);
            }
        }
    }
}
