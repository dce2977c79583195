//! Running forwards within a bound on memory.
//!
//! When the record is full it is dropped, and a checkpoint is kept in its place. Once the last record has
//! been used, the stretch before it is run again from the checkpoint before that, and so on. A run may use
//! half of the places that are free, and thins out its checkpoints when it would need more. So each further
//! pass over the steps multiplies the length that fits, and that length need not be known.

use alloc::vec::Vec;

use super::piece::{Basis, END, Piece, START};
use super::probe::Probed;
use super::record::Record;
use crate::control::StepControl;
use crate::control::survey::{Along, Path};
use crate::error::{Cause, Error, Setting};
use crate::iteration::Iteration;
use crate::linalg::sparse::memory::collected;
use crate::method::Method;
use crate::problem::System;
use crate::problem::system::{Form, FormOf, Vector};
use crate::scalar::Real;
use crate::scalar::tape::Row;
use crate::solver::breaks::Schedule;
use crate::solver::events::Detect;
use crate::solver::jumps::Jumps;
use crate::solver::{ExtrasFor, Solver, Status};

/// With room for fewer steps or checkpoints than this, the work would grow as the square of the length.
const FEWEST: usize = 16;
/// A step that is to end at a checkpoint is this many times shorter than the last, to come before any event.
const SHORTENING: f32 = 16.0;

const TOO_LITTLE: Cause = Cause::Invalid(Setting::Memory);

/// A place between two steps where nothing else happens.
pub struct Checkpoint<Q: System, E> {
    pub mark: Mark<Q::Real>,
    size: Option<Q::Real>,
    origin: [Vector<Q::Real, Q::Shape>; 2],
    /// What events may have changed.
    events: Option<(E, Q::Model)>,
    /// How many records its run had filled.
    filled: u64,
}

/// The end of a run.
#[derive(Clone, Copy)]
pub struct Mark<R> {
    pub time: R,
    /// The arrivals up to there, if it was reached before.
    pub arrivals: Option<u64>,
}

/// The shares of the memory.
#[derive(Clone, Copy)]
pub struct Allowance {
    checkpoints: usize,
    /// The bytes from which a record is to be dropped, and those that it must never pass.
    full: usize,
    most: usize,
}

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: Probed<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events: Clone>,
{
    pub(super) fn adjoint_record(&mut self) -> &mut Record<P::Model, R> {
        &mut self.problem.model.system.probe().record
    }

    /// Shares out so many `bytes`. Each `variant` puts the checkpoints elsewhere.
    pub(super) fn allow(&mut self, bytes: usize, variant: usize) -> Result<Allowance, Cause> {
        let (len, events) = (self.state().len(), self.extras.events().bytes());
        let model = if X::Events::ON { self.adjoint_record().model_bytes } else { 0 };
        // A step may end with an event, which takes about as much again.
        let step = 4 * (len * size_of::<Row<R>>() + Record::<P::Model, R>::ENTRY_BYTES) + model;
        let checkpoint =
            3 * size_of::<Checkpoint<P, X::Events>>() + 4 * len * size_of::<R>() + events + model;
        let checkpoints = (bytes / 4 / checkpoint).max(FEWEST);
        let most =
            bytes.checked_sub(checkpoints * checkpoint).filter(|&most| most >= FEWEST * step);
        let most = most.ok_or(TOO_LITTLE)?;
        Ok(Allowance { checkpoints, full: most / 8 * (6 - variant), most })
    }

    /// Runs to a mark, and leaves the record of the way there from the last of the `checkpoints`. Returns
    /// whether it has met the same events and jumps as before.
    pub(super) fn run_recorded(
        &mut self,
        until: Mark<R>,
        checkpoints: &mut Vec<Checkpoint<P, X::Events>>,
        (allowance, basis): (Allowance, &Basis<R>),
    ) -> Result<bool, Error> {
        let (first, mut stride, mut filled) = (checkpoints.len(), 1, 0);
        let quota = allowance.checkpoints.saturating_sub(first + 2) / 2;
        // A stretch that once filled the record may take a few more steps the second time.
        let mut full =
            allowance.full + if until.arrivals.is_some() { allowance.most / 8 } else { 0 };
        self.prepare(until.time)?;
        let (mut budget, mut length) = (self.budget(until.time), R::ZERO);
        while self.is_short_of(until.time) {
            budget = budget.checked_sub(1).ok_or_else(|| self.out_of_steps())?;
            let (mut target, bytes) = (until.time, self.adjoint_record().bytes);
            if bytes > allowance.most {
                return Err(self.error(TOO_LITTLE));
            } else if bytes >= full && self.is_at_rest_between_steps() {
                (filled, full) = (filled + 1, allowance.full);
                let mut own = checkpoints.split_off(first);
                while own.iter().filter(|it| it.filled % stride == 0).count() > quota {
                    stride *= 2;
                }
                own.retain(|it| it.filled % stride == 0);
                checkpoints.append(&mut own);
                self.adjoint_record().clear();
                checkpoints.push(self.checkpoint(filled));
            } else if bytes >= full {
                let nearer = self.time() + length / R::from_f32(SHORTENING);
                if nearer != self.time() && (until.time - nearer) * length > R::ZERO {
                    target = nearer;
                }
            }
            let (entries, steps) = (self.adjoint_record().entries.len(), self.stats().steps);
            self.proceed(target)?;
            if self.stats().steps != steps {
                let piece = self.piece(basis).map_err(|cause| self.error(cause))?;
                length = piece.size;
                self.adjoint_record().complete_step(entries, piece);
            }
        }
        self.refresh().map_err(|cause| self.error(cause))?;
        Ok(until.arrivals.is_none_or(|arrivals| arrivals == self.adjoint_record().arrivals))
    }

    /// Whether the last step has ended of itself, at a time that tells it from the one before.
    fn is_at_rest_between_steps(&self) -> bool {
        self.status == Status::Stepping
            && self.steps.seen_interval().is_some_and(|step| {
                step.last == step.end
                    && step.size.abs() > step.end.abs() * R::EPSILON * R::from_f32(1e3)
            })
    }

    fn checkpoint(&mut self, filled: u64) -> Checkpoint<P, X::Events> {
        self.leave_step();
        Checkpoint {
            mark: Mark { time: self.time(), arrivals: Some(self.adjoint_record().arrivals) },
            size: self.clock.size,
            origin: self.origin.clone(),
            events: X::Events::ON.then(|| (self.extras.events().clone(), self.model().clone())),
            filled,
        }
    }

    pub(super) fn return_to(&mut self, checkpoint: &Checkpoint<P, X::Events>) -> Result<(), Error> {
        let Mark { time, arrivals } = checkpoint.mark;
        if let Some((events, model)) = &checkpoint.events {
            self.extras.events().clone_from(events);
            self.problem.model.system.model_mut().clone_from(model);
        }
        self.origin.clone_from(&checkpoint.origin);
        self.steps.clear();
        self.clock.set(time);
        self.extras.breaks().reset();
        self.problem.model.system.delays().fill(R::ZERO);
        self.switches.get_mut().into_iter().for_each(|switches| switches.settle(time, true));
        (self.jumps, self.status) = (Jumps::NONE, Status::Stale);
        self.restart(time, None).map_err(|cause| self.error(cause))?;
        self.clock.size = checkpoint.size;
        self.adjoint_record().arrivals = arrivals.unwrap_or(0);
        Ok(())
    }

    /// The last step, as far as the solver has kept it.
    fn piece(&self, basis: &Basis<R>) -> Result<Piece<R>, Cause> {
        let Some((last, interval)) = self.steps.accepted().zip(self.steps.seen_interval()) else {
            return Ok(Piece::EMPTY);
        };
        let (len, reached) = (self.state().len(), interval.share_at(self.time()));
        let along = Along { steps: &self.steps, last, from: R::ZERO, scale: R::ONE };
        let mut shares = basis.nodes.map(|node| node * reached);
        let beyond = self.switches.get().filter(|_| reached > R::ONE);
        shares[END] = beyond.map_or(reached, |switches| switches.smooth_until.min(reached));
        let mut times = shares.map(|share| interval.time_at(share));
        times[START] = interval.first;
        times[END] = if reached > R::ONE {
            interval.start + shares[END] * interval.size
        } else {
            times[END]
        };
        let slopes = if FormOf::<R, P::Shape>::IS_IMPLICIT { len } else { 0 };
        let rows = (0..2 * len + slopes).map(|i| match i.checked_sub(2 * len) {
            None => along.values(shares, i),
            Some(i) => shares.map(|share| along.slope(share, i)),
        });
        let (start, size) = (interval.start, interval.size * reached);
        Ok(Piece { start, end: self.time(), size, times, len, rows: collected(rows)? })
    }
}
