//! Control by step doubling.

use super::rule::{Rule, rule_setters};
use super::{Attempts, Norm, Profile, Slots, StepControl, Trial, Verdict};
use crate::error::{Cause, Failure};
use crate::method::probes::{DENSE_PROBES, DENSE_SLACK};
use crate::scalar::Real;
use crate::scalar::fast_log::Log;

/// Above this order, the gain of halving would let a jump through: see `trusted_gain`.
const HIGHEST_TRUSTED_ORDER: u32 = 6;

/// Control by comparing one step with two half steps, for any one-step method.
///
/// For order p, the two halves are off by about their difference from the whole over 2^p - 1. The
/// solver advances along the halves. Their dense output, which is often of lower order, is held to
/// ten times the tolerance in the same way. Above order 6 the difference is not divided: at a kink
/// halving gains little, however high the order.
///
/// ```
/// use collocate::prelude::*;
/// # struct Riccati;
/// # impl Ode<1> for Riccati {
/// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
/// # }
/// let mut solver = Solver::ode(Riccati, 0.0, [1.0])
///     .method(Gauss::<2>)
///     .control(Richardson::default().extrapolate())
///     .build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 0.5).abs() < 1e-7);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Richardson {
    rule: Rule,
    extrapolate: bool,
    compare_dense: bool,
}

impl Default for Richardson {
    /// Safety 0.8, ratios from 0.2 to 3, and no extrapolation.
    fn default() -> Self {
        let rule = Rule { safety: 0.8, shrink: 0.2, grow: 3.0, norm: Norm::Max };
        Self { rule, extrapolate: false, compare_dense: true }
    }
}

/// 2^order - 1.
fn doubling_divisor<R: Real>(order: u32) -> R {
    R::TWO.powi(order as i32) - R::ONE
}

/// The gain that halving is trusted with, at most that of order `most`. At a high order the full
/// gain would let a jump through with thousands of tolerances, and doing without costs few steps.
fn trusted_gain<R: Real>(order: u32, most: u32) -> R {
    if order > HIGHEST_TRUSTED_ORDER { R::ONE } else { doubling_divisor(order.min(most)) }
}

impl Richardson {
    rule_setters!(rule);

    /// Adds the error estimate to the result. That gains one order, or two for a symmetric method,
    /// but an A-stable method may cease to be so, and constraints hold only to the tolerance.
    #[must_use]
    pub const fn extrapolate(mut self) -> Self {
        self.extrapolate = true;
        self
    }

    /// Leaves the dense output out of the error test, and trusts the full order. Steps may be much
    /// longer, and values read between them, events included, much less accurate.
    #[must_use]
    pub const fn end_points_only(mut self) -> Self {
        self.compare_dense = false;
        self
    }

    /// The trial if it is accurate, and the ideal ratio.
    fn compare<R: Real>(
        &self,
        attempts: &mut impl Attempts<R>,
    ) -> Result<(Option<Trial>, Log), Failure> {
        let Profile { order, dense_order, stiff_dense_order, .. } = attempts.profile();
        let whole = attempts.attempt(None, R::ONE)?;
        let half = attempts.attempt(None, R::HALF)?;
        let halves = attempts.attempt(Some(half), R::ONE)?;

        let divisor: R = doubling_divisor(order);
        let credit = if self.compare_dense { trusted_gain(order, order) } else { divisor };
        let error = attempts.distance([halves, whole], R::ONE, self.rule.norm) / credit;
        let (mut accurate, mut exponent) = (error <= R::ONE, Rule::exponent(error, order));
        for share in DENSE_PROBES.into_iter().filter(|_| self.compare_dense) {
            let apart = attempts.distance([halves, whole], R::from_f32(share), self.rule.norm);
            // Between the ends the estimate is asymptotic only for short steps, so little is credited.
            let credit: R = trusted_gain(dense_order, stiff_dense_order.min(3));
            let error = apart / (credit * R::from_f32(DENSE_SLACK));
            accurate &= error <= R::ONE;
            exponent = exponent.min(Rule::exponent(error, dense_order));
        }
        if accurate && self.extrapolate {
            attempts.extrapolate(halves, whole, R::ONE / divisor);
        }
        Ok((accurate.then_some(halves), exponent))
    }
}

impl<R: Real> StepControl<R> for Richardson {
    type Slots = Slots<5>;

    fn try_step(&mut self, attempts: &mut impl Attempts<R>) -> Verdict {
        let (outcome, ratio) = match self.compare(attempts) {
            Ok((trial, exponent)) => (trial.ok_or(Failure::Inaccurate), self.rule.ratio(exponent)),
            Err(failure) => (Err(failure), 0.25),
        };
        self.rule.conclude(attempts, outcome, ratio)
    }

    fn check(&self, method: &Profile) -> Result<(), Cause> {
        self.rule.check(method)
    }
}
