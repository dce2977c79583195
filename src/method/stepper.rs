//! The attempt seam: a method takes a step from a given state without committing it.

use crate::error::Failure;
use crate::iteration::Iteration;
use crate::linalg::size::Allocator;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::Real;
use crate::tableau::Facts;

/// What a step control needs to know of a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The order of convergence on this kind of problem.
    pub order: u32,
    /// The order q of the dense output, whose local error is O(h^(q+1)).
    pub dense_order: u32,
    /// The order that the dense output keeps on stiff components. A low stage order reduces it.
    pub stiff_dense_order: u32,
    /// The order q of the method's own error estimate, O(h^(q+1)), if it has one.
    pub embedded_order: Option<u32>,
    /// Whether a step needs only the state that it starts from, and so may have any size.
    pub one_step: bool,
    /// Whether the order stays the same from step to step.
    pub fixed_order: bool,
    /// The fewest corrections of the chosen iteration that keep an error estimate valid, if any
    /// fixed number does.
    pub iterations_needed: Option<u32>,
}

impl Profile {
    /// That of a tableau on an ODE, whose estimate is that of its embedded weights.
    pub(super) fn of_tableau(facts: &Facts, iterations_needed: Option<u32>) -> Self {
        Self {
            order: facts.order as u32,
            dense_order: facts.dense_order as u32,
            stiff_dense_order: facts.dense_order as u32,
            embedded_order: facts.embedded_order.map(|order| order.min(facts.order) as u32),
            one_step: true,
            fixed_order: true,
            iterations_needed,
        }
    }
}

/// The stretch of time that a step covers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval<R> {
    pub start: R,
    pub end: R,
    /// The signed step size, which the rounded ends may only approximate.
    pub size: R,
    /// The times at which the model is asked about the two ends. They lie just inside at a break
    /// point, so that the model is seen from the right side.
    pub first: R,
    pub last: R,
}

impl<R: Real> Interval<R> {
    pub fn new(start: R, end: R, size: R) -> Self {
        Self { start, end, size, first: start, last: end }
    }

    /// The model's time at a share of the step in [0, 1]. Rounding never takes it outside.
    #[inline]
    pub fn time_at(&self, share: R) -> R {
        let (low, high) =
            if self.size < R::ZERO { (self.last, self.first) } else { (self.first, self.last) };
        let time =
            if share == R::ONE { self.last } else { share.fast_mul_add(self.size, self.start) };
        let time = if time > low { time } else { low };
        if time < high { time } else { high }
    }

    /// The share of the step at which `time` lies.
    pub fn share_at(&self, time: R) -> R {
        if time == self.end { R::ONE } else { (time - self.start) / (self.end - self.start) }
    }

    /// The part between two shares of the step.
    pub fn part(&self, from: R, to: R) -> Self {
        let mut part = Self::new(self.time_at(from), self.time_at(to), (to - from) * self.size);
        if from == R::ZERO {
            (part.start, part.first) = (self.start, self.first);
        }
        if to == R::ONE {
            (part.end, part.last) = (self.end, self.last);
        }
        part
    }
}

/// A finished attempt: its result and its dense output. It stands alone, so it can be stored.
pub trait Step<R>: Clone {
    fn interval(&self) -> &Interval<R>;
    fn end(&self) -> &[R];
    /// For changing the result. The dense output bends to meet it.
    fn end_mut(&mut self) -> &mut [R];
    /// Changes component `i` of the result and nothing else: by an error in `rounding` it, which a
    /// method may make up for in its next step, and by a `lasting` one.
    fn disturb(&mut self, i: usize, rounding: R, lasting: R)
    where
        R: Real,
    {
        self.end_mut()[i] += rounding + lasting;
    }
    /// x' at the end, if it came for free.
    fn end_slope(&self) -> Option<&[R]>;
    /// Component `i` of the dense output, at a share of the step in [0, 1], or of its continuation
    /// beyond 1.
    fn value(&self, share: R, i: usize) -> R;
    /// That at several shares.
    #[inline]
    fn values<const K: usize>(&self, shares: [R; K], i: usize) -> [R; K] {
        shares.map(|share| self.value(share, i))
    }
    /// That at the start.
    #[inline]
    fn start(&self, i: usize) -> R
    where
        R: Real,
    {
        self.value(R::ZERO, i)
    }
    /// The time derivative of the dense output.
    fn slope(&self, share: R, i: usize) -> R;
    /// How far it is from its chord, at most, at the [`CHORD_SHARES`].
    #[inline]
    fn off_chord(&self, i: usize) -> R
    where
        R: Real,
    {
        off_chord(|share| self.value(share, i))
    }
    /// A number b such that it is within b θ (1 - θ) of its chord, at every share θ.
    #[inline]
    fn bend(&self, i: usize) -> R
    where
        R: Real,
    {
        self.off_chord(i) * R::from_f32(BEND_PER_DISTANCE)
    }
    /// Hands over what rounding took from component `i` of the result, for the caller to make up.
    /// If another step has `continued` this one, it may have done so already.
    fn take_rounding(&mut self, i: usize, continued: bool) -> R;
}

/// Where a curve is compared with its chord.
pub const CHORD_SHARES: [f32; 3] = [0.2, 0.5, 0.8];

/// The inverse of θ (1 - θ) at the outer two, doubled for what lies between them.
const BEND_PER_DISTANCE: f32 = 12.5;

/// See [`Step::off_chord`].
pub fn off_chord<R: Real>(curve: impl Fn(R) -> R) -> R {
    let (start, end) = (curve(R::ZERO), curve(R::ONE));
    let distance = |share: R| (curve(share) - start - share * (end - start)).abs();
    CHORD_SHARES.map(R::from_f32).into_iter().map(distance).fold(R::ZERO, R::max)
}

/// The iteration matrix of the latest attempt.
pub trait StepMatrix<R: Real, D: Shape<R>> {
    /// Turns two vectors of defects into the errors that they cause, by about (σ M - J)⁻¹. The first
    /// result is linear, and only the size of the second counts. Returns |σ| with the sign of the
    /// step; or `None`, having done nothing, if there are no factors.
    fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) -> Option<R>;

    /// The derivatives that it was made of.
    fn linearisation(&self) -> Option<&Linearisation<R, D>>;

    /// The size of the latest correction of component `i`.
    fn correction(&self, i: usize) -> R;
}

/// Where an attempt starts.
pub struct Start<'a, R, S> {
    pub state: &'a [R],
    /// x' there, if known. For an implicit problem it is always given, as a guess.
    pub slope: Option<&'a [R]>,
    /// The step that led smoothly here, if any, to predict from.
    pub previous: Option<&'a S>,
}

/// A method's working state. What it keeps between attempts (Jacobians, factors, its order) may
/// change the cost of a step, but never where one starts.
pub trait Stepper<R: Real, D: Shape<R>>: Clone {
    type Step: Step<R>;

    fn profile(&self) -> Profile;
    fn blank_step(&self, context: &Context<R, D>, allocator: &mut Allocator) -> Self::Step;

    /// Forgets all that was learnt of the model.
    fn restart(&mut self, context: &Context<R, D>, state: &[R]);

    /// The same after the model has changed in the course of a run, but it may keep its order.
    #[inline]
    fn resume(&mut self, context: &Context<R, D>, state: &[R]) {
        self.restart(context, state);
    }

    /// Takes a step into `step`. On success its end is finite.
    fn attempt<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        iteration: &impl Iteration,
        start: Start<'_, R, Self::Step>,
        interval: &Interval<R>,
        step: &mut Self::Step,
    ) -> Result<(), Failure>;

    /// The method's own estimate of the error of the latest attempt, in units of the tolerance.
    fn embedded_error<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        step: &Self::Step,
        norm: Norm,
    ) -> Result<R, Failure>;

    /// The error, in units of the tolerance, that a jump of the model within `step` may have caused
    /// unseen by the method's own estimate. The latest attempt must have had the same size.
    fn jump_error<P: System<Real = R, Shape = D>>(
        &mut self,
        _problem: &mut Problem<P>,
        _step: &Self::Step,
    ) -> Result<R, Failure> {
        Ok(R::ZERO)
    }

    /// The matrix, for a method that has one.
    fn matrix(&mut self) -> Option<&mut dyn StepMatrix<R, D>>;

    /// Whether the latest attempt is to be searched for a growing mode that it has damped. A method
    /// of many cheap steps may know that there is none, or that little has changed since the last search.
    #[inline]
    fn may_damp_growth(&mut self, _context: &Context<R, D>) -> bool {
        true
    }

    /// Lets the method amend the ratio of the next step size to the last, after an attempt that
    /// had the given outcome: to keep its factors, or because it changes its order.
    fn advise(&mut self, outcome: Result<(), Failure>, ratio: f32) -> f32;
}
