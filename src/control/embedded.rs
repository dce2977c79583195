//! Control by the method's own error estimate.

use core::hint::cold_path;

use super::rule::{Rule, rule_setters};
use super::{Attempts, Norm, Profile, Slots, StepControl, Verdict};
use crate::error::{Cause, Failure};
use crate::scalar::Real;
use crate::scalar::fast_log::Log;

/// Control by the method's own error estimate: embedded weights, or for Radau IIA the filtered
/// defect of its collocation polynomial.
///
/// The next step also allows for the trend of the error (Gustafsson's predictive controller), which
/// saves rejections on the way into a fast transient.
///
/// ```
/// use collocate::prelude::*;
/// # struct Riccati;
/// # impl Ode<1> for Riccati {
/// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
/// # }
/// let cautious = Embedded::default().safety(0.6).limits(0.1, 2.0);
/// let mut solver = Solver::ode(Riccati, 0.0, [1.0]).control(cautious).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 0.5).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Embedded {
    pub(super) rule: Rule,
    pub(super) predictive: bool,
    last: Option<Accepted>,
    after_rejection: bool,
}

#[derive(Clone, Copy, Debug)]
struct Accepted {
    /// The size that would have just met the tolerance.
    ideal: Log,
    order: u32,
}

impl Default for Embedded {
    /// Safety 0.75, and ratios from 0.2 to 8.
    fn default() -> Self {
        Self::with(Rule { safety: 0.75, shrink: 0.2, grow: 8.0, norm: Norm::Max }, true)
    }
}

impl Embedded {
    pub(super) const fn with(rule: Rule, predictive: bool) -> Self {
        Self { rule, predictive, last: None, after_rejection: false }
    }

    rule_setters!(rule);

    /// The ratio after an accepted step: if the ideal size is falling, it will fall again.
    #[inline]
    fn growth(&mut self, exponent: Log, size: f32, order: u32) -> f32 {
        // A very small error says little of the ideal size.
        let most = const { Log::of(4096.0) }.root(order + 1);
        let size = Log::of(size);
        let last = self.last.replace(Accepted { ideal: size + exponent.min(most), order });
        let trend = match last {
            Some(last) if last.order == order && exponent < most => size + exponent - last.ideal,
            _ => Log::OF_ONE,
        };
        // The fall counts a quarter more than once.
        let fall = trend.min(Log::OF_ONE);
        let ratio = self.rule.ratio(exponent + fall + fall.root(4));
        if self.after_rejection {
            cold_path();
            return ratio.min(1.0);
        }
        ratio
    }
}

impl<R: Real> StepControl<R> for Embedded {
    type Slots = Slots<2>;
    const FOLLOWS_METHOD: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_step(&mut self, attempts: &mut impl Attempts<R>) -> Verdict {
        let order = attempts.profile().embedded_order.unwrap_or(1);
        let tried = attempts.attempt(None, R::ONE);
        let (outcome, ratio) = match tried.and_then(|_| attempts.embedded_error(self.rule.norm)) {
            Ok(error) if error <= R::ONE && self.predictive => {
                let size = attempts.step_size().to_f32();
                (tried, self.growth(Rule::exponent(error, order), size, order))
            }
            Ok(error) => {
                let outcome = if error <= R::ONE { tried } else { Err(Failure::Inaccurate) };
                (outcome, self.rule.ratio(Rule::exponent(error, order)))
            }
            Err(failure) => (Err(failure), if self.after_rejection { 0.25 } else { 0.4 }),
        };
        self.after_rejection = outcome.is_err();
        self.rule.conclude(attempts, outcome, ratio)
    }

    fn check(&self, method: &Profile) -> Result<(), Cause> {
        // A multistep method that estimates its error takes steps of any size.
        let one_step = method.one_step || method.embedded_order.is_some();
        self.rule.check(&Profile { one_step, ..*method })?;
        method.embedded_order.map(drop).ok_or(Cause::Unsuitable(
            "`Embedded` needs a method with an error estimate of its own; give the tableau a second \
             row of weights, or use `Richardson`",
        ))
    }

    fn restart(&mut self) {
        (self.last, self.after_rejection) = (None, false);
    }
}
