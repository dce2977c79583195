//! The tolerances that the user gave, and the local ones that are made from them.

use crate::linalg::size::{Heap, Size};
use crate::problem::Norm;
use crate::problem::space::Space;
use crate::problem::system::{Shape, Vector};
use crate::problem::tolerance::Tolerance;
use crate::scalar::{Lanes, Real};

/// The local tolerance of a first pass, as a share of the global one.
const FIRST_SCALE: f32 = 0.25;
/// The tolerance of the more accurate of two solutions, as a share of the other's. If both were
/// iterated alike they would share an error, which their difference would hide.
const FINE_SHARE: f32 = 1.0 / 32.0;
/// The least local tolerance, in units of a component's round-off.
const LEAST_UNITS: f32 = 16.0;
/// A component below its tolerance is still followed to this share of its size, times the scale.
/// Otherwise both solutions could step over its growth, and agree that it stays small.
const SMALL_COMPONENT_SHARE: f32 = 0.1;
/// That ends at this many units of the round-off of the largest value so far.
const NOISE_UNITS: f32 = 256.0;
/// How fast a component's size is forgotten, per step: not at once, since it may only cross zero.
const FADING: f32 = 0.125;

/// The global tolerances that a control sets. The builder's stand in for any that it leaves open.
#[derive(Clone, Copy, Debug)]
pub struct Demand<R> {
    pub(super) atol: Option<R>,
    pub(super) rtol: Option<R>,
}

/// Which solution an attempt belongs to.
#[derive(Clone, Copy)]
pub enum Grade {
    Coarse,
    Fine,
}

#[derive(Clone)]
pub struct Targets<R: Real, D: Shape<R>> {
    rtol: Vector<R, D>,
    atol: Vector<R, D>,
    /// The recent magnitude of each component, and the largest of the whole pass.
    sizes: Vector<R, D>,
    peak: R,
    /// The local tolerance over the global one.
    scale: R,
}

impl<R: Real, D: Shape<R>> Targets<R, D> {
    pub fn new(space: &mut Space<R, D>, demand: Option<Demand<R>>, heap: &mut Heap) -> Self {
        let Space { size, tolerance, .. } = space;
        let mut adopt = |given: &mut [R], demanded: Option<R>| {
            demanded.into_iter().for_each(|value| given.fill(value));
            let mut copy = size.vector(R::ZERO, heap);
            copy.iter_mut().zip(given).for_each(|(copy, given)| *copy = *given);
            copy
        };
        let rtol = adopt(&mut tolerance.rtol, demand.and_then(|demand| demand.rtol));
        let atol = adopt(&mut tolerance.atol, demand.and_then(|demand| demand.atol));
        let (sizes, scale) = (size.vector(R::ZERO, heap), R::from_f32(FIRST_SCALE));
        Self { rtol, atol, sizes, peak: R::ZERO, scale }
    }

    /// The global error allowed in component `i`.
    pub fn allowed(&self, i: usize, value: R) -> R {
        self.atol[i] + self.rtol[i] * value.abs() + R::MIN_POSITIVE
    }

    /// Returns to the tolerances as the user gave them.
    pub fn restore(&mut self, tolerance: &mut Tolerance<R, D>) {
        self.scale = R::from_f32(FIRST_SCALE);
        tolerance.rtol.copy_from_slice(&self.rtol);
        tolerance.atol.copy_from_slice(&self.atol);
    }

    pub fn begin_pass(&mut self, state: &[R]) {
        self.sizes.fill(R::ZERO);
        self.peak = R::ZERO;
        self.observe(state);
    }

    pub fn observe(&mut self, state: &[R]) {
        for (size, value) in self.sizes.iter_mut().zip(state) {
            *size = value.abs().larger(*size * R::from_f32(FADING));
            self.peak = self.peak.larger(*size);
        }
    }

    /// Sets the local tolerances of one of the two solutions.
    pub fn apply(&self, grade: Grade, tolerance: &mut Tolerance<R, D>) {
        let scale = match grade {
            Grade::Coarse => self.scale,
            Grade::Fine => self.scale * R::from_f32(FINE_SHARE),
        };
        let noise = self.peak * R::EPSILON * R::from_f32(NOISE_UNITS);
        for (i, &size) in self.sizes.iter().enumerate() {
            let cap = (size * scale * R::from_f32(SMALL_COMPONENT_SHARE)).larger(noise);
            let atol = scale * self.atol[i];
            tolerance.atol[i] = if size > R::ZERO && cap < atol { cap } else { atol };
            tolerance.rtol[i] =
                (scale * self.rtol[i]).larger(R::EPSILON * R::from_f32(LEAST_UNITS));
        }
    }

    /// The tightest local tolerance, over the round-off of the largest component.
    pub fn headroom(&self) -> R {
        let largest = Norm::Max.of(self.sizes.len(), |i| self.sizes[i]);
        let allowed = (0..self.sizes.len()).map(|i| self.allowed(i, largest));
        self.scale * allowed.fold(R::INFINITY, |least, next| least.min(next))
            / (largest * R::EPSILON)
    }

    /// Shrinks the local tolerance by about `factor`, unless round-off has the last word already.
    pub fn tighten(&mut self, factor: R) -> bool {
        // Components far smaller than the largest may gain from a tolerance below its round-off.
        let least = R::from_f32(0.01) / self.headroom();
        let possible = least < R::HALF && self.scale > R::EPSILON;
        if possible {
            self.scale *= factor.max(least);
        }
        possible
    }
}
