//! The ways to pose a problem of const size.

use core::marker::PhantomData;

use super::{Builder, IntoRows, IntoVector, Solver};
use crate::problem::{
    Implicit, ImplicitProblem, MassMatrixProblem, Ode, OdeFn, OdeProblem, SemiExplicit,
    SemiExplicitProblem, System,
};
use crate::scalar::Real;

impl<Model: Ode<N, R>, const N: usize, R: Real> Solver<OdeProblem<Model, N, R>> {
    /// Starts on x' = g(t, x), with x = `x0` at `t0`. See [`Ode`] for an example.
    #[inline]
    pub fn ode(model: Model, t0: R, x0: impl IntoVector<R, N>) -> Builder<OdeProblem<Model, N, R>> {
        Builder::new(OdeProblem { model, real: PhantomData }, t0, [&x0.into_array(), &[]], &[])
    }
}

impl<F: Fn(R, &[R; N]) -> [R; N], const N: usize, R: Real> Solver<OdeProblem<OdeFn<F>, N, R>> {
    /// Starts on x' = `rhs`(t, x), for a closure or a function on plain numbers.
    ///
    /// Its Jacobian comes from differences, and what [`call_plain`](crate::call_plain) says of them
    /// and of jumps holds here. For exact derivatives, write the closure in [`ode!`](crate::ode).
    /// Steps are tried in any order, so it is an `Fn`: keep a counter or a workspace in a `Cell`.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// let mut solver = Solver::ode_fn(|_t: f64, &[x, v]: &[f64; 2]| [v, -x], 0.0, [1.0, 0.0]).build()?;
    /// solver.advance_to(1.0)?;
    /// assert!((solver.state()[0] - 1.0_f64.cos()).abs() < 1e-6);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    #[inline]
    pub fn ode_fn(rhs: F, t0: R, x0: impl IntoVector<R, N>) -> Builder<OdeProblem<OdeFn<F>, N, R>> {
        Self::ode(OdeFn(rhs), t0, x0)
    }
}

impl<Model: Ode<N, R>, const N: usize, R: Real> Solver<MassMatrixProblem<Model, N, R>> {
    /// Starts on M x' = g(t, x), with the constant matrix M given by `rows`.
    ///
    /// M may be singular, with or without a zero row. `x0` is then corrected to satisfy the
    /// constraints, keeping M `x0`.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// /// (x + y)' = -x and (x + y)' = -y, so x = y.
    /// struct Linked;
    ///
    /// impl Ode<2> for Linked {
    ///     fn rhs<T: Scalar>(&self, _t: T, &[x, y]: &[T; 2]) -> [T; 2] {
    ///         [-x, -y]
    ///     }
    /// }
    ///
    /// let mut solver = Solver::mass_matrix(Linked, [[1.0; 2]; 2], 0.0, [2.0, 0.0]).build()?;
    /// assert_eq!(solver.state(), [1.0, 1.0]);
    /// solver.advance_to(2.0)?;
    /// assert!((solver.state()[0] - (-1.0_f64).exp()).abs() < 1e-6);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    #[inline]
    pub fn mass_matrix(
        model: Model,
        rows: impl IntoRows<R, N>,
        t0: R,
        x0: impl IntoVector<R, N>,
    ) -> Builder<MassMatrixProblem<Model, N, R>> {
        let system = MassMatrixProblem { model, rows: rows.into_rows() };
        Builder::new(system, t0, [&x0.into_array(), &[]], &[])
    }
}

impl<Model, const M: usize, const N: usize, R> Solver<SemiExplicitProblem<Model, M, N, R>>
where
    Model: SemiExplicit<M, N, R>,
    R: Real,
    SemiExplicitProblem<Model, M, N, R>: System<Real = R>,
{
    /// Starts on x' = g(t, x, y), 0 = c(t, x, y). `y0` is a guess that is corrected.
    /// See [`SemiExplicit`] for an example. A function that is generic over the sizes states
    /// `SemiExplicitProblem<Model, M, N>: System<Real = f64>`.
    #[inline]
    pub fn semi_explicit(
        model: Model,
        t0: R,
        x0: impl IntoVector<R, M>,
        y0: impl IntoVector<R, N>,
    ) -> Builder<SemiExplicitProblem<Model, M, N, R>> {
        let system = SemiExplicitProblem { model, real: PhantomData };
        Builder::new(system, t0, [&x0.into_array(), &y0.into_array()], &[])
    }
}

impl<Model: Implicit<N, R>, const N: usize, R: Real> Solver<ImplicitProblem<Model, N, R>> {
    /// Starts on 0 = F(t, x, x'). `dx0` and the algebraic part of `x0` are guesses that
    /// are corrected. See [`Implicit`] for an example.
    #[inline]
    pub fn implicit(
        model: Model,
        t0: R,
        x0: impl IntoVector<R, N>,
        dx0: impl IntoVector<R, N>,
    ) -> Builder<ImplicitProblem<Model, N, R>> {
        let slope_guess = dx0.into_array();
        let system = ImplicitProblem { model, slope_guess };
        Builder::new(system, t0, [&x0.into_array(), &[]], &slope_guess)
    }
}
