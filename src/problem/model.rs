//! The traits that users write their models in.

use crate::scalar::Scalar;

/// The items of a model trait by which a wrapper offers its parameters to be varied.
macro_rules! no_parameters {
    () => {
        #[doc(hidden)]
        fn liftable(&self) -> &[R] {
            &[]
        }
        #[doc(hidden)]
        fn liftable_mut(&mut self) -> &mut [R] {
            &mut []
        }
    };
}
#[cfg(feature = "alloc")]
pub(super) use no_parameters;

/// An ordinary differential equation x' = g(t, x) in `N` unknowns, or the right side of
/// M x' = g(t, x).
///
/// Write `rhs` once, for any [`Scalar`]: the solver calls it with plain numbers for values and
/// with dual numbers for exact Jacobians. Return NaN to refuse a trial point; the solver then
/// tries a shorter step.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Logistic { rate: f64 }
///
/// impl Ode<1> for Logistic {
///     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] {
///         [self.rate * x * (1.0 - x)]
///     }
/// }
///
/// let mut solver = Solver::ode(Logistic { rate: 2.0 }, 0.0, [0.5]).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 1.0 / (1.0 + (-2.0_f64).exp())).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an ODE model in {N} unknowns of type `{R}`",
    note = "implement `Ode<N>` for it, with N the length of the initial values",
    note = "a closure or a function on plain numbers starts with `Solver::ode_fn`"
)]
pub trait Ode<const N: usize, R = f64> {
    /// g(t, x).
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T; N]) -> [T; N];

    /// ∂g/∂x row by row, to be used in place of automatic differentiation.
    ///
    /// It steers the iteration and the stiff error estimate, so it should be close to the truth.
    fn jacobian(&self, _t: R, _x: &[R; N]) -> Option<[[R; N]; N]> {
        None
    }

    /// `rhs`, with each parameter turned into a `T` by `lift(position, value)`.
    #[doc(hidden)]
    #[inline]
    fn rhs_lifted<T: Scalar<R>>(&self, t: T, x: &[T; N], _lift: impl Fn(usize, R) -> T) -> [T; N] {
        self.rhs(t, x)
    }

    no_parameters!();
}

/// A differential-algebraic equation x' = g(t, x, y), 0 = c(t, x, y), with `M` differential and
/// `N` algebraic unknowns. The solver's state is x, then y.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Decay;
///
/// impl SemiExplicit<1, 1> for Decay {
///     fn rhs<T: Scalar>(&self, _t: T, _x: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
///         [-y]
///     }
///     fn constraint<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[y]: &[T; 1]) -> [T; 1] {
///         [y - x * x]
///     }
/// }
///
/// let mut solver = Solver::semi_explicit(Decay, 0.0, [2.0], [0.0]).build()?;
/// assert_eq!(solver.state(), [2.0, 4.0]); // y is made consistent
/// solver.advance_to(2.0)?;
/// assert!((solver.state()[1] - 0.16).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model in {M} differential and {N} algebraic unknowns of type `{R}`",
    note = "implement `SemiExplicit<M, N>` for it, with M and N the lengths of the initial values"
)]
pub trait SemiExplicit<const M: usize, const N: usize, R = f64> {
    /// g(t, x, y).
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T; M], y: &[T; N]) -> [T; M];

    /// c(t, x, y). Write y = f(t, x, y) as `y - f`, the sign that simple iteration relies on.
    fn constraint<T: Scalar<R>>(&self, t: T, x: &[T; M], y: &[T; N]) -> [T; N];

    /// g and c, with each parameter turned into a `T` by `lift(position, value)`.
    #[doc(hidden)]
    #[inline]
    fn both_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T; M],
        y: &[T; N],
        _lift: impl Fn(usize, R) -> T,
    ) -> ([T; M], [T; N]) {
        (self.rhs(t, x, y), self.constraint(t, x, y))
    }

    no_parameters!();
}

/// A fully implicit equation 0 = F(t, x, x') in `N` unknowns.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Cubic;
///
/// impl Implicit<1> for Cubic {
///     fn residual<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[dx]: &[T; 1]) -> [T; 1] {
///         [dx + dx.powi(3) + x + x.powi(3)] // solved by x' = -x
///     }
/// }
///
/// let mut solver = Solver::implicit(Cubic, 0.0, [1.0], [0.0]).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - (-1.0_f64).exp()).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an implicit model in {N} unknowns of type `{R}`",
    note = "implement `Implicit<N>` for it, with N the length of the initial values"
)]
pub trait Implicit<const N: usize, R = f64> {
    /// F(t, x, x').
    fn residual<T: Scalar<R>>(&self, t: T, x: &[T; N], dx: &[T; N]) -> [T; N];

    /// `residual`, with each parameter turned into a `T` by `lift(position, value)`.
    #[doc(hidden)]
    #[inline]
    fn residual_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T; N],
        dx: &[T; N],
        _lift: impl Fn(usize, R) -> T,
    ) -> [T; N] {
        self.residual(t, x, dx)
    }

    no_parameters!();
}
