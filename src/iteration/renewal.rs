//! When a Jacobian, and the factors made of it, have served their time.

use core::ops::Range;

use crate::scalar::Real;

/// Factors serve step sizes within this share of their own, which hardly slows the iteration.
const SAME_STEP: f32 = 1e-3;
/// A Jacobian is renewed after this many attempts, however well the iteration does with it, since
/// the error estimate relies on it too.
const OLDEST_JACOBIAN: u16 = 30;
/// Within this range a change of the step size is not worth new factors.
const KEPT_RATIOS: Range<f32> = 0.9..1.25;
/// Where they cost more than all else in a step, it has to grow by this factor.
const COSTLY_GROWTH: f32 = 1.6;

#[derive(Clone, Copy)]
pub struct Renewal<R> {
    /// The step size of the factors; zero if there are none.
    factored: R,
    /// The attempts begun since the Jacobian was taken.
    age: u16,
    keeps_jacobian: bool,
}

impl<R: Real> Renewal<R> {
    pub const NOTHING: Self = Self { factored: R::ZERO, age: 0, keeps_jacobian: false };

    #[inline]
    pub fn forget(&mut self) {
        (self.factored, self.keeps_jacobian) = (R::ZERO, false);
    }

    #[inline]
    pub fn begin_attempt(&mut self) {
        self.age = self.age.saturating_add(1);
    }

    /// The Jacobian stays if the iteration was `quick` enough with it.
    #[inline]
    pub fn end_attempt(&mut self, quick: bool) {
        self.keeps_jacobian = quick && self.age < OLDEST_JACOBIAN;
    }

    #[inline]
    pub fn note_jacobian(&mut self) {
        *self = Self { keeps_jacobian: true, ..Self::NOTHING };
    }

    /// Notes that there are factors for the step size `h`, or with zero that there are none.
    #[inline]
    pub fn note_factors(&mut self, h: R) {
        self.factored = h;
    }

    #[inline]
    pub fn keeps_jacobian(&self) -> bool {
        self.keeps_jacobian
    }

    /// Whether the Jacobian belongs to this attempt.
    #[inline]
    pub fn is_fresh(&self) -> bool {
        self.age == 0
    }

    /// The step size of the factors, if there are any.
    #[inline]
    pub fn factored(&self) -> Option<R> {
        Some(self.factored).filter(|&h| h != R::ZERO)
    }

    #[inline]
    pub fn is_factored_for(&self, h: R) -> bool {
        (h - self.factored).abs() < h.abs() * R::from_f32(SAME_STEP)
    }

    /// Keeps the step size, and so the factors, rather than change it a little. That goes further
    /// if new ones are `costly`.
    #[inline]
    pub fn advise(&self, ratio: f32, costly: bool) -> f32 {
        let kept = if costly { KEPT_RATIOS.start..COSTLY_GROWTH } else { KEPT_RATIOS };
        if self.keeps_jacobian && kept.contains(&ratio) { 1.0 } else { ratio }
    }
}
