//! Factorisation and solution of the stage system, for any storage and any source of entries.

use core::ops::Range;

use super::active::{Active, Full, Line, Link};
use super::search::PIVOT_THRESHOLD;
use super::search::{Candidate, Plan, Search};
use super::{Elimination, PivotStrategy, Statistics};
use crate::linalg::size::{Allocator, Size};
use crate::linalg::sparse_lu::extent::{Extent, Times};
use crate::linalg::sparse_lu::{Breakdown, Columns, Rule, SparseLu};
use crate::scalar::Real;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub differential: usize,
    pub size: usize,
    pub strategy: PivotStrategy,
    pub elimination: Elimination,
}

impl Shape {
    /// The capacity that dense blocks need.
    pub fn dense_capacity(self, stages: usize) -> usize {
        let reduced =
            if self.elimination == Elimination::Vector { self.differential } else { self.size };
        let square = |len: usize| len.saturating_mul(len);
        square(self.size).max(square(reduced).saturating_mul(stages))
    }
}

/// How the differential rows couple the stages: block (i, j) is `mass[i][j] I - jacobian[i][j] J_j`.
#[derive(Clone)]
pub struct Coupling<R, const L: usize> {
    /// The lanes that take part.
    pub stages: Range<usize>,
    pub mass: [[R; L]; L],
    pub jacobian: [[R; L]; L],
}

impl<R: Real, const L: usize> Coupling<R, L> {
    pub fn none() -> Self {
        Self { stages: 0..0, mass: [[R::ZERO; L]; L], jacobian: [[R::ZERO; L]; L] }
    }
}

/// The work arrays of a pivot search, other than the values.
#[derive(Clone)]
pub struct Planner<N: Size, C: Size> {
    lines: N::Vector<Line>,
    links: C::Vector<Link>,
    tournament: N::Vector<[Candidate; 2]>,
    order: N::Vector<(u32, u32)>,
}

impl<N: Size, C: Size> Planner<N, C> {
    #[inline]
    pub fn new(size: N, capacity: C, allocator: &mut Allocator) -> Self {
        Self {
            lines: size.array(Line::EMPTY, allocator),
            links: capacity.array(Link::default(), allocator),
            tournament: size.array([Candidate::NONE; 2], allocator),
            order: size.array((0, 0), allocator),
        }
    }

    pub fn search<R: Real, const L: usize>(
        &mut self,
        shape: Shape,
        matrix: &impl Columns<[R; L]>,
        values: &mut [[R; L]],
        (numeric, spend): (bool, impl FnMut(u32) -> bool),
    ) -> Result<Plan, Full> {
        let lines = &mut self.lines[..shape.size];
        let mut search = Search {
            matrix: Active::new(shape.differential, lines, &mut self.links, values),
            strategy: shape.strategy,
            numeric,
            spend,
            tournament: self.tournament[..shape.size].as_flattened_mut(),
            order: &mut self.order[..shape.size],
            steps: 0,
        };
        search.run(matrix)
    }
}

/// The factors of a stage system of at most `N` variables.
///
/// `lanes` eliminates the algebraic variables of all stages in lockstep. What it leaves, with the
/// stages coupled, is factorised by `reduced`, in which stage j of variable v is number `v L + j`.
/// That is the differential block, unless some steps cannot be taken in lockstep.
#[derive(Clone)]
pub struct Engine<R: Real, const L: usize, N: Size, C: Size> {
    pub shape: Shape,
    planner: Planner<N, C>,
    plan: Plan,
    searches: u32,
    step_of_column: N::Vector<u32>,
    lanes: SparseLu<R, [R; L], N, C>,
    reduced: SparseLu<R, R, Times<N, L>, Times<C, L>>,
    coupling: Coupling<R, L>,
}

impl<R: Real, const L: usize, N: Size, C: Size> Engine<R, L, N, C> {
    /// The capacities of the lanes and of the reduced matrix both count vectors of `L` values.
    #[inline]
    pub fn new(shape: Shape, size: N, [lanes, reduced]: [C; 2], allocator: &mut Allocator) -> Self {
        Self {
            shape,
            planner: Planner::new(size, lanes, allocator),
            plan: Plan::default(),
            searches: 0,
            step_of_column: size.array(0, allocator),
            lanes: SparseLu::new(size, lanes, allocator),
            reduced: SparseLu::new(Times(size), Times(reduced), allocator),
            coupling: Coupling::none(),
        }
    }

    /// The part that depends on the Jacobians alone. Searches only if the stored pivots fail.
    pub fn factor_lanes(&mut self, matrix: &impl Columns<[R; L]>) -> Result<(), Breakdown> {
        let differential = self.shape.differential;
        let rule = |pivots| threshold_rule(pivots, |row, _| row >= differential);
        if self.lanes.refactor(matrix, &rule(self.lockstep())) {
            return Ok(());
        }
        self.searches = self.searches.saturating_add(1);
        let values = self.lanes.lend_values();
        let found = self.planner.search(self.shape, matrix, values, (true, |_| true));
        self.plan = found.map_err(|Full| Breakdown::Full(self.shape.dense_capacity(L)))?;
        if self.plan.entries > values.len() {
            return Err(Breakdown::Full(self.planned_capacity()));
        }
        let order = &self.planner.order[..self.shape.size];
        for (step, &(_, column)) in order.iter().enumerate() {
            self.step_of_column[column as usize] = step as u32;
        }
        self.lanes.set_order(order.iter().copied());
        self.coupling.stages = 0..0;
        self.lanes.factor_afresh(matrix, &rule(self.lockstep()))
    }

    fn lockstep(&self) -> usize {
        if self.shape.elimination == Elimination::Vector { self.plan.lockstep } else { 0 }
    }

    fn planned_capacity(&self) -> usize {
        self.plan.capacities::<L>(self.shape).into_iter().fold(0, usize::max)
    }

    /// The rule that keeps each pivot of the reduced matrix within its block.
    pub fn block_rule(&self) -> Rule<R, impl Fn(usize, usize) -> bool + Copy + use<R, L, N, C>> {
        let first_algebraic = self.shape.differential * L;
        let by_stage = self.shape.elimination == Elimination::ByStage;
        threshold_rule(usize::MAX, move |row, column| {
            let algebraic = column >= first_algebraic;
            (row >= first_algebraic) == algebraic
                && (!(algebraic || by_stage) || row % L == column % L)
        })
    }

    /// The part that depends on the step size, after a successful [`Self::factor_lanes`].
    pub fn factor_reduced(
        &mut self,
        coupling: Coupling<R, L>,
        rule: Rule<R, impl Fn(usize, usize) -> bool + Copy>,
    ) -> Result<(), Breakdown> {
        if coupling.stages != self.coupling.stages {
            self.order_reduced(coupling.stages.clone());
        }
        self.coupling = coupling;
        let matrix = Reduced {
            lanes: &self.lanes,
            step_of_column: &self.step_of_column,
            differential: self.shape.differential,
            coupling: &self.coupling,
        };
        match self.reduced.factor(&matrix, rule) {
            Err(Breakdown::Full(_)) if self.reduced.capacity() / L < self.planned_capacity() => {
                Err(Breakdown::Full(self.planned_capacity()))
            }
            Err(Breakdown::Full(entries)) => Err(Breakdown::Full(entries.div_ceil(L))),
            result => result,
        }
    }

    fn order_reduced(&mut self, stages: Range<usize>) {
        let order = &self.planner.order[self.lockstep()..self.shape.size];
        let (algebraic, differential) = order.split_at(order.len() - self.shape.differential);
        let by_stage = self.shape.elimination == Elimination::ByStage;
        let (early, late) =
            if by_stage { (differential, &[][..]) } else { (&[][..], differential) };
        let each_stage = stages.clone().flat_map(|stage| {
            early.iter().chain(algebraic).map(move |&pivot| in_stage::<L>(pivot, stage))
        });
        self.reduced.set_order(each_stage.chain(interleaved::<L>(late, stages)));
    }

    /// Overwrites `rhs[variable][stage]` with the solution.
    pub fn solve(&mut self, rhs: &mut [[R; L]]) {
        let (differential, lockstep) = (self.shape.differential, self.lockstep());
        let eliminated = self.lanes.forward(|work| {
            work[..differential].fill([R::ZERO; L]);
            work[differential..rhs.len()].copy_from_slice(&rhs[differential..]);
        });
        let Coupling { stages, jacobian, .. } = &self.coupling;
        for &(row, _) in &self.planner.order[lockstep..self.shape.size] {
            let (row, left) = (row as usize, eliminated[row as usize]);
            if row >= differential {
                rhs[row] = left;
                continue;
            }
            for i in stages.clone() {
                stages.clone().for_each(|j| rhs[row][i] -= jacobian[i][j] * left[j]);
            }
        }
        self.reduced.solve(rhs.as_flattened_mut());
        self.lanes.backward(rhs);
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            searches: self.searches,
            lockstep_steps: self.lockstep(),
            multiplications: L as u64 * self.lanes.multiplications()
                + self.reduced.multiplications(),
            values: L * self.lanes.entries() + self.reduced.entries(),
            capacity: self.plan.entries.max(self.reduced.entries().div_ceil(L)),
        }
    }
}

impl Plan {
    /// The room for the lanes and for the reduced matrix, if its pivots stay on the diagonal. The
    /// search does not follow the stages one by one, so that part is taken to be dense.
    pub fn capacities<const L: usize>(&self, shape: Shape) -> [usize; 2] {
        let lockstep = if shape.elimination == Elimination::Vector { self.lockstep } else { 0 };
        let left = shape.size - lockstep;
        let blocks = if left == shape.differential {
            self.reduced_entries
        } else {
            left.saturating_mul(left)
        };
        [self.entries, blocks.saturating_mul(L)]
    }
}

fn threshold_rule<R: Real, F: Fn(usize, usize) -> bool>(pivots: usize, eligible: F) -> Rule<R, F> {
    let share = R::from_f32(PIVOT_THRESHOLD);
    Rule { pivots, eligible, choose: share, keep: share, growth_limit: None, negligible: None }
}

fn in_stage<const L: usize>((row, column): (u32, u32), stage: usize) -> (u32, u32) {
    (row * L as u32 + stage as u32, column * L as u32 + stage as u32)
}

/// Each pivot in all its stages, which keeps the fill of the order in blocks.
pub fn interleaved<const L: usize>(
    order: &[(u32, u32)],
    stages: Range<usize>,
) -> impl Iterator<Item = (u32, u32)> {
    order
        .iter()
        .flat_map(move |&pivot| stages.clone().map(move |stage| in_stage::<L>(pivot, stage)))
}

/// What the lockstep part leaves, with the stages coupled.
struct Reduced<'a, R: Real, const L: usize, N: Size, C: Size> {
    lanes: &'a SparseLu<R, [R; L], N, C>,
    step_of_column: &'a [u32],
    differential: usize,
    coupling: &'a Coupling<R, L>,
}

impl<R: Real, const L: usize, N: Size, C: Size> Columns<R> for Reduced<'_, R, L, N, C> {
    #[inline]
    fn for_each_in(&self, column: usize, mut visit: impl FnMut(usize, R)) {
        let (variable, j) = (column / L, column % L);
        let Coupling { stages, mass, jacobian } = self.coupling;
        let mut diagonal = R::ZERO;
        for (row, entry) in self.lanes.remainder(self.step_of_column[variable] as usize) {
            if row >= self.differential {
                visit(row * L + j, entry[j]);
            } else if row == variable {
                diagonal = entry[j];
            } else {
                stages.clone().for_each(|i| visit(row * L + i, -jacobian[i][j] * entry[j]));
            }
        }
        if variable < self.differential {
            for i in stages.clone() {
                visit(variable * L + i, mass[i][j] - jacobian[i][j] * diagonal);
            }
        }
    }
}
