//! The events of a model with any number of parameters.

use super::{Event, LargeEvents, Response};
use crate::problem::LargeParametric;
use crate::scalar::{Real, Scalar};

/// The [`LargeEvents`] of a model that [`LargeParametric`] binds. Derivatives follow the conditions and the
/// jump. Needs the feature `alloc`.
///
/// ```
/// use collocate::prelude::*;
///
/// /// Gets a dose of p(k + 1) at its time k, and clears it at the rate p(0).
/// struct Patient { times: Vec<f64> }
///
/// impl LargeParametricOde for Patient {
///     fn rhs<T: Scalar>(&self, _t: T, x: &[T], p: impl Fn(usize) -> T, out: &mut [T]) {
///         out[0] = -p(0) * x[0];
///     }
/// }
///
/// impl LargeParametricEvents for Patient {
///     fn schedule(&self) -> &[f64] {
///         &self.times
///     }
///     fn jump<T: Scalar>(&self, event: Event, _t: T, x: &mut [T], p: impl Fn(usize) -> T) {
///         x[0] += p(event.index + 1);
///     }
/// }
///
/// let model = LargeParametric::new(Patient { times: vec![0.0, 1.0] }, [1.0, 100.0, 50.0]);
/// let builder = Solver::large_ode(model, 0.0, [0.0], DenseJacobian).large_events([]);
/// let mut solver = builder.sensitivities([Vary::Parameter(2)]).build()?;
/// while solver.advance_to(2.0)? != Stop::Reached {}
/// assert!((solver.sensitivities()[0][0] - (-1.0_f64).exp()).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
pub trait LargeParametricEvents<R = f64> {
    /// See [`LargeEvents::conditions`]. A model with a schedule alone needs none.
    fn conditions<T: Scalar<R>>(&self, _t: T, _x: &[T], _p: impl Fn(usize) -> T, _out: &mut [T]) {}

    /// See [`Events::jump`](super::Events::jump).
    fn jump<T: Scalar<R>>(&self, _event: Event, _t: T, _x: &mut [T], _p: impl Fn(usize) -> T) {}

    /// See [`Events::respond`](super::Events::respond). What it stores in the model counts as constant in
    /// derivatives.
    fn respond(&mut self, _event: Event, _t: R, _x: &[R]) -> Response {
        Response::Stop
    }

    /// See [`Events::schedule`](super::Events::schedule).
    fn schedule(&self) -> &[R] {
        &[]
    }
}

#[diagnostic::do_not_recommend]
#[warn(clippy::missing_trait_methods)]
impl<Model: LargeParametricEvents<R>, R: Real> LargeEvents<R> for LargeParametric<Model, R> {
    fn conditions<T: Scalar<R>>(&self, t: T, x: &[T], out: &mut [T]) {
        self.model.conditions(t, x, self.constant(), out);
    }
    fn jump<T: Scalar<R>>(&self, event: Event, t: T, x: &mut [T]) {
        self.model.jump(event, t, x, self.constant());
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
        out: &mut [T],
    ) {
        self.model.conditions(t, x, self.lifted(lift), out);
    }
    fn jump_lifted<T: Scalar<R>>(
        &self,
        event: Event,
        t: T,
        x: &mut [T],
        lift: impl Fn(usize, R) -> T,
    ) {
        self.model.jump(event, t, x, self.lifted(lift));
    }
}
