//! What recent failures of the iteration say of the model.

use crate::scalar::Real;

/// The successes after which one failure is forgotten, and after which a run of them is.
const MEMORY: [u8; 2] = [8, 32];
/// So many failures in a row, each with a shorter step, show a model that is steep.
const STEEP_RUN: u8 = 3;
/// The factor on the iteration's target where the model is steep. What an iteration leaves is
/// magnified by the predictor, and a diode's exponential allows far less of that than the tolerance.
const TIGHTENING: f32 = 1e-4;
/// The share of its tolerance at which a component near zero is differentiated, to get the slope
/// of a chord in place of a vertical one or none.
const CHORD: f32 = 0.03;
/// A component is steady if it keeps this share of its larger value.
const STEADY: f32 = 0.1;

/// Follows how often the iteration fails. Once may be a step too long. More often, the model has
/// features that are finer than the tolerance: kinks, walls or vertical slopes.
#[derive(Clone, Copy)]
pub struct Trouble {
    /// Attempts in a row whose iteration failed.
    pub failures: u8,
    /// The successes for which the latest failure, and the latest run of them, are yet remembered.
    recent: u8,
    steep: u8,
    /// Whether Jacobians are taken off zero. Every further failure tries the other way.
    off_zero: bool,
}

impl Trouble {
    pub const NONE: Self = Self { failures: 0, recent: 0, steep: 0, off_zero: false };

    /// Notes whether an attempt's iteration succeeded.
    #[inline]
    pub fn note(&mut self, succeeded: bool) {
        if succeeded {
            (self.failures, self.recent) = (0, self.recent.saturating_sub(1));
            self.steep = self.steep.saturating_sub(1);
        } else {
            core::hint::cold_path();
            self.off_zero = self.recent > 0 && !self.off_zero;
            (self.failures, self.recent) = (self.failures.saturating_add(1), MEMORY[0]);
            if self.failures >= STEEP_RUN || self.steep > 0 {
                self.steep = MEMORY[1];
            }
        }
    }

    /// Whether an iteration has failed of late.
    #[inline]
    pub fn is_recent(self) -> bool {
        self.recent > 0
    }

    /// Whether shorter steps have hardly helped.
    #[inline]
    pub fn is_steep(self) -> bool {
        self.steep > 0
    }

    /// The error that an iteration is to leave, where it would otherwise be `target`.
    #[inline]
    pub fn tighten<R: Real>(self, target: R, round_off: R) -> R {
        match self.is_steep() {
            true => (target * R::from_f32(TIGHTENING)).max(round_off).min(target),
            false => target,
        }
    }

    /// Where a component is to be differentiated, given its values at the start and at the stage,
    /// and its absolute tolerance.
    ///
    /// One that holds steady above zero stays where it is, however small. Moved, it could make the
    /// matrix far too stiff, as a radical does in kinetics.
    #[inline]
    pub fn jacobian_point<R: Real>(self, [start, value]: [R; 2], atol: R) -> R {
        let steady = start.min(value) > start.max(value) * R::from_f32(STEADY);
        let moved = self.off_zero && self.is_steep() && value.abs() < atol && !steady;
        if moved { value.max(atol * R::from_f32(CHORD)) } else { value }
    }
}
