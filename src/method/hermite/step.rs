//! The result of a step: the Taylor coefficients at both ends, which fix its polynomial.

use super::coefficients::weights;
use super::terms::{Terms, Vectors, vectors};
use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::{Interval, Step};
use crate::scalar::{DualParts, Lanes, Real, Scalar};

/// The most by which a Taylor coefficient is scaled up for the next step.
const MOST_SCALING: f32 = 256.0;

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
    /// Whether stiff transients were taken out of the coefficients.
    pub(super) damped: bool,
}

impl<R: Real, Z: Size, const P: usize> HermiteStep<R, Z, P> {
    #[inline]
    pub(super) fn new(size: Z, allocator: &mut Allocator) -> Self {
        Self {
            interval: Interval::default(),
            from: vectors(size, R::ZERO, allocator),
            to: vectors(size, R::ZERO, allocator),
            end: size.vector(R::ZERO, allocator),
            lost: size.vector(R::ZERO, allocator),
            continues: false,
            damped: false,
        }
    }

    /// Whether a step `ratio` times as long does best to start from the coefficients in `to`.
    ///
    /// Scaling magnifies their errors, but after a stiff step new ones would be worse still.
    #[inline]
    pub(super) fn serves(&self, ratio: R) -> bool {
        self.continues && (self.damped || ratio.powi(P as i32 + 1) < R::from_f32(MOST_SCALING))
    }

    /// Takes over the end of `previous`, which is 1/`ratio` as long, in the components from `i` on.
    #[inline]
    pub(super) fn continue_from<V: Lanes<R>>(&mut self, i: usize, previous: &Self, ratio: R) {
        let mut power = R::ONE;
        for k in 1..P + 2 {
            power *= ratio;
            V::load(&previous.to[k][i..]).times(V::splat(power)).store(&mut self.from[k][i..]);
        }
        V::load(&previous.lost[i..]).store(&mut self.lost[i..]);
    }

    /// How far component `i` has moved at a share of the step.
    fn increment<T: Scalar<R>>(&self, share: T, i: usize) -> T {
        let (mut from, mut to) =
            (Terms::<R, P>::gather(&self.from, i), Terms::<R, P>::gather(&self.to, i));
        (from[0], to[0]) = (R::ZERO, self.end[i] - from[0]);
        one_side(from, share, share) + one_side(to, share - R::ONE, R::ONE - share)
    }

    /// The coefficient of (θ - 1)^(p + 2 + k), in the components from `i` on.
    #[inline]
    pub(super) fn upper_term<V: Lanes<R>>(&self, k: usize, i: usize) -> V {
        let [start, end] = &weights::<P>().upper[k];
        let (from, to) = (Terms::<V, P>::gather(&self.from, i), Terms::<V, P>::gather(&self.to, i));
        from.dot(start, 1).plus(to.dot(end, 0))
    }
}

/// The part of a two-point Hermite interpolant that belongs to one end, at a `distance` from it
/// toward the other. `offset` is that distance with the sign of time.
fn one_side<R: Real, T: Scalar<R>, const P: usize>(
    terms: Terms<R, P>,
    offset: T,
    distance: T,
) -> T {
    let [mut sum, mut partial, mut power, mut fade] =
        [R::ZERO, R::ZERO, R::ONE, R::ONE].map(T::from);
    for l in 0..P + 2 {
        partial += power * R::from_coefficient(weights::<P>().basis[l]);
        sum = sum * offset + partial * terms[P + 1 - l];
        power *= distance;
        fade *= R::ONE - distance;
    }
    sum * fade
}

impl<R: Real, Z: Size, const P: usize> Step<R> for HermiteStep<R, Z, P> {
    #[inline]
    fn interval(&self) -> &Interval<R> {
        &self.interval
    }

    #[inline]
    fn end(&self) -> &[R] {
        &self.end
    }

    fn end_mut(&mut self) -> &mut [R] {
        self.continues = false;
        &mut self.end
    }

    fn disturb(&mut self, i: usize, rounding: R, lasting: R) {
        self.end[i] += rounding + lasting;
        self.lost[i] -= rounding;
    }

    #[inline]
    fn end_slope(&self) -> Option<&[R]> {
        None
    }

    fn value(&self, share: R, i: usize) -> R {
        let start = self.from[0][i];
        if share == R::ONE || share == R::ZERO {
            return if share == R::ONE { self.end[i] } else { start };
        }
        start + self.increment(share, i)
    }

    fn slope(&self, share: R, i: usize) -> R {
        let (_, [slope]) =
            self.increment(R::Dual::<R, 1>::from_parts(share, [R::ONE]), i).into_parts();
        slope / self.interval.size
    }

    fn take_rounding(&mut self, i: usize, continued: bool) -> R {
        if continued && self.continues { R::ZERO } else { core::mem::take(&mut self.lost[i]) }
    }
}
