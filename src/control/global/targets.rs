//! The tolerances that the user gave, and the local ones that are made from them.

use crate::linalg::size::{Allocator, Size};
use crate::problem::Norm;
use crate::problem::context::Context;
use crate::problem::system::{Shape, Vector};
use crate::problem::tolerance::Tolerance;
use crate::scalar::{Lanes, Real};

/// The local tolerance of a first pass, as a share of the global one.
const FIRST_SCALE: f32 = 0.25;
/// The least local tolerance, in units of a component's round-off.
pub const LEAST_UNITS: f32 = 16.0;
/// A component below its tolerance is still followed to this share of its size, times the scale.
/// Otherwise both solutions could step over its growth, and agree that it stays small.
const SMALL_COMPONENT_SHARE: f32 = 0.1;
/// That ends at this many units of the round-off of the largest value so far.
const NOISE_UNITS: f32 = 16.0;
/// A small component on which the solutions differ by more than this share may be mere noise.
const MOST_DISCORD: f32 = 0.1;
/// How fast a component's size is forgotten, per step: not at once, since it may only cross zero.
const FADING: f32 = 0.125;

/// The global tolerances that a control sets. The builder's stand in for any that it leaves open.
#[derive(Clone, Copy, Debug)]
pub struct Demand<R> {
    pub(super) atol: Option<R>,
    pub(super) rtol: Option<R>,
}

/// What a local tolerance is for.
#[derive(Clone, Copy)]
pub enum Grade {
    /// The coarse solution.
    Coarse,
    /// The fine one. If both were iterated alike they would share an error, which their difference
    /// would hide. A smooth half step passes the tighter test anyway, and one across a jump of the
    /// model would otherwise be no better than the whole.
    Fine,
}

impl Grade {
    /// Its tolerance over the coarse one.
    pub fn share<R: Real>(self) -> R {
        R::from_f32(match self {
            Self::Coarse => 1.0,
            Self::Fine => 1.0 / 32.0,
        })
    }
}

/// What the last few steps showed of a component.
#[derive(Clone, Copy)]
struct Recent<R> {
    size: R,
    /// The distance between the two solutions, over that size.
    discord: R,
}

impl<R: Real> Recent<R> {
    const NOTHING: Self = Self { size: R::ZERO, discord: R::ZERO };
}

#[derive(Clone)]
pub struct Targets<R: Real, D: Shape<R>> {
    rtol: Vector<R, D>,
    atol: Vector<R, D>,
    recent: Vector<R, D, Recent<R>>,
    /// The largest magnitude of the whole pass.
    peak: R,
    /// The local tolerance over the global one.
    scale: R,
}

impl<R: Real, D: Shape<R>> Targets<R, D> {
    pub fn new(
        context: &mut Context<R, D>,
        demand: Option<Demand<R>>,
        allocator: &mut Allocator,
    ) -> Self {
        let Context { size, tolerance, .. } = context;
        let mut adopt = |given: &mut [R], demanded: Option<R>| {
            demanded.into_iter().for_each(|value| given.fill(value));
            let mut copy = size.vector(R::ZERO, allocator);
            copy.iter_mut().zip(given).for_each(|(copy, given)| *copy = *given);
            copy
        };
        let rtol = adopt(&mut tolerance.rtol, demand.and_then(|demand| demand.rtol));
        let atol = adopt(&mut tolerance.atol, demand.and_then(|demand| demand.atol));
        let (recent, scale) = (size.vector(Recent::NOTHING, allocator), R::from_f32(FIRST_SCALE));
        Self { rtol, atol, recent, peak: R::ZERO, scale }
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
        self.recent.fill(Recent::NOTHING);
        self.peak = R::ZERO;
        self.observe(state, state);
    }

    pub fn observe(&mut self, fine: &[R], coarse: &[R]) {
        for ((recent, &fine), &coarse) in self.recent.iter_mut().zip(fine).zip(coarse) {
            recent.size = fine.abs().larger(recent.size * R::from_f32(FADING));
            let discord = (fine - coarse).abs() / (recent.size + R::MIN_POSITIVE);
            recent.discord = discord.min(R::ONE).larger(recent.discord * R::HALF);
            self.peak = self.peak.larger(recent.size);
        }
    }

    /// The local `atol` and `rtol` of component `i`.
    fn local(&self, grade: Grade, i: usize) -> (R, R) {
        let share = grade.share::<R>();
        let (Recent { size, discord }, atol) = (self.recent[i], self.scale * self.atol[i]);
        let noise = match discord < R::from_f32(MOST_DISCORD) {
            true => R::EPSILON * R::from_f32(NOISE_UNITS),
            false => R::EPSILON.sqrt(),
        };
        let cap = size * self.scale * R::from_f32(SMALL_COMPONENT_SHARE);
        let cap = cap.larger(self.peak * noise).larger(atol * R::EPSILON);
        let atol = if size > R::ZERO && cap < atol { cap } else { atol };
        let least = R::EPSILON * R::from_f32(LEAST_UNITS);
        (share * atol, (share * self.scale * self.rtol[i]).larger(least))
    }

    /// Sets the local tolerances of one of the two solutions.
    pub fn apply(&self, grade: Grade, tolerance: &mut Tolerance<R, D>) {
        for i in 0..self.recent.len() {
            (tolerance.atol[i], tolerance.rtol[i]) = self.local(grade, i);
        }
    }

    /// For each component, the magnitude whose round-off the fine iteration takes for its own. It
    /// stops, in units of the tolerance, at the worst round-off of any component.
    pub fn resolution(&self) -> impl Fn(usize) -> R {
        let allowed = |i: usize| {
            let (atol, rtol) = self.local(Grade::Fine, i);
            atol + rtol * self.recent[i].size + R::MIN_POSITIVE
        };
        let worst = Norm::Max.of(self.recent.len(), |i| self.recent[i].size / allowed(i));
        move |i| worst * allowed(i)
    }

    /// The tightest local tolerance, over the round-off of the largest component.
    pub fn headroom(&self) -> R {
        let largest = Norm::Max.of(self.recent.len(), |i| self.recent[i].size);
        let allowed = (0..self.recent.len()).map(|i| self.allowed(i, largest));
        let tightest = allowed.fold(R::INFINITY, |least, next| least.min(next));
        self.scale * tightest / (largest * R::EPSILON)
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
