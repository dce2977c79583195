//! Hermite collocation: the E-methods of Kulikov, Merkulov and Khrustaleva.
//!
//! With θ the share of the step, a step is the polynomial u(θ) of degree 2p + 3 that meets the
//! equation at θ = 1/2, and with p derivatives at both ends. The code holds Taylor coefficients in
//! θ, hʳ x⁽ʳ⁾ / r!, where the paper has derivatives.

mod coefficients;
mod decoupled;
mod equations;
mod evidence;
mod expansion;
mod matrices;
mod poles;
mod predictor;
mod reduced;
mod step;
mod stepper;
mod terms;

use super::{Method, estimate};
use crate::error::Cause;
use crate::iteration::matrix::Matrix;
use crate::iteration::{ModifiedNewton, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Form, Sealed, Shape, System};
use crate::scalar::Real;
use stepper::HermiteStepper;

/// The A-stable method of order 2`P` + 4 that collocates with `P` time derivatives of the right
/// side, for ODEs. `P` runs from 0 to 10, and the derivatives come from the model's one `rhs`.
///
/// Use `P` = 1 on stiff problems and 4 to 6 for high accuracy on smooth ones. The defaults are
/// [`ModifiedNewton`], which factorises nothing while the problem is not stiff, and
/// [`Richardson`](crate::Richardson). [`Embedded`](crate::Embedded) is cheaper: it compares with
/// the formula of order 2`P` + 2 that leaves out the midpoint.
///
/// ```
/// use collocate::prelude::*;
/// # struct Riccati;
/// # impl Ode<1> for Riccati {
/// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
/// # }
/// let mut solver = Solver::ode(Riccati, 0.0, [1.0]).method(Hermite::<2>).rtol(1e-10).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 0.5).abs() < 1e-8);
/// # Ok::<(), collocate::Error>(())
/// ```
///
/// Kulikov, Merkulov and Khrustaleva, *On a Family of A-stable Collocation Methods with High
/// Derivatives*.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hermite<const P: usize>;

impl<const P: usize> Sealed for Hermite<P> {}

impl<const P: usize> Method for Hermite<P> {
    type Iteration = ModifiedNewton;
    type Estimate = estimate::Never;
    const TIME_DERIVATIVES: usize = P;
    type Stepper<R: Real, D: Shape<R>, K: Matrix> = HermiteStepper<R, D, K, P>;

    #[inline]
    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<Self::Stepper<R, D, K>, Cause> {
        const { assert!(P + 2 <= terms::MOST_TERMS, "`Hermite::<P>` needs P of at most 10") };
        if !D::Form::IS_ODE {
            return Err(Cause::Unsuitable(
                "`Hermite` needs the time derivatives of every variable, which only an ODE \
                 x' = g gives; use the default method or `RadauIIA`",
            ));
        }
        Ok(HermiteStepper::new(context, options, allocator))
    }

    fn reserve<S: System>(system: &S, allocator: &mut Allocator) {
        system.reserve::<<S::Real as Real>::Jet<S::Real, P>>(allocator);
        system.reserve::<<S::Real as Real>::Jet<<S::Real as Real>::Dual<S::Real, 1>, P>>(allocator);
    }
}
