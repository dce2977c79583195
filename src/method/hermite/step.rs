//! The result of a step: the Taylor coefficients at both ends, which fix its polynomial.

use super::coefficients::weights;
use super::terms::{Terms, Vectors, vectors};
use crate::linalg::size::{Heap, Size};
use crate::method::stepper::{Interval, Step};
use crate::scalar::Real;

#[derive(Clone)]
pub struct HermiteStep<R: Real, Z: Size, const P: usize> {
    pub(super) interval: Interval<R>,
    /// The state at the start, and its Taylor coefficients 1 to p + 1.
    pub(super) from: Vectors<R, Z, P>,
    /// The increment of the state, and the Taylor coefficients 1 to p + 1 at the end.
    pub(super) to: Vectors<R, Z, P>,
    pub(super) end: Z::Vector<R>,
    /// What rounding took from `end`. The next step adds it back.
    pub(super) lost: Z::Vector<R>,
    /// Whether the next step may start from the coefficients in `to`.
    pub(super) continues: bool,
}

impl<R: Real, Z: Size, const P: usize> HermiteStep<R, Z, P> {
    #[inline(always)]
    pub(super) fn new(size: Z, heap: &mut Heap) -> Self {
        Self {
            interval: Interval::default(),
            from: vectors(size, R::ZERO, heap),
            to: vectors(size, R::ZERO, heap),
            end: size.vector(R::ZERO, heap),
            lost: size.vector(R::ZERO, heap),
            continues: false,
        }
    }

    /// The coefficient of (θ - 1)^(p + 2 + k) in component `i`.
    #[inline(always)]
    pub(super) fn upper_term(&self, k: usize, i: usize) -> R {
        let [start, end] = &weights::<P>().upper[k];
        Terms::gather(&self.from, i).add_to(R::ZERO, start, 1)
            + Terms::gather(&self.to, i).add_to(R::ZERO, end, 0)
    }
}

/// The part of a two-point Hermite interpolant that belongs to one end, at the signed distance
/// `offset` from it.
fn one_side<R: Real, const P: usize>(terms: Terms<R, P>, offset: R) -> R {
    let distance = offset.abs();
    let (mut sum, mut partial, mut power, mut fade) = (R::ZERO, R::ZERO, R::ONE, R::ONE);
    for l in 0..P + 2 {
        partial += R::from_coefficient(weights::<P>().basis[l]) * power;
        sum = sum * offset + terms[P + 1 - l] * partial;
        power *= distance;
        fade *= R::ONE - distance;
    }
    sum * fade
}

impl<R: Real, Z: Size, const P: usize> Step<R> for HermiteStep<R, Z, P> {
    #[inline(always)]
    fn interval(&self) -> &Interval<R> {
        &self.interval
    }

    #[inline(always)]
    fn end(&self) -> &[R] {
        &self.end
    }

    fn end_mut(&mut self) -> &mut [R] {
        self.continues = false;
        &mut self.end
    }

    #[inline(always)]
    fn end_slope(&self) -> Option<&[R]> {
        None
    }

    fn value(&self, share: R, i: usize) -> R {
        let start = self.from[0][i];
        if share == R::ONE || share == R::ZERO {
            return if share == R::ONE { self.end[i] } else { start };
        }
        let (mut from, mut to) = (Terms::gather(&self.from, i), Terms::gather(&self.to, i));
        (from[0], to[0]) = (R::ZERO, self.end[i] - start);
        start + (one_side(from, share) + one_side(to, share - R::ONE))
    }
}
