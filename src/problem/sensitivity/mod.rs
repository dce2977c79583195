//! Forward sensitivities, as one larger problem.
//!
//! The state is x, then one block for each derivative of x. One evaluation on dual numbers gives
//! the right sides of all. Each block's own Jacobian is that of x, so they share its factors, and
//! the iteration does without the second derivatives that couple them to x (Maly and Petzold's
//! simultaneous corrector).

mod blocks;
#[cfg(feature = "alloc")]
pub(crate) mod directional;
pub(crate) mod forms;
mod inline;
#[cfg(feature = "alloc")]
mod large;
pub(crate) mod note;
mod parametric;
#[cfg(feature = "alloc")]
mod room;
pub(crate) mod scale;
pub(crate) mod scanner;
pub(crate) mod size;
mod start;

#[cfg(feature = "alloc")]
pub use directional::LargeSensitivityProblem;
pub use inline::SensitivityProblem;
#[cfg(feature = "alloc")]
pub use large::{
    LargeParametric, LargeParametricImplicit, LargeParametricOde, LargeParametricSemiExplicit,
};
pub use parametric::{Parametric, ParametricImplicit, ParametricOde, ParametricSemiExplicit};

use crate::scalar::Real;

/// What a derivative is taken with respect to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Vary {
    /// The parameter at this position of a [`Parametric`] or a `LargeParametric` model.
    Parameter(usize),
    /// The initial value at this position of the state.
    Initial(usize),
}

impl Vary {
    /// The derivative of `other` with respect to this.
    #[inline]
    fn seed<R: Real>(self, other: Self) -> R {
        if self == other { R::ONE } else { R::ZERO }
    }
}
