//! Additive (IMEX) methods: implicit in the stiff part of a model, and explicit in the rest.

mod equations;
mod stepper;

use core::marker::PhantomData;

use super::suitability::check_nodes;
use super::{IntoMethod, Method, estimate, kind};
use crate::error::Cause;
use crate::iteration::matrix::Matrix;
use crate::iteration::{ModifiedNewton, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Form, Sealed, Shape};
use crate::scalar::Real;
use crate::tableau::AdditiveTableau;
use stepper::AdditiveStepper;

/// The method that [`Builder::method`](crate::Builder::method) makes of an [`AdditiveTableau`] `T`
/// with `S` stages. It only needs naming in a solver's type.
///
/// It solves a [`SplitOde`](crate::SplitOde). Any other ODE counts as stiff throughout.
#[derive(Clone, Copy, Debug)]
pub struct Additive<T, const S: usize>(PhantomData<T>);

#[diagnostic::do_not_recommend]
impl<T: AdditiveTableau<S>, const S: usize> IntoMethod<kind::AdditivePair<S>> for T {
    type Method = Additive<T, S>;

    fn into_method(self) -> Self::Method {
        Additive(PhantomData)
    }
}

impl<T, const S: usize> Sealed for Additive<T, S> {}

impl<T: AdditiveTableau<S>, const S: usize> Method for Additive<T, S> {
    type Iteration = ModifiedNewton;
    type Estimate = estimate::Perhaps;
    type Stepper<R: Real, D: Shape<R>, K: Matrix> = AdditiveStepper<R, D, K, S>;

    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        _: Options,
        allocator: &mut Allocator,
    ) -> Result<Self::Stepper<R, D, K>, Cause> {
        if !D::Form::IS_ODE {
            return Err(Cause::Unsuitable(
                "an additive pair solves only ODEs; for a DAE use a tableau such as `Esdirk43`",
            ));
        }
        check_nodes(&T::SCHEMES[0].facts, context)?;
        Ok(AdditiveStepper::new(T::SCHEMES, context, allocator))
    }
}
