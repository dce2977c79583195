//! The explicit first stage of a tableau, on a DAE.

use crate::iteration::matrix::Matrix;
use crate::linalg::size::Size;
use crate::method::implicit::equations::StageEquations;
use crate::method::implicit::systems::Decoupled;
use crate::method::implicit::weighing::Weighing;
use crate::method::implicit::{Plan, Stages};
use crate::problem::system::{Shape, System};
use crate::scalar::Real;

/// A slope that would move an algebraic variable by this many times its size in a step comes of a
/// constraint that is losing rank. It serves only the output and the estimate, and is left out.
const STEEPEST: f32 = 1e4;

impl<R, D, P, K, F, L, G, const W: usize> StageEquations<'_, R, P, K, F, L, G, W>
where
    R: Real,
    D: Shape<R>,
    P: System<Real = R, Shape = D>,
    K: Matrix,
    F: Decoupled<R, D, W>,
    L: Plan,
    G: Weighing<R, D>,
{
    /// Finds the slope at the start of the step, that of the algebraic variables included.
    pub(super) fn find_consistent_slope(&mut self) {
        let Stages { scratch: [slope, ..], slopes, times, .. } = &mut *self.stages;
        let mut slope = self.problem.context.size.temporary(slope, R::ZERO);
        self.problem.find_slope(times[0], self.start, &mut slope);
        let context = &self.problem.context;
        for (i, (row, &slope)) in slopes.iter_mut().zip(&*slope).enumerate() {
            let reach = (self.start[i].abs() + context.tolerance.small(i)) * R::from_f32(STEEPEST);
            let credible = (slope * self.interval.size).abs() <= reach;
            row[0] = if credible || !context.is_algebraic(i) { slope } else { R::ZERO };
        }
    }
}
