//! The four ways to pose a problem of run-time size.

use core::marker::PhantomData;

use super::{Builder, Solver};
use crate::error::{Cause, Setting};
use crate::linalg::sparse::memory::collected;
use crate::linalg::sparse::pattern::Matrix;
use crate::problem::{
    JacobianStorage, LargeImplicit, LargeImplicitProblem, LargeMassMatrixProblem, LargeOde,
    LargeOdeProblem, LargeSemiExplicit, LargeSemiExplicitProblem,
};
use crate::scalar::Real;

impl<Model: LargeOde<R>, J: JacobianStorage<R>, R: Real> Solver<LargeOdeProblem<Model, J, R>> {
    /// Starts x' = g(t, x) from x(`t0`) = `x0`, whose length sets the size. `jacobian` is a
    /// [`Sparsity`](crate::Sparsity) or [`DenseJacobian`](crate::DenseJacobian). Needs the feature
    /// `alloc`; [`Sparsity::automatic`](crate::Sparsity::automatic) suits most models. See [`LargeOde`] for an example.
    pub fn large_ode(
        model: Model,
        t0: R,
        x0: impl AsRef<[R]>,
        jacobian: J,
    ) -> Builder<LargeOdeProblem<Model, J, R>> {
        let x0 = x0.as_ref();
        let system = LargeOdeProblem { model, size: x0.len(), jacobian, real: PhantomData };
        Builder::new(system, t0, [x0, &[]], &[])
    }
}

impl<Model: LargeOde<R>, J: JacobianStorage<R>, R: Real>
    Solver<LargeMassMatrixProblem<Model, J, R>>
{
    /// Starts M x' = g(t, x), as [`Solver::large_ode`] does. `mass` lists `(row, column, value)`
    /// entries of M, which may be singular; entries at one position add up. Needs the feature
    /// `alloc`.
    ///
    /// ```
    /// use collocate::prelude::*;
    ///
    /// /// Two resistors to ground, joined by a capacitor.
    /// struct Circuit;
    ///
    /// impl LargeOde for Circuit {
    ///     fn rhs<T: Scalar>(&self, _t: T, v: &[T], out: &mut [T]) {
    ///         out.iter_mut().zip(v).for_each(|(current, &v)| *current = -v);
    ///     }
    /// }
    ///
    /// let mass = [(0, 0, 0.5), (0, 1, -0.5), (1, 0, -0.5), (1, 1, 0.5)];
    /// let builder = Solver::large_mass_matrix(Circuit, mass, 0.0, [2.0, 0.0], Sparsity::traced());
    /// let mut solver = builder.build()?;
    /// solver.advance_to(1.0)?;
    /// assert!((solver.state()[0] - (-1.0_f64).exp()).abs() < 1e-6);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn large_mass_matrix(
        model: Model,
        mass: impl IntoIterator<Item = (usize, usize, R)>,
        t0: R,
        x0: impl AsRef<[R]>,
        jacobian: J,
    ) -> Builder<LargeMassMatrixProblem<Model, J, R>> {
        let (x0, size) = (x0.as_ref(), x0.as_ref().len());
        let mass = collected(mass).and_then(|entries| {
            if !entries
                .iter()
                .all(|&(row, column, value)| row.max(column) < size && value.is_finite())
            {
                return Err(Cause::Invalid(Setting::MassMatrix));
            }
            Matrix::new(size, entries.iter().copied())
        });
        Builder::new(LargeMassMatrixProblem { model, size, jacobian, mass }, t0, [x0, &[]], &[])
    }
}

impl<Model, J, R> Solver<LargeSemiExplicitProblem<Model, J, R>>
where
    Model: LargeSemiExplicit<R>,
    J: JacobianStorage<R>,
    R: Real,
{
    /// Starts x' = g(t, x, y), 0 = c(t, x, y), as [`Solver::large_ode`] does. `y0` is a guess, which
    /// is made consistent. Needs the feature `alloc`. See [`LargeSemiExplicit`] for an example.
    pub fn large_semi_explicit(
        model: Model,
        t0: R,
        x0: impl AsRef<[R]>,
        y0: impl AsRef<[R]>,
        jacobian: J,
    ) -> Builder<LargeSemiExplicitProblem<Model, J, R>> {
        let (x0, y0) = (x0.as_ref(), y0.as_ref());
        let (size, differential) = (x0.len() + y0.len(), x0.len());
        let system =
            LargeSemiExplicitProblem { model, size, differential, jacobian, real: PhantomData };
        Builder::new(system, t0, [x0, y0], &[])
    }
}

impl<Model: LargeImplicit<R>, J: JacobianStorage<R>, R: Real>
    Solver<LargeImplicitProblem<Model, J, R>>
{
    /// Starts 0 = F(t, x, x'), as [`Solver::large_ode`] does. `dx0` and the algebraic part of `x0`
    /// are guesses, which are made consistent. Needs the feature `alloc`. See [`LargeImplicit`] for
    /// an example.
    pub fn large_implicit(
        model: Model,
        t0: R,
        x0: impl AsRef<[R]>,
        dx0: impl AsRef<[R]>,
        jacobian: J,
    ) -> Builder<LargeImplicitProblem<Model, J, R>> {
        let (x0, dx0) = (x0.as_ref(), dx0.as_ref());
        let slope_guess = match dx0.len() == x0.len() {
            true => collected(dx0.iter().copied()),
            false => Err(Cause::Invalid(Setting::State)),
        };
        let system = LargeImplicitProblem { model, size: x0.len(), jacobian, slope_guess };
        Builder::new(system, t0, [x0, &[]], dx0)
    }
}
