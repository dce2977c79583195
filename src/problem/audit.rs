//! Checks a sparse Jacobian for entries that its pattern lacks.
//!
//! Colouring would add such an entry to another of its row, and the iteration and the error
//! estimate would then trust a wrong matrix. One more evaluation, in a direction that differs from
//! column to column, shows the rows that do not add up. Rounding can do that too, so each is then
//! tested exactly: its derivative along the columns outside its pattern must be zero.

use core::ops::Range;

use super::context::Context;
use super::evaluator::{Evaluator, Point, Problem, derivative};
use super::system::{Shape, System, Vector};
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::scalar::Real;

/// The exact tests that one Jacobian may cost. The next Jacobian starts with other rows.
const MOST_SUSPECTS: usize = 8;

/// A number in [1, 2) that looks random: the finaliser of SplitMix64.
#[inline]
pub fn scramble<R: Real>(column: usize, round: u64) -> R {
    let mut bits = (column as u64).wrapping_add(round << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    R::from_f32(f32::from_bits(1.0_f32.to_bits() | (bits >> 41) as u32))
}

#[derive(Clone)]
pub struct Audit<R: Real, D: Shape<R>> {
    /// For each row, the product with the direction and the size of its terms.
    sums: Option<Vector<R, D, [R; 2]>>,
    /// An error stays until a restart, since a method may keep the faulty Jacobian.
    verdict: Result<(), Cause>,
    /// The time of that error, while `sums` holds its state and slope.
    left_at: Option<R>,
}

impl<R: Real, D: Shape<R>> Audit<R, D> {
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        let sums = Some(context.size.vector([R::ZERO; 2], allocator));
        Self { sums, verdict: Ok(()), left_at: None }
    }

    /// The time, and each component's value and slope, at which the model last left its pattern.
    #[cfg(feature = "alloc")]
    pub fn point_outside(&self) -> Option<(R, &[[R; 2]])> {
        self.left_at.zip(self.sums.as_deref())
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Problem<P> {
    /// Runs a restart, whose success alone clears an earlier error.
    #[inline]
    pub fn audited(
        &mut self,
        restart: impl FnOnce(&mut Self) -> Result<(), Cause>,
    ) -> Result<(), Cause> {
        let earlier = self.model.pattern_holds();
        self.model.set_verdict(Ok(()));
        let outcome = restart(self);
        self.model.pattern_holds().and(outcome).inspect_err(|_| self.model.set_verdict(earlier))
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Evaluator<P> {
    /// Whether every Jacobian since the last restart kept to the pattern.
    #[inline]
    pub fn pattern_holds(&self) -> Result<(), Cause> {
        self.audit.get().map_or(Ok(()), |audit| audit.verdict)
    }

    #[inline]
    pub(super) fn set_verdict(&mut self, verdict: Result<(), Cause>) {
        if let Some(audit) = self.audit.get_mut() {
            audit.verdict = verdict;
        }
    }

    /// Checks the matrix `seeds.0 ∂f/∂x + seeds.1 ∂f/∂x'`. Does nothing for a dense layout.
    #[inline]
    pub(super) fn audit(
        &mut self,
        context: &Context<R, D>,
        at: Point<'_, R>,
        seeds: (R, R),
        jacobian: &[R],
    ) {
        if self.audit.get().is_some_and(|audit| audit.verdict.is_ok()) {
            for row in self.suspects(context, at, seeds, jacobian).into_iter().flatten() {
                if let Some(column) = self.missing_column(context, at, seeds, row) {
                    return self.convict(at, Cause::OutsidePattern { row, column });
                }
            }
        }
    }

    fn convict(&mut self, at: Point<'_, R>, cause: Cause) {
        if let Some(Audit { sums: Some(sums), verdict, left_at }) = self.audit.get_mut() {
            let slope = |i: usize| at.slope.get(i).copied().unwrap_or(R::ZERO);
            sums.iter_mut().zip(at.state).enumerate().for_each(|(i, (to, &x))| *to = [x, slope(i)]);
            (*verdict, *left_at) = (Err(cause), Some(at.time));
        }
    }

    /// Some of the rows in which the Jacobian disagrees with a directional derivative.
    fn suspects(
        &mut self,
        context: &Context<R, D>,
        at: Point<'_, R>,
        seeds: (R, R),
        jacobian: &[R],
    ) -> [Option<usize>; MOST_SUSPECTS] {
        let (size, round) = (context.block_len(), context.stats.jacobians);
        let weight = |i| if i < size { scramble(i, round) } else { R::ZERO };
        let direction = |i| (seeds.0 * weight(i), seeds.1 * weight(i));
        // Lent out, so that the model can be evaluated meanwhile.
        let lent = self.audit.get_mut().and_then(|audit| audit.sums.take());
        let Some(mut sums) = lent else { return [None; MOST_SUSPECTS] };
        self.along(context, at, R::ZERO, direction, |rates| {
            sums.iter_mut().zip(rates).for_each(|(sum, &rate)| *sum = [derivative(rate), R::ZERO]);
        });
        context.layout.for_each_position(|to| {
            let ([sum, terms], term) = (sums[to.row], jacobian[to.slot] * weight(to.column));
            sums[to.row] = [sum - term, terms + term.abs()];
        });
        let noise = R::EPSILON.powf(R::from_f32(0.7));
        let first =
            (scramble::<f32>(size, round).to_bits() as usize).checked_rem(size).unwrap_or(0);
        let mut suspects =
            (first..size).chain(0..first).filter(|&row| sums[row][0].abs() > noise * sums[row][1]);
        let suspects = core::array::from_fn(|_| suspects.next());
        if let Some(audit) = self.audit.get_mut() {
            (audit.sums, audit.left_at) = (Some(sums), None);
        }
        suspects
    }

    /// A column outside the pattern on which the row depends, found by bisection.
    #[cold]
    fn missing_column(
        &mut self,
        context: &Context<R, D>,
        at: Point<'_, R>,
        seeds: (R, R),
        row: usize,
    ) -> Option<usize> {
        let mut depends_on = |columns: Range<usize>| {
            let outside = |i| columns.contains(&i) && !context.layout.contains(row, i);
            let weight = |i| if outside(i) { scramble(i, 0) } else { R::ZERO };
            let direction = |i| (seeds.0 * weight(i), seeds.1 * weight(i));
            let mut depends = false;
            self.along(context, at, R::ZERO, direction, |rates| {
                depends = derivative::<R>(rates[row]).abs() > R::ZERO;
            });
            depends
        };
        let mut columns = 0..context.block_len();
        depends_on(columns.clone()).then(|| {
            while columns.len() > 1 {
                let middle = columns.start.midpoint(columns.end);
                if depends_on(columns.start..middle) {
                    columns.end = middle
                } else {
                    columns.start = middle
                }
            }
            columns.start
        })
    }
}
