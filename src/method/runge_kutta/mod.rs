//! Any Butcher tableau as a method.

mod by_structure;

use super::implicit::Plan;
use super::implicit::formula::estimates_by_defect;
use super::suitability::check_suitable;
use super::{IntoMethod, Method, estimate, kind};
use crate::error::Cause;
use crate::iteration::matrix::Matrix;
use crate::iteration::{ModifiedNewton, Options};
use crate::linalg::size::Allocator;
use crate::problem::context::Context;
use crate::problem::system::{Sealed, Shape};
use crate::scalar::{Coefficient, Real};
use crate::tableau::{Butcher, Scheme, Tableau};
use by_structure::RungeKuttaStepper;

/// The method that [`Builder::method`](crate::Builder::method) makes of a tableau `T` with `S`
/// stages. It only needs naming in a solver's type.
///
/// Explicit stages solve nothing, diagonally implicit ones go one by one, and coupled ones are
/// decoupled in the eigenvectors of A.
#[derive(Clone, Copy, Debug)]
pub struct RungeKutta<T, const S: usize>(T);

/// A tableau known at compile time or at run time.
pub trait Source<const S: usize>: Copy {
    const SCHEME: Option<&'static Scheme<Coefficient, S>>;

    fn butcher(self) -> Butcher<S>;
}

impl<T: Tableau<S>, const S: usize> Source<S> for T {
    const SCHEME: Option<&'static Scheme<Coefficient, S>> = T::SCHEME;

    fn butcher(self) -> Butcher<S> {
        Butcher::of(self)
    }
}

impl<const S: usize> Source<S> for Butcher<S> {
    const SCHEME: Option<&'static Scheme<Coefficient, S>> = None;

    fn butcher(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Tableau<S>, const S: usize> IntoMethod<kind::ConstTableau<S>> for T {
    type Method = RungeKutta<T, S>;

    fn into_method(self) -> Self::Method {
        RungeKutta(self)
    }
}

#[diagnostic::do_not_recommend]
impl<const S: usize> IntoMethod<kind::RunTimeTableau> for Butcher<S> {
    type Method = RungeKutta<Self, S>;

    fn into_method(self) -> Self::Method {
        RungeKutta(self)
    }
}

impl<T, const S: usize> Sealed for RungeKutta<T, S> {}

impl<T: Source<S>, const S: usize> Plan for RungeKutta<T, S> {
    const STAGES: usize = S;
    const ONE_BLOCK: bool = matches!(T::SCHEME, Some(scheme) if scheme.facts.single_block);
    const STIFFLY_ACCURATE: bool =
        matches!(T::SCHEME, Some(scheme) if scheme.facts.stiffly_accurate);
    const BY_DEFECT: bool = matches!(T::SCHEME, Some(scheme) if estimates_by_defect(&scheme.facts));
    const MAY_BE_DEFECTIVE: bool =
        !matches!(T::SCHEME, Some(scheme) if !scheme.facts.triangular_coupling);
}

impl<T: Source<S>, const S: usize> Method for RungeKutta<T, S> {
    type Iteration = ModifiedNewton;
    type Estimate = estimate::Perhaps;
    type Stepper<R: Real, D: Shape<R>, K: Matrix> = RungeKuttaStepper<R, D, K, T, S>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stepper<R: Real, D: Shape<R>, K: Matrix>(
        &self,
        context: &Context<R, D>,
        options: Options,
        allocator: &mut Allocator,
    ) -> Result<Self::Stepper<R, D, K>, Cause> {
        let derived;
        // A `match` would compile the analysis for every tableau; a constant condition does not.
        let scheme = if const { T::SCHEME.is_none() } {
            derived = self.0.butcher().scheme().map_err(Cause::Unsuitable)?;
            &derived
        } else {
            T::SCHEME.ok_or(Cause::Unsuitable("the tableau was not analysed"))?
        };
        check_suitable::<R, D, K>(&scheme.facts, context, options)?;
        let mut stepper = RungeKuttaStepper::blank(&scheme.facts, context, options, allocator);
        if const { T::SCHEME.is_none() } {
            stepper.load(scheme, context, allocator);
        }
        Ok(stepper)
    }

    #[inline]
    fn initialise<R: Real, D: Shape<R>, K: Matrix>(
        stepper: &mut Self::Stepper<R, D, K>,
        context: &Context<R, D>,
        allocator: &mut Allocator,
    ) {
        if let Some(scheme) = T::SCHEME {
            stepper.load(scheme, context, allocator);
        }
    }
}
