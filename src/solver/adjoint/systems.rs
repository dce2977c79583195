//! The transposes of the matrices σ E - J, factorised in lockstep for four values of σ.

use alloc::vec::Vec;

use crate::error::{Cause, Failure};
use crate::linalg::dense::Dense;
use crate::linalg::entry::Complex;
use crate::linalg::layout::{Layout, Position};
use crate::linalg::presence::Presence;
use crate::linalg::size::{Allocator, Dynamic, Size};
use crate::linalg::sparse::memory::{extend, filled};
use crate::linalg::sparse::pattern::Pattern;
use crate::linalg::sparse::{Policy, Sparse};
use crate::linalg::sparse_lu::reserve::DEFAULT_RESERVE;
use crate::problem::context::Context;
use crate::problem::system::Shape;
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::{Lanes, Real};

/// The room for factors grows by this much when pivots that have moved fill it, up to the most.
const RESERVE_GROWTH: usize = 4;
const MOST_RESERVE: usize = 128;

pub type Modes<R> = Complex<<R as Real>::Four>;

struct Factored<R: Real, L: Layout<R>>(L, L::Factors<Modes<R>>);

enum Storage<R: Real> {
    Dense(Factored<R, Dense<Dynamic>>),
    Sparse(Factored<R, Sparse<R>>),
}

macro_rules! in_storage {
    ($storage:expr, |$layout:ident, $factors:pat_param| $body:expr) => {
        match $storage {
            Storage::Dense(Factored($layout, $factors)) => $body,
            Storage::Sparse(Factored($layout, $factors)) => $body,
        }
    };
}

pub struct Systems<R: Real> {
    storage: Storage<R>,
    reserve: usize,
    /// For each slot of the problem's own layout, that of the mirrored position.
    slots: Vec<usize>,
    /// E and J in each slot.
    entries: Vec<[R; 2]>,
}

impl<R: Real> Systems<R> {
    pub fn new<D: Shape<R>>(context: &Context<R, D>) -> Result<Self, Cause> {
        Self::with_reserve(context, DEFAULT_RESERVE)
    }

    fn with_reserve<D: Shape<R>>(context: &Context<R, D>, reserve: usize) -> Result<Self, Cause> {
        let (len, allocator) = (context.block_len(), &mut Allocator::default());
        let mirrored = || (0..len).flat_map(|j| context.layout.positions_in(j));
        let mut slots = filled(mirrored().count(), 0)?;
        let storage = if <D::Layout as Layout<R>>::Gaps::PRESENT {
            let mut positions = Vec::new();
            extend(&mut positions, mirrored().map(|at| (at.column, at.row)))?;
            let pattern = Pattern::new(len, positions.iter().copied())?;
            mirrored().for_each(|at| slots[at.slot] = pattern.slot(at.column, at.row).unwrap_or(0));
            let (mut mass, mut stored) = (Vec::new(), Ok(()));
            context.for_each_mass(|row, column, _| {
                stored =
                    stored.and_then(|()| extend(&mut mass, (row < len).then_some((column, row))));
            });
            let mass = Pattern::new(len, mass.iter().copied())?;
            let layout = Sparse::varying(pattern, mass, Policy::fixed(reserve))?;
            let factors = stored.map(|()| layout.factors(allocator))?;
            Storage::Sparse(Factored(layout, factors))
        } else {
            mirrored().for_each(|at| slots[at.slot] = at.row * len + at.column);
            let layout = Dense(Dynamic(len));
            Storage::Dense(Factored(layout, layout.factors(allocator)))
        };
        allocator.check()?;
        Ok(Self { storage, reserve, entries: filled(slots.len(), [R::ZERO; 2])?, slots })
    }

    /// Whether they were made for so many positions.
    pub fn suit(&self, positions: usize) -> bool {
        self.slots.len() == positions
    }

    /// Roughly how many solves a factorisation costs.
    pub fn setup_cost(&self) -> usize {
        in_storage!(&self.storage, |layout, _| Layout::<R>::setup_cost(layout))
    }

    /// Takes E and J at each position of the problem's layout, and factorises for the `shifts`.
    pub fn factor<D: Shape<R>>(
        &mut self,
        context: &Context<R, D>,
        entry: impl Fn(Position) -> [R; 2],
        shifts: Modes<R>,
    ) -> Result<Result<(), Failure>, Cause> {
        loop {
            context.layout.for_each_position(|at| self.entries[self.slots[at.slot]] = entry(at));
            match self.factor_entries(shifts) {
                Err(Failure::OutOfFill) if self.reserve < MOST_RESERVE => {
                    *self = Self::with_reserve(context, self.reserve * RESERVE_GROWTH)?;
                }
                outcome => return Ok(outcome),
            }
        }
    }

    #[inline(never)]
    fn factor_entries(&mut self, shifts: Modes<R>) -> Result<(), Failure> {
        let entry = |at: Position| {
            let [mass, jacobian] = self.entries[at.slot].map(R::Four::splat);
            Complex {
                re: jacobian.negated().plus_product(mass, shifts.re),
                im: mass.times(shifts.im),
            }
        };
        widest(|| in_storage!(&mut self.storage, |layout, factors| layout.factor(factors, entry)))
    }

    /// See [`Layout::solve_through`].
    #[inline]
    pub fn solve<T>(
        &mut self,
        (rows, scratch): (&mut [T], &mut [Modes<R>]),
        read: impl Fn(&T) -> Modes<R>,
        write: impl Fn(&mut T, Modes<R>),
    ) {
        in_storage!(&mut self.storage, |layout, factors| {
            let len = Layout::<R>::size(layout).len();
            layout.solve_through(factors, (rows, &mut scratch[..len]), read, write);
        });
    }
}
