//! The step control of a pass under global error control.

use super::targets::{Demand, Grade};
use crate::control::rule::{Rule, conclude};
use crate::control::steps::WithCompanions;
use crate::control::{Attempts, Norm, Profile, Richardson, Slots, StepControl, Trial, Verdict};
use crate::error::{Cause, Failure, Setting};
use crate::scalar::Real;

const RULE: Rule = Rule { safety: 0.8, shrink: 0.2, grow: 5.0, norm: Norm::Max };

/// Control of the error of the answer, and not only of each step.
///
/// Every state that the solver hands over is within the tolerance by its estimate, or the call
/// fails with [`Cause::AccuracyNotReached`]. It works with any one-step method, on ODEs and DAEs of
/// index 1, but not with events, `non_negative` or sensitivities.
///
/// The solver advances in half steps, and a coarser solution follows in whole steps. If the two are
/// too far apart at a time that was asked for, the call starts over from the initial values with a
/// tighter local tolerance. The error counts from the last `build`, `reset`, `set_state` or
/// `model_mut`.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Oscillator;
///
/// impl Ode<2> for Oscillator {
///     fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] {
///         [v, -x]
///     }
/// }
///
/// let control = LocalGlobal::tolerance(1e-8);
/// let mut solver = Solver::ode(Oscillator, 0.0, [0.0, 1.0]).control(control).build()?;
/// solver.advance_to(1000.0)?;
/// assert!((solver.state()[0] - 1000.0_f64.sin()).abs() < 1e-8);
/// assert!(solver.global_error().is_some_and(|estimate| estimate < 1e-8));
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct LocalGlobal<R = f64> {
    demand: Demand<R>,
    after_rejection: bool,
}

impl<R> Default for LocalGlobal<R> {
    /// Applies the builder's `rtol` and `atol`, which may differ by component, to the global error.
    fn default() -> Self {
        Self { demand: Demand { atol: None, rtol: None }, after_rejection: false }
    }
}

impl<R: Real> LocalGlobal<R> {
    /// Keeps the error of every component within `eps`. The builder's `rtol` and `atol` are not used.
    pub const fn tolerance(eps: R) -> Self {
        Self { demand: Demand { atol: Some(eps), rtol: Some(R::ZERO) }, after_rejection: false }
    }

    /// Allows each component a further error of `share` times its magnitude.
    #[must_use]
    pub const fn relative(mut self, share: R) -> Self {
        self.demand.rtol = Some(share);
        self
    }

    /// A step of a method that estimates its own error, which saves a whole step of the fine
    /// solution.
    fn try_embedded(&mut self, attempts: &mut impl Attempts<R>, order: u32) -> Verdict {
        let (outcome, ratio) = match attempt_both(attempts) {
            Ok((trial, error)) => {
                (trial.ok_or(Failure::Inaccurate), RULE.ratio(Rule::exponent(error, order)))
            }
            Err(failure) => (Err(failure), if self.after_rejection { 0.25 } else { 0.5 }),
        };
        let ratio = if self.after_rejection { ratio.min(1.0) } else { ratio };
        self.after_rejection = outcome.is_err();
        conclude(attempts, outcome, ratio)
    }
}

/// The fine trial if all steps are accurate, and the largest of their errors. The two solutions
/// may be far apart, as in a relaxation jump, so each is tested.
fn attempt_both<R: Real>(attempts: &mut impl Attempts<R>) -> Result<(Option<Trial>, R), Failure> {
    attempts.set_grade(Grade::Coarse);
    let (mut error, mut last) = (attempts.attempt_coarse()?, None);
    attempts.set_grade(Grade::Fine);
    for until in [R::HALF, R::ONE] {
        if error > R::ONE {
            return Ok((None, error));
        }
        last = Some(attempts.attempt(last, until)?);
        error = error.max(attempts.embedded_error(Norm::Max)?);
    }
    let Some(trial) = last.filter(|_| error <= R::ONE) else { return Ok((None, error)) };
    error = error.max(attempts.jump_error(trial)?);
    if error > R::ONE {
        return Ok((None, error));
    }
    attempts.set_grade(Grade::Coarse);
    attempts.attempt_probes().map(|()| (Some(trial), error))
}

/// A step of a method with no estimate of its own.
fn try_doubling<R: Real>(attempts: &mut impl Attempts<R>) -> Verdict {
    attempts.set_grade(Grade::Fine);
    let verdict = Richardson::default().try_step(attempts);
    let Verdict::Accept { trial, ratio } = verdict else { return verdict };
    let (failure, ratio) = match follow(attempts, trial) {
        Ok(error) => {
            let order = attempts.profile().dense_order;
            let ratio = ratio.min(RULE.ratio(Rule::exponent(error, order)));
            if error <= R::ONE {
                return Verdict::Accept { trial, ratio };
            }
            (Failure::Inaccurate, ratio)
        }
        Err(failure) => (failure, 0.5),
    };
    conclude(attempts, Err(failure), ratio)
}

/// Takes the companions along with `trial`. Returns the largest error that a jump may have caused.
fn follow<R: Real>(attempts: &mut impl Attempts<R>, trial: Trial) -> Result<R, Failure> {
    let fine = attempts.jump_error(trial)?;
    attempts.set_grade(Grade::Coarse);
    let error = fine.max(attempts.attempt_coarse()?);
    if error <= R::ONE {
        attempts.attempt_probes()?;
    }
    Ok(error)
}

impl<R: Real> StepControl<R> for LocalGlobal<R> {
    type Slots = WithCompanions<Slots<5>>;

    fn try_step(&mut self, attempts: &mut impl Attempts<R>) -> Verdict {
        let verdict = match attempts.profile().embedded_order {
            Some(order) => self.try_embedded(attempts, order),
            None => try_doubling(attempts),
        };
        if let Verdict::Accept { trial, .. } = verdict {
            attempts.commit_companions(trial);
        }
        verdict
    }

    fn check(&self, method: &Profile) -> Result<(), Cause> {
        let Demand { atol, rtol } = self.demand;
        let usable = atol.is_none_or(|atol| atol >= R::ZERO && atol.is_finite())
            && rtol.is_none_or(|rtol| (R::ZERO..R::ONE).contains(&rtol))
            && (atol, rtol) != (Some(R::ZERO), Some(R::ZERO));
        if !usable {
            return Err(Cause::Invalid(Setting::GlobalTolerance));
        }
        super::check_one_step(method)
    }

    fn restart(&mut self) {
        self.after_rejection = false;
    }

    #[inline]
    fn global_demand(&self) -> Option<Demand<R>> {
        Some(self.demand)
    }
}
