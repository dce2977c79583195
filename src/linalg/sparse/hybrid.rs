//! Solves with one real sparse matrix by iteration or by factors, whichever has been cheaper.
//!
//! It starts by iterating, and keeps account of what that has cost beyond direct solves. Once that
//! would have paid for the factors it takes them, and so never spends much over twice the least.

use super::cost::Costs;
use super::iterative::{BandLu, Iterative};
use super::layout::{Factors, Sparse};
use crate::error::Failure;
use crate::linalg::layout::real_system::{Accuracy, RealSystem, Tally};
use crate::linalg::layout::{Layout, Position, Regime};
use crate::linalg::size::Allocator;
use crate::scalar::Real;

/// Factors of up to so many entries have their memory from the start, so that a change of mind
/// allocates nothing. That is about 100 MB.
const LARGEST_STANDBY: usize = 4_000_000;
/// Larger factors than these, about 1.5 GB, are never taken for a change of mind.
const LARGEST_FALLBACK: usize = 60_000_000;
/// Bounds the work of a solve that creeps.
const MOST_ITERATIONS: u32 = 2000;
/// A solve that fails is charged this many times over, for the step that is lost and the shorter ones.
const FAILURE_PENALTY: f32 = 10.0;
/// Steps this many times shorter than those at which iteration was given up earn it another try.
const FAR_SHORTER: f32 = 8.0;

#[derive(Clone)]
pub struct Hybrid<R: Real> {
    factors: Option<Factors<R, R>>,
    /// For a narrow band: quicker factors, and whether they serve the current matrix.
    band: Option<(BandLu<R>, bool)>,
    iterative: Option<Iterative<R>>,
    iterates: bool,
    /// `None` once factors are ruled out.
    costs: Option<Costs>,
    /// What iteration has cost of late beyond direct solves.
    regret: f32,
    /// The σ of the matrix, and the |σ| above which iteration is to be tried again.
    shift: Option<R>,
    retry_above: R,
    tally: Tally,
}

impl<R: Real> Hybrid<R> {
    /// Notes that iteration has failed, and returns whether that calls for the factors. A matrix
    /// that is not a step's has no shorter step to help it.
    fn charge_failure(&mut self, iterations: u32) -> bool {
        let Some(costs) = self.costs else { return false };
        self.regret += FAILURE_PENALTY * costs.iteration * (iterations as f32).max(FAILURE_PENALTY);
        self.regret >= costs.switch || self.shift.is_none()
    }

    /// Factorises the matrix that was loaded for iteration. `None` if the memory cannot be had.
    #[cold]
    fn switch(&mut self, layout: &Sparse<R>) -> Option<Result<(), Failure>> {
        if self.factors.is_none() {
            self.costs = None;
            if layout.ordering.entries > LARGEST_FALLBACK {
                return None;
            }
            self.tally.allocations += 1;
            let ordering = layout.ordered().ok().filter(|it| it.entries <= LARGEST_FALLBACK)?;
            let allocator = &mut Allocator::default();
            let factors = layout.factors_in_order(&ordering, allocator);
            allocator.check().ok()?;
            (self.factors, self.costs) =
                (Some(factors), Some(Costs::new(&layout.pattern, &ordering)));
        }
        let (factors, iterative) = self.factors.as_mut().zip(self.iterative.as_ref())?;
        (self.iterates, self.regret) = (false, 0.0);
        self.retry_above =
            self.shift.map_or(R::INFINITY, |shift| shift.abs() * R::from_f32(FAR_SHORTER));
        Some(layout.factor(factors, |at| iterative.entry(at)))
    }

    /// Returns whether `rhs` is solved. If not, there are factors to do it.
    fn iterate(
        &mut self,
        layout: &Sparse<R>,
        rhs: &mut [R],
        accuracy: Accuracy<'_, R>,
        drift: &dyn Fn(&[R], &mut [R]),
    ) -> Result<bool, Failure> {
        let affordable =
            |costs: Costs| (costs.switch - self.regret + costs.direct) / costs.iteration;
        let most =
            self.costs.map_or(u32::MAX, |costs| affordable(costs) as u32).clamp(1, MOST_ITERATIONS);
        let iterative = self.iterative.as_mut().ok_or(Failure::Singular)?;
        let effort = iterative.solve(rhs, accuracy, drift, most);
        self.tally.iterations += u64::from(effort.iterations);
        if effort.converged {
            let excess = |costs: Costs| effort.iterations as f32 * costs.iteration - costs.direct;
            self.regret = (self.regret + self.costs.map_or(0.0, excess)).max(0.0);
            return Ok(true);
        }
        if !rhs.iter().all(|&value| value.is_finite()) {
            return Err(Failure::NotFinite);
        }
        let switched = self.charge_failure(effort.iterations).then(|| self.switch(layout));
        switched.flatten().unwrap_or(Err(Failure::Unsolved)).map(|()| false)
    }
}

impl<R: Real> RealSystem<R, Sparse<R>> for Hybrid<R> {
    fn new(layout: &Sparse<R>, allocator: &mut Allocator) -> Self {
        let (iterates, custom) = (layout.regime() == Regime::Grid, &layout.policy.preconditioner);
        let may_switch = custom.is_none();
        let standby =
            may_switch && layout.is_ordered() && layout.ordering.entries <= LARGEST_STANDBY;
        let iterative =
            iterates.then(|| Iterative::new(&layout.pattern, &layout.pivot_rows, custom.clone()));
        let band = (layout.regime() == Regime::Band)
            .then(|| BandLu::new(&layout.pattern, &layout.pivot_rows));
        Self {
            band: band.and_then(|made| allocator.adopt(made)?).map(|band| (band, false)),
            factors: (standby || !iterates).then(|| layout.factors(allocator)),
            iterative: iterative.and_then(|made| allocator.adopt(made)),
            iterates,
            costs: may_switch.then(|| Costs::new(&layout.pattern, &layout.ordering)),
            regret: 0.0,
            shift: None,
            retry_above: R::INFINITY,
            tally: Tally::default(),
        }
    }

    fn prepare(
        &mut self,
        layout: &Sparse<R>,
        shift: Option<R>,
        entry: impl Fn(Position) -> R,
    ) -> Result<(), Failure> {
        if let Some((band, serves)) = &mut self.band {
            // Only the pivots of a step's matrix are sure to suit short steps.
            *serves = shift.is_some() && band.factor(layout.positions(), &entry);
            if *serves {
                return Ok(());
            }
        }
        self.shift = shift;
        self.iterates |= shift.is_some_and(|shift| shift.abs() > self.retry_above);
        let Some(iterative) = self.iterative.as_mut().filter(|_| self.iterates) else {
            return layout.factor(self.factors.as_mut().ok_or(Failure::Singular)?, entry);
        };
        iterative.load(layout.positions(), entry);
        match iterative.precondition(shift) {
            // Incomplete factors cannot exchange rows.
            Err(Failure::Singular) if self.charge_failure(0) => {
                self.switch(layout).unwrap_or(Err(Failure::Singular))
            }
            outcome => outcome,
        }
    }

    fn solve(
        &mut self,
        layout: &Sparse<R>,
        rhs: &mut [R],
        accuracy: Accuracy<'_, R>,
        drift: impl Fn(&[R], &mut [R]),
    ) -> Result<(), Failure> {
        if let Some((band, true)) = &mut self.band {
            band.solve(rhs);
        } else if !(self.iterates && self.iterate(layout, rhs, accuracy, &drift)?) {
            self.factors.as_mut().ok_or(Failure::Singular)?.solve(rhs);
        }
        Ok(())
    }

    fn iterates(&self) -> bool {
        self.iterates
    }

    fn restart(&mut self) {
        (self.iterates, self.regret) = (self.iterative.is_some(), 0.0);
    }

    fn take_tally(&mut self) -> Tally {
        core::mem::take(&mut self.tally)
    }
}
