//! A step with the points before it, as scaled divided differences (Krogh, 1974).
//!
//! With ψⱼ the time from the j-th point before the end to the end, φⱼ = ψ₁ ⋯ ψⱼ x[t₀, …, t₋ⱼ]. For
//! equal steps those are the backward differences. Nothing is interpolated when the step changes.

use core::array;

use crate::linalg::presence::Maybe;
use crate::linalg::size::{Allocator, Size};
use crate::linalg::vectors::add_multiple;
use crate::method::stepper::{Interval, Step};
use crate::problem::system::{Form, FormOf, Shape, Vector};
use crate::scalar::{Lanes, Real};

/// The formula of order 6 is stable in too narrow a sector to be of use.
pub const HIGHEST_ORDER: usize = 5;
/// φ₁ to φₖ₊₂: the last two estimate the errors of this order and of the next.
const TERMS: usize = HIGHEST_ORDER + 2;

/// The coefficients of one step. Place j - 1 of an array belongs to φⱼ.
#[derive(Clone, Copy)]
pub struct Formula<R> {
    pub order: usize,
    /// ψⱼ, with the sign of the step.
    spans: [R; TERMS],
    /// What turns the φⱼ of the step before into its term of the predictor.
    gains: [R; TERMS],
    /// The change of x' at the end per change of x.
    pub shift: R,
}

impl<R: Real> Formula<R> {
    /// A first step pretends to follow one of its own size, along the slope.
    pub fn first(h: R) -> Self {
        Self::after(&array::from_fn(|j| h * R::from_usize(j + 1)), 1, h)
    }

    fn after(before: &[R; TERMS], order: usize, h: R) -> Self {
        let spans: [R; TERMS] = array::from_fn(|j| if j == 0 { h } else { h + before[j - 1] });
        let mut gain = R::ONE;
        let gains = array::from_fn(|j| {
            gain *= spans[j] / before[j];
            gain
        });
        Self { order, spans, gains, shift: spans[..order].iter().map(|span| span.recip()).sum() }
    }

    pub fn next(&self, order: usize, h: R) -> Self {
        Self::after(&self.spans, order, h)
    }

    /// The shift that equal steps of this size would have.
    pub fn steady_shift(&self) -> R {
        (1..=self.order).map(|j| R::from_usize(j).recip()).sum::<R>() / self.spans[0]
    }

    /// What turns φⱼ into the j-th backward difference that equal steps of this size would have.
    pub fn to_equal_steps(self, j: usize) -> R {
        (0..j).map(|i| R::from_usize(i + 1) * self.spans[0] / self.spans[i]).product()
    }

    /// The step's error per φₖ₊₁. It is no less than for equal steps, or a short step after long ones
    /// would make light of a kink.
    pub fn error_constant(&self) -> R {
        (self.spans[0] / self.spans[self.order]).max(R::from_usize(self.order + 1).recip())
    }
}

#[derive(Clone)]
pub struct History<R: Real, D: Shape<R>> {
    pub interval: Interval<R>,
    pub formula: Formula<R>,
    /// The steps in a row of this order, this one included.
    pub run: u8,
    pub start: Vector<R, D>,
    pub end: Vector<R, D>,
    /// φ₁ to φₖ₊₁. The last is the end less its prediction.
    pub differences: [Vector<R, D>; HIGHEST_ORDER + 1],
    pub slope: Maybe<<FormOf<R, D> as Form>::VaryingMass, Vector<R, D>>,
    /// h/ψⱼ and ψⱼ₋₁/ψⱼ, which make the factors of Newton's form.
    basis: [[R; 2]; HIGHEST_ORDER + 1],
}

impl<R: Real, D: Shape<R>> History<R, D> {
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        Self {
            interval: Interval::default(),
            formula: Formula::first(R::ONE),
            run: 0,
            start: size.vector(R::ZERO, allocator),
            end: size.vector(R::ZERO, allocator),
            differences: array::from_fn(|_| size.vector(R::ZERO, allocator)),
            slope: Maybe::new(|| size.vector(R::ZERO, allocator)),
            basis: [[R::ZERO; 2]; _],
        }
    }

    /// Begins a step from `start`, and sets its end and the `slope` there to their predictions. With
    /// no step `before`, `slope` must come as that at the start.
    pub fn predict(
        &mut self,
        (interval, formula): (&Interval<R>, Formula<R>),
        (start, before): (&[R], Option<&Self>),
        slope: &mut [R],
    ) {
        let (order, spans) = (formula.order, formula.spans);
        let same_order = before.filter(|before| before.formula.order == order);
        self.run = same_order.map_or(1, |before| before.run.saturating_add(1));
        (self.interval, self.formula) = (*interval, formula);
        for j in 1..=order {
            self.basis[j] = [spans[0] / spans[j], spans[j - 1] / spans[j]];
        }
        self.start.copy_from_slice(start);
        // Each φⱼ is first the sum of the terms from its own on, to which the correction is added.
        self.differences[order].fill(R::ZERO);
        if let Some(before) = before {
            slope.fill(R::ZERO);
            for j in (0..order).rev() {
                let gain = formula.gains[j];
                let rate = gain * spans[..=j].iter().map(|span| span.recip()).sum::<R>();
                let (lower, higher) = self.differences.split_at_mut(j + 1);
                let sums = lower[j].iter_mut().zip(&*higher[0]).zip(&mut *slope);
                for (((sum, &later), slope), &old) in sums.zip(&*before.differences[j]) {
                    (*sum, *slope) = (later.plus_product(gain, old), slope.plus_product(rate, old));
                }
            }
        } else {
            self.differences[0].iter_mut().zip(&*slope).for_each(|(to, &dx)| *to = dx * spans[0]);
        }
        let moves = self.start.iter().zip(&*self.differences[0]);
        self.end.iter_mut().zip(moves).for_each(|(end, (&start, &change))| *end = start + change);
    }

    /// Moves the end by a `share` of `correction`, and sets the `slope` there from the `predicted` one.
    ///
    /// Both are formed anew from the sum of the corrections. Kept as sums of their own, they would
    /// part from it when a wild correction is undone, and the error test would not see that.
    pub fn correct(&mut self, (share, correction): (R, &[R]), predicted: &[R], slope: &mut [R]) {
        let (lower, last) = self.differences.split_at_mut(self.formula.order);
        add_multiple(&mut last[0], share, correction);
        let terms = self.start.iter().zip(&*lower[0]).zip(&*last[0]);
        for (end, ((&start, &change), &sum)) in self.end.iter_mut().zip(terms) {
            *end = start + (change + sum);
        }
        for ((slope, &predicted), &sum) in slope.iter_mut().zip(predicted).zip(&*last[0]) {
            *slope = predicted.plus_product(self.formula.shift, sum);
        }
    }

    /// Completes the differences, once the end is found.
    pub fn finish(&mut self, slope: &[R]) {
        let (lower, last) = self.differences.split_at_mut(self.formula.order);
        lower.iter_mut().for_each(|difference| add_multiple(difference, R::ONE, &last[0]));
        if let Some(kept) = self.slope.get_mut() {
            kept.copy_from_slice(slope);
        }
    }

    /// Sets `out` to φₖ₊₂, for a step `before` of at least this order.
    pub fn next_difference(&self, before: &Self, out: &mut [R]) {
        let order = self.formula.order;
        out.copy_from_slice(&self.differences[order]);
        add_multiple(out, -self.formula.gains[order], &before.differences[order]);
    }

    /// Component `i` is its chord plus θ (θ - 1) q(θ). Returns q and its derivative.
    #[inline]
    fn bend(&self, share: R, i: usize) -> [R; 2] {
        let (mut value, mut slope, back) = (R::ZERO, R::ZERO, share - R::ONE);
        for j in (2..=self.formula.order).rev() {
            let ([reach, offset], inner) = (self.basis[j], self.differences[j][i] + value);
            let factor = offset.plus_product(back, reach);
            (value, slope) = (factor * inner, (factor * slope).plus_product(reach, inner));
        }
        let reach = self.basis[1][0];
        [reach * (self.differences[1][i] + value), reach * slope]
    }
}

/// The dense output is the polynomial through the end and the k + 1 points before it.
impl<R: Real, D: Shape<R>> Step<R> for History<R, D> {
    fn interval(&self) -> &Interval<R> {
        &self.interval
    }

    #[inline]
    fn end(&self) -> &[R] {
        &self.end
    }

    fn end_mut(&mut self) -> &mut [R] {
        &mut self.end
    }

    fn end_slope(&self) -> Option<&[R]> {
        self.slope.get().map(|slope| &**slope)
    }

    #[inline]
    fn value(&self, share: R, i: usize) -> R {
        if share == R::ONE || share == R::ZERO {
            return if share == R::ONE { self.end[i] } else { self.start[i] };
        }
        let [bend, _] = self.bend(share, i);
        self.start[i] + share * (self.end[i] - self.start[i] + (share - R::ONE) * bend)
    }

    fn slope(&self, share: R, i: usize) -> R {
        let ([bend, turn], back) = (self.bend(share, i), share - R::ONE);
        (self.differences[0][i] + (share + back) * bend + share * back * turn) / self.interval.size
    }

    /// A polynomial through many steps bends little in one, even where each passes over a mode. So
    /// the second difference stands in, which for e^(λt) passes for a knee from |hλ| = 0.8.
    #[inline]
    fn off_chord(&self, i: usize) -> R {
        self.differences[1][i].abs() * self.basis[1][0]
    }

    fn take_rounding(&mut self, i: usize, _: bool) -> R {
        let lost = self.differences[0][i] - (self.end[i] - self.start[i]);
        // Anything larger is a correction that the end has had.
        if lost.abs() <= self.end[i].abs() * R::EPSILON * R::TWO { lost } else { R::ZERO }
    }
}
