//! The problems that sensitivities can be taken of.

use super::{SensitivityProblem, Vary};
use crate::linalg::size::{Allocator, Computed, Joined};
use crate::problem::forms::leading;
use crate::problem::{
    Implicit, ImplicitProblem, MassMatrixProblem, Ode, OdeProblem, SemiExplicit,
    SemiExplicitProblem, System,
};
use crate::scalar::{Real, Scalar};

/// A problem whose parameters can carry derivatives.
#[diagnostic::on_unimplemented(
    message = "sensitivities cannot be taken of `{Self}`",
    note = "they can be asked for once, and not of a split model"
)]
pub trait Differentiable: System {
    /// The problem with `K` sensitivities.
    type With<const K: usize>;

    fn with<const K: usize>(self, varied: [Vary; K], allocator: &mut Allocator) -> Self::With<K>;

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
    /// None, if the model is borrowed.
    fn liftable_mut(&mut self) -> &mut [Self::Real];
}

/// The items that hand on to the model, for a problem whose sensitivities are those of `$With`.
macro_rules! handed_on {
    ($With:ty, |$inner:ident, $varied:ident, $allocator:pat_param| $new:expr) => {
        type With<const K: usize> = $With;

        #[inline]
        fn with<const K: usize>(self, $varied: [Vary; K], $allocator: &mut Allocator) -> $With {
            let $inner = self;
            $new
        }
        fn liftable(&self) -> &[R] {
            self.model.liftable()
        }
        fn liftable_mut(&mut self) -> &mut [R] {
            self.model.liftable_mut()
        }
    };
    () => {
        handed_on!(SensitivityProblem<Self, K, R>, |inner, varied, _| SensitivityProblem::new(inner, varied));
    };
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

            handed_on!();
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
    #[inline]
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

    handed_on!();
}

impl<Model: Implicit<N, R>, const N: usize, R: Real> Differentiable
    for ImplicitProblem<Model, N, R>
{
    #[inline]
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

    handed_on!();
}

#[cfg(feature = "alloc")]
mod large {
    use super::{Allocator, Differentiable, Real, Scalar, Vary};
    use crate::problem::{
        JacobianStorage, LargeImplicit, LargeImplicitProblem, LargeMassMatrixProblem, LargeOde,
        LargeOdeProblem, LargeSemiExplicit, LargeSemiExplicitProblem, LargeSensitivityProblem,
    };

    /// `$body` adds f to `$out`, which starts as zeros.
    macro_rules! differentiable {
        ($($Problem:ident: $Trait:ident, |$problem:ident, $t:ident, $x:ident, $dx:pat_param, $lift:ident, $out:ident| $body:expr;)*) => {$(
            impl<Model: $Trait<R>, J: JacobianStorage<R>, R: Real> Differentiable for $Problem<Model, J, R> {
                handed_on!(LargeSensitivityProblem<Self, R>, |inner, varied, allocator| {
                    LargeSensitivityProblem::new(inner, varied.to_vec(), allocator)
                });

                #[inline]
                fn rhs_lifted<T: Scalar<R>>(
                    &self,
                    $t: T,
                    $x: &[T],
                    $dx: &[T],
                    $lift: impl Fn(usize, R) -> T,
                    $out: &mut [T],
                ) {
                    let $problem = self;
                    $out.fill(T::zero());
                    $body
                }
            }
        )*};
    }

    differentiable! {
        LargeOdeProblem: LargeOde, |it, t, x, _, lift, out| it.model.rhs_lifted(t, x, lift, out);
        LargeMassMatrixProblem: LargeOde, |it, t, x, _, lift, out| it.model.rhs_lifted(t, x, lift, out);
        LargeSemiExplicitProblem: LargeSemiExplicit, |it, t, state, _, lift, out| {
            let (x, y) = state.split_at(it.differential);
            it.model.both_lifted(t, x, y, lift, out);
        };
        LargeImplicitProblem: LargeImplicit, |it, t, x, dx, lift, out| {
            it.model.residual_lifted(t, x, dx, lift, out);
            out.iter_mut().for_each(|value| *value = -*value);
        };
    }
}
