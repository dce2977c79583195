//! Events that depend on parameters, and the jump of sensitivities across an event.

use super::count::Count;
use super::tracker::Tracker;
use super::{Event, Events, Response};
use crate::control::StepControl;
use crate::error::Cause;
use crate::iteration::Iteration;
use crate::linalg::size::Size;
use crate::method::Method;
use crate::problem::evaluator::{derivative, tangent};
use crate::problem::{Parametric, System};
use crate::scalar::{Real, Scalar};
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
        // An entry of the schedule is the zero of t minus a constant.
        let mut rate = R::ONE;
        self.visit_conditions(true, &mut |i, _, [_, own]| {
            rate = if i == event.index { own } else { rate }
        });
        let Tracker { count, duals: conditions, .. } = self.extras.events();
        let mut conditions = count.temporary(conditions, R::ZERO.into());
        let (time, size, len) =
            (self.clock.time(), self.problem.context.size, self.problem.context.block_len());
        let ([unknowns, slope], system) = (&self.origin, &self.problem.model.system);
        let (mut jumped, mut delays) = (unknowns.clone(), size.owned(R::ZERO));
        let mut duals = size.owned(tangent(R::ZERO, R::ZERO));
        let duals = &mut duals.as_mut()[..len];
        for (k, (&vary, delay)) in system.varied().iter().zip(delays.as_mut()).enumerate() {
            let block = &mut jumped[(k + 1) * len..][..len];
            let lift = |position, value| tangent(value, vary.seed(position));
            let before = &unknowns[(k + 1) * len..][..len];
            let load = |duals: &mut [R::Tangent], delay: R| {
                (0..len)
                    .for_each(|i| duals[i] = tangent(unknowns[i], before[i] + slope[i] * delay));
            };
            load(duals, R::ZERO);
            Z::conditions_lifted(
                system.model(),
                tangent(time, R::ZERO),
                duals,
                lift,
                &mut conditions,
            );
            let shift = conditions.get(event.index).map_or(R::ZERO, |&it| derivative(it));
            *delay = if shift == R::ZERO && rate != R::ZERO { R::ZERO } else { -shift / rate };
            load(duals, *delay);
            Z::jump_lifted(system.model(), event, tangent(time, *delay), duals, lift);
            (0..len).for_each(|i| block[i] = derivative::<R>(duals[i]) - slope[i] * *delay);
        }
        drop(conditions);
        if !jumped.iter().all(|value| value.is_finite()) {
            return Err(Cause::Unsuitable(
                "the sensitivities are not finite at this event; its condition must be smooth and \
                 cross zero at a rate that is not zero, and its jump must be differentiable",
            ));
        }
        let moved = self.jump(event)?;
        self.origin[0][len..].copy_from_slice(&jumped[len..]);
        let kept = self.problem.model.system.delays();
        kept.iter_mut().zip(delays.as_ref()).for_each(|(to, &from)| *to = from);
        Ok(moved)
    }
}
