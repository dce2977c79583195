//! A stored solution.

use alloc::vec::Vec;

use super::guard::Guard;
use super::{ExtrasFor, Response, Solver, Stop, check_dense, error_at};
use crate::control::StepControl;
use crate::error::{Cause, Error, Setting};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::method::stepper::{Step, Stepper};
use crate::problem::System;
use crate::scalar::Real;

/// The degree of the default method's dense output, at its highest order.
const LEAST_DEGREE: u32 = 7;

/// A solution that can be evaluated at any time, as accurately as the dense output of its steps.
/// Needs the feature `alloc`.
///
/// ```
/// use collocate::prelude::*;
/// # struct Decay;
/// # impl Ode<1> for Decay {
/// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
/// # }
/// let mut trajectory = Trajectory::new();
/// Solver::ode(Decay, 0.0, [1.0]).build()?.advance_recorded(5.0, &mut trajectory)?;
/// assert!((trajectory.at(1.0)?[0] - (-1.0_f64).exp()).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Trajectory<R = f64> {
    /// The length of a state.
    len: usize,
    /// The Chebyshev points of [0, 1], at which each piece is stored whatever its method.
    nodes: Vec<R>,
    non_negative: Vec<usize>,
    pieces: Vec<Piece<R>>,
    values: Vec<R>,
}

/// A polynomial from the end of the piece before. With no length it is a single state, as at the
/// start or after a jump.
#[derive(Clone, Copy, Debug)]
struct Piece<R> {
    end: R,
    /// Where its states end in `values`.
    until: usize,
}

impl<R: Real> Trajectory<R> {
    /// An empty trajectory, for [`Solver::advance_recorded`] to fill.
    pub fn new() -> Self {
        Self::default()
    }

    /// The first and the last time, unless it is empty.
    pub fn span(&self) -> Option<[R; 2]> {
        Some([self.pieces.first()?.end, self.pieces.last()?.end])
    }

    /// The time and the state at the start and after each step. A jump gives two at one time.
    pub fn points(&self) -> impl DoubleEndedIterator<Item = (R, &[R])> + ExactSizeIterator {
        self.pieces
            .iter()
            .map(|piece| (piece.end, &self.values[piece.until - self.len..piece.until]))
    }

    /// The state at time `t`; at the time of a jump, the state after it.
    pub fn at(&self, t: R) -> Result<Vec<R>, Error> {
        let mut state = alloc::vec![R::ZERO; self.len];
        self.at_into(t, &mut state).map(|()| state)
    }

    /// As [`Trajectory::at`], into a slice of the state's length.
    pub fn at_into(&self, t: R, out: &mut [R]) -> Result<(), Error> {
        let span =
            self.span().filter(|&[first, last]| first.min(last) <= t && t <= first.max(last));
        let [first, last] = span.ok_or(error_at(t, R::ZERO, Cause::OutsideTrajectory))?;
        if out.len() != self.len {
            return Err(error_at(t, R::ZERO, Cause::Invalid(Setting::OutputLength)));
        }
        let is_passed =
            |piece: &Piece<R>| if last < first { piece.end >= t } else { piece.end <= t };
        let passed = self.pieces.partition_point(is_passed);
        let before = self.pieces[passed - 1];
        match self.pieces.get(passed).filter(|_| before.end != t) {
            Some(piece) => {
                let share = (t - before.end) / (piece.end - before.end);
                self.interpolate(&self.values[before.until..piece.until], share, out);
            }
            None => out.copy_from_slice(&self.values[before.until - self.len..before.until]),
        }
        check_dense(out).map_err(|cause| error_at(t, R::ZERO, cause))?;
        self.non_negative.iter().for_each(|&i| out[i] = out[i].max(R::ZERO));
        Ok(())
    }

    /// The barycentric formula, on differences from the first state so that constants stay exact.
    fn interpolate(&self, states: &[R], share: R, out: &mut [R]) {
        let (last, mut total) = (self.nodes.len() - 1, R::ZERO);
        out.fill(R::ZERO);
        for (j, &node) in self.nodes.iter().enumerate() {
            let state = &states[j * self.len..][..self.len];
            if (share - node).abs() < R::EPSILON * R::EPSILON {
                return out.copy_from_slice(state);
            }
            let weight = if j == 0 || j == last { R::HALF } else { R::ONE } / (share - node);
            let weight = if j % 2 == 0 { weight } else { -weight };
            (0..self.len).for_each(|i| out[i] += weight * (state[i] - states[i]));
            total += weight;
        }
        out.iter_mut().zip(states).for_each(|(out, &first)| *out = first + *out / total);
    }

    fn close_piece(&mut self, end: R) {
        self.pieces.push(Piece { end, until: self.values.len() });
    }
}

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// As [`advance_to`](Self::advance_to), and adds the way to `trajectory`, which keeps it even
    /// after an error. Needs the feature `alloc`.
    ///
    /// A trajectory that is not empty must end at the current time, and go on in its direction.
    pub fn advance_recorded(
        &mut self,
        t: R,
        trajectory: &mut Trajectory<R>,
    ) -> Result<Stop, Error> {
        self.prepare(t)?;
        match trajectory.span() {
            None => self.begin_record(trajectory),
            Some([first, last]) => {
                let turns = (first < last && t < last) || (last < first && last < t);
                if last != self.time() || turns || trajectory.len != self.state().len() {
                    return Err(self.error(Cause::Invalid(Setting::Trajectory)));
                }
            }
        }
        self.record(trajectory);
        let outcome = self.advance_observed(t, |solver| {
            solver.record(trajectory);
            Response::Continue
        });
        if !self.controls_global_error() {
            // An event may fail at the end of a sound step.
            self.record(trajectory);
        }
        outcome
    }

    fn begin_record(&self, trajectory: &mut Trajectory<R>) {
        let degree = self.stepper.profile().dense_order.max(LEAST_DEGREE) as usize;
        let angle = R::ZERO.acos() / R::from_usize(degree);
        let node = |j| if j < degree { (angle * R::from_usize(j)).sin().powi(2) } else { R::ONE };
        trajectory.nodes = (0..=degree).map(node).collect();
        trajectory.len = self.state().len();
        trajectory.non_negative = self.extras.guard().guarded().collect();
    }

    /// Brings the trajectory up to the current state.
    fn record(&self, trajectory: &mut Trajectory<R>) {
        if trajectory.span().is_some_and(|[_, last]| last != self.time()) {
            self.record_step(trajectory);
        }
        if trajectory.points().next_back().is_none_or(|(_, state)| state != self.state()) {
            trajectory.values.extend(self.state());
            trajectory.close_piece(self.time());
        }
    }

    /// Adds the parts of the last step, as far as the current time.
    fn record_step(&self, trajectory: &mut Trajectory<R>) {
        let Some(interval) = self.steps.interval() else { return };
        let reached = interval.share_at(self.time());
        let parts: Vec<_> = self.steps.chain(self.steps.accepted()).collect();
        let mut from = R::ZERO;
        for (_, part) in parts.into_iter().rev() {
            // The last part may have been continued to a jump.
            let is_last = part.until >= reached.min(R::ONE);
            let covered = if is_last { (reached - from) / (part.until - from) } else { R::ONE };
            for &node in &trajectory.nodes {
                let state = (0..trajectory.len).map(|i| part.step.value(node * covered, i));
                trajectory.values.extend(state);
            }
            if is_last {
                return trajectory.close_piece(self.time());
            }
            from = part.until;
            trajectory.close_piece(interval.start + from * (interval.end - interval.start));
        }
    }
}
