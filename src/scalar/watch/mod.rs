//! A number that follows the model along a piece of a step, and sees its switches.
//!
//! An [`Enclosure`] bounds a quantity over the whole piece, so a comparison, a `max`, a `floor` or
//! a divisor can tell whether it may change sides anywhere in it, however briefly. What it finds
//! travels with its result to the equations that use it. A comparison has no such result, and
//! reports through a thread-local, which needs `std`.

#[cfg(feature = "std")]
pub(crate) mod bounds;
mod enclosure;
pub(super) mod functions;
#[cfg(feature = "std")]
pub(crate) mod meter;
#[cfg(target_os = "none")]
pub(super) mod screen;
mod span;
mod switches;
pub(super) mod tracer;

pub use enclosure::{Enclosure, EnclosureParts};
pub(super) use functions::scalar_enclosure;
#[cfg(target_os = "none")]
pub use screen::{Screen, ScreenParts};
pub use span::{SHARES, Span};
pub use switches::{Classes, Source, Switches, Tally, listening};
