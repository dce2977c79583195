//! The backward pass over a record, and what it adds up.

use alloc::vec::Vec;

use super::collocation::Collocation;
use super::integral::Integral;
use super::loss::Loss;
use super::piece::{Basis, END, Piece};
use super::probe::ByVary;
use super::pullback::{Pullback, in_lane};
use super::terms::Terms;
use crate::error::Cause;
use crate::linalg::size::{Allocator, Dynamic};
use crate::linalg::sparse::memory::filled;
use crate::problem::sensitivity::scanner::Scanner;
use crate::problem::system::Shape;
use crate::problem::{Problem, System};
use crate::scalar::tape::{LANES, Row, total};
use crate::scalar::{Lanes, Real};

/// A pass may cut each step into so many parts, besides those that it has to spare.
const PARTS_PER_STEP: u64 = 100;

/// The point at which a gradient is taken, and the direction of its probe.
pub struct Varied<R> {
    pub parameters: Vec<R>,
    pub weights: ByVary<R>,
}

/// The loss and its derivatives, from the end of the run back to some time.
pub struct Sums<R> {
    pub loss: R,
    /// The derivative with respect to the state at that time.
    pub adjoint: Vec<R>,
    /// That with respect to each parameter: by way of the state, and as the loss reads it.
    pub gradient: Vec<R>,
    pub direct: Vec<R>,
    /// The sum of the magnitudes of what has gone into `gradient`.
    pub influence: Vec<R>,
    /// How much the loss would change if each component changed by its own size.
    pub scale: R,
    /// The most that it would change if, at one time, each changed by the size that its `atol` implies.
    pub floor: R,
    /// The derivative by way of the state in the probe's direction, as the probe itself gives it.
    pub probed: R,
    /// The relative tolerance.
    pub accuracy: R,
    parts: u64,
}

impl<R: Real> Sums<R> {
    pub fn new(len: usize, count: usize, accuracy: R, spare_parts: u64) -> Result<Self, Cause> {
        Ok(Self {
            loss: R::ZERO,
            adjoint: filled(len, R::ZERO)?,
            gradient: filled(count, R::ZERO)?,
            direct: filled(count, R::ZERO)?,
            influence: filled(count, R::ZERO)?,
            scale: R::ZERO,
            floor: R::ZERO,
            probed: R::ZERO,
            accuracy,
            parts: spare_parts,
        })
    }

    pub fn gain(&mut self, gained: &[R]) {
        for (j, &gained) in gained.iter().enumerate() {
            self.gradient[j] += gained;
            self.influence[j] += gained.abs();
        }
    }

    /// Counts a cut of a step, which bounds the work.
    pub fn spend(&mut self) -> Result<(), Cause> {
        self.parts = self.parts.checked_sub(1).ok_or(Cause::Unsuitable(
            "the integrand of the loss or the adjoint equations cannot be resolved; check that they are \
             finite and free of noise, loosen `rtol`, or raise `max_steps`",
        ))?;
        Ok(())
    }
}

/// What reads the loss: the terms and the integral both add to the seeds of a piece.
pub struct Reader<'a, R: Real, L> {
    pub loss: &'a L,
    pub varied: &'a Varied<R>,
    pub basis: &'a Basis<R>,
    pub pullback: &'a mut Pullback<R>,
    pub piece: &'a Piece<R>,
    pub seeds: &'a mut [Row<R>],
    pub sums: &'a mut Sums<R>,
}

pub struct Backward<R: Real, D: Shape<R>> {
    pub collocation: Collocation<R, D>,
    pub basis: Basis<R>,
    pub terms: Terms,
    pub integral: Integral<R>,
    /// For the loss and for events, so that the model's long tapes stay as they are.
    pub pullback: Pullback<R>,
    pub scanner: Scanner<R, Dynamic>,
    /// The derivative of the loss with respect to the state at each node of a piece.
    pub seeds: Vec<Row<R>>,
    /// What a transition adds to the gradient.
    pub gained: Vec<R>,
    /// While the time moves, the derivative of the loss with respect to it.
    pub by_time: R,
    /// The integrand at the earliest point so far.
    pub integrand_after: R,
}

impl<R: Real, D: Shape<R>> Backward<R, D> {
    pub fn new<P: System<Real = R, Shape = D>>(problem: &Problem<P>) -> Result<Self, Cause> {
        let (len, count) = (problem.context.block_len(), problem.model.system.parameters().len());
        let allocator = &mut Allocator::default();
        let scanner = Scanner::new(Dynamic(len), allocator);
        allocator.check()?;
        Ok(Self {
            collocation: Collocation::new(problem)?,
            basis: Basis::new(),
            terms: Terms::new(0),
            integral: Integral::new(len, count)?,
            pullback: Pullback::new(),
            scanner,
            seeds: filled(len, [R::ZERO; LANES])?,
            gained: filled(count, R::ZERO)?,
            by_time: R::ZERO,
            integrand_after: R::ZERO,
        })
    }

    /// Starts from the `unknowns` at the end of the run, with the terms of that time.
    pub fn begin<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &Problem<P>,
        (time, unknowns): (R, &[R]),
        (loss, varied): (&impl Loss<R>, &Varied<R>),
        sums: &mut Sums<R>,
    ) -> Result<(), Cause> {
        let rows = unknowns.iter().map(|&value| [value; LANES]).collect();
        let piece = Piece {
            start: time,
            end: time,
            times: [time; LANES],
            len: self.seeds.len(),
            rows,
            ..Piece::EMPTY
        };
        (self.terms, self.by_time) = (Terms::new(loss.times().len()), R::ZERO);
        self.integral.begin(loss, &piece, varied);
        self.read(problem, &piece, (loss, varied), sums)?;
        sums.adjoint.iter_mut().zip(&self.seeds).for_each(|(adjoint, &row)| *adjoint = total(row));
        Ok(())
    }

    /// Goes back over one step.
    pub fn step<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        piece: &Piece<R>,
        (loss, varied): (&impl Loss<R>, &Varied<R>),
        sums: &mut Sums<R>,
    ) -> Result<(), Cause> {
        if piece.size == R::ZERO {
            return Ok(());
        }
        sums.parts = sums.parts.saturating_add(PARTS_PER_STEP);
        self.read(problem, piece, (loss, varied), sums)?;
        self.seeds
            .iter_mut()
            .zip(&sums.adjoint)
            .for_each(|(row, &it)| *row = row.plus(in_lane(END, it)));
        self.collocation.reverse(problem, (piece, &self.seeds), (varied, &self.basis), sums, 0)?;
        let least = |i| problem.context.tolerance.small(i);
        let floor: R = sums.adjoint.iter().enumerate().map(|(i, it)| it.abs() * least(i)).sum();
        sums.floor = sums.floor.max(floor);
        Ok(())
    }

    /// Sets the seeds to what the loss reads of a piece.
    fn read<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &Problem<P>,
        piece: &Piece<R>,
        (loss, varied): (&impl Loss<R>, &Varied<R>),
        sums: &mut Sums<R>,
    ) -> Result<(), Cause> {
        let Self { basis, pullback, seeds, .. } = self;
        seeds.fill([R::ZERO; LANES]);
        let mut reader = Reader { loss, varied, basis, pullback, piece, seeds, sums };
        self.terms.add(&mut reader)?;
        self.integral.add(&mut reader, &mut self.scanner)?;
        self.integrand_after = self.integral.at_start(loss, piece, varied);
        for (i, row) in seeds.iter().enumerate() {
            sums.probed += total(row.times(piece.probe()[i]));
            sums.scale +=
                total(*row).abs() * problem.context.tolerance.scale(i, piece.state()[i][END]);
        }
        match (sums.loss + sums.probed + sums.scale).is_finite() {
            true => Ok(()),
            false => Err(Cause::Unsuitable(
                "the loss or its derivative is not finite here; check its domain",
            )),
        }
    }
}
