//! Models of run-time size whose parameters can carry derivatives.
//!
//! A parameter is read by a call. A slice of them would have to be kept for every scalar.

use alloc::vec::Vec;

use super::parametric::liftable_parameters;
use crate::problem::{LargeImplicit, LargeOde, LargeSemiExplicit};
use crate::scalar::{Real, Scalar};

/// A model together with values for any number of parameters. It is a [`LargeOde`], a
/// [`LargeSemiExplicit`] or a [`LargeImplicit`] model, so it can be solved with or without
/// sensitivities. Needs the feature `alloc`.
///
/// The model reads the parameter at position j as `p(j)`, which panics as an index would if there is none.
///
/// ```
/// use collocate::prelude::*;
///
/// struct Decays;
///
/// impl LargeParametricOde for Decays {
///     fn rhs<T: Scalar>(&self, _t: T, x: &[T], p: impl Fn(usize) -> T, out: &mut [T]) {
///         (0..x.len()).for_each(|i| out[i] = -p(i) * x[i]);
///     }
/// }
///
/// let model = LargeParametric::new(Decays, vec![0.5; 20]);
/// let builder = Solver::large_ode(model, 0.0, vec![1.0; 20], Sparsity::traced());
/// let mut solver = builder.large_sensitivities((0..20).map(Vary::Parameter)).build()?;
/// solver.advance_to(2.0)?;
/// assert!((solver.sensitivities()[7][7] + 2.0 * (-1.0_f64).exp()).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LargeParametric<Model, R = f64> {
    /// The equations.
    pub model: Model,
    /// The values that they are given.
    pub parameters: Vec<R>,
}

impl<Model, R: Real> LargeParametric<Model, R> {
    /// Binds `parameters` to `model`.
    pub fn new(model: Model, parameters: impl Into<Vec<R>>) -> Self {
        Self { model, parameters: parameters.into() }
    }

    #[inline]
    pub(crate) fn lifted<T>(&self, lift: impl Fn(usize, R) -> T) -> impl Fn(usize) -> T {
        let parameters = self.parameters.as_slice();
        move |position| lift(position, parameters[position])
    }

    #[inline]
    pub(crate) fn constant<T: Scalar<R>>(&self) -> impl Fn(usize) -> T {
        self.lifted(|_, value| T::from(value))
    }
}

/// A [`LargeOde`] with parameters. See [`LargeParametric`] for an example. Needs the feature `alloc`.
pub trait LargeParametricOde<R = f64> {
    /// Writes g(t, x, p) to `out`, which arrives filled with zeros.
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], p: impl Fn(usize) -> T, out: &mut [T]);
}

/// A [`LargeSemiExplicit`] model with parameters, to be bound by [`LargeParametric`]. Needs the feature
/// `alloc`.
pub trait LargeParametricSemiExplicit<R = f64> {
    /// Writes g(t, x, y, p) to `out`, which has the length of `x` and arrives filled with zeros.
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], y: &[T], p: impl Fn(usize) -> T, out: &mut [T]);

    /// Writes c(t, x, y, p) to `out`, which has the length of `y` and arrives filled with zeros.
    fn constraint<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        y: &[T],
        p: impl Fn(usize) -> T,
        out: &mut [T],
    );
}

/// A [`LargeImplicit`] model with parameters, to be bound by [`LargeParametric`]. Needs the feature
/// `alloc`.
pub trait LargeParametricImplicit<R = f64> {
    /// Writes F(t, x, x', p) to `out`, which arrives filled with zeros.
    fn residual<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        dx: &[T],
        p: impl Fn(usize) -> T,
        out: &mut [T],
    );
}

#[diagnostic::do_not_recommend]
impl<Model: LargeParametricOde<R>, R: Real> LargeOde<R> for LargeParametric<Model, R> {
    #[inline]
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], out: &mut [T]) {
        self.model.rhs(t, x, self.constant(), out);
    }

    #[inline]
    fn rhs_lifted<T: Scalar<R>>(&self, t: T, x: &[T], lift: impl Fn(usize, R) -> T, out: &mut [T]) {
        self.model.rhs(t, x, self.lifted(lift), out);
    }

    liftable_parameters!();
}

#[diagnostic::do_not_recommend]
impl<Model: LargeParametricSemiExplicit<R>, R: Real> LargeSemiExplicit<R>
    for LargeParametric<Model, R>
{
    #[inline]
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T], y: &[T], out: &mut [T]) {
        self.model.rhs(t, x, y, self.constant(), out);
    }

    #[inline]
    fn constraint<T: Scalar<R>>(&self, t: T, x: &[T], y: &[T], out: &mut [T]) {
        self.model.constraint(t, x, y, self.constant(), out);
    }

    #[inline]
    fn both_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        y: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        let (rates, residuals) = out.split_at_mut(x.len());
        self.model.rhs(t, x, y, self.lifted(&lift), rates);
        self.model.constraint(t, x, y, self.lifted(&lift), residuals);
    }

    liftable_parameters!();
}

#[diagnostic::do_not_recommend]
impl<Model: LargeParametricImplicit<R>, R: Real> LargeImplicit<R> for LargeParametric<Model, R> {
    #[inline]
    fn residual<T: Scalar<R>>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        self.model.residual(t, x, dx, self.constant(), out);
    }

    #[inline]
    fn residual_lifted<T: Scalar<R>>(
        &self,
        t: T,
        x: &[T],
        dx: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        self.model.residual(t, x, dx, self.lifted(lift), out);
    }

    liftable_parameters!();
}
