//! The algebraic variables at the end of an index-1 step, taken from the constraints.
//!
//! Kulikov and Thomsen solve for them after the stages (split) or together with them (one system).
//! Either way a tableau that is not stiffly accurate keeps its order.

use core::marker::PhantomData;

use crate::error::Failure;
use crate::iteration::evidence::{Claim, Component, solve_on_evidence};
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::{Goal, Iteration, StepEquations, iteration_share};
use crate::method::implicit::Plan;
use crate::method::implicit::equations::StageEquations;
use crate::method::implicit::rows::dot;
use crate::method::implicit::systems::Decoupled;
use crate::method::implicit::weighing::Weighing;
use crate::method::polynomial::Polynomial;
use crate::problem::context::Context;
use crate::problem::evaluator::Point;
use crate::problem::system::{Form, Scratch, Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::{Lanes, Real};

/// Whether the end's algebraic variables may have to be taken from the constraints. An implicit
/// problem, and any of higher index, takes them from the weights.
pub const fn may_project<L: Plan, F: Form>() -> bool {
    !L::STIFFLY_ACCURATE && !F::IS_IMPLICIT
}

/// Solves for the stages and the `end` together.
pub fn solve_as_one_system<R, P, K, F, L, G, const W: usize>(
    stages: StageEquations<'_, R, P, K, F, L, G, W>,
    iteration: &impl Iteration,
    end: &mut [R],
) -> Result<(), Failure>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
    L: Plan,
    G: Weighing<R, P::Shape>,
{
    let end = EndPoint { time: stages.interval.last, state: end, matrix: PhantomData };
    solve_on_evidence(iteration, &mut OneSystem { stages, end })
}

/// Moves the end of `step` onto the constraints, keeping its differential part.
pub fn project<R, D, P, K, const W: usize>(
    problem: &mut Problem<P>,
    iteration: &impl Iteration,
    step: &mut Polynomial<R, D::Size, W>,
    extrapolate: bool,
    (scratch, probes): (&mut [Scratch<R, D>; 3], &mut [[R; 2]]),
) -> Result<(), Failure>
where
    R: Real,
    D: Shape<R>,
    P: System<Real = R, Shape = D>,
    K: Matrix,
{
    for i in (0..step.end.len()).filter(|&i| !extrapolate && problem.context.is_algebraic(i)) {
        step.end[i] = step.start[i];
    }
    let (interval, context) = (&step.interval, &mut problem.context);
    let round_off =
        context.tolerance.weigh(interval.size, |i| step.start[i].abs().larger(step.end[i].abs()));
    let goal = Goal::new(context, iteration_share(round_off), round_off);
    let end = EndPoint::<R, K> { time: interval.last, state: &mut step.end, matrix: PhantomData };
    solve_on_evidence(
        iteration,
        &mut Split { problem, end, goal, scratch, probes, confirmed: false },
    )
}

/// The operations on the end point that both arrangements share.
struct EndPoint<'a, R, K> {
    time: R,
    state: &'a mut [R],
    matrix: PhantomData<K>,
}

impl<R: Real, K: Matrix> EndPoint<'_, R, K> {
    fn point(&self) -> Point<'_, R> {
        Point { time: self.time, state: self.state, slope: &[] }
    }

    fn residual<P: System<Real = R>>(&self, problem: &mut Problem<P>) {
        if let Some(constraints) = problem.constraints.get_mut() {
            problem.model.rhs(&mut problem.context, self.point(), &mut constraints.defect);
        }
    }

    fn linearise<P: System<Real = R>>(&self, problem: &mut Problem<P>) -> Result<(), Failure> {
        match problem.constraints.get_mut().filter(|_| K::CLASS != Class::Simple) {
            Some(constraints) => {
                constraints.linearise(&mut problem.model, &mut problem.context, self.point())
            }
            None => Ok(()),
        }
    }

    /// Finds the correction of the end, given how the stages' correction moves it.
    fn solve<P: System<Real = R>>(
        problem: &mut Problem<P>,
        moved: impl Fn(usize) -> R,
    ) -> Result<R, Failure> {
        let context = &problem.context;
        let Some(constraints) = problem.constraints.get_mut() else { return Ok(R::ZERO) };
        constraints.change.iter_mut().enumerate().for_each(|(i, change)| *change = moved(i));
        if K::CLASS == Class::Simple {
            for i in (0..constraints.change.len()).filter(|&i| context.is_algebraic(i)) {
                constraints.change[i] = -constraints.defect[i];
            }
        } else {
            let jacobian = &constraints.point.jacobian;
            context.add_product(R::ONE, jacobian, &constraints.change, &mut constraints.defect);
            constraints.solve(context);
            constraints.change.iter_mut().enumerate().for_each(|(i, change)| *change += moved(i));
        }
        let size = context.tolerance.measure(Norm::Max, |i| constraints.change[i]);
        if size.is_finite() { Ok(size) } else { Err(Failure::NotFinite) }
    }

    /// Whether the constraints have a root within a tolerance of the end.
    fn holds<P: System<Real = R>>(
        &self,
        problem: &mut Problem<P>,
        scratch: &mut [Scratch<R, P::Shape>; 3],
        probes: &mut [[R; 2]],
    ) -> bool {
        if K::CLASS == Class::Simple {
            return true;
        }
        let component = |context: &Context<R, P::Shape>, i: usize| Component {
            at: [self.state[i], R::ZERO],
            correction: [R::ZERO; 2],
            tolerance: context.tolerance.weights()[i].recip(),
        };
        let claim = Claim { time: self.time, size: R::ZERO, rate: R::ZERO, component };
        claim.evaluate(problem, scratch, probes);
        // Only the algebraic rows of a semi-explicit problem can be told apart without a slope.
        let context = &problem.context;
        (0..probes.len())
            .filter(|&i| !context.is_algebraic(i))
            .for_each(|i| probes[i][0] = R::ZERO);
        claim.holds(problem, scratch, probes)
    }

    fn update<P: System<Real = R>>(&mut self, problem: &Problem<P>, share: R) {
        if let Some(constraints) = problem.constraints.get() {
            self.state.iter_mut().zip(&*constraints.change).for_each(|(x, &dx)| *x += share * dx);
        }
    }
}

struct Split<'a, P: System, K> {
    problem: &'a mut Problem<P>,
    end: EndPoint<'a, P::Real, K>,
    goal: Goal<P::Real>,
    scratch: &'a mut [Scratch<P::Real, P::Shape>; 3],
    probes: &'a mut [[P::Real; 2]],
    confirmed: bool,
}

impl<P: System, K> Sealed for Split<'_, P, K> {}

impl<R: Real, P: System<Real = R>, K: Matrix> StepEquations<R> for Split<'_, P, K> {
    fn goal(&self) -> Goal<R> {
        self.goal
    }
    fn residual(&mut self) {
        self.end.residual(self.problem);
    }
    fn linearise(&mut self) -> Result<(), Failure> {
        self.end.linearise(self.problem)
    }
    fn solve(&mut self) -> Result<R, Failure> {
        self.problem.context.stats.iterations += 1;
        self.confirmed = false;
        EndPoint::<R, K>::solve(self.problem, |_| R::ZERO)
    }
    fn update(&mut self, share: R) {
        self.end.update(self.problem, share);
    }
    fn confirm(&mut self, _: bool) -> bool {
        self.confirmed = self.confirmed || self.end.holds(self.problem, self.scratch, self.probes);
        self.confirmed
    }
    fn doubt(&mut self) -> R {
        R::ZERO
    }
}

struct OneSystem<'a, R, K, E> {
    stages: E,
    end: EndPoint<'a, R, K>,
}

impl<R, K, E> Sealed for OneSystem<'_, R, K, E> {}

impl<R, P, K, F, L, G, const W: usize> StepEquations<R>
    for OneSystem<'_, R, K, StageEquations<'_, R, P, K, F, L, G, W>>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
    L: Plan,
    G: Weighing<R, P::Shape>,
{
    fn goal(&self) -> Goal<R> {
        self.stages.goal()
    }
    fn residual(&mut self) {
        self.stages.residual();
        self.end.residual(self.stages.problem);
    }
    fn linearise(&mut self) -> Result<(), Failure> {
        self.stages.linearise()?;
        self.end.linearise(self.stages.problem)
    }
    fn solve(&mut self) -> Result<R, Failure> {
        let of_stages = self.stages.solve()?;
        let StageEquations { stages, problem, .. } = &mut self.stages;
        let moved = |i: usize| dot(&stages.formula.weights, &stages.correction[i], 0..L::STAGES);
        Ok(of_stages.larger(EndPoint::<R, K>::solve(problem, moved)?))
    }
    fn update(&mut self, share: R) {
        self.stages.update(share);
        self.end.update(self.stages.problem, share);
    }
    fn confirm(&mut self, stalled: bool) -> bool {
        self.stages.confirm(stalled)
            && self.end.holds(
                self.stages.problem,
                &mut self.stages.stages.scratch,
                &mut self.stages.stages.probes,
            )
    }
    fn doubt(&mut self) -> R {
        self.stages.doubt()
    }
}
