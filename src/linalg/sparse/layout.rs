//! The layout that stores only the positions of a pattern.

use alloc::vec::Vec;

use super::colouring::Colouring;
use super::lu::{Breakdown, Columns, Rule, SparseLu};
use super::memory::collected;
use super::minimum_degree::{self, Ordering};
use super::pattern::{Matrix, Pattern};
use super::stages::StageFactors;
use super::updates::PANEL;
use super::{matching, null_space};
use crate::error::{Cause, Failure};
use crate::linalg::entry::Entry;
use crate::linalg::layout::factor_set::Separate;
use crate::linalg::layout::{Layout, Position, StageMatrix};
use crate::linalg::presence::Present;
use crate::linalg::size::{Allocator, Dynamic};
use crate::scalar::Real;
use crate::scalar::lanes::dispatch::widest;

/// The room for factors, as a multiple of what the planned pivots need.
pub const DEFAULT_RESERVE: usize = 2;

/// The room for `planned` entries that other pivots may multiply, but never beyond `dense`. The
/// constant lets a small matrix take any pivots.
pub fn with_reserve(planned: usize, reserve: usize, dense: usize) -> usize {
    planned.saturating_add(1024).saturating_mul(reserve).min(dense)
}

/// The positions of J and M, and those that E - J Q adds for a projector Q onto M's null space.
#[derive(Clone)]
pub struct Sparse<R> {
    pub(super) pattern: Pattern,
    /// The columns whose diagonal position is in neither J nor M.
    pub(super) hollow: Vec<bool>,
    pub(super) ordering: Ordering,
    pub(super) reserve: usize,
    colouring: Colouring,
    /// Q is found once if M is constant. Otherwise it spans only the columns of M that are zero.
    projector: Option<Matrix<R>>,
}

impl<R: Real> Sparse<R> {
    pub fn new(jacobian: &Pattern, mass: &Matrix<R>, reserve: usize) -> Result<Self, Cause> {
        Self::with_projector(jacobian, &mass.pattern, Some(null_space::projector(mass)?), reserve)
    }

    /// The layout for a mass matrix of which only the pattern is known.
    pub fn varying(jacobian: &Pattern, mass: &Pattern, reserve: usize) -> Result<Self, Cause> {
        Self::with_projector(jacobian, mass, None, reserve)
    }

    fn with_projector(
        jacobian: &Pattern,
        mass: &Pattern,
        projector: Option<Matrix<R>>,
        reserve: usize,
    ) -> Result<Self, Cause> {
        let size = jacobian.size();
        let stated = Pattern::new(size, jacobian.positions().chain(mass.positions()))?;
        let projected = projector
            .iter()
            .flat_map(|projector| projector.pattern.positions())
            .flat_map(|(k, column)| jacobian.rows(k).chain([k]).map(move |row| (row, column)));
        let diagonal = (0..size).map(|k| (k, k));
        let pattern = Pattern::new(size, stated.positions().chain(projected).chain(diagonal))?;
        Ok(Self {
            hollow: collected((0..size).map(|k| stated.slot(k, k).is_none()))?,
            ordering: minimum_degree::order(&pattern, &matching::pivot_rows(mass, &stated)?)?,
            colouring: Colouring::new(&pattern)?,
            pattern,
            reserve,
            projector,
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = Position> {
        let slots = self.pattern.slots(column);
        self.pattern.rows(column).zip(slots).map(move |(row, slot)| Position { slot, row, column })
    }

    /// Panels pay once the columns of L are long.
    pub(super) fn panel(&self) -> Dynamic {
        let long = self.ordering.work > 16 * self.ordering.entries as u64;
        Dynamic(self.pattern.size() * if long { PANEL } else { 1 })
    }

    pub(super) fn capacity(&self) -> usize {
        let size = self.pattern.size();
        with_reserve(self.ordering.entries, self.reserve, size.saturating_mul(size))
    }
}

/// The rule for a solver's matrices. Rows are weighed by their largest entries, since the
/// equations of a model come in any units. Low thresholds keep the planned pivots, and with them
/// the planned fill; the limit on growth makes sure that half of the digits survive.
pub(super) fn solver_rule<R: Real>() -> Rule<R, impl Fn(usize, usize) -> bool + Copy> {
    let growth_limit = R::ONE / R::EPSILON.sqrt();
    let keep = R::from_f32(1e-3).max(R::from_f32(30.0) / growth_limit);
    Rule {
        pivots: usize::MAX,
        eligible: |_, _| true,
        choose: keep * R::from_f32(10.0),
        keep,
        growth_limit: Some(growth_limit),
        negligible: None,
    }
}

impl From<Breakdown> for Failure {
    fn from(breakdown: Breakdown) -> Self {
        match breakdown {
            Breakdown::NotFinite => Self::NotFinite,
            Breakdown::Singular => Self::Singular,
            Breakdown::Full(_) => Self::OutOfFill,
        }
    }
}

struct Entries<'a, R, F>(&'a Sparse<R>, F);

impl<R: Real, E, F: Fn(Position) -> E> Columns<E> for Entries<'_, R, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn for_each_in(&self, column: usize, mut visit: impl FnMut(usize, E)) {
        self.0.column(column).for_each(|at| visit(at.row, self.1(at)));
    }
}

impl<R: Real> Layout<R> for Sparse<R> {
    type Size = Dynamic;
    type Gaps = Present;
    type Values = Vec<R>;
    type Factors<E: Entry<R>> = SparseLu<R, E, Dynamic, Dynamic>;
    type FactorSet<const S: usize> = Separate<R, Self, S>;
    type StageFactors<const W: usize> = StageFactors<R, W>;

    #[inline]
    fn size(&self) -> Dynamic {
        Dynamic(self.pattern.size())
    }

    fn values(&self, allocator: &mut Allocator) -> Vec<R> {
        allocator.vec(self.pattern.entries(), R::ZERO)
    }

    #[inline]
    fn for_each_position(&self, mut visit: impl FnMut(Position)) {
        (0..self.pattern.size()).for_each(|column| self.column(column).for_each(&mut visit));
    }

    fn positions_in(&self, column: usize) -> impl Iterator<Item = Position> {
        self.column(column)
    }

    fn contains(&self, row: usize, column: usize) -> bool {
        self.pattern.slot(row, column).is_some()
    }

    fn colours(&self) -> usize {
        self.colouring.count
    }

    #[inline]
    fn colour_of(&self, column: usize) -> usize {
        self.colouring.colour_of[column] as usize
    }

    #[inline]
    fn for_each_in_colour(&self, colour: usize, mut visit: impl FnMut(Position)) {
        self.colouring
            .members
            .rows(colour)
            .for_each(|column| self.column(column).for_each(&mut visit));
    }

    fn setup_cost(&self) -> usize {
        let Ordering { entries, work, .. } = self.ordering;
        let jacobian = (self.colouring.count as u64).saturating_mul(self.pattern.size() as u64);
        2 + (work.saturating_add(jacobian) / entries.max(1) as u64) as usize
    }

    fn planned_pivot(&self, step: usize) -> (usize, usize) {
        let (row, column) = self.ordering.pivots[step];
        (row as usize, column as usize)
    }

    fn planned_entries(&self) -> usize {
        self.capacity()
    }

    fn factors<E: Entry<R>>(&self, allocator: &mut Allocator) -> Self::Factors<E> {
        let mut factors =
            SparseLu::with_panel(self.size(), self.panel(), Dynamic(self.capacity()), allocator);
        factors.set_order(self.ordering.pivots.iter().copied());
        factors
    }

    fn factor<E: Entry<R>>(
        &self,
        factors: &mut Self::Factors<E>,
        entry: impl Fn(Position) -> E,
    ) -> Result<(), Failure> {
        Ok(factors.factor(&Entries(self, entry), solver_rule())?)
    }

    fn solve<E: Entry<R>>(&self, factors: &mut Self::Factors<E>, rhs: &mut [E]) {
        factors.solve(rhs);
    }

    /// The substitutions wait for memory, and the conversions fill that time.
    #[inline(never)]
    fn solve_through<E: Entry<R>, T>(
        &self,
        factors: &mut Self::Factors<E>,
        (rows, _): (&mut [T], &mut [E]),
        read: impl Fn(&T) -> E,
        write: impl Fn(&mut T, E),
    ) {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || factors.solve_through(rows, read, write),
        );
    }

    fn stage_factors<const W: usize>(
        &self,
        differential: Option<usize>,
        allocator: &mut Allocator,
    ) -> StageFactors<R, W> {
        StageFactors::new(self, differential, allocator)
    }

    fn factor_stages<const W: usize>(
        &self,
        factors: &mut StageFactors<R, W>,
        matrix: &StageMatrix<'_, R, impl Fn(usize, Position) -> R, W>,
    ) -> Result<(), Failure> {
        factors.factor(self, matrix)
    }

    fn solve_stages<const W: usize>(&self, factors: &mut StageFactors<R, W>, rhs: &mut [[R; W]]) {
        factors.solve(rhs);
    }

    /// A constant `matrix` must be the one that the layout was made for.
    fn null_projector(&self, matrix: &mut [R], _: &mut [R]) -> usize {
        let mut nullity = 0;
        for column in 0..self.pattern.size() {
            let is_zero = self.column(column).all(|at| matrix[at.slot] == R::ZERO);
            for at in self.column(column) {
                let unit = if is_zero && at.row == column { R::ONE } else { R::ZERO };
                matrix[at.slot] = self.projector.as_ref().map_or(unit, |q| q.get(at.row, column));
                nullity += usize::from(at.row == column && matrix[at.slot] != R::ZERO);
            }
        }
        nullity
    }

    fn projected_entry(&self, left: &[R], _: &[R], at: Position) -> R {
        let term = |(k, weight): (usize, R)| Some(left[self.pattern.slot(at.row, k)?] * weight);
        match &self.projector {
            Some(projector) => projector.column(at.column).filter_map(term).sum(),
            None => left[at.slot],
        }
    }
}
