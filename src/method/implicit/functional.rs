//! A step with no Jacobian: Z ← hA f(x₀ + Z), which converges while the problem is not stiff.

use super::equations::{Posed, StageEquations};
use super::predictor::Guess;
use super::rows::{combine_group, groups};
use super::systems::Decoupled;
use super::weighing::ByMagnitude;
use super::{Effort, Plan, Stages};
use crate::error::Failure;
use crate::iteration::matrix::Matrix;
use crate::iteration::{Goal, Iteration, Options, SETTLED_SHARE, Simple, StepEquations};
use crate::method::polynomial::Polynomial;
use crate::method::stepper::{Interval, Start};
use crate::problem::Problem;
use crate::problem::system::{Sealed, Shape, System};
use crate::scalar::lanes::dispatch::widest;
use crate::scalar::{Lanes, Real};

/// An iteration that needs more corrections than this is better off with a shorter step, or a matrix.
const MOST_CORRECTIONS: u32 = 24;

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Takes a step of an ODE into `step`, with a tableau of one block.
    ///
    /// A component that does not settle, however small, may hold a mode that is too fast for the step.
    /// Only a matrix can tell, so that fails as [`Failure::GrowingMode`].
    #[inline(never)]
    pub fn attempt_functional<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, W>,
    ) -> Result<(), Failure> {
        widest(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                let options = Options::default();
                self.begin(options, start.state, interval, step);
                self.systems.bypass(interval.size);
                self.effort = Effort::before(options);
                let continued = self.extrapolate::<L>(start.previous, interval.size).is_some();
                let guess = if continued { Guess::Continued } else { Guess::Blind };
                let posed = Posed { start: start.state, interval, guess, extrapolate: true };
                let mut equations = Functional(StageEquations::<_, _, _, _, L, _, W>::new(
                    self,
                    problem,
                    posed,
                    ByMagnitude,
                    0,
                ));
                Simple::default().solve(&mut equations)?;
                if equations.relative_change(R::from_f32(SETTLED_SHARE), 0.0) > R::ZERO {
                    return Err(Failure::GrowingMode);
                }
                equations.0.conclude(options);
                self.set_end::<L>(options, step);
                self.finish::<L>(step)
            },
        )
    }
}

/// Stage equations whose residual is hA f - Z, and whose matrix is the identity.
struct Functional<E>(E);

impl<E> Sealed for Functional<E> {}

impl<R, P, K, F, L, const W: usize> StepEquations<R>
    for Functional<StageEquations<'_, R, P, K, F, L, ByMagnitude, W>>
where
    R: Real,
    P: System<Real = R>,
    K: Matrix,
    F: Decoupled<R, P::Shape, W>,
    L: Plan,
{
    #[inline]
    fn goal(&self) -> Goal<R> {
        self.0.goal()
    }

    #[inline]
    fn residual(&mut self) {
        self.0.set_model_terms();
    }

    fn linearise(&mut self) -> Result<(), Failure> {
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve(&mut self) -> Result<R, Failure> {
        let h = F::Lanes::splat(self.0.interval.size);
        let Stages { formula, increments, correction, .. } = &mut *self.0.stages;
        // A copy stays in registers.
        let a = formula.a;
        for (row, increments) in correction.iter_mut().zip(&**increments) {
            let mut change = *row;
            for at in groups::<R, F::Lanes>(0..L::STAGES) {
                let integral: F::Lanes = combine_group(&a, row, 0..L::STAGES, at);
                F::Lanes::load(&increments[at..])
                    .negated()
                    .plus_product(integral, h)
                    .store(&mut change[at..]);
            }
            *row = change;
        }
        let size = self.0.take_correction()?;
        if self.0.made.count > MOST_CORRECTIONS { Err(Failure::Diverged) } else { Ok(size) }
    }

    #[inline]
    fn update(&mut self, share: R) {
        self.0.update(share);
    }

    /// No matrix can have made a correction small.
    #[inline]
    fn confirm(&mut self, _: bool) -> bool {
        true
    }

    #[inline]
    fn relative_change(&self, least: R, _: f32) -> R {
        let (Stages { increments, correction, .. }, last) = (&*self.0.stages, L::STAGES - 1);
        let mut most = R::ZERO;
        for ((start, moved), change) in self.0.start.iter().zip(&**increments).zip(&**correction) {
            let size = start.abs() + moved[last].abs() + R::MIN_POSITIVE;
            if change[last].abs() > least * size {
                core::hint::cold_path();
                most = most.larger(change[last].abs() / size);
            }
        }
        most
    }

    fn doubt(&mut self) -> R {
        R::ZERO
    }
}
