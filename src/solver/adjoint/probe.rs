//! The one sensitivity that the forward pass carries.
//!
//! Its direction has a weight of the size of its scale for each varied value, and signs at random. So
//! whatever shapes the sensitivity to any of them shapes the probe, and the steps.

use alloc::vec::Vec;

use super::record::Record;
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::problem::audit::scramble;
use crate::problem::sensitivity::directional::{Directional, Directions};
use crate::problem::sensitivity::forms::Differentiable;
use crate::problem::sensitivity::note::Note;
use crate::problem::sensitivity::scale::Magnitudes;
use crate::problem::system::{Form, FormOf, ShapeOf};
use crate::problem::{System, Vary};
use crate::scalar::Real;

/// A problem with a probe.
pub trait Probed: System<Model: Clone> {
    fn probe(&mut self) -> &mut Probe<Self::Model, Self::Real>;
    /// None, if the model is borrowed.
    fn parameters_mut(&mut self) -> &mut [Self::Real];
}

/// A problem that can be given one.
#[diagnostic::on_unimplemented(
    message = "an adjoint cannot be built for `{Self}`",
    note = "the model must be `Clone`, and neither split nor given `sensitivities`"
)]
pub trait IntoProbed: System {
    type Probed: Probed<Real = Self::Real>;

    fn with_probe(self, allocator: &mut Allocator) -> Self::Probed;
}

impl<R: Real, Z: Size, L: Layout<R>, F: Form, Model: Clone, P> IntoProbed for P
where
    P: Differentiable<Real = R, Model = Model, Shape = ShapeOf<Z, L, F>>,
{
    type Probed = Directional<P, Probe<Model, R>, R, 1>;

    fn with_probe(self, allocator: &mut Allocator) -> Self::Probed {
        let probe = Probe::new(&self, allocator);
        Directional::new(self, probe, allocator)
    }
}

impl<R: Real, Z: Size, L: Layout<R>, F: Form, Model: Clone, P> Probed
    for Directional<P, Probe<Model, R>, R, 1>
where
    P: Differentiable<Real = R, Model = Model, Shape = ShapeOf<Z, L, F>>,
{
    fn probe(&mut self) -> &mut Probe<Model, R> {
        &mut self.directions
    }
    fn parameters_mut(&mut self) -> &mut [R] {
        self.inner.liftable_mut()
    }
}

/// A number for each parameter and each initial value.
#[derive(Clone)]
pub struct ByVary<R> {
    pub parameters: Vec<R>,
    pub initial: Vec<R>,
}

impl<R: Real> ByVary<R> {
    #[inline]
    pub fn get(&self, vary: Vary) -> R {
        match vary {
            Vary::Parameter(j) => self.parameters[j],
            Vary::Initial(i) => self.initial[i],
        }
    }

    pub fn get_mut(&mut self, vary: Vary) -> Option<&mut R> {
        match vary {
            Vary::Parameter(j) => self.parameters.get_mut(j),
            Vary::Initial(i) => self.initial.get_mut(i),
        }
    }
}

pub struct Probe<Model, R> {
    /// Zero for what is not varied.
    pub weights: ByVary<R>,
    /// The least ratio of a value's magnitude to its scale.
    least_scale: R,
    pub record: Record<Model, R>,
}

impl<Model: Clone, R: Real> Probe<Model, R> {
    fn new<P: Differentiable<Real = R>>(inner: &P, allocator: &mut Allocator) -> Self {
        let parameters = allocator.vec(inner.liftable().len(), R::ZERO);
        let model_bytes = size_of::<Model>() + size_of_val(&*parameters);
        Self {
            weights: ByVary { parameters, initial: allocator.vec(inner.block_len(), R::ZERO) },
            least_scale: R::ONE,
            record: Record::new(model_bytes, !FormOf::<R, P::Shape>::IS_ODE),
        }
    }

    /// Takes each varied value with its magnitude and its scale.
    pub fn aim(&mut self, values: impl Iterator<Item = (Vary, [R; 2])>) {
        self.least_scale = R::ONE;
        for (k, (vary, [magnitude, scale])) in values.enumerate() {
            let factor = scramble::<R>(k, 1) * (scramble::<R>(k, 2) - R::from_f32(1.5)).signum();
            self.weights.get_mut(vary).into_iter().for_each(|weight| *weight = scale * factor);
            self.least_scale = self.least_scale.min(magnitude / scale);
        }
    }
}

impl<Model: Clone, R: Real> Directions<Model, R> for Probe<Model, R> {
    #[inline]
    fn count(&self) -> usize {
        1
    }
    #[inline]
    fn seed(&self, _: usize, of: Vary) -> R {
        self.weights.get(of)
    }
    fn scale_range(&self, _: usize, _: Magnitudes<'_, R>) -> Option<[R; 2]> {
        Some([self.least_scale, R::ONE])
    }
    fn note(&mut self, model: &Model, note: Note<'_, R>) {
        self.record.add(model, note);
    }
}
