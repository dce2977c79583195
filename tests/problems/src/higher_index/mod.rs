//! DAEs of index 2 to 4, from K. E. Brenan and L. R. Petzold, "The numerical solution of higher
//! index differential/algebraic equations by implicit methods", and for Bulatov's class.
#![allow(clippy::excessive_precision, reason = "reference values keep every computed digit")]

mod linear;
mod nested;
mod pendulum;
pub mod tables;
mod trajectory;

pub use linear::TimeVarying;
pub use nested::Nested;
pub use pendulum::{Pendulum, StabilisedPendulum};
pub use trajectory::Trajectory;

use collocate::SemiExplicit;

/// A semi-explicit problem of index 2 from t = 0, with its solution at the end.
pub trait IndexTwo<const M: usize, const N: usize>: SemiExplicit<M, N> + Default {
    /// x and y at t = 0.
    const START: ([f64; M], [f64; N]);
    /// The end of the interval.
    const END_TIME: f64;
    /// x and y at [`Self::END_TIME`].
    const REFERENCE: ([f64; M], [f64; N]);
    /// Whether errors are measured relative to each component.
    const RELATIVE: bool = false;

    /// The largest errors in x and in y of a state at the end. NaN if any value is.
    fn errors(state: &[f64]) -> [f64; 2] {
        let largest = |values: &[f64], reference: &[f64]| {
            let scale = |exact: f64| if Self::RELATIVE { exact } else { 1.0 };
            let errors = values.iter().zip(reference).map(|(x, &r)| ((x - r) / scale(r)).abs());
            errors.max_by(f64::total_cmp).unwrap_or(0.0)
        };
        [largest(&state[..M], &Self::REFERENCE.0), largest(&state[M..], &Self::REFERENCE.1)]
    }
}
