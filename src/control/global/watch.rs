//! What a solver keeps in order to follow its global error, and the estimates made from it.

use core::array;

use super::companions::Companions;
use super::divergence::Divergence;
use super::targets::{Demand, Grade, Targets};
use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::Step;
use crate::problem::context::Context;
use crate::problem::system::{Shape, Vector};
use crate::problem::tolerance::Tolerance;
use crate::scalar::{Real, fast_log};

/// The factor on the distance between the fine and the coarse solution. That distance is the
/// larger error by far at high order, but only equal to it at order 1, as across a jump, and
/// by chance it may be less.
const DISTANCE_MARGIN: f32 = 3.0;
/// The factor on the round-off, of which the probes give only a sample.
const ROUND_OFF_MARGIN: f32 = 3.0;
/// No error is claimed to be below this many roundings of the value, where the local tolerance has
/// its floor, and this many of the time.
const LEAST_ROUNDINGS: [f32; 2] = [64.0, 8.0];
/// The share of the tolerance that a new pass aims at. The rest is room for later calls.
const AIM: f32 = 0.15;

#[derive(Clone)]
pub struct Watch<R: Real, D: Shape<R>, S> {
    pub(super) companions: Companions<R, D, S>,
    pub(super) targets: Targets<R, D>,
    divergence: Divergence<R, D>,
    /// The time at which every pass starts, once it is known, and the state and slope there.
    pub anchor_time: Option<R>,
    pub anchor: [Vector<R, D>; 2],
    /// The calls made since the anchor was set. A new pass may take the steps of them all.
    pub calls: u64,
    /// For an ordinary run: its order, and whether the companion has failed to keep up.
    pub(super) order: u32,
    pub(super) lost: bool,
}

/// An estimate of the global error, in units of the global tolerance.
#[derive(Clone, Copy)]
pub struct Excess {
    pub total: f32,
    /// The part that shorter steps do not reduce.
    pub round_off: f32,
}

impl Excess {
    pub const NONE: Self = Self { total: 0.0, round_off: 0.0 };

    pub fn max(self, other: Self) -> Self {
        Self { total: self.total.max(other.total), round_off: self.round_off.max(other.round_off) }
    }

    /// Whether the two solutions are no farther apart than round-off could have put them.
    pub fn is_noise(self) -> bool {
        self.total < 4.0 * self.round_off
    }
}

impl<R: Real, D: Shape<R>, S: Step<R>> Watch<R, D, S> {
    pub fn new(
        context: &mut Context<R, D>,
        demand: Option<Demand<R>>,
        blank: impl Fn(&Context<R, D>, &mut Allocator) -> S,
        allocator: &mut Allocator,
    ) -> Self {
        // Otherwise a coarse attempt would dismiss the round-off that the next fine one meets.
        context.tolerance.follow_noise_down_to(Grade::Fine.share());
        Self {
            companions: Companions::new(
                context.size,
                |allocator| blank(context, allocator),
                allocator,
            ),
            targets: Targets::new(context, demand, allocator),
            divergence: Divergence::new(context.size, allocator),
            anchor_time: None,
            anchor: array::from_fn(|_| context.size.vector(R::ZERO, allocator)),
            calls: 0,
            order: 0,
            lost: false,
        }
    }

    /// Takes the solver's state as exact, since it begins a new problem.
    pub fn forget(&mut self, tolerance: &mut Tolerance<R, D>) {
        (self.anchor_time, self.calls, self.companions.live, self.lost) = (None, 0, 0, false);
        self.targets.restore(tolerance);
    }

    pub fn begin_pass(&mut self, tolerance: &mut Tolerance<R, D>) {
        self.companions.live = 0;
        self.targets.begin_pass(&self.anchor[0]);
        self.targets.apply(Grade::Coarse, tolerance);
        self.divergence.begin_pass(&self.anchor[0]);
    }

    /// Under global control: accepts the companions' trials, beside the solver's step to `fine`.
    pub(super) fn commit(&mut self, duration: R, fine: &[R]) {
        let Self { companions, targets, divergence, .. } = self;
        targets.observe(fine, companions.parts().trials[0].end());
        companions.disturb(targets.resolution());
        companions.commit();
        divergence.observe(duration, fine, |i| {
            let apart = |companion: &S| (fine[i] - companion.end()[i]).abs();
            let error = apart(&companions.accepted()[0]) + companions.round_off(R::ONE, i);
            match error > targets.allowed(i, fine[i]) {
                true => companions.accepted().iter().map(apart).fold(R::ZERO, R::max),
                false => R::ZERO,
            }
        });
    }

    /// Sets the local tolerance for a pass that should remove `excess`, if any could.
    pub fn tighten(&mut self, excess: Excess, order: u32) -> bool {
        let factor = AIM / excess.total;
        self.targets
            .tighten(R::from_f32((factor * fast_log::root(factor, order * order)).clamp(1e-5, 0.2)))
    }

    /// Under global control: the error of component `i` at a share of the last step, where the
    /// solver has `value`, and the part of it that is round-off.
    pub fn bound(&self, share: R, i: usize, value: R) -> [R; 2] {
        let Some(coarse) = self.companions.accepted().first() else { return [R::ZERO; 2] };
        // The model is asked at rounded times, which both solutions largely share.
        let interval = coarse.interval();
        let slope = (coarse.end()[i] - coarse.value(R::ZERO, i)) / interval.size;
        let [of_value, of_time] = LEAST_ROUNDINGS.map(|units| R::from_f32(units) * R::EPSILON);
        let least = value.abs() * of_value + (slope * interval.end).abs() * of_time;
        let round_off = self.companions.round_off(share, i) * R::from_f32(ROUND_OFF_MARGIN) + least;
        let distance = (value - coarse.value(share, i)).abs();
        let total = distance * R::from_f32(DISTANCE_MARGIN) + round_off;
        let doubt = self.divergence.doubt(i);
        [if doubt > total { doubt } else { total }, round_off]
    }

    /// The largest [`Watch::bound`] of any component.
    pub fn excess(&self, share: R, value: impl Fn(usize) -> R) -> Excess {
        (0..self.anchor[0].len()).fold(Excess::NONE, |most, i| {
            let value = value(i);
            let [total, round_off] = self.bound(share, i, value).map(|error| {
                let units = (error / self.targets.allowed(i, value)).to_f32();
                if units.is_nan() { f32::INFINITY } else { units }
            });
            most.max(Excess { total, round_off })
        })
    }

    /// In an ordinary run: the error of component `i`, which is `value` at the end of the last step.
    pub fn estimate(&self, i: usize, value: R) -> Option<R> {
        let Some(companion) = self.companions.accepted().first() else { return Some(R::ZERO) };
        let visible = R::ONE - R::HALF.powi(self.order as i32);
        (!self.lost).then(|| (value - companion.end()[i]).abs() / visible)
    }
}
