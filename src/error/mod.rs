//! The one error type: where the solve stopped, why, and what to try.

mod cause;
mod culprits;
mod failure;
mod setting;

pub use cause::Cause;
pub(crate) use culprits::Culprits;
pub use failure::Failure;
pub use setting::Setting;

use core::fmt;

/// A solver could not be built, or could not go on.
///
/// After a failed solve the solver still holds its last accepted state, at [`Error::time`].
/// Both its `Display` and its `Debug` text end with a remedy.
///
/// ```
/// use collocate::{Cause, Setting, prelude::*};
/// # struct Decay;
/// # impl Ode<1> for Decay {
/// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
/// # }
/// let error = Solver::ode(Decay, 0.0, [1.0]).rtol(-1.0).build().unwrap_err();
/// assert_eq!(error.cause(), Cause::Invalid(Setting::Rtol));
/// assert!(error.to_string().contains("`rtol`"));
/// assert!(format!("{error:?}").contains("`rtol`"));
/// ```
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error {
    time: Number,
    step: Number,
    report: Report,
    component: Option<u32>,
    /// Whether an undeclared index may be to blame.
    of_dae: bool,
}

/// A cause, or one that names culprits.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Report {
    Plain(Cause),
    NotIndexOne(Culprits),
    IndexTooLow(u8, Culprits),
    SingularModel(Culprits),
}

impl Error {
    pub(crate) fn new(time: Number, step: Number, cause: Cause) -> Self {
        Self { time, step, report: Report::Plain(cause), component: None, of_dae: false }
    }

    /// Adds the culprits, if the cause is one that has any.
    #[inline]
    pub(crate) fn naming(self, culprits: Option<Culprits>) -> Self {
        let Some(culprits) = culprits else { return self };
        let report = match self.cause() {
            Cause::NotIndexOne => Report::NotIndexOne(culprits),
            Cause::IndexTooLow { shown } => Report::IndexTooLow(shown, culprits),
            Cause::SingularModel => Report::SingularModel(culprits),
            _ => return self,
        };
        Self { report, ..self }
    }

    fn culprits(&self) -> Culprits {
        match self.report {
            Report::Plain(_) => Culprits::default(),
            Report::NotIndexOne(culprits)
            | Report::IndexTooLow(_, culprits)
            | Report::SingularModel(culprits) => culprits,
        }
    }

    /// Names the component that held the steps of an ODE or a DAE back.
    pub(crate) fn held_back_by(self, component: Option<usize>, of_dae: bool) -> Self {
        Self { component: component.map(|position| position as u32), of_dae, ..self }
    }

    /// The time of the last accepted state.
    pub fn time(&self) -> f64 {
        self.time.to_f64()
    }

    /// The size of the step on trial, or 0 if there was none.
    pub fn step_size(&self) -> f64 {
        self.step.to_f64()
    }

    /// Why the solver stopped.
    pub fn cause(&self) -> Cause {
        match self.report {
            Report::Plain(cause) => cause,
            Report::NotIndexOne(_) => Cause::NotIndexOne,
            Report::IndexTooLow(shown, _) => Cause::IndexTooLow { shown },
            Report::SingularModel(_) => Cause::SingularModel,
        }
    }

    /// The positions in the state of the variables whose index is higher than declared, or that a
    /// singular model does not determine. Of many, only the first few are kept.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// /// Both constraints are on `a`, and none on `b`.
    /// struct Slip;
    ///
    /// impl SemiExplicit<1, 2> for Slip {
    ///     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], _: &[T; 2]) -> [T; 1] {
    ///         [-x]
    ///     }
    ///     fn constraint<T: Scalar>(&self, t: T, _: &[T; 1], &[a, _b]: &[T; 2]) -> [T; 2] {
    ///         [a - t, a - 1.0]
    ///     }
    /// }
    ///
    /// let error = Solver::semi_explicit(Slip, 0.0, [1.0], [0.0; 2]).build().unwrap_err();
    /// assert!(error.variables().eq([2]) && error.equations().eq([1, 2]));
    /// ```
    pub fn variables(&self) -> impl Iterator<Item = usize> + use<> {
        self.culprits().variables()
    }

    /// The positions of the equations of a singular model that are redundant or in conflict. Of
    /// many, only the first few are kept. See [`Error::variables`] for an example.
    pub fn equations(&self) -> impl Iterator<Item = usize> + use<> {
        self.culprits().equations()
    }

    /// The position in the state of the component that held the steps back, if they failed or ran
    /// out on account of one.
    pub fn component(&self) -> Option<usize> {
        self.component.map(|position| position as usize)
    }

    /// Writes why the solver stopped, and what to try.
    fn explain(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(component) = self.component {
            write!(f, "component {component} held the steps back: ")?;
        }
        let culprits = self.culprits();
        let cause = if culprits.is_singular() { Cause::SingularModel } else { self.cause() };
        write!(f, "{culprits}{cause}")?;
        match cause {
            Cause::StepTooSmall(Failure::Inaccurate | Failure::Diverged | Failure::Singular)
                if self.of_dae =>
            {
                f.write_str("; a DAE of higher index needs its `index`, or `detect_index`")
            }
            _ => Ok(()),
        }
    }
}

/// A figure in a report, kept in the solver's own precision so that an `f32` solve does no `f64`
/// arithmetic.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) enum Number {
    Single(f32),
    Double(f64),
}

impl Number {
    fn to_f64(self) -> f64 {
        match self {
            Self::Single(value) => value.into(),
            Self::Double(value) => value,
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Single(value) => value.fmt(f),
            Self::Double(value) => value.fmt(f),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "stopped at t = {:?}", self.time)?;
        if self.step_size() != 0.0 {
            write!(f, " with h = {:.2e}", self.step_size())?;
        }
        f.write_str(": ")?;
        self.explain(f)
    }
}

/// `main` and `unwrap` print this form, so it carries the remedy too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("time", &self.time)
            .field("step", &self.step)
            .field("cause", &self.cause())
            .field("message", &fmt::from_fn(|f| self.explain(f)))
            .finish()
    }
}

impl core::error::Error for Error {}
