//! Properties of single steps: how fast their errors fall, and the stability function.

use std::vec::Vec;

use super::run::{Setup, distance};
use super::spiral::{Kind, Spiral};
use super::{Outcome, Trial, require};
use crate::error::Cause;
use crate::scalar::Extended;

/// Errors below this are round-off in extended precision.
const ROUND_OFF: f64 = 1e-27;
/// How often steps are halved, unless the error reaches round-off first. The halving goes on while the
/// order is in doubt, as it is for a while after two terms of the error have cancelled.
const HALVINGS: core::ops::Range<i32> = 10..24;
/// The share of the order, per unit of h, that the next term of the error may hide.
const NEXT_TERM: f64 = 8.0;
/// A longer step may fail, as its iteration need not gain thirty digits in the corrections that it allows.
const SAFE_STEP: f64 = 2e-4;
/// How far an observed order may fall short at very short steps. A lost order falls short by 1.
pub const MARGIN: f64 = 0.3;
/// The |hλ| at which simple iteration still converges quickly.
const MILD: f64 = 0.5;

/// How an error falls as the step is halved.
pub struct Observed {
    /// The power of h that it should fall like.
    power: usize,
    errors: Vec<f64>,
    shortest: f64,
}

impl Observed {
    /// Halves h while `error` is above round-off and above `rounding` times h.
    pub fn measure(
        power: usize,
        rounding: f64,
        mut error: impl FnMut(f64) -> Outcome<f64>,
    ) -> Outcome<Self> {
        let mut observed = Self { power, errors: Vec::new(), shortest: 1.0 };
        for k in 1..=HALVINGS.end {
            let h = libm::scalbn(1.0, -k);
            match error(h) {
                Ok(error) if error < ROUND_OFF + rounding * h => break,
                Ok(error) => observed.errors.push(error),
                Err(_) if h > SAFE_STEP => observed.errors.clear(),
                Err(broken) => return Err(broken),
            }
            observed.shortest = h;
            if k >= HALVINGS.start
                && observed.orders().filter(|&order| order >= observed.least()).count() == 3
            {
                break;
            }
        }
        Ok(observed)
    }

    /// The orders that the last three halvings show, the latest first.
    pub fn orders(&self) -> impl Iterator<Item = f64> {
        self.errors.windows(2).rev().take(3).map(|pair| libm::log2(pair[0] / pair[1]))
    }

    /// Where round-off stops the halving early, the next term of the error still shows.
    fn least(&self) -> f64 {
        self.power as f64 * (1.0 - NEXT_TERM * self.shortest) - MARGIN
    }

    /// Requires that `what` falls as fast as it should, or is too small to measure.
    pub fn require(&self, what: &str) -> Outcome {
        let Some(best) = self.orders().reduce(f64::max) else { return Ok(()) };
        require(
            best >= self.least(),
            format_args!("{what} falls like h^{best:.1}, not h^{}", self.power),
        )
    }
}

impl Trial<'_> {
    /// Whether the method declines the problem, as it may.
    pub(super) fn refuses(&self, problem: Spiral) -> bool {
        let refusal = || (self.suite.build)(Setup::new(problem, None)).err();
        !self.claims.solves_daes
            && refusal().is_some_and(|error| matches!(error.cause(), Cause::Unsuitable(_)))
    }

    /// The largest z, up to `most`, at which a step with hλ = -z is stable and can be solved.
    pub(super) fn stable_reach(&self, most: f64) -> f64 {
        let most = if self.claims.is_simple { most.min(MILD) } else { most };
        let is_stable = |&z: &f64| self.claims.stability.at(-z, 0.0).0.abs() <= 1.0 + 1e-6;
        (0..64).map(|k| libm::scalbn(most, -k)).find(is_stable).unwrap_or(0.0)
    }

    /// Two steps are taken, so that what one hands to the next is tested too.
    pub(super) fn shows_its_order(&self, problem: &mut Spiral) -> Outcome {
        let (claims, reach) = (self.claims, self.stable_reach(problem.stiffness));
        let mut run = (self.suite.build)(Setup::new(*problem, None))?;
        let noise = (claims.rounding + ROUND_OFF) * reach.max(1.0);
        let order = if problem.kind == Kind::Stiff { claims.stage_order } else { claims.order };
        let observed = Observed::measure(order + 1, noise, |h| {
            problem.stiffness = reach / h;
            run.set_problem(*problem);
            run.rewind()?;
            run.step(h)?;
            run.step(2.0 * h)?;
            Ok(run.error_at(run.now())?)
        })?;
        observed.require("the error of two steps")
    }

    pub(super) fn shows_its_dense_order(&self, problem: &mut Spiral) -> Outcome {
        if self.claims.is_control {
            return Ok(());
        }
        let mut run = (self.suite.build)(Setup::new(*problem, None))?;
        let observed =
            Observed::measure(self.claims.dense_order + 1, self.claims.dense_rounding, |h| {
                run.rewind()?;
                run.step(h)?;
                let errors =
                    [0.1, 0.3, 0.55, 0.8].map(|share| run.error_at(Extended::from(share * h)));
                errors.into_iter().try_fold(0.0, |sum, error| Ok(sum + error?))
            })?;
        observed.require("the error within a step")
    }

    pub(super) fn multiplies_by_r(&self, problem: &mut Spiral) -> Outcome {
        // From a hundredth to a thousand, anywhere in the upper left quarter of the plane.
        let mut size =
            libm::sqrt(problem.stiffness) * libm::pow(0.01, (3.0 - problem.frequency) / 2.0);
        if self.claims.is_simple {
            size = size.min(MILD);
        }
        let (sin, cos) = libm::sincos(self.level * core::f64::consts::FRAC_PI_2);
        (problem.stiffness, problem.frequency) = (size * cos, size * sin);
        if self.claims.is_control {
            problem.frequency = problem.frequency.min(10.0);
            return self.ends_are_accurate(problem);
        }
        let mut run = (self.suite.build)(Setup::new(*problem, None))?;
        let radius = run.at(Extended::ZERO)?[0];
        run.step(1.0)?;
        let found = run.at(run.now())?.map(|part| part / radius);
        let (re, im) = self.claims.stability.at(-problem.stiffness, problem.frequency);
        let miss = distance(found, [re, im, 0.0].map(Extended::from));
        // The analysis drops the coefficients of R that are no larger than their rounding.
        let allowed = (1e-14 + self.claims.rounding * size.max(1.0)) * libm::hypot(re, im).max(1.0);
        let [x, y, _] = found.map(Extended::high);
        require(
            miss <= allowed,
            format_args!("a step of size 1 multiplies by {x} + {y}i, but R is {re} + {im}i"),
        )
    }
}
