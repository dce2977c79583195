//! The traits for models whose size is chosen at run time.

use crate::problem::model::no_parameters;
use crate::scalar::Scalar;

/// An ordinary differential equation x' = g(t, x), or the right side of M x' = g(t, x), whose size
/// is that of the initial values. Needs the feature `alloc`.
///
/// ```
/// use collocate::prelude::*;
///
/// /// A chain of tanks, each draining into the next.
/// struct Cascade;
///
/// impl LargeOde for Cascade {
///     fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
///         out[0] = -x[0];
///         for i in 1..x.len() {
///             out[i] = x[i - 1] - x[i];
///         }
///     }
/// }
///
/// let mut solver = Solver::large_ode(Cascade, 0.0, vec![1.0; 1000], Sparsity::automatic()).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[1] - 2.0 / 1.0_f64.exp()).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an ODE model of run-time size in numbers of type `{R}`",
    note = "implement `LargeOde` for it; a model with `Ode<N>` starts with `Solver::ode`"
)]
pub trait LargeOde<R = f64> {
    /// Writes g(t, x) to `out`, which arrives filled with zeros, so terms can be added up in it.
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], out: &mut [T]);

    /// `rhs`, with each parameter turned into a `T` by `lift(position, value)`.
    #[doc(hidden)]
    fn rhs_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        _lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        self.rhs(t, x, out);
    }

    no_parameters!();
}

/// A differential-algebraic equation x' = g(t, x, y), 0 = c(t, x, y), whose sizes are those of the
/// initial values. The solver's state is x, then y. Needs the feature `alloc`.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Decays;
///
/// impl LargeSemiExplicit for Decays {
///     fn rhs<T: Scalar>(&self, _t: T, _x: &[T], y: &[T], out: &mut [T]) {
///         out.iter_mut().zip(y).for_each(|(out, &y)| *out = -y);
///     }
///     fn constraint<T: Scalar>(&self, _t: T, x: &[T], y: &[T], out: &mut [T]) {
///         (0..y.len()).for_each(|i| out[i] = y[i] - x[i] * x[i]);
///     }
/// }
///
/// let (x0, y0) = (vec![2.0; 100], vec![0.0; 100]);
/// let mut solver = Solver::large_semi_explicit(Decays, 0.0, x0, y0, Sparsity::automatic()).build()?;
/// solver.advance_to(2.0)?;
/// assert!((solver.state()[100] - 0.16).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a semi-explicit model of run-time size in numbers of type `{R}`",
    note = "implement `LargeSemiExplicit` for it"
)]
pub trait LargeSemiExplicit<R = f64> {
    /// Writes g(t, x, y) to `out`, which has the length of `x` and arrives filled with zeros.
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], y: &[T], out: &mut [T]);

    /// Writes c(t, x, y) to `out`, which has the length of `y` and arrives filled with zeros.
    fn constraint<T: Scalar<R>>(&self, t: T, x: &[T], y: &[T], out: &mut [T]);

    /// g and then c, with each parameter turned into a `T` by `lift(position, value)`.
    #[doc(hidden)]
    fn both_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        y: &[T],
        _lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        let (rates, residuals) = out.split_at_mut(x.len());
        self.rhs(t, x, y, rates);
        self.constraint(t, x, y, residuals);
    }

    no_parameters!();
}

/// A fully implicit equation 0 = F(t, x, x'), whose size is that of the initial values. Needs the
/// feature `alloc`.
///
/// ```
/// use collocate::prelude::*;
///
/// /// A chain of tanks, each draining into the next, in the logarithms of their levels.
/// struct Cascade;
///
/// impl LargeImplicit for Cascade {
///     fn residual<T: Scalar>(&self, _t: T, x: &[T], dx: &[T], out: &mut [T]) {
///         for i in 0..x.len() {
///             out[i] += x[i].exp() * (dx[i] + 1.0);
///             if i > 0 {
///                 out[i] -= x[i - 1].exp();
///             }
///         }
///     }
/// }
///
/// let zeros = vec![0.0; 100];
/// let mut solver = Solver::large_implicit(Cascade, 0.0, &zeros, &zeros, Sparsity::automatic()).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[1] - (2.0_f64.ln() - 1.0)).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an implicit model of run-time size in numbers of type `{R}`",
    note = "implement `LargeImplicit` for it; a model with `Implicit<N>` starts with `Solver::implicit`"
)]
pub trait LargeImplicit<R = f64> {
    /// Writes F(t, x, x') to `out`, which arrives filled with zeros, so terms can be added up in it.
    fn residual<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]);

    /// `residual`, with each parameter turned into a `T` by `lift(position, value)`.
    #[doc(hidden)]
    fn residual_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        dx: &[T],
        _lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        self.residual(t, x, dx, out);
    }

    no_parameters!();
}
