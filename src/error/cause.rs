//! Why a solver stopped, and what to try.

use core::fmt;

use super::{Failure, Setting};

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
    /// The constraints do not determine the algebraic variables, and no index was declared.
    /// [`Error::variables`](crate::Error::variables) tells which.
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
    /// The model jumps at a surface in the state, and drives the solution back to it from both
    /// sides, as dry friction does at rest.
    Sliding,
    /// The equations of a DAE do not determine its variables, however often they are differentiated.
    /// [`Error::equations`](crate::Error::equations) and
    /// [`Error::variables`](crate::Error::variables) tell which are at fault.
    SingularModel,
    /// No steady state was found.
    NoSteadyState,
    /// An equation is computed from [`Scalar::value`](crate::Scalar::value), and so lacks a derivative
    /// that this solve needs.
    LostDerivative {
        /// The position of the equation.
        equation: usize,
    },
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
                "the step limit is reached; raise `max_steps`, loosen `rtol` and `atol`, or take \
                 longer steps",
            ),
            Self::StepTooSmall(failure) => {
                write!(
                    f,
                    "the step size cannot shrink further, and {failure}; {}",
                    failure.remedy()
                )
            }
            Self::Sliding => f.write_str(
                "the solution slides along a switch of the model, which sends it back from both \
                 sides; smooth the switch, as by `clamp` or `tanh`, or model the sliding state",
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
                 is not of index 1; call `detect_index`, declare each variable's `index`, or give a \
                 better guess",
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
                 or their derivatives; at index 2 or more only algebraic variables may be guesses, \
                 unless you call `project_onto_constraints`"
            ),
            Self::IndexTooLow { shown } => write!(
                f,
                "the problem has index {shown} here, which is more than the solver was built for; \
                 correct `index`, call `detect_index`, or give a better guess of the algebraic \
                 variables"
            ),
            Self::SingularModel => f.write_str(
                "the model is singular here, whatever its index; remove redundant equations, and \
                 give every variable an equation that determines it",
            ),
            Self::NoSteadyState => f.write_str(
                "no steady state was found; check that the model has one with its inputs held as \
                 at the start, or give a better guess",
            ),
            Self::LostDerivative { equation } => write!(
                f,
                "equation {equation} has lost a derivative through `value()`; compute it on `T`, or \
                 reach plain code through `call_plain`"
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
                "equation {row} depends on variable {column}, which the sparsity pattern lacks; use \
                 `Sparsity::automatic`, add the position with `Sparsity::with`, or trace its branch with `also_at`"
            ),
            Self::OutOfMemory { bytes } => write!(
                f,
                "{bytes} bytes of memory could not be had; use a sparse Jacobian or a smaller model"
            ),
        }
    }
}
