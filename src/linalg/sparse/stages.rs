//! The sparse factors of stages that each have their own Jacobian.

use alloc::vec::Vec;
use core::array;
use core::ops::Range;

use super::layout::{Sparse, solver_rule};
use crate::error::Failure;
use crate::linalg::layout::{Layout, Position, StageMatrix};
use crate::linalg::lu::{self, Pivot};
use crate::linalg::size::{Allocator, Dynamic};
use crate::linalg::sparse_lu::extent::Times;
use crate::linalg::sparse_lu::{Columns, SparseLu};
use crate::linalg::vector_gauss::engine::{Coupling, Engine, Shape, interleaved};
use crate::linalg::vector_gauss::storage::symbolic_plan;
use crate::linalg::vector_gauss::{Elimination, PivotStrategy};
use crate::scalar::Real;

/// The entries that a pivot search may look at, per multiplication of the whole factorisation. A
/// dense row or column would take as many as the matrix has rows.
const SEARCH_EFFORT: u64 = 32;

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a box could not report a lack of memory")]
pub enum StageFactors<R: Real, const W: usize> {
    /// The vector Gauss method.
    Lockstep(Lockstep<R, W>),
    /// One LU of all the stages. With no algebraic variables that is all that is left of the vector
    /// Gauss method. It also serves mass matrices, and patterns whose reduced matrix fills in.
    Coupled { factors: SparseLu<R, R, Times<Dynamic, W>, Dynamic>, stages: Range<usize> },
}

#[derive(Clone)]
pub struct Lockstep<R: Real, const W: usize> {
    engine: Engine<R, W, Dynamic, Dynamic>,
    /// The stages whose Jacobians are factorised.
    stages: Range<usize>,
    /// The factors of the weights that mix the algebraic rows of the stages.
    mixing: [[R; W]; W],
    mixing_pivots: [Pivot<R, R>; W],
    rhs: Vec<[R; W]>,
}

impl<R: Real, const W: usize> StageFactors<R, W> {
    pub fn new(layout: &Sparse<R>, differential: Option<usize>, allocator: &mut Allocator) -> Self {
        debug_assert!(layout.is_ordered(), "a layout is planned before it is used");
        let algebraic = differential.filter(|&rows| rows < layout.size().0);
        match algebraic.and_then(|differential| Lockstep::new(layout, differential, allocator)) {
            Some(lockstep) => Self::Lockstep(lockstep),
            None => {
                let capacity = Dynamic(layout.capacity(&layout.ordering).saturating_mul(W * W));
                Self::Coupled {
                    factors: SparseLu::with_panel(
                        Times(layout.size()),
                        Times(layout.panel(&layout.ordering)),
                        capacity,
                        allocator,
                    ),
                    stages: 0..0,
                }
            }
        }
    }

    pub fn factor(
        &mut self,
        layout: &Sparse<R>,
        matrix: &StageMatrix<'_, R, impl Fn(usize, Position) -> R, W>,
    ) -> Result<(), Failure> {
        match self {
            Self::Lockstep(lockstep) => lockstep.factor(layout, matrix),
            Self::Coupled { factors, stages } => {
                if *stages != matrix.stages {
                    *stages = matrix.stages.clone();
                    factors.set_order(interleaved::<W>(&layout.ordering.pivots, stages.clone()));
                }
                Ok(factors.factor(&Blocks(layout, matrix), solver_rule())?)
            }
        }
    }

    pub fn solve(&mut self, rhs: &mut [[R; W]]) {
        match self {
            Self::Lockstep(lockstep) => lockstep.solve(rhs),
            Self::Coupled { factors, .. } => factors.solve(rhs.as_flattened_mut()),
        }
    }
}

impl<R: Real, const W: usize> Lockstep<R, W> {
    /// `None` if the algebraic block is structurally singular, or eliminating it first would leave
    /// more fill than the layout's own order has in all, or its pivots take too long to find.
    fn new(layout: &Sparse<R>, differential: usize, allocator: &mut Allocator) -> Option<Self> {
        let (size, fill) = (layout.size(), layout.ordering.entries);
        let (strategy, elimination) = (PivotStrategy::Markowitz, Elimination::Vector);
        let shape = Shape { differential, size: size.0, strategy, elimination };
        let pattern = Jacobians(layout, |_| [R::ZERO; W]);
        let effort = (layout.ordering.work + fill as u64).saturating_mul(SEARCH_EFFORT);
        let plan = symbolic_plan(shape, &pattern, fill.saturating_mul(2), effort).ok()??;
        (plan.lockstep == size.0 - differential && plan.reduced_entries <= fill).then(|| Self {
            engine: Engine::new(
                shape,
                size,
                plan.reserved::<W>(shape, layout.policy.reserve),
                allocator,
            ),
            stages: 0..0,
            mixing: [[R::ZERO; W]; W],
            mixing_pivots: [Pivot::at(0); W],
            rhs: allocator.vec(size.0, [R::ZERO; W]),
        })
    }

    fn factor<M>(
        &mut self,
        layout: &Sparse<R>,
        matrix: &StageMatrix<'_, R, M, W>,
    ) -> Result<(), Failure> {
        let stages = matrix.stages.clone();
        if matrix.new_jacobians || self.stages != stages {
            self.stages = 0..0;
            // Idle lanes repeat a stage, so that they refuse no pivot.
            let lanes: [_; W] =
                array::from_fn(|j| matrix.jacobians[j.clamp(stages.start, stages.end - 1)]);
            self.engine
                .factor_lanes(&Jacobians(layout, |slot: usize| lanes.map(|lane| lane[slot])))?;
            self.stages = stages.clone();
        }
        let weights = &matrix.jacobian_weights[stages.clone()];
        let entries = weights.iter().flat_map(|column| &column[stages.clone()]);
        let mixing = self.mixing.as_flattened_mut();
        mixing.iter_mut().zip(entries).for_each(|(entry, &weight)| *entry = -weight);
        lu::factor::<R, R, lu::Rolled>(mixing, stages.len(), &mut self.mixing_pivots)?;
        let by_rows = |weights: &[[R; W]; W]| array::from_fn(|i| array::from_fn(|j| weights[j][i]));
        let (mass, jacobian) = (by_rows(&matrix.mass_weights), by_rows(&matrix.jacobian_weights));
        Ok(self.engine.factor_reduced(Coupling { stages, mass, jacobian }, solver_rule())?)
    }

    fn solve(&mut self, rhs: &mut [[R; W]]) {
        let (stages, count) = (self.stages.clone(), self.stages.len());
        self.rhs.copy_from_slice(rhs);
        for row in &mut self.rhs[self.engine.shape.differential..] {
            let pivots = &self.mixing_pivots[..count];
            lu::solve::<R, R, lu::Rolled>(
                self.mixing.as_flattened(),
                count,
                pivots,
                &mut row[stages.clone()],
            );
        }
        self.engine.solve(&mut self.rhs);
        for (row, solved) in rhs.iter_mut().zip(&self.rhs) {
            row[stages.clone()].copy_from_slice(&solved[stages.clone()]);
        }
    }
}

/// The Jacobians of the stages, one in each lane, read by slot.
struct Jacobians<'a, R, F>(&'a Sparse<R>, F);

impl<R: Real, const W: usize, F: Fn(usize) -> [R; W]> Columns<[R; W]> for Jacobians<'_, R, F> {
    #[inline]
    fn for_each_in(&self, column: usize, mut visit: impl FnMut(usize, [R; W])) {
        let stated = self.0.column(column).filter(|at| at.row != column || !self.0.hollow[column]);
        stated.for_each(|at| visit(at.row, self.1(at.slot)));
    }
}

/// The whole stage matrix, in which stage j of variable v is number `v W + j`.
struct Blocks<'a, R, M, const W: usize>(&'a Sparse<R>, &'a StageMatrix<'a, R, M, W>);

impl<R: Real, M: Fn(usize, Position) -> R, const W: usize> Columns<R> for Blocks<'_, R, M, W> {
    #[inline]
    fn for_each_in(&self, column: usize, mut visit: impl FnMut(usize, R)) {
        for at in self.0.column(column / W) {
            for i in self.1.stages.clone() {
                visit(at.row * W + i, self.1.entry(i, column % W, at));
            }
        }
    }
}
