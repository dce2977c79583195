//! The matrix σ M - J of the corrector: when it is renewed, and how accurately it is solved with.
//!
//! The Jacobian and the factors stay until the corrections that their age has cost would have paid
//! for new ones.

use super::dae::Rows;
use super::growth::GrowthWatch;
use crate::error::Failure;
use crate::linalg::layout::Layout;
use crate::linalg::layout::real_system::{Accuracy, RealSystem};
use crate::linalg::presence::Maybe;
use crate::linalg::size::{Allocator, Size};
use crate::linalg::vectors::{add_multiple, largest_weighted};
use crate::method::stepper::StepMatrix;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Form, FormOf, Shape, Vector};
use crate::scalar::Real;

/// A Jacobian is renewed after this many attempts however well it serves, since the search for
/// growing modes relies on it too. They cover about as much as the default method's limit.
const OLDEST_JACOBIAN: u16 = 150;
/// Factors serve a σ within this factor of their own. The iteration then contracts by 0.17 at worst.
const FARTHEST_SHIFT: f32 = 1.4;
/// Within this factor their σ is not what slows the iteration.
const SAME_SHIFT: f32 = 1.05;
/// A preconditioner serves any σ while iterations are few, but beyond this factor the product with
/// the matrix would lose digits.
const FARTHEST_DRIFT: f32 = 100.0;
/// An incomplete factorisation costs about so many iterations.
const PRECONDITIONER_COST: u64 = 4;
/// The share of its residual that an iterative solve leaves for the survey, whose fit of a mode
/// needs three digits.
const FILTER_ACCURACY: f32 = 1e-5;
/// The same where only the size of the result counts.
const ROUGH_ACCURACY: f32 = 0.2;

#[derive(Clone)]
pub struct IterationMatrix<R: Real, D: Shape<R>> {
    point: Linearisation<R, D>,
    system: <D::Layout as Layout<R>>::RealSystem,
    pub rows: Maybe<<FormOf<R, D> as Form>::Constraints, Rows<R, D>>,
    /// The right-hand side of a solve, and then its solution.
    pub correction: Vector<R, D>,
    /// The σ of the attempt, and that of the factors if there are any.
    shift: R,
    factored: Option<R>,
    /// Whether those are to be renewed before the next attempt.
    outworn: bool,
    /// The attempts begun since the Jacobian was taken, if there is one.
    age: Option<u16>,
    /// The corrections beyond one per step, and the iterations beyond one per solve, since then.
    spare_corrections: usize,
    spare_iterations: u64,
    /// The most tolerances of error that a weighted residual of 1 is known to cause.
    gain: R,
    growth: GrowthWatch<R>,
}

impl<R: Real, D: Shape<R>> IterationMatrix<R, D> {
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            point: Linearisation::new(&context.layout, allocator),
            system: RealSystem::new(&context.layout, allocator),
            rows: Maybe::new(|| Rows::new(context.size, allocator)),
            correction: context.size.vector(R::ZERO, allocator),
            shift: R::ONE,
            factored: None,
            outworn: false,
            age: None,
            spare_corrections: 0,
            spare_iterations: 0,
            gain: R::ONE,
            growth: GrowthWatch::NEW,
        }
    }

    pub fn restart(&mut self) {
        (self.age, self.factored) = (None, None);
        self.system.restart();
    }

    pub fn iterates(&self) -> bool {
        self.system.iterates()
    }

    /// The tolerances must be weighed for the attempt.
    pub fn begin_attempt(&mut self, context: &Context<R, D>, shift: R) {
        self.shift = shift;
        self.age = self.age.filter(|&age| age < OLDEST_JACOBIAN).map(|age| age + 1);
        self.weigh_rows(context);
    }

    /// Notes the `corrections` that were solved for, or `None` if the iteration failed.
    pub fn end_attempt(&mut self, context: &Context<R, D>, corrections: Option<usize>) {
        let Some(corrections) = corrections else { return self.age = None };
        self.spare_corrections += corrections.saturating_sub(if D::Form::IS_ODE { 1 } else { 2 });
        let cost = match self.iterates() {
            true => context.layout.passes() + PRECONDITIONER_COST as usize,
            false => context.layout.setup_cost(),
        };
        if self.spare_corrections >= cost {
            let shifted = !self.iterates() && self.mismatch() > R::from_f32(SAME_SHIFT);
            (self.age, self.outworn) = (self.age.filter(|_| shifted), true);
            self.spare_corrections = 0;
        }
    }

    pub fn wants_jacobian(&self) -> bool {
        self.age.is_none()
    }

    pub fn is_fresh(&self) -> bool {
        self.age == Some(0)
    }

    /// Where to put a new Jacobian.
    pub fn renew_jacobian(&mut self) -> &mut Linearisation<R, D> {
        (self.age, self.factored, self.spare_corrections) = (Some(0), None, 0);
        self.growth = GrowthWatch::NEW;
        &mut self.point
    }

    /// The factor between the σ of the attempt and that of the factors.
    fn mismatch(&self) -> R {
        let ratio = self.factored.map_or(R::ZERO, |factored| self.shift / factored);
        if ratio > R::ZERO { ratio.max(ratio.recip()) } else { R::INFINITY }
    }

    pub fn wants_factors(&self) -> bool {
        let beyond = |factor: f32| self.mismatch() > R::from_f32(factor);
        match self.iterates() {
            true if self.spare_iterations < PRECONDITIONER_COST => beyond(FARTHEST_DRIFT),
            true => beyond(FARTHEST_SHIFT),
            false => beyond(FARTHEST_SHIFT) || self.outworn,
        }
    }

    /// Factorises for the `steady` σ that the next steps will come to, if that serves this one too.
    pub fn factor(&mut self, context: &mut Context<R, D>, steady: R) -> Result<(), Failure> {
        let reach = R::from_f32(FARTHEST_SHIFT).sqrt();
        let shift = self.shift * (steady / self.shift).clamp(reach.recip(), reach);
        (self.factored, self.outworn) = (None, false);
        (self.spare_iterations, self.gain) = (0, R::ONE);
        self.growth.note_factors();
        context.stats.factorisations += 1;
        let point = &self.point;
        let entry =
            |at| context.mass_entry(point, at).unwrap_or(R::ZERO) * shift - point.jacobian[at.slot];
        self.system.prepare(&context.layout, Some(shift), entry)?;
        self.factored = Some(shift);
        self.weigh_rows(context);
        if let Some(rows) = self.rows.get().filter(|_| self.system.iterates()) {
            // A constraint such as Poisson's turns a small residual into a large error.
            rows.worst_residual(&mut self.correction);
            self.solve_to(context, R::ZERO, R::from_f32(ROUGH_ACCURACY))?;
            self.gain = largest_weighted(&self.correction, context.tolerance.weights()).max(R::ONE);
        }
        Ok(())
    }

    fn weigh_rows(&mut self, context: &Context<R, D>) {
        if let Some(rows) = self.rows.get_mut() {
            rows.weigh(context, &self.point, self.shift);
        }
    }

    /// The size of a residual, in the tolerances of error that it causes where nothing is stiff.
    fn measure(&self, context: &Context<R, D>, residual: &[R]) -> R {
        let weights = self.rows.get().map_or(context.tolerance.weights(), Rows::weights);
        largest_weighted(residual, weights) / self.shift.abs()
    }

    /// The most tolerances of error that a residual is known to cause. It does not pass through the
    /// matrix, which for a model that dissipates can only make it smaller.
    pub fn bound(&self, context: &Context<R, D>, residual: &[R]) -> R {
        self.measure(context, residual) * self.gain
    }

    /// Sets the correction for a `residual`, to within an `error` in tolerances. Returns its size.
    pub fn solve(
        &mut self,
        context: &mut Context<R, D>,
        residual: &[R],
        error: R,
    ) -> Result<R, Failure> {
        self.correction.copy_from_slice(residual);
        let solved = self.solve_to(context, error / self.gain, R::ZERO);
        let tally = self.system.take_tally();
        context.stats.count(tally);
        self.spare_iterations += tally.iterations.saturating_sub(1);
        solved?;
        if let Some(factored) = self.factored.filter(|_| !self.iterates()) {
            // Halfway between what suits a stiff component and what suits any other.
            let factor = R::TWO * factored / (factored + self.shift);
            self.correction.iter_mut().for_each(|change| *change *= factor);
        }
        let size = largest_weighted(&self.correction, context.tolerance.weights());
        let measure = self.measure(context, residual);
        if size > self.gain * measure && measure > R::MIN_POSITIVE {
            self.gain = size / measure;
        }
        if size.is_finite() { Ok(size) } else { Err(Failure::NotFinite) }
    }

    /// Solves for the correction in place, until the residual measures `absolute` or has fallen by `relative`.
    fn solve_to(
        &mut self,
        context: &Context<R, D>,
        absolute: R,
        relative: R,
    ) -> Result<(), Failure> {
        let (shift, factored) = (self.shift, self.factored.ok_or(Failure::Singular)?);
        let (point, drift) = (&self.point, shift - factored);
        let add_drift =
            |x: &[R], out: &mut [R]| match (context.differential_rows(), point.mass.get()) {
                (Some(rows), _) => add_multiple(&mut out[..rows], drift, x),
                (_, Some(mass)) => context.add_product(drift, mass, x, out),
                _ => {
                    context.for_each_mass(|row, column, mass| out[row] += drift * mass * x[column])
                }
            };
        let weights = self.rows.get().map_or(context.tolerance.weights(), Rows::weights);
        let relative = relative.max(R::EPSILON * R::from_f32(64.0));
        let accuracy = Accuracy { weights, absolute: absolute * shift.abs(), relative };
        self.system.solve(&context.layout, &mut self.correction, accuracy, add_drift)
    }

    /// Adds the rounding of the equations' terms to what the correction holds, at `state` after a
    /// `change`, and turns that into about the error that it causes. Returns whether it could.
    pub fn estimate_noise(&mut self, context: &Context<R, D>, [state, change]: [&[R]; 2]) -> bool {
        let Self { point, correction: terms, shift, .. } = self;
        context.layout.for_each_position(|at| {
            let mass = context.mass_entry(point, at).unwrap_or(R::ZERO) * *shift;
            let sum = (point.jacobian[at.slot] * state[at.column]).abs()
                + (mass * change[at.column]).abs();
            terms[at.row] += sum * R::EPSILON;
        });
        self.solve_to(context, R::ZERO, R::from_f32(ROUGH_ACCURACY)).is_ok()
    }

    /// See [`Stepper::may_damp_growth`](crate::method::stepper::Stepper::may_damp_growth).
    pub fn may_damp_growth(&mut self, context: &Context<R, D>, scratch: [&mut [R]; 2]) -> bool {
        self.growth.is_due(context, (&self.point.jacobian, self.shift), scratch)
    }
}

impl<R: Real, D: Shape<R>> StepMatrix<R, D> for IterationMatrix<R, D> {
    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) -> Option<R> {
        let factored = self.factored?;
        for which in 0..2 {
            if probes.iter().any(|probe| probe[which] != R::ZERO) {
                self.correction.iter_mut().zip(&*probes).for_each(|(to, probe)| *to = probe[which]);
                self.solve_to(context, R::ZERO, R::from_f32(FILTER_ACCURACY)).ok()?;
                probes.iter_mut().zip(&*self.correction).for_each(|(probe, &to)| probe[which] = to);
            }
        }
        Some(if self.iterates() { self.shift } else { factored })
    }

    fn linearisation(&self) -> Option<&Linearisation<R, D>> {
        self.factored.map(|_| &self.point)
    }

    fn correction(&self, i: usize) -> R {
        self.correction[i].abs()
    }
}
