//! The const-size problems: each adapts a model trait to [`System`].

use core::marker::PhantomData;

use super::model::{Implicit, Ode, SemiExplicit};
use super::system::{
    ImplicitForm, MassMatrixForm, OdeForm, Sealed, SemiExplicitForm, ShapeOf, System,
};
use crate::error::Cause;
use crate::linalg::dense::Dense;
use crate::linalg::size::{Allocator, Computed, Const, Joined};
use crate::scalar::{Real, Scalar};

/// x' = g, as [`Solver::ode`](crate::Solver::ode) poses it.
#[derive(Clone, Debug)]
pub struct OdeProblem<Model, const N: usize, R = f64> {
    pub(crate) model: Model,
    pub(crate) real: PhantomData<R>,
}

/// M x' = g, as [`Solver::mass_matrix`](crate::Solver::mass_matrix) poses it.
#[derive(Clone, Debug)]
pub struct MassMatrixProblem<Model, const N: usize, R = f64> {
    pub(crate) model: Model,
    pub(crate) rows: [[R; N]; N],
}

/// x' = g, 0 = c, as [`Solver::semi_explicit`](crate::Solver::semi_explicit) poses it.
#[derive(Clone, Debug)]
pub struct SemiExplicitProblem<Model, const M: usize, const N: usize, R = f64> {
    pub(crate) model: Model,
    pub(crate) real: PhantomData<R>,
}

/// 0 = F, as [`Solver::implicit`](crate::Solver::implicit) poses it.
#[derive(Clone, Debug)]
pub struct ImplicitProblem<Model, const N: usize, R = f64> {
    pub(crate) model: Model,
    pub(crate) slope_guess: [R; N],
}

impl<Model, const N: usize, R> Sealed for OdeProblem<Model, N, R> {}
impl<Model, const N: usize, R> Sealed for MassMatrixProblem<Model, N, R> {}
impl<Model, const M: usize, const N: usize, R> Sealed for SemiExplicitProblem<Model, M, N, R> {}
impl<Model, const N: usize, R> Sealed for ImplicitProblem<Model, N, R> {}

/// The items that every dense problem of a const size has in common.
macro_rules! dense_items {
    ($size:ty, $form:ty) => {
        type Real = R;
        type Model = Model;
        type Shape = ShapeOf<$size, Dense<$size>, $form>;

        fn model(&self) -> &Model {
            &self.model
        }
        fn model_mut(&mut self) -> &mut Model {
            &mut self.model
        }
        fn into_model(self) -> Model {
            self.model
        }
        #[inline]
        fn size(&self) -> $size {
            <$size>::default()
        }
        #[inline]
        fn layout(&self, _: R, _: &[R], _: &mut Allocator) -> Result<Dense<$size>, Cause> {
            Ok(Dense(self.size()))
        }
    };
}

/// The items of a problem whose model is an [`Ode`].
macro_rules! ode_items {
    () => {
        #[inline]
        fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], _: &[T], out: &mut [T]) {
            out[..N].copy_from_slice(&self.model.rhs(t, in_place(x)));
        }
        #[inline]
        fn supply_jacobian(&self, t: R, x: &[R], out: &mut [R]) -> bool {
            let Some(rows) = self.model.jacobian(t, &leading(x)) else { return false };
            for (slot, value) in out.iter_mut().enumerate() {
                *value = rows[slot % N][slot / N];
            }
            true
        }
    };
}

#[inline]
pub(super) fn leading<T: Copy, const N: usize>(values: &[T]) -> [T; N] {
    *in_place(values)
}

/// The same without a copy, which for a batch would cost as much as a simple model.
#[inline]
fn in_place<T, const N: usize>(values: &[T]) -> &[T; N] {
    let Some(chunk) = values.first_chunk() else { unreachable!() };
    chunk
}

impl<Model: Ode<N, R>, const N: usize, R: Real> System for OdeProblem<Model, N, R> {
    dense_items!(Const<N>, OdeForm);
    ode_items!();
}

impl<Model: Ode<N, R>, const N: usize, R: Real> System for MassMatrixProblem<Model, N, R> {
    dense_items!(Const<N>, MassMatrixForm);
    ode_items!();

    fn mass(&self, row: usize, column: usize) -> R {
        self.rows[row][column]
    }
}

impl<Model, const M: usize, const N: usize, R> System for SemiExplicitProblem<Model, M, N, R>
where
    Model: SemiExplicit<M, N, R>,
    R: Real,
    Joined<M, N>: Computed,
{
    dense_items!(Joined<M, N>, SemiExplicitForm);

    #[inline]
    fn rhs<T: Scalar<R>>(&self, t: T, state: &[T], _: &[T], out: &mut [T]) {
        let (x, y) = (in_place(state), in_place(&state[M..]));
        out[..M].copy_from_slice(&self.model.rhs(t, x, y));
        out[M..M + N].copy_from_slice(&self.model.constraint(t, x, y));
    }

    fn differential_rows(&self) -> usize {
        M
    }
}

impl<Model: Implicit<N, R>, const N: usize, R: Real> System for ImplicitProblem<Model, N, R> {
    dense_items!(Const<N>, ImplicitForm);

    #[inline]
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        let residual = self.model.residual(t, in_place(x), in_place(dx));
        for (value, residual) in out.iter_mut().zip(residual) {
            *value = -residual;
        }
    }

    fn slope_guess(&self) -> &[R] {
        &self.slope_guess
    }
}
