//! The gradient of a loss, by one pass forwards and one back.
//!
//! The forward pass carries one sensitivity, in a random direction: the `probe`. Its error control gives
//! steps that resolve the derivatives as well as the state. The backward pass is the transpose of the
//! sensitivity equations on those steps (`collocation`) and of what happens between them
//! (`transitions`). So it takes no steps of its own, however many data there are, and in the end must
//! agree with the probe.

mod backward;
mod checkpoints;
mod collocation;
mod integral;
mod loss;
mod passes;
mod piece;
mod probe;
mod pullback;
mod record;
mod systems;
mod terms;
mod transitions;

pub use loss::Loss;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use super::choice::{ControlChoice, IterationChoice};
use super::{Builder, ExtrasFor};
use crate::error::Error;
use crate::method::Method;
use crate::problem::{Stats, System, Vary};
use crate::scalar::Real;
use passes::{Evaluate, Passes, Request};
use probe::IntoProbed;

/// The bound on the record of a run, unless the user sets one.
const DEFAULT_MEMORY: usize = 1 << 30;

/// A [`Loss`] as a function of parameters and initial values, with its gradient at the cost of a few
/// solves, however many they are. Needs the feature `std`.
///
/// ```
/// use collocate::prelude::*;
///
/// #[derive(Clone)]
/// struct Decay;
///
/// impl ParametricOde<1, 1> for Decay {
///     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1], &[rate]: &[T; 1]) -> [T; 1] {
///         [-rate * x]
///     }
/// }
///
/// struct AtTwo;
///
/// impl Loss for AtTwo {
///     fn times(&self) -> &[f64] {
///         &[2.0]
///     }
///     fn term<T: Scalar>(&self, _index: usize, x: &[T], _p: impl Fn(usize) -> T) -> T {
///         x[0]
///     }
/// }
///
/// let builder = Solver::ode(Parametric::new(Decay, [1.0]), 0.0, [1.0]);
/// let mut adjoint = builder.build_adjoint([Vary::Parameter(0), Vary::Initial(0)], AtTwo)?;
/// let (loss, gradient) = adjoint.evaluate(&[0.5, 3.0])?;
/// let decay = (-1.0_f64).exp();
/// assert!((loss - 3.0 * decay).abs() < 1e-6);
/// assert!((gradient[0] + 6.0 * decay).abs() < 1e-5 && (gradient[1] - decay).abs() < 1e-6);
/// # Ok::<(), collocate::Error>(())
/// ```
pub struct Adjoint<'a, R = f64> {
    passes: Box<dyn Evaluate<R> + Send + 'a>,
    memory: usize,
    scales: Option<Vec<R>>,
    /// The values of the latest evaluation, if it succeeded, and its results.
    values: Option<Vec<R>>,
    loss: R,
    gradient: Vec<R>,
}

impl<R: Real> Adjoint<'_, R> {
    /// The loss and its gradient, where what is varied has these `values`. Both are in the order given to
    /// [`Builder::build_adjoint`].
    ///
    /// The same values twice in a row cost one evaluation. After an error, others may be tried.
    pub fn evaluate(&mut self, values: &[R]) -> Result<(R, &[R]), Error> {
        if self.values.as_deref() != Some(values) {
            self.values = None;
            let request = Request { values, scales: self.scales.as_deref(), memory: self.memory };
            self.loss = self.passes.evaluate(request, &mut self.gradient)?;
            self.values = Some(values.to_vec());
        }
        Ok((self.loss, &self.gradient))
    }

    /// Bounds the memory for the record of a run, which is all that grows with its length: 1 GiB by
    /// default. A run that needs more keeps checkpoints, and takes its steps again from those.
    ///
    /// A model with events is cloned at each event and checkpoint. Of its heap only the parameters are
    /// counted, so let it share large tables by a reference or an `Arc`.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, values: None, ..self }
    }

    /// For each value, a change that would matter, as in [`Builder::sensitivity_scales`]. Without these,
    /// an evaluation is repeated once if it shows that a value's magnitude is far from its scale.
    #[must_use]
    pub fn scales(self, scales: impl Into<Vec<R>>) -> Self {
        Self { scales: Some(scales.into()), values: None, ..self }
    }

    /// The work of the latest evaluation. Only forward steps count as steps, those taken again included.
    pub fn stats(&self) -> Stats {
        self.passes.stats()
    }
}

impl<R: Real> fmt::Debug for Adjoint<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Adjoint")
            .field("values", &self.values)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}

impl<R: Real, P: System<Real = R>, M: Method, I, C, X> Builder<P, M, I, C, X> {
    /// As [`build`](Self::build), but makes the function that gives `loss` and its derivative with
    /// respect to each of `varied`. See [`Adjoint`] for an example. Needs the feature `std`.
    ///
    /// It works with ODEs and index-1 DAEs under adaptive local error control, through break points,
    /// events, schedules and the model's own switches. The model must be `Clone`, and both it and the
    /// loss `Send`. Each evaluation starts from the model as it is now, and goes on through events that ask
    /// to stop.
    pub fn build_adjoint<'a, L>(
        self,
        varied: impl IntoIterator<Item = Vary>,
        loss: L,
    ) -> Result<Adjoint<'a, R>, Error>
    where
        L: Loss<R>,
        P: IntoProbed,
        I: IterationChoice<M>,
        C: ControlChoice<R, M>,
        X: ExtrasFor<P::Probed, Events: Clone>,
        Passes<P::Probed, L, C::Method, I::Iteration, C::Control, X>: Send + 'a,
    {
        let builder = self.with_blocks(P::with_probe);
        let start = (builder.setup.time, builder.setup.origin[0].to_vec());
        let passes =
            Box::new(Passes::new(builder.build()?, start, varied.into_iter().collect(), loss)?);
        let (memory, gradient) = (DEFAULT_MEMORY, Vec::new());
        Ok(Adjoint { passes, memory, scales: None, values: None, loss: R::NAN, gradient })
    }
}
