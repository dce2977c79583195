//! Models whose parameters are arguments, so that they can carry derivatives.

use crate::problem::{Implicit, Ode, SemiExplicit};
use crate::scalar::{Real, Scalar};

/// A model together with values for its `P` parameters. It is an [`Ode`], a [`SemiExplicit`] or
/// an [`Implicit`] model, so it can be solved with or without sensitivities.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Decay;
///
/// impl ParametricOde<1, 1> for Decay {
///     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[rate]: &[T; 1]) -> [T; 1] {
///         [-rate * x]
///     }
/// }
///
/// let mut solver = Solver::ode(Parametric::new(Decay, [0.5]), 0.0, [1.0])
///     .sensitivities([Vary::Parameter(0), Vary::Initial(0)])
///     .build()?;
/// solver.advance_to(2.0)?;
/// let [to_rate, to_start] = solver.sensitivities();
/// assert!((to_rate[0] + 2.0 * (-1.0_f64).exp()).abs() < 1e-6);
/// assert!((to_start[0] - (-1.0_f64).exp()).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parametric<Model, const P: usize, R = f64> {
    /// The equations.
    pub model: Model,
    /// The values that they are given.
    pub parameters: [R; P],
}

impl<Model, const P: usize, R: Real> Parametric<Model, P, R> {
    /// Binds `parameters` to `model`.
    pub const fn new(model: Model, parameters: [R; P]) -> Self {
        Self { model, parameters }
    }

    #[inline]
    pub(crate) fn lifted<T: Scalar<R>>(&self, lift: impl Fn(usize, R) -> T) -> [T; P] {
        let mut lifted = [T::from(R::ZERO); P];
        for (i, slot) in lifted.iter_mut().enumerate() {
            *slot = lift(i, self.parameters[i]);
        }
        lifted
    }
}

/// The items of a model trait that hand out the field `parameters`.
macro_rules! liftable_parameters {
    () => {
        fn liftable(&self) -> &[R] {
            &self.parameters
        }
        fn liftable_mut(&mut self) -> &mut [R] {
            &mut self.parameters
        }
    };
}
#[cfg(feature = "alloc")]
pub(super) use liftable_parameters;

/// An [`Ode`] in `N` unknowns with `P` parameters. See [`Parametric`] for an example.
pub trait ParametricOde<const N: usize, const P: usize, R = f64> {
    /// g(t, x, p).
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T; N], p: &[T; P]) -> [T; N];
}

/// A [`SemiExplicit`] model with `P` parameters, to be bound by [`Parametric`].
pub trait ParametricSemiExplicit<const M: usize, const N: usize, const P: usize, R = f64> {
    /// g(t, x, y, p).
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T; M], y: &[T; N], p: &[T; P]) -> [T; M];

    /// c(t, x, y, p).
    fn constraint<T: Scalar<R>>(&self, t: T, x: &[T; M], y: &[T; N], p: &[T; P]) -> [T; N];
}

/// An [`Implicit`] model with `P` parameters, to be bound by [`Parametric`].
pub trait ParametricImplicit<const N: usize, const P: usize, R = f64> {
    /// F(t, x, x', p).
    fn residual<T: Scalar<R>>(&self, t: T, x: &[T; N], dx: &[T; N], p: &[T; P]) -> [T; N];
}

#[diagnostic::do_not_recommend]
impl<Model, const N: usize, const P: usize, R: Real> Ode<N, R> for Parametric<Model, P, R>
where
    Model: ParametricOde<N, P, R>,
{
    #[inline]
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T; N]) -> [T; N] {
        self.model.rhs(t, x, &self.parameters.map(T::from))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rhs_lifted<T: Scalar<R>>(&self, t: T, x: &[T; N], lift: impl Fn(usize, R) -> T) -> [T; N] {
        self.model.rhs(t, x, &self.lifted(lift))
    }

    liftable_parameters!();
}

#[diagnostic::do_not_recommend]
impl<Model, const M: usize, const N: usize, const P: usize, R: Real> SemiExplicit<M, N, R>
    for Parametric<Model, P, R>
where
    Model: ParametricSemiExplicit<M, N, P, R>,
{
    #[inline]
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T; M], y: &[T; N]) -> [T; M] {
        self.model.rhs(t, x, y, &self.parameters.map(T::from))
    }

    #[inline]
    fn constraint<T: Scalar<R>>(&self, t: T, x: &[T; M], y: &[T; N]) -> [T; N] {
        self.model.constraint(t, x, y, &self.parameters.map(T::from))
    }

    #[inline]
    fn both_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T; M],
        y: &[T; N],
        lift: impl Fn(usize, R) -> T,
    ) -> ([T; M], [T; N]) {
        let p = &self.lifted(lift);
        (self.model.rhs(t, x, y, p), self.model.constraint(t, x, y, p))
    }

    liftable_parameters!();
}

#[diagnostic::do_not_recommend]
impl<Model, const N: usize, const P: usize, R: Real> Implicit<N, R> for Parametric<Model, P, R>
where
    Model: ParametricImplicit<N, P, R>,
{
    #[inline]
    fn residual<T: Scalar<R>>(&self, t: T, x: &[T; N], dx: &[T; N]) -> [T; N] {
        self.model.residual(t, x, dx, &self.parameters.map(T::from))
    }

    #[inline]
    fn residual_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T; N],
        dx: &[T; N],
        lift: impl Fn(usize, R) -> T,
    ) -> [T; N] {
        self.model.residual(t, x, dx, &self.lifted(lift))
    }

    liftable_parameters!();
}
