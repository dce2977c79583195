//! The decoupled systems of Radau IIA with up to seven stages, solved in lockstep.
//!
//! One real and three complex systems fill the four lanes of a vector register, so all of them
//! cost what one does, and share a sparse matrix's index work.

use super::tiled::Tiled;
use super::{Block, Decoupled};
use crate::error::Failure;
use crate::linalg::entry::{Complex, Entry};
use crate::linalg::layout::Layout;
use crate::linalg::presence::{IfStd, Maybe};
use crate::linalg::size::{Allocator, Size};
use crate::method::implicit::Plan;
use crate::method::implicit::formula::load_columns;
use crate::method::implicit::rows::{combine, combine_group};
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Factors, Scratch, Shape};
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::{Coefficient, Lanes, Real};
use crate::tableau::Scheme;

/// The width of a row: four real parts, then four imaginary parts.
pub const WIDTH: usize = 8;

type Modes<R> = Complex<<R as Real>::Four>;

#[derive(Clone)]
pub struct Lockstep<R: Real, D: Shape<R>> {
    /// For each stage, its share in the real and the imaginary part of each lane.
    to_modes: [[R; WIDTH]; WIDTH],
    /// For each mode, as a [`Scheme`] orders them, its share in each stage.
    from_modes: [[R; WIDTH]; WIDTH],
    eigenvalues: Modes<R>,
    stages: usize,
    factors: ModeFactors<R, D>,
}

#[derive(Clone)]
struct ModeFactors<R: Real, D: Shape<R>> {
    lockstep: Factors<R, D, Modes<R>>,
    /// What else it takes to keep the systems apart in that room.
    tiled: Maybe<IfStd, Tiled<R, D>>,
    scratch: Scratch<R, D, Modes<R>>,
}

impl<R: Real, D: Shape<R>> ModeFactors<R, D> {
    /// Solves at least so many `systems` for each block of `rows`, which hold the modes in another form.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve_through<T>(
        &mut self,
        context: &Context<R, D>,
        (rows, systems): (&mut [T], usize),
        read: impl Fn(&T) -> Modes<R> + Copy,
        write: impl Fn(&mut T, Modes<R>) + Copy,
    ) {
        let len = context.block_len();
        let mut modes = context.size.temporary(&mut self.scratch, Entry::<R>::zero());
        for rows in rows.chunks_exact_mut(len.max(1)) {
            if const { Tiled::<R, D>::POSSIBLE }
                && let Some(tiled) = self.tiled.get_mut().filter(|tiled| tiled.is_in_use())
                && let Some(room) = D::Layout::dense_room(&mut self.lockstep)
            {
                modes.iter_mut().zip(&*rows).for_each(|(modes, row)| *modes = read(row));
                tiled.solve(context, (room, systems), &mut modes);
                rows.iter_mut().zip(&*modes).for_each(|(row, &modes)| write(row, modes));
            } else {
                context.layout.solve_through(
                    &mut self.lockstep,
                    (rows, &mut modes[..len]),
                    read,
                    write,
                );
            }
        }
    }
}

/// The place in a row of a scheme's mode `k`: the real eigenvalue, then the pairs.
const fn place(k: usize) -> usize {
    if k > 0 && k.is_multiple_of(2) { 4 + k / 2 } else { k.div_ceil(2) }
}

impl<R: Real, D: Shape<R>> Lockstep<R, D> {
    /// Takes the modes of a scheme with one real eigenvalue. Spare lanes repeat that one.
    pub fn load<const S: usize>(&mut self, scheme: &Scheme<Coefficient, S>) {
        load_columns(&mut self.from_modes, &scheme.transform);
        for (j, column) in self.to_modes.iter_mut().enumerate().take(S) {
            *column = [R::ZERO; WIDTH];
            for (k, row) in scheme.transform_inverse.iter().enumerate() {
                column[place(k)] = R::from_coefficient(row[j]);
            }
        }
        let (mut re, mut im) = ([R::from_coefficient(scheme.modal[0][0]); 4], [R::ZERO; 4]);
        for lane in 1..=S / 2 {
            re[lane] = R::from_coefficient(scheme.modal[2 * lane][2 * lane]);
            im[lane] = R::from_coefficient(scheme.modal[2 * lane][2 * lane - 1]);
        }
        self.stages = S;
        self.eigenvalues = Complex { re: Lanes::load(&re), im: Lanes::load(&im) };
    }
}

impl<R: Real, D: Shape<R>> Decoupled<R, D, WIDTH> for Lockstep<R, D> {
    type Lanes = R::Four;
    const PER_BLOCK: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn blank(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            to_modes: [const { [R::ZERO; WIDTH] }; WIDTH],
            from_modes: [const { [R::ZERO; WIDTH] }; WIDTH],
            eigenvalues: Entry::<R>::zero(),
            stages: 0,
            factors: ModeFactors {
                lockstep: context.layout.factors(allocator),
                tiled: Maybe::new(|| Tiled::new(context, allocator)),
                scratch: context.size.scratch(Entry::<R>::zero(), allocator),
            },
        }
    }

    #[inline(never)]
    fn factor(
        &mut self,
        context: &Context<R, D>,
        point: &Linearisation<R, D>,
        inverse_h: R,
    ) -> Result<(), Failure> {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let inverse_h = R::Four::splat(inverse_h);
                let (re, im) =
                    (self.eigenvalues.re.times(inverse_h), self.eigenvalues.im.times(inverse_h));
                if const { Tiled::<R, D>::POSSIBLE }
                    && let Some(tiled) = self.factors.tiled.get_mut()
                    && let Some(room) = D::Layout::dense_room(&mut self.factors.lockstep)
                    && tiled.take_on(context, self.stages)
                {
                    return tiled.factor((context, point), Complex { re, im }, room);
                }
                context.layout.factor(
                    &mut self.factors.lockstep,
                    #[cfg_attr(not(debug_assertions), inline(always))]
                    |at| {
                        let jacobian = R::Four::splat(-point.jacobian[at.slot]);
                        match context.mass_entry(point, at).map(R::Four::splat) {
                            Some(mass) => {
                                Complex { re: jacobian.plus_product(mass, re), im: mass.times(im) }
                            }
                            None => Complex { re: jacobian, im: Lanes::splat(R::ZERO) },
                        }
                    },
                )
            },
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve<L: Plan>(
        &mut self,
        context: &Context<R, D>,
        _: &Linearisation<R, D>,
        _: &Block<R>,
        rows: &mut [[R; WIDTH]],
    ) {
        let Self { to_modes, from_modes, factors, .. } = self;
        factors.solve_through(
            context,
            (rows, L::STAGES.div_ceil(2)),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |row| Complex {
                re: combine_group(to_modes, row, 0..L::STAGES, 0),
                im: combine_group(to_modes, row, 0..L::STAGES, 4),
            },
            #[cfg_attr(not(debug_assertions), inline(always))]
            |row, modes| to_stages::<R, L>(from_modes, modes, row),
        );
    }

    /// The first vector goes through the real system, and the second through a complex one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) {
        let has_second = !Tiled::<R, D>::POSSIBLE || probes.iter().any(|probe| probe[1] != R::ZERO);
        self.factors.solve_through(
            context,
            (probes, 1 + usize::from(has_second)),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |&[first, second]| Complex {
                re: Lanes::load(&[first, second, R::ZERO, R::ZERO]),
                im: Lanes::splat(R::ZERO),
            },
            #[cfg_attr(not(debug_assertions), inline(always))]
            |probe, modes| *probe = [modes.re.lane(0), Entry::<R>::magnitude(modes).lane(1)],
        );
    }

    /// As measured at 54 and 74 equations with AVX-512.
    #[inline]
    fn relative_cost(context: &Context<R, D>, stages: usize) -> f32 {
        if Tiled::suits(context, stages) { 0.1 * stages as f32 } else { 1.0 }
    }

    #[inline]
    fn pole(&self) -> R {
        self.eigenvalues.re.lane(0)
    }
}

/// Sets `row` to the stages that have these modes.
#[cfg_attr(not(debug_assertions), inline(always))]
fn to_stages<R: Real, L: Plan>(
    from_modes: &[[R; WIDTH]; WIDTH],
    modes: Modes<R>,
    row: &mut [R; WIDTH],
) {
    let mut values = [R::ZERO; WIDTH];
    for (k, value) in values.iter_mut().enumerate().take(L::STAGES) {
        let part = if place(k) < 4 { &modes.re } else { &modes.im };
        *value = part.lane(place(k) % 4);
    }
    combine::<R, R::Four, WIDTH>(from_modes, &values, 0..L::STAGES, 0..L::STAGES, row);
}
