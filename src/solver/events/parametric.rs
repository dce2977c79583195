//! Events that depend on parameters, and the jump of sensitivities across an event.

use super::count::Count;
use super::tracker::Tracker;
use super::{Event, Events, Response};
use crate::control::StepControl;
use crate::error::Cause;
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::problem::evaluator::{Point, derivative, tangent};
use crate::problem::sensitivity::note::{Note, Trigger};
use crate::problem::{Parametric, System, Vary};
use crate::scalar::{Real, Scalar};
use crate::solver::sensitivity::Switches;
use crate::solver::{ExtrasFor, Solver};

/// The [`Events`] of a model that [`Parametric`] binds to `P` parameters.
///
/// Sensitivities follow the conditions and the jump, and so the moving time of the event.
///
/// ```
/// use collocate::prelude::*;
///
/// /// Fills at unit rate, and is emptied at the level p.
/// struct Bucket;
///
/// impl ParametricOde<1, 1> for Bucket {
///     fn rhs<T: Scalar>(&self, _t: T, _x: &[T; 1], _p: &[T; 1]) -> [T; 1] {
///         [T::from(1.0)]
///     }
/// }
///
/// impl ParametricEvents<1, 1> for Bucket {
///     fn conditions<T: Scalar>(&self, _t: T, x: &[T], &[level]: &[T; 1]) -> [T; 1] {
///         [x[0] - level]
///     }
///     fn jump<T: Scalar>(&self, _event: Event, _t: T, x: &mut [T], _p: &[T; 1]) {
///         x[0] = T::from(0.0);
///     }
///     fn respond(&mut self, _event: Event, _t: f64, _x: &[f64]) -> Response {
///         Response::Continue
///     }
/// }
///
/// let mut solver = Solver::ode(Parametric::new(Bucket, [1.0]), 0.0, [0.0])
///     .events([Crossing::Rising])
///     .sensitivities([Vary::Parameter(0)])
///     .build()?;
/// solver.advance_to(3.5)?; // x = t - 3p
/// assert!((solver.sensitivities()[0][0] + 3.0).abs() < 1e-9);
/// # Ok::<(), collocate::Error>(())
/// ```
pub trait ParametricEvents<const K: usize, const P: usize, R = f64> {
    /// See [`Events::conditions`].
    fn conditions<T: Scalar<R>>(&self, t: T, x: &[T], p: &[T; P]) -> [T; K];

    /// See [`Events::jump`].
    fn jump<T: Scalar<R>>(&self, _event: Event, _t: T, _x: &mut [T], _p: &[T; P]) {}

    /// See [`Events::respond`]. What it stores in the model counts as constant in derivatives.
    fn respond(&mut self, _event: Event, _t: R, _x: &[R]) -> Response {
        Response::Stop
    }

    /// See [`Events::schedule`].
    fn schedule(&self) -> &[R] {
        &[]
    }
}

#[diagnostic::do_not_recommend]
impl<Model, const K: usize, const P: usize, R: Real> Events<K, R> for Parametric<Model, P, R>
where
    Model: ParametricEvents<K, P, R>,
{
    fn conditions<T: Scalar<R>>(&self, t: T, x: &[T]) -> [T; K] {
        self.model.conditions(t, x, &self.parameters.map(T::from))
    }

    fn jump<T: Scalar<R>>(&self, event: Event, t: T, x: &mut [T]) {
        self.model.jump(event, t, x, &self.parameters.map(T::from));
    }

    fn respond(&mut self, event: Event, t: R, x: &[R]) -> Response {
        self.model.respond(event, t, x)
    }

    fn schedule(&self) -> &[R] {
        self.model.schedule()
    }

    fn conditions_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        lift: impl Fn(usize, R) -> T,
    ) -> [T; K] {
        self.model.conditions(t, x, &self.lifted(lift))
    }

    fn jump_lifted<T: Scalar<R>>(
        &self,
        event: Event,
        t: T,
        x: &mut [T],
        lift: impl Fn(usize, R) -> T,
    ) {
        self.model.jump(event, t, x, &self.lifted(lift));
    }
}

impl<R, P, M, I, C, X, Z> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events = Tracker<Z, R>>,
    Z: Count<P::Model, R>,
{
    /// Takes the state and its sensitivities through a jump. Returns whether the state changed.
    ///
    /// The event's time τ has the derivative -(∂g/∂x s + ∂g/∂p) / g', and the jump acts on
    /// s + x' ∂τ. The restart that follows accounts for the change of slope.
    pub(super) fn jump_with_sensitivities(&mut self, event: Event) -> Result<bool, Cause> {
        self.check_event_derivatives(event)?;
        self.find_slope();
        let time = self.model_time();
        let Some(switches) = self.switches.get_mut() else { return self.jump(event) };
        let [state, slope] = &self.origin;
        switches.scanner.low.set(time, |i| [state[i], R::ZERO]);
        switches.take_arrival(slope, &self.problem.context);
        // An entry of the schedule is the zero of t minus a constant.
        let mut rate = R::ONE;
        self.visit_condition_derivatives(None, &mut |i, [_, own]| {
            rate = if i == event.index { own } else { rate };
        });
        self.set_delays_of_condition(event.index, rate);
        let outcome =
            self.jump(event).and_then(|moved| self.jump_blocks(event, rate).map(|()| moved));
        if let Some(Switches { scanner, .. }) = self.switches.get().filter(|_| outcome.is_err()) {
            self.origin[0][..scanner.low.state.len()].copy_from_slice(&scanner.low.state);
            self.problem.model.system.delays().fill(R::ZERO);
        }
        outcome
    }

    /// Takes the sensitivities through a jump from the scanner's low side, unless any would not be finite.
    fn jump_blocks(&mut self, event: Event, rate: R) -> Result<(), Cause> {
        let Some(Switches { scanner, .. }) = self.switches.get() else { return Ok(()) };
        let (at, context, model) =
            (scanner.low.point(), &self.problem.context, &mut self.problem.model);
        let (len, system, time) = (context.block_len(), &mut model.system, self.clock.time());
        let mut jumped = context.size.temporary(&mut self.scratch[0], R::ZERO);
        let mut duals = context.size.temporary(&mut model.duals[0], R::ZERO.into());
        jumped.copy_from_slice(&self.origin[0]);
        for (k, block) in jumped.chunks_exact_mut(len.max(1)).skip(1).enumerate() {
            let delay = system.delays()[k];
            (0..len).for_each(|i| duals[i] = tangent(at.state[i], block[i] + at.slope[i] * delay));
            let lift = |j, value| tangent(value, system.seed(k, Vary::Parameter(j)));
            Z::jump_lifted(system.model(), event, tangent(time, delay), &mut duals[..len], lift);
            (0..len).for_each(|i| block[i] = derivative::<R>(duals[i]) - at.slope[i] * delay);
        }
        if !jumped.iter().all(|value| value.is_finite()) {
            return Err(Cause::Unsuitable(
                "the sensitivities are not finite at this event; its condition must be smooth and \
                 cross zero at a rate that is not zero, and its jump must be differentiable",
            ));
        }
        self.origin[0].copy_from_slice(&jumped);
        let delay = system.delays().first().copied().unwrap_or(R::ZERO);
        system.note(Note::Arrival { at, trigger: Trigger::Condition(event.index, rate), delay });
        system.note(Note::Jump { at: Point { time, ..at }, event: (event.index, event.rising) });
        Ok(())
    }
}
