//! The control that a method gets unless another is chosen.

use super::{Automatic, Embedded, Richardson, StepControl};
use crate::method::estimate;
use crate::scalar::Real;

/// The control that suits a kind of `Method::Estimate`. `Method` names this trait, the one import
/// against the layers, so that `M: Method` is all that generic code needs to build a solver.
pub trait DefaultControl {
    type Control<R: Real>: StepControl<R> + Default;
}

impl DefaultControl for estimate::Always {
    type Control<R: Real> = Embedded;
}

impl DefaultControl for estimate::Never {
    type Control<R: Real> = Richardson;
}

impl DefaultControl for estimate::Perhaps {
    type Control<R: Real> = Automatic;
}
