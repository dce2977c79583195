//! The settings that can be refused, and what each requires.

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
    /// What derivatives are taken to, or its scales.
    Sensitivities,
    /// The trajectory that is to be continued.
    Trajectory,
    /// The component or the amount of a dose.
    Dose,
    /// The times of a model's schedule.
    Schedule,
    /// The times of a loss.
    Loss,
    /// The values at which a gradient is taken.
    Values,
    /// The bound on the memory of an adjoint.
    Memory,
}

impl Setting {
    pub(super) fn requirement(self) -> &'static str {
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
                 and 1 for an ODE; so must `detect_index` find"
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
                "what is varied must be a finite parameter of a `Parametric` or `LargeParametric` \
                 model, or an initial value within the state; an adjoint must own that model, and \
                 name each once; scales must be finite and positive, and one for each"
            }
            Self::Trajectory => {
                "a `Trajectory` must be empty, or end at the current time with states of this \
                 length and go on in the same direction"
            }
            Self::Dose => {
                "`add_to_state` needs a finite amount, and a component that is not algebraic"
            }
            Self::Schedule => {
                "a `schedule` needs finite times in increasing order, and a forward run"
            }
            Self::Loss => {
                "a `Loss` needs one time at least, all finite and in order from the start"
            }
            Self::Values => "`evaluate` needs one finite value for each that is varied",
            Self::Memory => {
                "the `memory` of an adjoint must hold some 16 steps and as many checkpoints, and \
                 all that happens at one time; raise it"
            }
            Self::OutputLength => "the output slice must have the length of the state",
        }
    }
}
