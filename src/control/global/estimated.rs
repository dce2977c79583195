//! An ordinary run that also estimates its global error.

use crate::control::steps::WithCompanions;
use crate::control::{Attempts, Automatic, Profile, StepControl, Verdict};
use crate::error::Cause;

/// The control `C`, and an estimate of the global error that
/// [`Solver::global_error`](crate::Solver::global_error) reads. Nothing is done about that error:
/// for that there is [`LocalGlobal`](super::LocalGlobal).
///
/// The error obeys e ← Φ e + d, where d is the local error of a step and Φ the derivative of its
/// result by its start. One more solution, in steps half as long, yields both terms, for two to
/// three times the work in all. It needs a one-step method, and an ODE or a DAE of index 1 with no
/// events, `non_negative` or sensitivities.
///
/// ```
/// use collocate::prelude::*;
/// # struct Oscillator;
/// # impl Ode<2> for Oscillator {
/// #     fn rhs<T: Scalar>(&self, _t: T, &[x, v]: &[T; 2]) -> [T; 2] { [v, -x] }
/// # }
/// let mut solver = Solver::ode(Oscillator, 0.0, [0.0, 1.0])
///     .method(Gauss::<2>)
///     .control(Estimated::new(Fixed::step(0.25)))
///     .build()?;
/// solver.advance_to(100.0)?;
/// let error = (solver.state()[0] - 100.0_f64.sin()).abs();
/// assert!(solver.global_error_in(0).is_some_and(|estimate| (estimate / error - 1.0).abs() < 0.01));
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Estimated<C = Automatic>(C);

impl Default for Estimated {
    /// With the control that suits the method.
    fn default() -> Self {
        Self(Automatic::default())
    }
}

impl<C> Estimated<C> {
    /// With the steps that `control` chooses.
    pub const fn new(control: C) -> Self {
        Self(control)
    }
}

impl<R, C: StepControl<R>> StepControl<R> for Estimated<C> {
    type Slots = WithCompanions<C::Slots>;

    fn try_step(&mut self, attempts: &mut impl Attempts<R>) -> Verdict {
        let verdict = self.0.try_step(attempts);
        if let Verdict::Accept { trial, .. } = verdict {
            attempts.propagate_error(trial);
        }
        verdict
    }

    fn check(&self, method: &Profile) -> Result<(), Cause> {
        if <C::Slots as crate::control::Capacity>::HAS_COMPANIONS {
            return Err(Cause::Unsuitable(
                "this control estimates the global error already; use it without `Estimated`",
            ));
        }
        super::check_one_step(method).and_then(|()| self.0.check(method))
    }

    fn fixed_step(&self) -> Option<R> {
        self.0.fixed_step()
    }

    fn restart(&mut self) {
        self.0.restart();
    }
}
