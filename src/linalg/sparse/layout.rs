//! The layout that stores only the positions of a pattern.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Deref;

use super::colouring::Colouring;
use super::cost::{self, Costs};
use super::dense_rows::DenseRows;
use super::hybrid::Hybrid;
use super::iterative::Custom;
use super::memory::collected;
use super::minimum_degree::{self, Ordering, crowded};
use super::pattern::{Matrix, Pattern};
use super::stages::StageFactors;
use super::{matching, null_space};
use crate::error::{Cause, Failure};
use crate::linalg::entry::Entry;
use crate::linalg::layout::factor_set::Separate;
use crate::linalg::layout::{Layout, Needs, Position, Regime, StageMatrix};
use crate::linalg::presence::Present;
use crate::linalg::size::{Allocator, Dynamic};
use crate::linalg::sparse_lu::reserve::with_reserve;
use crate::linalg::sparse_lu::updates::PANEL;
use crate::linalg::sparse_lu::{Breakdown, Columns, Rule, SparseLu};
use crate::scalar::Real;
use crate::scalar::lanes::dispatch::widest;

/// Below this size the solver keeps to its most robust method, whose cost is then small anyway.
const SMALLEST_GRID: usize = 1000;
/// Factors are dear if a direct solve costs more iterations than an easy iterative one takes.
const EASY_ITERATIONS: f32 = 3.5;
/// Finding an order costs about as much as a whole solve of a mild problem by iteration. So it waits
/// if the factors are predicted to have more entries than this per row, or than this in all.
const ORDERED_UP_TO: [usize; 2] = [100, 10_000_000];
/// A pattern of no more entries per row than this is nearly a tree, whose fill cannot be predicted.
const TREE_LIKE: f32 = 3.8;

/// What the user has asked of a layout.
#[derive(Clone, Debug)]
pub struct Policy<R> {
    pub reserve: usize,
    /// Whether the pattern may grow, and the solves be chosen by their cost.
    pub automatic: bool,
    pub preconditioner: Option<Custom<R>>,
}

impl<R> Policy<R> {
    pub const fn fixed(reserve: usize) -> Self {
        Self { reserve, automatic: false, preconditioner: None }
    }

    /// Whether dense rows are taken by a reverse pass, whose tape needs `std` and may grow.
    pub fn reverses(&self, size: usize) -> bool {
        cfg!(feature = "std") && self.automatic && size >= SMALLEST_GRID
    }
}

pub(super) type Factors<R, E> = SparseLu<R, E, Dynamic, Dynamic>;

/// The positions of J and M, and those that E - J Q adds for a projector Q onto M's null space.
///
/// It is behind a pointer, since an unoptimised build copies a solver many times on the stack.
#[derive(Clone)]
pub struct Sparse<R>(Box<Structure<R>>);

impl<R> Deref for Sparse<R> {
    type Target = Structure<R>;

    #[inline]
    fn deref(&self) -> &Structure<R> {
        &self.0
    }
}

#[derive(Clone)]
pub struct Structure<R> {
    pub(super) pattern: Pattern,
    /// The columns whose diagonal position is in neither J nor M.
    pub(super) hollow: Vec<bool>,
    /// The row of each column's pivot.
    pub(super) pivot_rows: Vec<u32>,
    pub(super) ordering: Ordering,
    pub(super) policy: Policy<R>,
    regime: Regime,
    colouring: Colouring,
    dense_rows: Option<DenseRows>,
    /// Q is found once if M is constant. Otherwise it spans only the columns of M that are zero.
    projector: Option<Matrix<R>>,
    /// The transposed pattern, if some column of Q has several entries.
    by_row: Option<Pattern>,
    /// The patterns of J and of M, if they may grow.
    parts: Option<[Pattern; 2]>,
}

impl<R: Real> Sparse<R> {
    pub fn new(jacobian: Pattern, mass: &Matrix<R>, policy: Policy<R>) -> Result<Self, Cause> {
        let projector = null_space::projector(mass)?;
        Self::with_projector([jacobian, mass.pattern.copied()?], Some(projector), policy)
    }

    /// The layout for a mass matrix of which only the pattern is known.
    pub fn varying(jacobian: Pattern, mass: Pattern, policy: Policy<R>) -> Result<Self, Cause> {
        Self::with_projector([jacobian, mass], None, policy)
    }

    fn with_projector(
        [jacobian, mass]: [Pattern; 2],
        projector: Option<Matrix<R>>,
        policy: Policy<R>,
    ) -> Result<Self, Cause> {
        let size = jacobian.size();
        let stated = jacobian.with(mass.positions())?;
        let hollow = collected((0..size).map(|k| stated.slot(k, k).is_none()))?;
        let pivot_rows = matching::pivot_rows(&mass, &stated)?;
        let null_vectors = projector.as_ref().map(|q| &q.pattern).filter(|q| q.entries() > 0);
        let pattern = match null_vectors {
            None => stated,
            Some(q) => stated.with(q.positions().flat_map(|(k, column)| {
                jacobian.rows(k).chain([k]).map(move |row| (row, column))
            }))?,
        };
        let pattern = pattern.with_diagonal()?;
        let by_row = pattern.transposed()?;
        let is_spread = null_vectors.is_some_and(|q| q.all_slots().any(|slots| slots.len() > 1));
        let chooses =
            policy.preconditioner.is_some() || (policy.automatic && size >= SMALLEST_GRID);
        let dense_rows =
            if policy.reverses(size) { DenseRows::new(&pattern, &by_row)? } else { None };
        let mut layout = Self(Box::new(Structure {
            hollow,
            ordering: first_ordering([&pattern, &by_row], &pivot_rows, chooses)?,
            pivot_rows,
            regime: Regime::Ordinary,
            colouring: match &dense_rows {
                Some(dense) => dense.whole_colouring(&by_row)?,
                None => Colouring::new(&pattern, &by_row)?,
            },
            dense_rows,
            pattern,
            projector,
            by_row: is_spread.then_some(by_row),
            parts: policy.automatic.then_some([jacobian, mass]),
            policy,
        }));
        if chooses {
            let costs = Costs::new(&layout.pattern, &layout.ordering);
            let dear = costs.direct > EASY_ITERATIONS * costs.iteration || !layout.is_ordered();
            let iterates = dear || layout.policy.preconditioner.is_some();
            layout.0.regime = if iterates { Regime::Grid } else { Regime::Band };
        }
        Ok(layout)
    }

    /// The order of the pivots, which is found now if it was put off.
    pub(super) fn ordered(&self) -> Result<Cow<'_, Ordering>, Cause> {
        match self.is_ordered() {
            true => Ok(Cow::Borrowed(&self.ordering)),
            false => minimum_degree::order(&self.pattern, &self.pivot_rows).map(Cow::Owned),
        }
    }

    pub(super) fn factors_in_order<E: Entry<R>>(
        &self,
        ordering: &Ordering,
        allocator: &mut Allocator,
    ) -> Factors<R, E> {
        let (panel, capacity) = (self.panel(ordering), Dynamic(self.capacity(ordering)));
        let mut factors = SparseLu::with_panel(self.size(), panel, capacity, allocator);
        factors.set_order(ordering.pivots.iter().copied());
        factors
    }

    /// Every position, column by column.
    #[inline]
    pub(super) fn positions(&self) -> impl Iterator<Item = Position> {
        (0..self.pattern.size()).flat_map(|column| self.column(column))
    }

    #[inline]
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = Position> {
        let slots = self.pattern.slots(column);
        self.pattern.rows(column).zip(slots).map(move |(row, slot)| Position { slot, row, column })
    }

    /// Panels pay once the columns of L are long.
    pub(super) fn panel(&self, ordering: &Ordering) -> Dynamic {
        let long = ordering.work > 16 * ordering.entries as u64;
        Dynamic(self.pattern.size() * if long { PANEL } else { 1 })
    }

    pub(super) fn capacity(&self, ordering: &Ordering) -> usize {
        let size = self.pattern.size();
        with_reserve(ordering.entries, self.policy.reserve, size.saturating_mul(size))
    }
}

/// The order of the pivots; or, if it `may_wait` and looks costly, only a prediction of its fill.
fn first_ordering(
    [pattern, by_row]: [&Pattern; 2],
    pivot_rows: &[u32],
    may_wait: bool,
) -> Result<Ordering, Cause> {
    let size = pattern.size();
    if may_wait && pattern.entries() as f32 > TREE_LIKE * size as f32 {
        let predicted = cost::predict([pattern, by_row], pivot_rows)?;
        let [per_row, in_all] = ORDERED_UP_TO;
        let costs = Costs::new(pattern, &predicted);
        if predicted.entries > size.saturating_mul(per_row).min(in_all)
            && costs.direct > EASY_ITERATIONS * costs.iteration
        {
            return Ok(predicted);
        }
    }
    minimum_degree::order(pattern, pivot_rows)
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
    #[inline]
    fn for_each_in(&self, column: usize, mut visit: impl FnMut(usize, E)) {
        self.0.column(column).for_each(|at| visit(at.row, self.1(at)));
    }
}

impl<R: Real> Layout<R> for Sparse<R> {
    type Size = Dynamic;
    type Gaps = Present;
    type Values = Vec<R>;
    type Factors<E: Entry<R>> = Factors<R, E>;
    type FactorSet<const S: usize> = Separate<R, Self, S>;
    type RealSystem = Hybrid<R>;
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

    #[inline]
    fn mirrored(&self, at: Position) -> Option<usize> {
        self.pattern.slot(at.column, at.row)
    }

    fn may_grow(&self) -> bool {
        self.parts.is_some()
    }

    /// The Jacobian also gets the mirror image of its new positions, and of its old ones outside
    /// dense columns. A flow that turns round in one cell after another then widens it only once.
    fn widened(&self, [of_jacobian, of_mass]: [&[(usize, usize)]; 2]) -> Result<Self, Cause> {
        let Some([jacobian, mass]) = &self.parts else { return Ok(self.clone()) };
        let found = jacobian.with(of_jacobian.iter().copied())?;
        let (size, by_row) = (found.size(), found.transposed()?);
        let is_sparse = |side: &Pattern, k: usize| side.rows(k).len() <= crowded(size);
        let mirrors = found.positions().filter(|&(row, column)| {
            size >= SMALLEST_GRID && is_sparse(&found, column) && is_sparse(&by_row, row)
        });
        let parts =
            [found.with(mirrors.map(|(i, j)| (j, i)))?, mass.with(of_mass.iter().copied())?];
        let projector = self.projector.as_ref().map(Matrix::copied).transpose()?;
        let mut wider = Self::with_projector(parts, projector, self.policy.clone())?;
        // A band may become a grid. Any other regime stays.
        if self.regime == Regime::Ordinary || wider.regime == Regime::Band {
            wider.0.regime = self.regime;
        }
        if self.is_ordered() && self.regime != Regime::Band && !wider.is_ordered() {
            wider.0.ordering = wider.ordered()?.into_owned();
        }
        Ok(wider)
    }

    fn regime(&self) -> Regime {
        self.regime
    }

    fn plan(&mut self, Needs { one_real_matrix, pivots }: Needs) -> Result<(), Cause> {
        if !one_real_matrix && self.policy.preconditioner.is_some() {
            return Err(Cause::Unsuitable(
                "a preconditioner serves only the default method and `Bdf`, with their default \
                 control, at index 1 and without `detect_index` or sensitivities",
            ));
        } else if !one_real_matrix {
            self.0.regime = Regime::Ordinary;
        }
        if (pivots || !one_real_matrix) && !self.is_ordered() {
            self.0.ordering = self.ordered()?.into_owned();
        }
        Ok(())
    }

    fn is_ordered(&self) -> bool {
        self.ordering.pivots.len() == self.pattern.size()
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

    #[cfg(feature = "std")]
    fn dense_rows(&self) -> Option<&DenseRows> {
        self.dense_rows.as_ref()
    }

    fn passes(&self) -> usize {
        self.dense_rows.as_ref().map_or(self.colouring.count, DenseRows::passes)
    }

    fn setup_cost(&self) -> usize {
        let Ordering { entries, work, .. } = self.ordering;
        let jacobian = (self.passes() as u64).saturating_mul(self.pattern.size() as u64);
        2 + (work.saturating_add(jacobian) / entries.max(1) as u64) as usize
    }

    fn planned_pivot(&self, step: usize) -> (usize, usize) {
        let unordered = (self.pivot_rows[step], step as u32);
        let (row, column) = self.ordering.pivots.get(step).copied().unwrap_or(unordered);
        (row as usize, column as usize)
    }

    fn planned_entries(&self) -> usize {
        // A grid's start eliminates in its mass matrix, which does not fill as the Jacobian does.
        match self.regime {
            Regime::Grid => self.pattern.entries(),
            _ => self.capacity(&self.ordering),
        }
    }

    fn factors<E: Entry<R>>(&self, allocator: &mut Allocator) -> Self::Factors<E> {
        let blank = Ordering { pivots: Vec::new(), entries: 0, work: 0 };
        let ordering = allocator.adopt(self.ordered()).unwrap_or(Cow::Owned(blank));
        self.factors_in_order(&ordering, allocator)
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
        let Some(projector) = &self.projector else { return left[at.slot] };
        // The shorter of the row and the column is run through, so a dense one costs no more.
        match self.by_row.as_ref().map(|by_row| by_row.rows(at.row)) {
            Some(row) if row.len() < projector.pattern.rows(at.column).len() => {
                row.filter_map(|k| term((k, projector.get(k, at.column)))).sum()
            }
            _ => projector.column(at.column).filter_map(term).sum(),
        }
    }
}
