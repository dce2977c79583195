//! One step back: the transpose of Radau IIA, applied to the sensitivity equations.
//!
//! Forwards, the stages S of a sensitivity that starts at s₀ would solve
//! Σⱼ wᵢⱼ Eᵢ (Sⱼ - s₀) / h - Jᵢ Sᵢ = ∂fᵢ/∂p, with W = A⁻¹. The loss reads them with known weights, the
//! *seeds*. With multipliers Λ that solve the transposed equations for the seeds, the gradient gains
//! Σᵢ Λᵢ ∂fᵢ/∂p, and the weight of s₀ is Σᵢⱼ wᵢⱼ Eᵢᵀ Λᵢ / h. They are found by iteration with one Jacobian.

use alloc::vec::Vec;
use core::array;

use super::backward::{Sums, Varied};
use super::piece::{Basis, END, Piece, STAGES, START, combination, scheme, stage_row};
use super::pullback::{Arguments, Pullback, in_lane, lift};
use super::systems::{Modes, Systems};
use crate::error::{Cause, Failure};
use crate::linalg::entry::{Complex, Entry};
use crate::linalg::size::Allocator;
use crate::linalg::sparse::memory::{collected, filled};
use crate::problem::context::Linearisation;
use crate::problem::evaluator::Point;
use crate::problem::system::{Form, Shape};
use crate::problem::{Problem, System};
use crate::scalar::tape::{LANES, Row, total};
use crate::scalar::{Lanes, Real};

/// The share of the relative tolerance that an iteration may leave. The errors of all steps add up.
const ITERATION_SHARE: f32 = 0.05;
/// What is left of the equations may change the probe's own derivative by this many times as much. It
/// shows a matrix that is far too stiff, under which corrections are small whatever the residual.
const EVIDENCE_SLACK: f32 = 100.0;
/// A parameter is judged against at least this share of the loss's scale.
const LEAST_INFLUENCE: f32 = 0.01;
/// An iteration that has not converged after so many corrections is better off with half the step.
const MOST_CORRECTIONS: u32 = 30;
/// A step that fails when it is this many halvings short has no solution.
const MOST_HALVINGS: u32 = 40;
/// Factors serve a step that is within this share of their own.
const SAME_STEP: f32 = 0.02;
/// The stage that stands best for the whole step.
const MIDDLE: usize = STAGES / 2;

pub struct Collocation<R: Real, D: Shape<R>> {
    pub pullback: Pullback<R>,
    pub systems: Systems<R>,
    pub point: Linearisation<R, D>,
    pub scratch: Vec<Modes<R>>,
    /// The step size of the factors, or zero if they are not to be used again.
    pub factored: R,
    /// The rows for the real and the imaginary parts of the modes, of each stage, and the other way round.
    to_modes: [Row<R>; LANES],
    from_modes: [Row<R>; LANES],
    eigenvalues: Modes<R>,
    /// For each stage, its weights in the transposed equations, and in the lane of the start that of s₀.
    coupling: [Row<R>; LANES],
    /// The entries of a constant mass matrix.
    mass: Vec<(usize, usize, R)>,
    residual: Vec<Row<R>>,
    correction: Vec<Row<R>>,
    massive: Vec<Row<R>>,
    /// What the latest correction and all of them add to the gradient.
    increment: Vec<R>,
    gained: Vec<R>,
    /// A state and a slope with room for the probe.
    pub unknowns: [Vec<R>; 2],
}

impl<R: Real, D: Shape<R>> Collocation<R, D> {
    pub fn new<P: System<Real = R, Shape = D>>(problem: &Problem<P>) -> Result<Self, Cause> {
        let (context, allocator, scheme) = (&problem.context, &mut Allocator::default(), scheme());
        let (len, count) = (context.block_len(), problem.model.system.parameters().len());
        // The real mode comes first, and then the two of each pair. Its imaginary part is always zero.
        let mode = |lane: usize| match lane {
            0 => Some(0),
            4 => None,
            _ => Some(2 * (lane % 4) - usize::from(lane < 4)),
        };
        let entry = |k: Option<usize>, of: &dyn Fn(usize) -> _| {
            k.map_or(R::ZERO, |k| R::from_coefficient(of(k)))
        };
        let stage = |j: usize| (j < STAGES).then_some(j);
        let to_modes = array::from_fn(|j| {
            array::from_fn(|lane| entry(stage(j).and(mode(lane)), &|k| scheme.transform[j][k]))
        });
        let from_modes = array::from_fn(|lane| {
            array::from_fn(|j| entry(stage(j).and(mode(lane)), &|k| scheme.transform_inverse[k][j]))
        });
        // The transpose has the conjugate eigenvalues.
        let re: [R; 4] = array::from_fn(|lane| entry(mode(lane), &|k| scheme.modal[k][k]));
        let im: [R; 4] = array::from_fn(|lane| entry(mode(lane + 4), &|k| scheme.modal[k - 1][k]));
        let coupling = array::from_fn(|i| {
            let row: Row<R> =
                stage(i).map_or([R::ZERO; LANES], |i| stage_row(|j| scheme.inverse[i][j]));
            in_lane(START, total(row)).minus(row)
        });
        let mut mass = Vec::new();
        context.for_each_mass(|row, column, value| {
            mass.extend((row < len).then_some((row, column, value)))
        });
        let rows = || filled(len, [R::ZERO; LANES]);
        let point = Linearisation::new(&context.layout, allocator);
        allocator.check()?;
        Ok(Self {
            pullback: Pullback::new(),
            systems: Systems::new(context)?,
            point,
            scratch: filled(len, Entry::<R>::zero())?,
            factored: R::ZERO,
            to_modes,
            from_modes,
            eigenvalues: Complex { re: Lanes::load(&re), im: Lanes::load(&im) },
            coupling,
            mass,
            residual: rows()?,
            correction: rows()?,
            massive: rows()?,
            increment: filled(count, R::ZERO)?,
            gained: filled(count, R::ZERO)?,
            unknowns: [filled(2 * len, R::ZERO)?, filled(2 * len, R::ZERO)?],
        })
    }

    /// Makes the matrices anew if the problem's pattern has grown.
    pub fn follow_pattern<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &Problem<P>,
    ) -> Result<(), Cause> {
        let allocator = &mut Allocator::default();
        let point = Linearisation::<R, D>::new(&problem.context.layout, allocator);
        allocator.check()?;
        if !self.systems.suit(point.jacobian.len()) {
            (self.systems, self.point) = (Systems::new(&problem.context)?, point);
        }
        self.factored = R::ZERO;
        Ok(())
    }

    /// Records the equations at a time, a state and perhaps a slope for each lane.
    pub fn record<P: System<Real = R, Shape = D>>(
        &mut self,
        (system, weights): (&P, &[R]),
        times: Row<R>,
        input: &dyn Fn(usize) -> Row<R>,
    ) -> Result<(), Cause> {
        let len = self.residual.len();
        let inputs = if D::Form::IS_IMPLICIT { 2 * len } else { len };
        self.pullback.record(
            Arguments { times, timed: false, len: inputs, input },
            len,
            &|t, x, out| {
                system.own_rhs_lifted(t, &x[..len], &x[len..], lift(weights), out);
            },
        )
    }

    /// Takes the `seeds` of a piece back to the weights of its start, and to the gradient.
    pub fn reverse<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        (piece, seeds): (&Piece<R>, &[Row<R>]),
        (varied, basis): (&Varied<R>, &Basis<R>),
        sums: &mut Sums<R>,
        halvings: u32,
    ) -> Result<(), Cause> {
        if seeds.as_flattened().iter().all(|&seed| seed == R::ZERO) {
            sums.adjoint.fill(R::ZERO);
            return Ok(());
        }
        // The start is no stage, and may lie on the other side of a kink.
        let staged = |mut row: Row<R>| {
            row[START] = row[0];
            row
        };
        let input = |i: usize| {
            staged(*piece.state().get(i).unwrap_or_else(|| &piece.slope()[i - piece.len]))
        };
        self.record(
            (&problem.model.system, &varied.weights.parameters),
            staged(piece.times),
            &input,
        )?;
        let reuses = (piece.size - self.factored).abs() < piece.size.abs() * R::from_f32(SAME_STEP);
        let mut outcome = Err(Failure::Diverged);
        if reuses {
            outcome = self.iterate(problem, (piece, seeds), varied, sums);
        }
        if outcome.is_err() {
            outcome = self.linearise(problem, piece)?;
            outcome = outcome.and_then(|()| self.iterate(problem, (piece, seeds), varied, sums));
        }
        match outcome {
            Ok(()) => {
                sums.adjoint
                    .iter_mut()
                    .zip(&self.residual)
                    .for_each(|(to, row)| *to = Lanes::flushed(row[START]));
                sums.gain(&self.gained);
                Ok(())
            }
            Err(failure) if halvings == MOST_HALVINGS => Err(Cause::StepTooSmall(failure)),
            Err(_) => {
                problem.context.stats.rejections += 1;
                sums.spend()?;
                for half in [R::ONE, R::ZERO] {
                    let shares = [half * R::HALF, (half + R::ONE) * R::HALF];
                    let spread =
                        basis.nodes.map(|node| match (node > R::HALF) == (half == R::ONE) {
                            true => basis.at(node + node - half).weights,
                            false => [R::ZERO; LANES],
                        });
                    let after = |i: usize| {
                        in_lane(END, if half == R::ONE { R::ZERO } else { sums.adjoint[i] })
                    };
                    let seeds = seeds
                        .iter()
                        .enumerate()
                        .map(|(i, &row)| combination(&spread, row).plus(after(i)));
                    let (part, seeds) = (piece.part(basis, shares)?, collected(seeds)?);
                    self.reverse(problem, (&part, &seeds), (varied, basis), sums, halvings + 1)?;
                }
                Ok(())
            }
        }
    }

    fn linearise<P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        piece: &Piece<R>,
    ) -> Result<Result<(), Failure>, Cause> {
        let [state, slope] = &mut self.unknowns;
        state.iter_mut().zip(piece.state()).for_each(|(to, row)| *to = row[MIDDLE]);
        slope.iter_mut().zip(piece.slope()).for_each(|(to, row)| *to = row[MIDDLE]);
        model.differentiate(
            context,
            Point { time: piece.times[MIDDLE], state, slope },
            &mut self.point,
        );
        context.stats.factorisations += 1;
        let (point, inverse_h) = (&self.point, R::Four::splat(piece.size.recip()));
        let Complex { re, im } = self.eigenvalues;
        let shifts = Complex { re: re.times(inverse_h), im: im.times(inverse_h) };
        let entry =
            |at| [context.mass_entry(point, at).unwrap_or(R::ZERO), point.jacobian[at.slot]];
        let outcome = self.systems.factor(context, entry, shifts)?;
        self.factored = if outcome.is_ok() { piece.size } else { R::ZERO };
        Ok(outcome)
    }

    /// Leaves the weights of the start in the residual's lane for that, and the gradient in `gained`.
    fn iterate<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        (piece, seeds): (&Piece<R>, &[Row<R>]),
        varied: &Varied<R>,
        sums: &Sums<R>,
    ) -> Result<(), Failure> {
        let tolerance = &problem.context.tolerance;
        let scale =
            |i: usize| tolerance.scale(i, piece.state()[i][END]) + piece.probe()[i][END].abs();
        let magnitude: R =
            seeds.iter().enumerate().map(|(i, row)| total(row.absolute()) * scale(i)).sum();
        let target =
            (sums.accuracy * R::from_f32(ITERATION_SHARE)).max(R::EPSILON * R::from_f32(64.0));
        let least = sums.scale.max(magnitude) * R::from_f32(LEAST_INFLUENCE);
        let coupling = self.coupling.map(|row| row.over([piece.size; LANES]));
        self.residual.copy_from_slice(seeds);
        self.gained.fill(R::ZERO);
        let mut last = R::INFINITY;
        for count in 1..=MOST_CORRECTIONS {
            problem.context.stats.iterations += 1;
            self.correct();
            let (mut moved, mut left) = (R::ZERO, R::ZERO);
            for (i, (row, probe)) in self.residual.iter_mut().zip(piece.probe()).enumerate() {
                let change = self.pullback.take(i).plus(combination(&coupling, self.massive[i]));
                *row = row.plus(change);
                moved += change[START].abs() * scale(i);
                left += total(row.times(*probe).minus(in_lane(START, row[START] * probe[START])));
            }
            let mut size = moved / magnitude;
            for (j, (gained, &increment)) in self.gained.iter_mut().zip(&self.increment).enumerate()
            {
                *gained += increment;
                let weight = varied.weights.parameters[j].abs();
                let influence = (sums.influence[j] + gained.abs()) * weight + least;
                if increment.abs() * weight > size * influence {
                    size = increment.abs() * weight / influence;
                }
            }
            if !(size + left).is_finite() {
                return Err(Failure::NotFinite);
            }
            let rate = size / last;
            let settled = size <= target || (count > 2 && size * rate <= target * (R::ONE - rate));
            if count > 1
                && settled
                && left.abs() <= target * magnitude * R::from_f32(EVIDENCE_SLACK)
            {
                // Fresh factors pay if they would save more corrections than they cost.
                if count as usize > 4 + self.systems.setup_cost().min(8) {
                    self.factored = R::ZERO;
                }
                return Ok(());
            } else if count > 4 && rate > R::ONE && !settled {
                break;
            }
            last = size;
        }
        Err(Failure::Diverged)
    }

    /// Finds a correction of the multipliers, and its products with the derivatives of the equations.
    fn correct(&mut self) {
        let Self { to_modes, from_modes, correction, massive, pullback, .. } = self;
        correction.copy_from_slice(&self.residual);
        self.systems.solve(
            (correction, &mut self.scratch),
            |&row| {
                let modes = combination(to_modes, row);
                Complex { re: Lanes::load(&modes), im: Lanes::load(&modes[4..]) }
            },
            |row, Complex { re, im }| {
                let mut modes = [R::ZERO; LANES];
                re.store(&mut modes);
                im.store(&mut modes[4..]);
                *row = combination(from_modes, modes);
            },
        );
        self.increment.fill(R::ZERO);
        pullback.pull(correction, &mut self.increment);
        let len = massive.len();
        for (i, row) in massive.iter_mut().enumerate() {
            *row = if D::Form::IS_IMPLICIT {
                pullback.take(len + i).negated()
            } else {
                [R::ZERO; LANES]
            };
        }
        for &(row, column, value) in &self.mass {
            massive[column] = massive[column].plus_product(correction[row], [value; LANES]);
        }
    }
}
