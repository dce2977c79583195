//! The step of an additive pair: one stage after another, with a slope from each part of the model.

use core::array;

use super::equations::{StageEquation, StageMatrix};
use crate::error::Failure;
use crate::iteration::bounds::{self, Purpose};
use crate::iteration::evidence::{Corrections, solve_on_evidence};
use crate::iteration::matrix::Matrix;
use crate::iteration::{Iteration, Predictor};
use crate::linalg::size::{Allocator, Size};
use crate::method::explicit::defect::largest_defect;
use crate::method::explicit::weights::{Weights, combine};
use crate::method::polynomial::Polynomial;
use crate::method::probes::{DENSE_PROBES, jump_probes};
use crate::method::stepper::{Interval, Profile, Start, StepMatrix, Stepper};
use crate::problem::context::{Context, Linearisation};
use crate::problem::evaluator::Point;
use crate::problem::system::{Part, Scratch, Shape, System, Vector};
use crate::problem::{Norm, Problem};
use crate::scalar::{Coefficient, Real};
use crate::tableau::Scheme;

/// The error of the dense output is taken to be its filtered defect over this. A stiff component's
/// is that defect times γ, about a quarter, and the others' less than half of it.
const DEFECT_PER_ERROR: f32 = 4.0;

/// A tableau, and the slopes of its part of the model.
#[derive(Clone)]
struct Half<R: Real, D: Shape<R>, const S: usize> {
    weights: Weights<R, S>,
    slopes: [Vector<R, D>; S],
}

#[derive(Clone)]
pub struct AdditiveStepper<R: Real, D: Shape<R>, K: Matrix, const S: usize> {
    /// The explicit one, then the implicit one.
    halves: [Half<R, D, S>; 2],
    matrix: StageMatrix<R, D, K>,
    scratch: [Scratch<R, D>; 3],
    /// What the stage equation keeps: see its fields of these names.
    correction: Vector<R, D>,
    defects: Vector<R, D, [R; 2]>,
    probe: [Scratch<R, D>; 3],
    profile: Profile,
}

/// Sets `out` to h times the slopes of both halves, weighed by the `row` of each.
fn weigh<R: Real, D: Shape<R>, const S: usize>(
    [explicit, implicit]: &[Half<R, D, S>; 2],
    h: R,
    row: impl Fn(&Weights<R, S>) -> &[R],
    out: &mut [R],
) {
    combine(out.len(), row(&explicit.weights), &explicit.slopes, |i, sum| out[i] = sum);
    combine(out.len(), row(&implicit.weights), &implicit.slopes, |i, sum| {
        out[i] = h * (out[i] + sum)
    });
}

impl<R: Real, D: Shape<R>, K: Matrix, const S: usize> AdditiveStepper<R, D, K, S> {
    pub fn new(
        schemes: &[Scheme<Coefficient, S>; 2],
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) -> Self {
        let halves = schemes.each_ref().map(|scheme| {
            let mut weights = Weights::BLANK;
            weights.load(scheme);
            Half { weights, slopes: array::from_fn(|_| context.size.vector(R::ZERO, allocator)) }
        });
        let facts = &schemes[0].facts;
        let needed =
            bounds::runge_kutta(K::CLASS, Purpose::OdeEstimateOneSystem, facts.order as u32);
        Self {
            halves,
            matrix: StageMatrix::new(&context.layout, allocator),
            scratch: array::from_fn(|_| context.size.scratch(R::ZERO, allocator)),
            correction: context.size.vector(R::ZERO, allocator),
            defects: context.size.vector([R::ZERO; 2], allocator),
            probe: array::from_fn(|_| context.size.scratch(R::ZERO, allocator)),
            profile: Profile {
                stiff_dense_order: facts.dense_order.min(facts.stage_order + 1) as u32,
                ..Profile::of_tableau(facts, needed)
            },
        }
    }

    /// Finds all slopes, and returns the most corrections that a stage took.
    fn find_slopes<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: &[R],
        interval: &Interval<R>,
    ) -> Result<u32, Failure> {
        let (size, h) = (problem.context.size, interval.size);
        let [mut known, mut increment, mut state] =
            self.scratch.each_mut().map(|scratch| size.temporary(scratch, R::ZERO));
        let mut most = 0;
        for j in 0..S {
            weigh(&self.halves, h, |weights| &weights.a[j][..j], &mut known);
            let [explicit, implicit] = &mut self.halves;
            let (time, shift) = (implicit.weights.time(j, interval), h * implicit.weights.a[j][j]);
            problem.model.system.select(Part::Stiff);
            if shift == R::ZERO {
                increment.copy_from_slice(&known);
            } else {
                // The stage before is a safer guess than `known`, which holds raw stiff slopes.
                if j == 0 || iteration.options().predictor == Predictor::Trivial {
                    increment.fill(R::ZERO);
                }
                let mut equation = StageEquation {
                    round_off: problem.context.tolerance.weigh(h, |i| start[i].abs()),
                    problem,
                    matrix: &mut self.matrix,
                    time,
                    shift,
                    start,
                    known: &known,
                    increment: &mut increment,
                    state: &mut state,
                    correction: &mut self.correction,
                    defects: &mut self.defects,
                    probe: &mut self.probe,
                    made: Corrections::NONE,
                    corrections: 0,
                };
                solve_on_evidence(iteration, &mut equation)?;
                most = most.max(equation.corrections);
            }

            let Problem { model, context, .. } = problem;
            state.iter_mut().enumerate().for_each(|(i, value)| *value = start[i] + increment[i]);
            let at = Point { time, state: &state, slope: &[] };
            if shift == R::ZERO {
                model.rhs(context, at, &mut implicit.slopes[j]);
            } else {
                // Evaluated anew, it would magnify what the iteration has left by the stiffness.
                for (i, slope) in implicit.slopes[j].iter_mut().enumerate() {
                    *slope = (increment[i] - known[i]) / shift;
                }
            }
            if model.system.select(Part::NonStiff) {
                let time = explicit.weights.time(j, interval);
                model.rhs(context, Point { time, ..at }, &mut explicit.slopes[j]);
            }
        }
        Ok(most)
    }

    /// The error of the dense output, from its defect at two shares of the step.
    ///
    /// Embedded weights do not see how far a stiff component strays between the ends.
    fn dense_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Polynomial<R, D::Size, S>,
        shares: [f32; 2],
        norm: Norm,
    ) -> Result<R, Failure> {
        // Unfiltered, where no stage is implicit, it errs on the safe side.
        let filter = |context: &_, defect: &mut _| _ = self.matrix.solve(context, defect);
        let defect =
            largest_defect(problem, step, (shares, norm), self.scratch.each_mut(), filter)?;
        Ok(defect / R::from_f32(DEFECT_PER_ERROR))
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, const S: usize> Stepper<R, D>
    for AdditiveStepper<R, D, K, S>
{
    type Step = Polynomial<R, D::Size, S>;

    fn profile(&self) -> Profile {
        self.profile
    }

    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step {
        Polynomial::new(context.size, allocator)
    }

    fn restart(&mut self, _: &Context<R, D>, _: &[R]) {
        self.matrix.renewal.forget();
    }

    fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, Self::Step>,
        interval: &Interval<R>,
        step: &mut Self::Step,
    ) -> Result<(), Failure> {
        self.matrix.renewal.begin_attempt();
        let corrections = self.find_slopes(problem, iteration, start.state, interval);
        problem.model.system.select(Part::Whole);
        self.matrix.end_attempt(corrections.ok());
        corrections?;

        let mut sum = problem.context.size.temporary(&mut self.scratch[0], R::ZERO);
        step.interval = *interval;
        step.start.copy_from_slice(start.state);
        weigh(&self.halves, interval.size, |weights| &weights.b, &mut sum);
        step.end.iter_mut().enumerate().for_each(|(i, end)| *end = start.state[i] + sum[i]);
        let terms = self.halves[0].weights.terms.max(self.halves[1].weights.terms);
        step.terms = terms as u8;
        for k in 0..terms {
            weigh(&self.halves, interval.size, |weights| &weights.dense[k], &mut sum);
            step.coefficients.iter_mut().zip(&*sum).for_each(|(row, &term)| row[k] = term);
        }
        if step.end.iter().all(|end| end.is_finite()) { Ok(()) } else { Err(Failure::NotFinite) }
    }

    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure> {
        let inside = self.dense_error(problem, step, DENSE_PROBES, norm)?;
        let mut difference = problem.context.size.temporary(&mut self.scratch[0], R::ZERO);
        weigh(&self.halves, step.interval.size, |weights| &weights.error, &mut difference);
        let at_end = problem.context.tolerance.measure(norm, |i| difference[i]);
        if at_end.is_nan() { Err(Failure::NotFinite) } else { Ok(at_end.max(inside)) }
    }

    fn jump_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
    ) -> Result<R, Failure> {
        let [explicit, implicit] =
            self.halves.each_ref().map(|half| jump_probes(&half.weights.nodes));
        let shares = if explicit == DENSE_PROBES { implicit } else { explicit };
        self.dense_error(problem, step, shares, Norm::Max)
    }

    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>> {
        Some(self)
    }

    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32 {
        if outcome.is_ok() { self.matrix.renewal.advise(ratio, false) } else { ratio }
    }
}

/// That of the stiff part alone.
impl<R: Real, D: Shape<R>, K: Matrix, const S: usize> StepMatrix<R, D>
    for AdditiveStepper<R, D, K, S>
{
    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) -> Option<R> {
        let shift = self.matrix.factored_shift()?;
        let mut values = context.size.temporary(&mut self.scratch[0], R::ZERO);
        for which in 0..2 {
            values
                .iter_mut()
                .zip(&*probes)
                .for_each(|(value, probe)| *value = shift * probe[which]);
            self.matrix.solve(context, &mut values);
            probes.iter_mut().zip(&*values).for_each(|(probe, &value)| probe[which] = value);
        }
        Some(shift.recip())
    }

    fn linearisation(&self) -> Option<&Linearisation<R, D>> {
        self.matrix.point()
    }

    fn correction(&self, i: usize) -> R {
        self.correction[i].abs()
    }
}
