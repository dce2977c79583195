//! The problems of run-time size: each adapts a model trait to [`System`].

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::model::{LargeImplicit, LargeOde, LargeSemiExplicit};
use super::sparsity::{JacobianStorage, Sparsity};
use crate::error::Cause;
use crate::linalg::size::{Allocator, Dynamic};
use crate::linalg::sparse::pattern::Matrix;
use crate::problem::system::{
    ImplicitForm, MassMatrixForm, OdeForm, Sealed, SemiExplicitForm, ShapeOf, System,
};
use crate::scalar::{Real, Scalar};

/// x' = g, as [`Solver::large_ode`](crate::Solver::large_ode) poses it. Needs the feature `alloc`.
#[derive(Clone, Debug)]
pub struct LargeOdeProblem<Model, J = Sparsity, R = f64> {
    pub(crate) model: Model,
    pub(crate) size: usize,
    pub(crate) jacobian: J,
    pub(crate) real: PhantomData<R>,
}

/// M x' = g, as [`Solver::large_mass_matrix`](crate::Solver::large_mass_matrix) poses it. Needs the
/// feature `alloc`.
#[derive(Clone, Debug)]
pub struct LargeMassMatrixProblem<Model, J = Sparsity, R = f64> {
    pub(crate) model: Model,
    pub(crate) size: usize,
    pub(crate) jacobian: J,
    pub(crate) mass: Result<Matrix<R>, Cause>,
}

/// x' = g, 0 = c, as [`Solver::large_semi_explicit`](crate::Solver::large_semi_explicit) poses it.
/// Needs the feature `alloc`.
#[derive(Clone, Debug)]
pub struct LargeSemiExplicitProblem<Model, J = Sparsity, R = f64> {
    pub(crate) model: Model,
    pub(crate) size: usize,
    pub(crate) differential: usize,
    pub(crate) jacobian: J,
    pub(crate) real: PhantomData<R>,
}

/// 0 = F, as [`Solver::large_implicit`](crate::Solver::large_implicit) poses it. Needs the feature
/// `alloc`.
#[derive(Clone, Debug)]
pub struct LargeImplicitProblem<Model, J = Sparsity, R = f64> {
    pub(crate) model: Model,
    pub(crate) size: usize,
    pub(crate) jacobian: J,
    pub(crate) slope_guess: Result<Vec<R>, Cause>,
}

impl<Model, J, R> Sealed for LargeImplicitProblem<Model, J, R> {}
impl<Model, J, R> Sealed for LargeOdeProblem<Model, J, R> {}
impl<Model, J, R> Sealed for LargeMassMatrixProblem<Model, J, R> {}
impl<Model, J, R> Sealed for LargeSemiExplicitProblem<Model, J, R> {}

/// The items that every problem of run-time size has in common.
macro_rules! large_items {
    ($form:ty) => {
        type Real = R;
        type Model = Model;
        type Shape = ShapeOf<Dynamic, J::Layout, $form>;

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
        fn size(&self) -> Dynamic {
            Dynamic(self.size)
        }
    };
}

/// The layout of a problem whose differential rows have a unit mass.
fn unit_mass_layout<R: Real, J: JacobianStorage<R>>(
    system: &impl System<Real = R>,
    jacobian: &J,
    t: R,
    x: &[R],
) -> Result<J::Layout, Cause> {
    let mass = Matrix::new(x.len(), (0..system.differential_rows()).map(|k| (k, k, R::ONE)))?;
    jacobian.layout(system, t, x, &mass)
}

#[inline]
fn zeroed<R: Real, T: Scalar<R>>(out: &mut [T]) -> &mut [T] {
    out.fill(T::from(R::ZERO));
    out
}

impl<Model: LargeOde<R>, J: JacobianStorage<R>, R: Real> System for LargeOdeProblem<Model, J, R> {
    large_items!(OdeForm);

    fn layout(&self, t: R, x: &[R], _: &mut Allocator) -> Result<J::Layout, Cause> {
        unit_mass_layout(self, &self.jacobian, t, x)
    }

    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], _: &[T], out: &mut [T]) {
        self.model.rhs(t, &x[..self.size], zeroed(&mut out[..self.size]));
    }
}

impl<Model: LargeOde<R>, J: JacobianStorage<R>, R: Real> System
    for LargeMassMatrixProblem<Model, J, R>
{
    large_items!(MassMatrixForm);

    fn layout(&self, t: R, x: &[R], _: &mut Allocator) -> Result<J::Layout, Cause> {
        self.jacobian.layout(self, t, x, self.mass.as_ref().map_err(|cause| *cause)?)
    }

    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], _: &[T], out: &mut [T]) {
        self.model.rhs(t, &x[..self.size], zeroed(&mut out[..self.size]));
    }

    fn mass(&self, row: usize, column: usize) -> R {
        self.mass.as_ref().map_or(R::NAN, |mass| mass.get(row, column))
    }
}

impl<Model, J, R> System for LargeSemiExplicitProblem<Model, J, R>
where
    Model: LargeSemiExplicit<R>,
    J: JacobianStorage<R>,
    R: Real,
{
    large_items!(SemiExplicitForm);

    fn layout(&self, t: R, x: &[R], _: &mut Allocator) -> Result<J::Layout, Cause> {
        unit_mass_layout(self, &self.jacobian, t, x)
    }

    fn rhs<T: Scalar<R>>(&self, t: T, state: &[T], _: &[T], out: &mut [T]) {
        let (x, y) = state[..self.size].split_at(self.differential);
        let (rates, residuals) = zeroed(&mut out[..self.size]).split_at_mut(self.differential);
        self.model.rhs(t, x, y, rates);
        self.model.constraint(t, x, y, residuals);
    }

    fn differential_rows(&self) -> usize {
        self.differential
    }
}

impl<Model: LargeImplicit<R>, J: JacobianStorage<R>, R: Real> System
    for LargeImplicitProblem<Model, J, R>
{
    large_items!(ImplicitForm);

    fn layout(&self, t: R, x: &[R], _: &mut Allocator) -> Result<J::Layout, Cause> {
        self.slope_guess.as_ref().map_err(|cause| *cause)?;
        self.jacobian.layout(self, t, x, &Matrix::new(x.len(), core::iter::empty())?)
    }

    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        let out = zeroed(&mut out[..self.size]);
        self.model.residual(t, &x[..self.size], &dx[..self.size], out);
        out.iter_mut().for_each(|value| *value = -*value);
    }

    fn slope_guess(&self) -> &[R] {
        self.slope_guess.as_deref().unwrap_or(&[])
    }
}
