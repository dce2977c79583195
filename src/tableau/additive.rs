//! The trait of additive (IMEX) pairs.

use super::{Butcher, Scheme};
use crate::scalar::Coefficient;

/// An additive (IMEX) pair with `S` stages: an explicit tableau for the non-stiff part of a
/// [`SplitOde`](crate::SplitOde), and a diagonally implicit one for its stiff part.
///
/// Only [`tableau!`](crate::tableau!) implements it. Besides the orders of each tableau, it checks
/// the conditions that couple them.
///
/// ```
/// use collocate::tableau::{AdditiveTableau, Analysis};
///
/// collocate::tableau! {
///     /// The midpoint pair of Ascher, Ruuth and Spiteri.
///     struct Midpoint: order 2 {
///         explicit {
///             0   | ;
///             1/2 | 1/2;
///         }
///         implicit {
///             0   | ;
///             1/2 | 0, 1/2;
///         }
///                 | 0, 1;
///     }
/// }
///
/// assert!(Analysis::of(Midpoint::IMPLICIT)?.is_a_stable());
/// # Ok::<(), collocate::tableau::Flaw>(())
/// ```
pub trait AdditiveTableau<const S: usize>: Copy {
    /// The tableau of the non-stiff part.
    const EXPLICIT: Butcher<S>;
    /// The tableau of the stiff part.
    const IMPLICIT: Butcher<S>;
    /// What the stepper runs on, in the same order.
    #[doc(hidden)]
    const SCHEMES: &'static [Scheme<Coefficient, S>; 2];
}
