//! The equation of one stage, X = known + hγ f(t, X) for the stiff part f, and its matrix.

use crate::error::Failure;
use crate::iteration::evidence::{Claim, Component, Corrections, unresolved};
use crate::iteration::matrix::{Class, Matrix};
use crate::iteration::renewal::Renewal;
use crate::iteration::{Goal, StepEquations, iteration_share};
use crate::linalg::layout::Layout;
use crate::linalg::presence::Maybe;
use crate::linalg::size::Allocator;
use crate::problem::context::{Context, Linearisation};
use crate::problem::evaluator::Point;
use crate::problem::system::{Factors, Scratch, Sealed, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::{Lanes, Real};

/// A Jacobian is renewed once a stage takes more corrections than this.
const MOST_CORRECTIONS: u32 = 3;

#[derive(Clone)]
struct Storage<R: Real, D: Shape<R>> {
    point: Linearisation<R, D>,
    factors: Factors<R, D, R>,
}

/// I - hγ J, or just I for simple iteration.
#[derive(Clone)]
pub struct StageMatrix<R: Real, D: Shape<R>, K: Matrix> {
    /// With one stage at a time, the kinds of Newton iteration need the same room. At most one of
    /// these two exists.
    shared: Maybe<K::Shared, Storage<R, D>>,
    per_stage: Maybe<K::PerStage, Storage<R, D>>,
    /// Its step size is hγ.
    pub renewal: Renewal<R>,
}

impl<R: Real, D: Shape<R>, K: Matrix> StageMatrix<R, D, K> {
    pub fn new(layout: &D::Layout, allocator: &mut Allocator) -> Self {
        let mut storage = || Storage {
            point: Linearisation::new(layout, allocator),
            factors: layout.factors(allocator),
        };
        let (shared, per_stage) = (Maybe::new(&mut storage), Maybe::new(&mut storage));
        Self { shared, per_stage, renewal: Renewal::NOTHING }
    }

    fn storage(&mut self) -> Option<&mut Storage<R, D>> {
        self.shared.get_mut().or(self.per_stage.get_mut())
    }

    pub fn point(&self) -> Option<&Linearisation<R, D>> {
        self.shared.get().or(self.per_stage.get()).map(|storage| &storage.point)
    }

    /// The hγ of the factors, if there are any.
    pub fn factored_shift(&self) -> Option<R> {
        self.point().and(self.renewal.factored())
    }

    /// `corrections` is the most that a stage took, or `None` if one failed.
    pub fn end_attempt(&mut self, corrections: Option<u32>) {
        let quick = corrections.is_some_and(|count| count <= MOST_CORRECTIONS);
        self.renewal.end_attempt(quick && self.shared.get().is_some());
    }

    fn factor(&mut self, context: &mut Context<R, D>, shift: R) -> Result<(), Failure> {
        self.renewal.note_factors(R::ZERO);
        if let Some(Storage { point, factors }) = self.storage() {
            context.stats.factorisations += 1;
            context.layout.factor(factors, |at| {
                let identity = if at.row == at.column { R::ONE } else { R::ZERO };
                identity - shift * point.jacobian[at.slot]
            })?;
        }
        self.renewal.note_factors(shift);
        Ok(())
    }

    /// Overwrites `values` with the inverse times them, and returns whether there was one.
    pub fn solve(&mut self, context: &Context<R, D>, values: &mut [R]) -> bool {
        let ready = self.renewal.factored().is_some();
        match self.storage() {
            Some(storage) if ready => context.solve(&mut storage.factors, values),
            Some(_) => return false,
            None => {}
        }
        true
    }
}

/// The model must have its stiff part selected.
pub struct StageEquation<'a, R: Real, P: System<Real = R>, K: Matrix> {
    pub problem: &'a mut Problem<P>,
    pub matrix: &'a mut StageMatrix<R, P::Shape, K>,
    pub time: R,
    /// hγ.
    pub shift: R,
    /// The start of the step.
    pub start: &'a [R],
    /// What the earlier stages add to the start.
    pub known: &'a [R],
    /// X less the start, which keeps the digits of a short step.
    pub increment: &'a mut [R],
    pub state: &'a mut [R],
    pub correction: &'a mut [R],
    /// f - X' at the last two iterates, the latest first.
    pub defects: &'a mut [[R; 2]],
    /// Room to try the model around the iterate.
    pub probe: &'a mut [Scratch<R, P::Shape>; 3],
    /// The corrections made with the present matrix.
    pub made: Corrections<R>,
    /// The weighted size of round-off.
    pub round_off: R,
    pub corrections: u32,
}

impl<R: Real, P: System<Real = R>, K: Matrix> Sealed for StageEquation<'_, R, P, K> {}

impl<R: Real, P: System<Real = R>, K: Matrix> StepEquations<R> for StageEquation<'_, R, P, K> {
    fn goal(&self) -> Goal<R> {
        Goal::new(&self.problem.context, iteration_share(self.round_off), self.round_off)
    }

    fn residual(&mut self) {
        let Problem { model, context, .. } = &mut *self.problem;
        for (i, value) in self.state.iter_mut().enumerate() {
            *value = self.start[i] + self.increment[i];
        }
        model.rhs(
            context,
            Point { time: self.time, state: self.state, slope: &[] },
            self.correction,
        );
        for (i, value) in self.correction.iter_mut().enumerate() {
            *value = self.shift.fast_mul_add(*value, self.known[i] - self.increment[i]);
            self.defects[i] = [*value / self.shift, self.defects[i][0]];
        }
    }

    fn linearise(&mut self) -> Result<(), Failure> {
        let Problem { model, context, .. } = &mut *self.problem;
        if let Some(storage) = self.matrix.storage() {
            let at = Point { time: self.time, state: self.state, slope: &[] };
            model.differentiate(context, at, &mut storage.point);
        }
        self.matrix.renewal.note_jacobian();
        if K::CLASS != Class::Newton {
            self.made = Corrections::NONE;
        }
        self.matrix.factor(context, self.shift)
    }

    fn linearise_lazily(&mut self) -> Result<bool, Failure> {
        if !(self.matrix.renewal.keeps_jacobian() && self.matrix.shared.get().is_some()) {
            self.linearise()?;
        } else if !self.matrix.renewal.is_factored_for(self.shift) {
            self.matrix.factor(&mut self.problem.context, self.shift)?;
        }
        Ok(self.matrix.renewal.is_fresh())
    }

    fn solve(&mut self) -> Result<R, Failure> {
        let context = &mut self.problem.context;
        context.stats.iterations += 1;
        if !self.matrix.solve(context, self.correction) {
            return Err(Failure::Singular);
        }
        // The weights follow where the stage is heading, since a component may start at zero.
        if self.corrections == 0 {
            let reached = |i: usize| self.state[i] + self.correction[i];
            let magnitude = |i: usize| self.start[i].abs().larger(reached(i).abs());
            self.round_off = context.tolerance.weigh(self.shift, magnitude);
        }
        self.corrections += 1;
        let size = context.tolerance.measure(Norm::Max, |i| self.correction[i]);
        self.made.add(size);
        if size.is_finite() { Ok(size) } else { Err(Failure::NotFinite) }
    }

    fn update(&mut self, share: R) {
        for (value, &change) in self.increment.iter_mut().zip(&*self.correction) {
            *value += share * change;
        }
    }

    fn confirm(&mut self, _: bool) -> bool {
        if self.made.confirmed || K::CLASS == Class::Simple {
            return true;
        }
        for [defect, before] in self.defects.iter_mut() {
            if self.made.lowered(*defect, *before) {
                *defect = R::ZERO;
            }
        }
        let rate = self.shift.recip();
        let component = |context: &Context<R, P::Shape>, i: usize| Component {
            at: [self.start[i] + self.increment[i], (self.increment[i] - self.known[i]) * rate],
            correction: [self.correction[i], self.correction[i] * rate],
            // The iterate has no say in the tolerance by which it is believed.
            tolerance: context.tolerance.allowed(i, self.start[i].abs()),
        };
        let claim = Claim { time: self.time, size: self.made.size, rate, component };
        self.made.confirmed = claim.holds(self.problem, self.probe, self.defects);
        self.made.confirmed
    }

    fn doubt(&mut self) -> R {
        let Some(point) = self.matrix.point().filter(|_| self.made.count > 1) else {
            return R::ZERO;
        };
        let size = |i: usize| self.state[i].abs();
        unresolved(&self.problem.context, point, (self.shift.recip(), size), self.defects)
    }
}
