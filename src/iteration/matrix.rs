//! The matrices that an [`Iteration`](super::Iteration) can ask a method for.

use crate::linalg::presence::{Absent, Presence, Present};
use crate::problem::system::Sealed;

/// A kind of iteration matrix, as a type. The trait is sealed.
pub trait Matrix: Sealed + Clone + 'static {
    /// The same, as a value.
    const CLASS: Class;
    /// Whether one Jacobian serves the whole step.
    #[doc(hidden)]
    type Shared: Presence;
    /// Whether each stage has its own Jacobian.
    #[doc(hidden)]
    type PerStage: Presence;
}

/// The classes of iteration, which differ in their matrix and so in the order that they gain per
/// correction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// No matrix: [`Identity`].
    Simple,
    /// The exact derivative, renewed for every correction: [`Exact`].
    Newton,
    /// The derivative at the predictor: [`Frozen`].
    ModifiedNewton,
    /// The leading terms of that derivative: [`Simplified`].
    SimplifiedNewton,
}

macro_rules! matrices {
    ($($(#[$doc:meta])* $name:ident: $class:ident, $shared:ty, $per_stage:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub enum $name {}

        impl Sealed for $name {}

        impl Matrix for $name {
            const CLASS: Class = Class::$class;
            type Shared = $shared;
            type PerStage = $per_stage;
        }
    )*};
}

matrices! {
    /// No matrix and no storage: the correction is that of fixed-point iteration.
    Identity: Simple, Absent, Absent;
    /// The exact derivative of the step equations, with a Jacobian for each stage.
    Exact: Newton, Absent, Present;
    /// The derivative with one Jacobian for all stages, which decouples them.
    Frozen: ModifiedNewton, Present, Absent;
    /// As [`Frozen`], leaving out the terms that a Hermite method has from high derivatives.
    Simplified: SimplifiedNewton, Present, Absent;
}
