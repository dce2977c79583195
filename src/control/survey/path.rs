//! The curves that a survey follows.

use crate::control::Capacity;
use crate::control::steps::Steps;
use crate::method::stepper::Step;
use crate::scalar::Real;
use crate::scalar::watch::{SHARES, Span};

/// The state over an interval, by the share of it.
pub trait Path<R> {
    fn value(&self, share: R, i: usize) -> R;
    fn slope(&self, share: R, i: usize) -> R;
    /// Bounds on component `i` between two shares.
    fn span(&self, piece: [R; 2], i: usize) -> Span<R>
    where
        R: Real,
    {
        sampled_span(|share| self.value(share, i), piece)
    }
}

/// The dense output of the chain of steps that ends in `last`, or its continuation.
pub struct Along<'a, R: Real, S: Clone, C: Capacity> {
    pub steps: &'a Steps<R, S, C>,
    pub last: u8,
    /// The share of the chain at which the path begins, and the length of the path in those shares.
    pub from: R,
    pub scale: R,
}

impl<R: Real, S: Step<R>, C: Capacity> Along<'_, R, S, C> {
    /// A polynomial says nothing of times more than its own length beyond it, so there the path rests.
    #[inline]
    fn chain_share(&self, share: R) -> R {
        (self.from + share * self.scale).min(R::TWO)
    }

    #[inline]
    fn locate(&self, share: R) -> (&S, R) {
        self.steps.locate(self.last, self.chain_share(share))
    }

    /// Component `i` at several shares.
    #[cfg(feature = "std")]
    #[inline]
    pub fn values<const K: usize>(&self, shares: [R; K], i: usize) -> [R; K] {
        let slot = &self.steps.slots()[usize::from(self.last)];
        if slot.after.is_some() || slot.until != R::ONE {
            return shares.map(|share| self.value(share, i));
        }
        slot.step.values(shares.map(|share| self.chain_share(share)), i)
    }
}

impl<R: Real, S: Step<R>, C: Capacity> Path<R> for Along<'_, R, S, C> {
    #[inline]
    fn value(&self, share: R, i: usize) -> R {
        let (step, share) = self.locate(share);
        step.value(share, i)
    }

    fn slope(&self, share: R, i: usize) -> R {
        let (step, share) = self.locate(share);
        step.slope(share, i)
    }

    #[cfg(feature = "std")]
    fn span(&self, piece: [R; 2], i: usize) -> Span<R> {
        Span::through(self.values(sample_shares(piece), i))
    }
}

/// A curve that a step resolves, between two shares.
#[inline]
pub fn sampled_span<R: Real>(value: impl Fn(R) -> R, piece: [R; 2]) -> Span<R> {
    Span::through(sample_shares(piece).map(value))
}

#[inline]
fn sample_shares<R: Real>([from, to]: [R; 2]) -> [R; 5] {
    SHARES.map(|share| if share == 1.0 { to } else { from + R::from_f32(share) * (to - from) })
}

/// A straight line.
pub struct Line<'a, R> {
    pub start: &'a [R],
    /// The end, or with a `length` the slope.
    pub toward: &'a [R],
    pub by_slope: bool,
    pub length: R,
}

impl<R: Real> Path<R> for Line<'_, R> {
    fn value(&self, share: R, i: usize) -> R {
        self.start[i] + share * self.length * self.slope(share, i)
    }

    fn slope(&self, _: R, i: usize) -> R {
        if self.by_slope { self.toward[i] } else { (self.toward[i] - self.start[i]) / self.length }
    }
}
