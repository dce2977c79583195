//! How the builder resolves what was left unchosen, so that its calls may come in any order.

use crate::control::{DefaultControl, Embedded, Pair, StepControl};
use crate::iteration::Iteration;
use crate::method::paired::Paired;
use crate::method::{Method, kind};
use crate::scalar::Real;

/// In a [`Builder`](super::Builder)'s type: an iteration or a control left to the method.
#[derive(Clone, Copy, Debug)]
pub struct Unset;

/// In a [`Builder`](super::Builder)'s type: an iteration or a control that was chosen.
#[derive(Clone, Copy, Debug)]
pub struct Chosen<T>(pub(super) T);

/// What [`Builder::control`](super::Builder::control) accepts: a [`StepControl`], or a [`Pair`].
/// `Kind` is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a step control for numbers of type `{R}`",
    note = "use `Fixed::step(h)`, `Embedded::default()`, `Richardson::default()`, `Pair::with(method)` or `LocalGlobal::tolerance(eps)`"
)]
pub trait IntoControl<R, Kind> {
    #[doc(hidden)]
    type Choice;

    #[doc(hidden)]
    fn into_choice(self) -> Self::Choice;
}

#[diagnostic::do_not_recommend]
impl<R, C: StepControl<R>> IntoControl<R, kind::Itself> for C {
    type Choice = Chosen<C>;

    fn into_choice(self) -> Chosen<C> {
        Chosen(self)
    }
}

pub enum TwoFormulas {}

#[diagnostic::do_not_recommend]
impl<R, C> IntoControl<R, TwoFormulas> for Pair<C> {
    type Choice = Self;

    fn into_choice(self) -> Self {
        self
    }
}

pub trait IterationChoice<M> {
    type Iteration: Iteration;

    fn resolve(self) -> Self::Iteration;
}

impl<M: Method> IterationChoice<M> for Unset {
    type Iteration = M::Iteration;

    fn resolve(self) -> M::Iteration {
        M::Iteration::default()
    }
}

impl<M, I: Iteration> IterationChoice<M> for Chosen<I> {
    type Iteration = I;

    fn resolve(self) -> I {
        self.0
    }
}

pub trait ControlChoice<R, M> {
    type Method: Method;
    type Control: StepControl<R>;

    fn resolve(self, method: M) -> (Self::Method, Self::Control);
}

impl<R: Real, M: Method> ControlChoice<R, M> for Unset {
    type Method = M;
    type Control = <M::Estimate as DefaultControl>::Control<R>;

    fn resolve(self, method: M) -> (M, Self::Control) {
        (method, Default::default())
    }
}

impl<R, M: Method, C: StepControl<R>> ControlChoice<R, M> for Chosen<C> {
    type Method = M;
    type Control = C;

    fn resolve(self, method: M) -> (M, C) {
        (method, self.0)
    }
}

impl<R: Real, M: Method, C: Method> ControlChoice<R, M> for Pair<C> {
    type Method = Paired<M, C>;
    type Control = Embedded;

    fn resolve(self, method: M) -> (Paired<M, C>, Embedded) {
        self.join(method)
    }
}
