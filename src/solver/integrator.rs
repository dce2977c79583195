//! Solvers as trait objects.

use super::{ExtrasFor, Solver, Stop};
use crate::control::StepControl;
use crate::error::Error;
use crate::iteration::Iteration;
use crate::method::Method;
use crate::problem::system::Sealed;
use crate::problem::{Stats, System};
use crate::scalar::Real;

/// Any [`Solver`], whatever its model, form and method. It can be a trait object, and is sealed.
///
/// ```
/// use collocate::{prelude::*, tableau::Tsitouras};
///
/// fn by_name(method: &str) -> Result<Box<dyn Integrator>, collocate::Error> {
///     let builder = Solver::ode(ode!(|_t, [x]| [-x]), 0.0, [1.0]);
///     Ok(match method {
///         "explicit" => Box::new(builder.method(Tsitouras).build()?),
///         _ => Box::new(builder.build()?),
///     })
/// }
///
/// for mut solver in vec![by_name("explicit")?, by_name("stiff")?] {
///     solver.advance_to(1.0)?;
///     assert!((solver.state()[0] - (-1.0_f64).exp()).abs() < 1e-5);
/// }
/// # Ok::<(), collocate::Error>(())
/// ```
pub trait Integrator<R = f64>: Sealed + core::fmt::Debug {
    /// See [`Solver::time`].
    fn time(&self) -> R;
    /// See [`Solver::state`].
    fn state(&self) -> &[R];
    /// See [`Solver::step_size`].
    fn step_size(&self) -> Option<R>;
    /// See [`Solver::stats`].
    fn stats(&self) -> Stats;
    /// See [`Solver::advance_to`].
    fn advance_to(&mut self, t: R) -> Result<Stop, Error>;
    /// See [`Solver::step_toward`].
    fn step_toward(&mut self, t: R) -> Result<Stop, Error>;
    /// See [`Solver::interpolate_into`].
    fn interpolate_into(&self, t: R, out: &mut [R]) -> Result<(), Error>;
    /// See [`Solver::slope_into`].
    fn slope_into(&mut self, out: &mut [R]) -> Result<(), Error>;
    /// See [`Solver::set_state`].
    fn set_state(&mut self, values: &[R]) -> Result<(), Error>;
    /// See [`Solver::add_to_state`].
    fn add_to_state(&mut self, component: usize, amount: R) -> Result<(), Error>;
    /// See [`Solver::reset`].
    fn reset(&mut self, t0: R, x0: &[R]) -> Result<(), Error>;
}

/// An [`Integrator`] whose model is known, so that its inputs can be set.
pub trait IntegratorOf<Model, R = f64>: Integrator<R> {
    /// See [`Solver::model`].
    fn model(&self) -> &Model;
    /// See [`Solver::model_mut`].
    fn model_mut(&mut self) -> &mut Model;
}

impl<P: System, M: Method, I: Iteration, C: StepControl<P::Real>, X> Sealed
    for Solver<P, M, I, C, X>
{
}

impl<R, P, M, I, C, X> Integrator<R> for Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    fn time(&self) -> R {
        self.time()
    }
    fn state(&self) -> &[R] {
        self.state()
    }
    fn step_size(&self) -> Option<R> {
        self.step_size()
    }
    fn stats(&self) -> Stats {
        self.stats()
    }
    fn advance_to(&mut self, t: R) -> Result<Stop, Error> {
        self.advance_to(t)
    }
    fn step_toward(&mut self, t: R) -> Result<Stop, Error> {
        self.step_toward(t)
    }
    fn interpolate_into(&self, t: R, out: &mut [R]) -> Result<(), Error> {
        self.interpolate_into(t, out)
    }
    fn slope_into(&mut self, out: &mut [R]) -> Result<(), Error> {
        self.slope_into(out)
    }
    fn set_state(&mut self, values: &[R]) -> Result<(), Error> {
        self.set_state(values)
    }
    fn add_to_state(&mut self, component: usize, amount: R) -> Result<(), Error> {
        self.add_to_state(component, amount)
    }
    fn reset(&mut self, t0: R, x0: &[R]) -> Result<(), Error> {
        self.reset(t0, x0)
    }
}

impl<R, P, M, I, C, X> IntegratorOf<P::Model, R> for Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    fn model(&self) -> &P::Model {
        self.model()
    }
    fn model_mut(&mut self) -> &mut P::Model {
        self.model_mut()
    }
}
