//! The problems that sensitivities can be taken of.

use crate::linalg::size::{Computed, Joined};
use crate::problem::forms::leading;
use crate::problem::{
    Implicit, ImplicitProblem, MassMatrixProblem, Ode, OdeProblem, SemiExplicit,
    SemiExplicitProblem, System,
};
use crate::scalar::{Real, Scalar};

/// A problem of const size whose parameters can carry derivatives.
#[diagnostic::on_unimplemented(
    message = "sensitivities cannot be taken of `{Self}`",
    note = "they need a problem of const size, and can be asked for once"
)]
pub trait Differentiable: System {
    /// f, with each parameter turned into a `T` by `lift(position, value)`.
    fn rhs_lifted<T: Scalar<Self::Real>>(
        &self,
        t: T,
        x: &[T],
        dx: &[T],
        lift: impl Fn(usize, Self::Real) -> T,
        out: &mut [T],
    );

    fn liftable(&self) -> &[Self::Real];
}

macro_rules! differentiable_odes {
    ($($problem:ident),*) => {$(
        impl<Model: Ode<N, R>, const N: usize, R: Real> Differentiable for $problem<Model, N, R> {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn rhs_lifted<T: Scalar<R>>(
                &self,
                t: T,
                x: &[T],
                _: &[T],
                lift: impl Fn(usize, R) -> T,
                out: &mut [T],
            ) {
                out[..N].copy_from_slice(&self.model.rhs_lifted(t, &leading(x), lift));
            }

            fn liftable(&self) -> &[R] {
                self.model.liftable()
            }
        }
    )*};
}

differentiable_odes!(OdeProblem, MassMatrixProblem);

impl<Model, const M: usize, const N: usize, R> Differentiable
    for SemiExplicitProblem<Model, M, N, R>
where
    Model: SemiExplicit<M, N, R>,
    R: Real,
    Joined<M, N>: Computed,
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rhs_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        _: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        let (rates, constraints) = self.model.both_lifted(t, &leading(x), &leading(&x[M..]), lift);
        out[..M].copy_from_slice(&rates);
        out[M..M + N].copy_from_slice(&constraints);
    }

    fn liftable(&self) -> &[R] {
        self.model.liftable()
    }
}

impl<Model: Implicit<N, R>, const N: usize, R: Real> Differentiable
    for ImplicitProblem<Model, N, R>
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rhs_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        dx: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        let residual = self.model.residual_lifted(t, &leading(x), &leading(dx), lift);
        out.iter_mut().zip(residual).for_each(|(value, residual)| *value = -residual);
    }

    fn liftable(&self) -> &[R] {
        self.model.liftable()
    }
}
