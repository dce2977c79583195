//! The one error type: where the solve stopped, why, and what to try.

use core::fmt;

/// A solver could not be built, or could not go on.
///
/// After a failed solve the solver still holds its last accepted state, at [`Error::time`].
/// The `Display` text ends with a remedy.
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
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error {
    time: Number,
    step: Number,
    cause: Cause,
}

impl Error {
    pub(crate) fn new(time: Number, step: Number, cause: Cause) -> Self {
        Self { time, step, cause }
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
        self.cause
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

/// Why a solver stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Cause {
    /// A setting or an argument has a value that cannot be used.
    Invalid(Setting),
    /// The chosen problem, method, iteration and control cannot work together, for this reason.
    Unsuitable(&'static str),
    /// A fixed iteration count is too low for the error estimate to be trusted.
    TooFewIterations {
        /// The smallest count that is enough.
        needed: u32,
    },
    /// The tolerances ask for more digits than the number type has.
    ToleranceUnreachable {
        /// The position in the state.
        component: usize,
    },
    /// The estimate of the global error is above its tolerance, and shorter steps do not help. The
    /// solver holds the best state that it found.
    AccuracyNotReached {
        /// The estimate, as a multiple of the tolerance.
        tolerances: f32,
    },
    /// The call used up its `max_steps`.
    StepLimit,
    /// Shorter steps did not cure this failure.
    StepTooSmall(Failure),
    /// A step failed, and its size is fixed.
    FixedStepFailed(Failure),
    /// The model gives NaN or an infinity at the starting point.
    UndefinedAtStart {
        /// The position of the equation.
        component: usize,
    },
    /// No values of the algebraic variables were found that satisfy the constraints.
    Inconsistent,
    /// The constraints do not determine the algebraic variables.
    NotIndexOne,
    /// An event keeps recurring with no resolvable motion in between, as when a ball comes to rest.
    Chatter {
        /// The position of its condition.
        event: usize,
    },
    /// An event's condition is NaN or infinite just after the current time.
    UndefinedEvent {
        /// The position of the condition.
        event: usize,
    },
    /// The model drives a component that is declared `non_negative` below zero.
    Negative {
        /// The position in the state.
        component: usize,
    },
    /// At index 2 or more, a value that is not algebraic breaks the constraints or their derivatives.
    OffConstraints {
        /// The position in the state.
        component: usize,
    },
    /// The equations show a higher index than was declared for any variable.
    IndexTooLow {
        /// The index that they show at the starting point.
        shown: u8,
    },
    /// The time asked for is not within the last step.
    OutsideStep,
    /// The time asked for is not within the stored trajectory.
    OutsideTrajectory,
    /// An equation depends on a variable that its sparsity pattern lacks.
    OutsidePattern {
        /// The position of the equation.
        row: usize,
        /// The position of the variable.
        column: usize,
    },
    /// The memory for a problem of run-time size could not be had.
    OutOfMemory {
        /// How much was asked for in all.
        bytes: usize,
    },
}

/// Why one attempt at a step failed. An adaptive control answers with a shorter step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Failure {
    /// The model, or the arithmetic, gave NaN or an infinity.
    NotFinite,
    /// The matrix of the iteration is singular.
    Singular,
    /// The iteration did not converge.
    Diverged,
    /// The error estimate is above the tolerance.
    Inaccurate,
    /// The control holds more trial steps than it has declared slots for.
    OutOfSlots,
    /// The pivots of a sparse matrix need more memory than was reserved for its factors.
    OutOfFill,
    /// A component that is declared `non_negative` ends further below zero than its `atol`.
    Negative,
    /// The sweeps of simple iteration left an implicit equation unsolved.
    Unsettled,
}

/// A setting or an argument that was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Setting {
    /// The relative tolerance.
    Rtol,
    /// The absolute tolerance.
    Atol,
    /// The tolerances of the global error.
    GlobalTolerance,
    /// The size of the first step.
    FirstStep,
    /// The largest step size.
    MaxStepSize,
    /// The smallest step size.
    MinStepSize,
    /// The step size of a fixed-step run.
    FixedStep,
    /// The limit on the number of steps.
    MaxSteps,
    /// The indices of the variables.
    Index,
    /// The initial time, or a time to go to.
    Time,
    /// The initial values, or a new state.
    State,
    /// The mass matrix.
    MassMatrix,
    /// The sparsity pattern.
    Sparsity,
    /// The fixed number of iterations.
    Iterations,
    /// The safety factor or the limits of a step control.
    Controller,
    /// The length of a slice that is to receive values.
    OutputLength,
    /// The times of the samples, or their spacing.
    OutputTimes,
    /// The break points.
    BreakPoints,
    /// The components that may not be negative, or their values.
    NonNegative,
    /// What sensitivities are taken to.
    Sensitivities,
    /// The trajectory that is to be continued.
    Trajectory,
}

impl Setting {
    fn requirement(self) -> &'static str {
        match self {
            Self::Rtol => "`rtol` must be at least 0 and less than 1",
            Self::Atol => {
                "`atol` must be one number or one per component, finite and not negative, \
                 and positive for a component that is zero"
            }
            Self::GlobalTolerance => {
                "the tolerances of `LocalGlobal` must be finite, not negative and not both zero, \
                 and `relative` must be less than 1"
            }
            Self::FirstStep => "`first_step` must be finite and positive",
            Self::MaxStepSize => "`max_step_size` must be positive",
            Self::MinStepSize => "`min_step_size` must be finite, from 0 to `max_step_size`",
            Self::FixedStep => "the step size of `Fixed::step` must be finite and positive",
            Self::MaxSteps => "`max_steps` must be at least 1",
            Self::Index => {
                "`index` must give 1, 2 or 3 for every component (more only with fixed steps), \
                 and 1 for an ODE"
            }
            Self::Time => "a time, and its distance from the current time, must be finite",
            Self::State => "the state must have one finite value for every component",
            Self::MassMatrix => "the mass matrix must be finite and of the size of the state",
            Self::Sparsity => {
                "a `Sparsity` must have positions within the state, whole states to trace at, \
                 and a `reserve` of at least 1"
            }
            Self::Iterations => "`exactly` needs at least 1 iteration",
            Self::Controller => {
                "`safety` must lie in (0, 1], and `limits` must satisfy 0 < shrink < 1 < grow"
            }
            Self::OutputTimes => {
                "sample times must run in order from the current time to the end, and a spacing \
                 must be finite, positive and above the rounding of those times"
            }
            Self::BreakPoints => "`break_points` must be finite and in increasing order",
            Self::NonNegative => {
                "`non_negative` must list positions within the state, whose values are not negative"
            }
            Self::Sensitivities => {
                "`sensitivities` must name finite parameters of a `Parametric` model, or initial \
                 values within the state"
            }
            Self::Trajectory => {
                "a `Trajectory` must be empty, or end at the current time with states of this \
                 length and go on in the same direction"
            }
            Self::OutputLength => "the output slice must have the length of the state",
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotFinite => "the model gave NaN or an infinity",
            Self::Singular => "the iteration matrix is singular",
            Self::Diverged => "the iteration does not converge",
            Self::Inaccurate => "the error estimate stays above the tolerance",
            Self::Negative => "a `non_negative` component falls below zero",
            Self::OutOfSlots => "the step control needs more `Slots` than it declares",
            Self::Unsettled => {
                "the equations are not x + xi(x', t) = 0 with a group of variables for each sweep \
                 (raise the count of `Simple::exactly`)"
            }
            Self::OutOfFill => {
                "the sparse factors outgrow their memory (raise `Sparsity::reserve`)"
            }
        })
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Invalid(setting) => f.write_str(setting.requirement()),
            Self::Unsuitable(reason) => f.write_str(reason),
            Self::TooFewIterations { needed } => write!(
                f,
                "the error estimate of this method needs at least {needed} iterations; \
                 raise the count of `exactly`, or opt in with `allow_too_few`"
            ),
            Self::ToleranceUnreachable { component } => write!(
                f,
                "the tolerance of component {component} is below the precision of the number \
                 type; raise `rtol` or `atol`, or use a wider type"
            ),
            Self::AccuracyNotReached { tolerances } => write!(
                f,
                "the accuracy cannot be reached, and the global error is about {tolerances:.1e} \
                 times its tolerance; loosen that, shorten the interval, or use a wider number type"
            ),
            Self::StepLimit => f.write_str(
                "the step limit is reached; raise `max_steps`, loosen `rtol` or take longer steps",
            ),
            Self::StepTooSmall(failure) => write!(
                f,
                "the step size cannot shrink further, and {failure}; check whether the solution \
                 blows up, jumps or leaves the model's domain here, and declare the `index` of a \
                 higher-index DAE"
            ),
            Self::FixedStepFailed(failure) => write!(
                f,
                "a fixed step failed because {failure}; shorten the step, or choose another \
                 iteration or an adaptive control"
            ),
            Self::UndefinedAtStart { component } => write!(
                f,
                "equation {component} is not finite at the starting point; check the initial \
                 values against the model's domain"
            ),
            Self::Inconsistent => f.write_str(
                "the initial values are inconsistent, and no nearby values satisfy the \
                 constraints; give a better guess, or check that a solution exists",
            ),
            Self::NotIndexOne => f.write_str(
                "the constraints do not determine the algebraic variables here, so the problem \
                 is not of index 1; give a better guess, or declare each variable's `index`",
            ),
            Self::Chatter { event } => write!(
                f,
                "event {event} recurs without end; give it hysteresis or a direction, or switch \
                 to a model of the resting or sliding state"
            ),
            Self::UndefinedEvent { event } => write!(
                f,
                "the condition of event {event} is not finite just after this time; define it on \
                 both sides of its zero"
            ),
            Self::Negative { component } => write!(
                f,
                "the model drives component {component} below zero; correct the model, or take \
                 the component out of `non_negative`"
            ),
            Self::OffConstraints { component } => write!(
                f,
                "the initial values are inconsistent: component {component} is off the constraints \
                 or their derivatives; at index 2 or more only algebraic variables may be guesses"
            ),
            Self::IndexTooLow { shown } => write!(
                f,
                "the problem has index {shown} here, which is more than declared; correct `index`, \
                 or give a better guess of the algebraic variables"
            ),
            Self::OutsideStep => f.write_str(
                "the time asked for is outside the last step; step past it with `step_toward`, \
                 then interpolate",
            ),
            Self::OutsideTrajectory => f.write_str(
                "this time is outside the `span` of the trajectory; record it with \
                 `advance_recorded`",
            ),
            Self::OutsidePattern { row, column } => write!(
                f,
                "equation {row} depends on variable {column}, which the sparsity pattern lacks; add \
                 the position with `Sparsity::with`, or trace its branch with `also_at`"
            ),
            Self::OutOfMemory { bytes } => write!(
                f,
                "{bytes} bytes of memory could not be had; use a sparse Jacobian or a smaller model"
            ),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "stopped at t = {:?}", self.time)?;
        if self.step_size() != 0.0 {
            write!(f, " with h = {:.2e}", self.step_size())?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl core::error::Error for Error {}
