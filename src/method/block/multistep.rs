//! A step that reads the old points of the grid.

use core::array;

use super::pairs::MultistepScheme;
use super::plan::Collocation;
use crate::error::Failure;
use crate::iteration::Iteration;
use crate::iteration::matrix::Matrix;
use crate::linalg::size::{Allocator, Size};
use crate::method::by_form::ByForm;
use crate::method::implicit::systems::serial::Serial;
use crate::method::polynomial::Polynomial;
use crate::method::stepper::{Interval, Start};
use crate::problem::Problem;
use crate::problem::context::Context;
use crate::problem::system::{Shape, System};
use crate::scalar::{Coefficient, Real};

/// The grid as a step leaves it.
#[derive(Clone)]
pub struct History<R: Real, Z: Size, const S: usize, const M: usize> {
    /// For each component, the points before the end, less the end; the nearest first.
    behind: Z::Vector<[R; M]>,
    /// How many of them are known.
    known: usize,
    /// The polynomial through the step's own points, which predicts the next ones.
    latest: Polynomial<R, Z, S>,
    predicts: bool,
}

impl<R: Real, Z: Size, const S: usize, const M: usize> History<R, Z, S, M> {
    #[inline]
    pub fn new(size: Z, allocator: &mut Allocator) -> Self {
        let (behind, latest) =
            (size.vector([R::ZERO; M], allocator), Polynomial::new(size, allocator));
        Self { behind, known: 0, latest, predicts: false }
    }

    /// Whether the next step has all the old points that it needs.
    pub fn is_complete(&self) -> bool {
        self.known >= M - S
    }

    /// Takes the points of a step made without history, after those of `before`.
    pub fn sample(&mut self, step: &Polynomial<R, Z, M>, before: Option<&Self>) {
        let shares: [R; S] = array::from_fn(|q| R::from_usize(q + 1) / R::from_usize(S));
        for (i, behind) in self.behind.iter_mut().enumerate() {
            let new = shares.map(|share| step.at(share, i) - step.start[i]);
            *behind = shifted(&new, before.map_or(&[R::ZERO; M], |before| &before.behind[i]));
        }
        (self.known, self.predicts) = (M.min(S + before.map_or(0, |before| before.known)), false);
    }
}

/// The points behind a step's end, from its `new` points and those behind its start.
#[inline]
fn shifted<R: Real, const S: usize, const M: usize>(new: &[R; S], old: &[R; M]) -> [R; M] {
    let mut earlier = new[..S - 1].iter().rev().copied().chain([R::ZERO]).chain(*old);
    array::from_fn(|_| earlier.next().unwrap_or(R::ZERO) - new[S - 1])
}

#[inline]
fn weighted_sum<R: Real>(weights: &[Coefficient], values: &[R]) -> R {
    weights.iter().zip(values).map(|(&weight, &value)| R::from_coefficient(weight) * value).sum()
}

/// The equations of the new points: stage equations whose slopes the old points offset.
#[derive(Clone)]
pub struct Multistep<R: Real, D: Shape<R>, K: Matrix, const S: usize, const M: usize> {
    scheme: &'static MultistepScheme<S, M>,
    core: ByForm<R, D, K, Serial<R, D, S>, S>,
}

impl<R: Real, D: Shape<R>, K: Matrix, const S: usize, const M: usize> Multistep<R, D, K, S, M> {
    #[inline]
    pub fn new(
        scheme: &'static MultistepScheme<S, M>,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) -> Self {
        Self { scheme, core: ByForm::new(context, allocator) }
    }

    pub fn initialise(&mut self, context: &Context<R, D>, allocator: &mut Allocator) {
        self.core.stages.load(&self.scheme.stages, context, allocator);
    }

    pub fn restart(&mut self) {
        self.core.restart();
    }

    /// Takes a step into `step` and `after`, from a `start` whose history is complete.
    pub fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        (start, before): (Start<'_, R, ()>, &History<R, D::Size, S, M>),
        interval: &Interval<R>,
        step: &mut Polynomial<R, D::Size, M>,
        after: &mut History<R, D::Size, S, M>,
    ) -> Result<(), Failure> {
        let Self { scheme, core } = self;
        for (offsets, old) in core.stages.slopes.iter_mut().zip(&*before.behind) {
            *offsets =
                array::from_fn(|q| weighted_sum(&scheme.slopes[q][S..], old) / interval.size);
        }
        let previous = before.predicts.then_some(&before.latest);
        let start = Start { state: start.state, slope: start.slope, previous };
        let latest = &mut after.latest;
        core.attempt::<Collocation<S, true>, P>(problem, iteration, start, interval, latest)?;

        (step.interval, step.terms, step.knows_end_slope) =
            (*interval, M as u8, latest.knows_end_slope);
        step.retaken = latest.retaken;
        step.start.copy_from_slice(&latest.start);
        step.end.copy_from_slice(&latest.end);
        for (i, (new, old)) in core.stages.increments.iter().zip(&*before.behind).enumerate() {
            let values: [R; M] = array::from_fn(|j| if j < S { new[j] } else { old[j - S] });
            step.coefficients[i] = array::from_fn(|k| weighted_sum(&scheme.dense[k], &values));
            step.end_slope[i] = weighted_sum(&scheme.slopes[S - 1], &values) / interval.size;
            after.behind[i] = shifted(new, old);
        }
        (after.known, after.predicts) = (M - S, true);
        Ok(())
    }
}
