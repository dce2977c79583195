//! The solutions that go beside the solver's own.

use core::array;

use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::Step;
use crate::problem::system::{Shape, Vector};
use crate::scalar::Real;

/// The coarse solution, and then the probes: copies of it whose rounding errors are magnified.
pub const COUNT: usize = 4;
/// The magnification of a probe's rounding errors.
const PROBE_GAIN: f32 = 64.0;
/// That of the coarse solution's, while there are no probes.
const COARSE_GAIN: f32 = 256.0;
/// What an iteration that stops at round-off typically leaves, in rounding errors.
const UNSOLVED_SHARE: f32 = 0.075;
/// What evaluating the model and summing its terms leave, in rounding errors of the increment.
const INCREMENT_ROUNDINGS: f32 = 12.0;

#[derive(Clone)]
pub struct Companions<R: Real, D: Shape<R>, S> {
    /// Their accepted steps, and their trials.
    buffers: [[S; COUNT]; 2],
    flipped: bool,
    /// How many have an accepted step, and how many a trial.
    pub live: usize,
    pub tried: usize,
    /// The state and slope that one starts from when it cannot continue its last step.
    pub seed: [Vector<R, D>; 2],
}

/// What an attempt reads, and what it writes.
pub struct Parts<'a, R: Real, D: Shape<R>, S> {
    pub accepted: &'a [S],
    pub trials: &'a mut [S; COUNT],
    pub seed: &'a mut [Vector<R, D>; 2],
}

impl<R: Real, D: Shape<R>, S: Step<R>> Companions<R, D, S> {
    pub fn new(
        size: D::Size,
        mut blank: impl FnMut(&mut Allocator) -> S,
        allocator: &mut Allocator,
    ) -> Self {
        Self {
            buffers: array::from_fn(|_| array::from_fn(|_| blank(allocator))),
            flipped: false,
            live: 0,
            tried: 0,
            seed: array::from_fn(|_| size.vector(R::ZERO, allocator)),
        }
    }

    pub fn accepted(&self) -> &[S] {
        &self.buffers[usize::from(self.flipped)][..self.live]
    }

    pub fn parts(&mut self) -> Parts<'_, R, D, S> {
        let [first, second] = &mut self.buffers;
        let (accepted, trials) = if self.flipped { (second, first) } else { (first, second) };
        Parts { accepted: &accepted[..self.live], trials, seed: &mut self.seed }
    }

    pub fn commit(&mut self) {
        (self.flipped, self.live) = (!self.flipped, self.tried);
    }

    /// Adds artificial rounding errors to the trials, so that the effect of the real ones shows.
    ///
    /// A step that repeats an increment repeats its rounding error, and the sum then grows
    /// linearly. The artificial errors are drawn from the increment, so that they do the same.
    ///
    /// `resolution(i)` is the magnitude at whose round-off the iteration leaves component `i`.
    pub fn disturb(&mut self, resolution: impl Fn(usize) -> R) {
        let (tried, Parts { trials, .. }) = (self.tried, self.parts());
        let (disturbed, gain) =
            if tried > 1 { (1..tried, PROBE_GAIN) } else { (0..1, COARSE_GAIN) };
        for i in 0..trials[0].end().len() {
            let end = trials[0].end()[i];
            let increment = end - trials[0].value(R::ZERO, i);
            let lasting = resolution(i) * R::from_f32(UNSOLVED_SHARE)
                + increment.abs() * R::from_f32(INCREMENT_ROUNDINGS);
            let bits = increment.to_f32().to_bits();
            for k in disturbed.clone() {
                let units = gain * rounding_units(bits, (i * COUNT + k) as u32);
                let error = R::EPSILON * R::from_f32(units);
                trials[k].disturb(i, error * end.abs(), error * lasting);
            }
        }
    }

    /// The typical round-off that has gathered in component `i`, at a share of the accepted step.
    pub fn round_off(&self, share: R, i: usize) -> R {
        let [coarse, probes @ ..] = self.accepted() else { return R::ZERO };
        let apart = |k: usize| (probes[k].value(share, i) - coarse.value(share, i)).abs();
        (0..probes.len()).fold(R::ZERO, |most, k| most.max(apart(k))) / R::from_f32(PROBE_GAIN)
    }
}

/// A rounding error of two half steps, in machine epsilons: from 0.15 to 0.45, of either sign.
fn rounding_units(increment: u32, stream: u32) -> f32 {
    /// 2³² over the golden ratio, the multiplier of Fibonacci hashing.
    const GOLDEN: u32 = 0x9e37_79b9;
    let mix = |bits: u32| (bits ^ (bits >> 15)).wrapping_mul(GOLDEN);
    let bits = mix(mix(mix(stream.wrapping_add(GOLDEN)) ^ increment));
    let size = 0.15 + 0.3 * f32::from((bits >> 23) as u8) / 255.0;
    if bits >> 31 == 0 { size } else { -size }
}
