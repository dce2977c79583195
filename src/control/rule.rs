//! The rule that turns an error estimate into the next step size.

use core::hint::cold_path;

use super::{Attempts, Norm, Trial, Verdict};
use crate::error::{Cause, Failure, Setting};
use crate::method::Profile;
use crate::scalar::Real;
use crate::scalar::fast_log::Log;

/// h ← h · safety · error^(-1/(order + 1)), within limits.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub safety: f32,
    pub shrink: f32,
    pub grow: f32,
    pub norm: Norm,
}

impl Rule {
    pub fn check(&self, method: &Profile) -> Result<(), Cause> {
        let ordered = 0.0 < self.shrink && self.shrink < 1.0 && 1.0 < self.grow;
        if !(ordered && 0.0 < self.safety && self.safety <= 1.0) {
            return Err(Cause::Invalid(Setting::Controller));
        }
        if !method.one_step {
            return Err(Cause::Unsuitable(
                "a multistep method needs `Fixed` steps, or if it is `Bdf` its default control",
            ));
        }
        Ok(())
    }

    /// The ratio that would bring an error of the given order to the tolerance.
    #[inline]
    pub fn exponent<R: Real>(error: R, order: u32) -> Log {
        -Log::of(error.to_f32()).root(order + 1)
    }

    #[inline]
    pub fn ratio(&self, exponent: Log) -> f32 {
        let ratio = self.safety * exponent.value();
        if ratio > self.grow {
            cold_path();
            self.grow
        } else if ratio > self.shrink {
            ratio
        } else {
            cold_path();
            self.shrink
        }
    }

    /// As [`conclude`]. A method's caution must not turn the largest growth into shrinkage,
    /// or a tight limit would shrink the steps for ever.
    #[inline]
    pub fn conclude<R>(
        &self,
        attempts: &mut impl Attempts<R>,
        outcome: Result<Trial, Failure>,
        ratio: f32,
    ) -> Verdict {
        match conclude(attempts, outcome, ratio) {
            Verdict::Accept { trial, ratio: advised } if ratio >= self.grow && advised < 1.0 => {
                cold_path();
                Verdict::Accept { trial, ratio: 1.0 }
            }
            verdict => verdict,
        }
    }
}

/// The verdict on an outcome, with the ratio as the method amends it.
#[inline]
pub fn conclude<R>(
    attempts: &mut impl Attempts<R>,
    outcome: Result<Trial, Failure>,
    ratio: f32,
) -> Verdict {
    let ratio = attempts.advise(outcome.map(drop), ratio);
    match outcome {
        Ok(trial) => Verdict::Accept { trial, ratio },
        Err(failure) => Verdict::Reject { failure, ratio },
    }
}

/// The setters of a control whose [`Rule`] is the given field.
macro_rules! rule_setters {
    ($($field:ident).+) => {
        /// Aims each step at this share, in (0, 1], of the size that would just meet the tolerance.
        #[must_use]
        #[inline]
        pub const fn safety(mut self, safety: f64) -> Self {
            self.$($field).+.safety = safety as f32;
            self
        }

        /// Keeps the ratio of one step size to the last from `shrink` to `grow`.
        #[must_use]
        #[inline]
        pub const fn limits(mut self, shrink: f64, grow: f64) -> Self {
            (self.$($field).+.shrink, self.$($field).+.grow) = (shrink as f32, grow as f32);
            self
        }

        /// Chooses how the errors of the components are combined. The default is their maximum.
        #[must_use]
        pub const fn norm(mut self, norm: $crate::control::Norm) -> Self {
            self.$($field).+.norm = norm;
            self
        }
    };
}
pub(super) use rule_setters;
