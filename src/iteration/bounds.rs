//! How many corrections from the trivial predictor a method needs, as h tends to 0.
//!
//! After Kulikov and Thomsen, with their bounds for ODEs corrected. The counts promise nothing
//! for stiff problems at long steps.

pub use super::hermite_bounds::hermite;
pub use super::matrix::Class;

/// What the corrections of a Runge-Kutta step must achieve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// The method's order, on an index-1 DAE.
    DaeOrder,
    /// An iteration error that is negligible at fixed steps, on an index-1 DAE.
    DaeFixedStep,
    /// A valid error estimate, on an index-1 DAE.
    DaeEstimate,
    /// A valid error estimate on an ODE, iterating on stages and end together.
    OdeEstimateOneSystem,
    /// A valid error estimate on an ODE, iterating on the stages alone.
    OdeEstimateSplit,
}

/// The fewest corrections that serve the purpose for a Runge-Kutta method of the given order.
///
/// `None` for simple iteration on a DAE, where no fixed count does: see [`simple_on_dae`].
///
/// ```
/// use collocate::iteration::bounds::{Class, Purpose, runge_kutta};
///
/// const NEEDED: Option<u32> = runge_kutta(Class::ModifiedNewton, Purpose::DaeEstimate, 4);
/// assert_eq!(NEEDED, Some(5));
/// ```
pub const fn runge_kutta(class: Class, purpose: Purpose, order: u32) -> Option<u32> {
    // The power of h to which one step must agree with the exactly solved step.
    let power = order.saturating_add(match purpose {
        Purpose::DaeOrder => 0,
        Purpose::DaeFixedStep | Purpose::OdeEstimateSplit => 1,
        Purpose::DaeEstimate | Purpose::OdeEstimateOneSystem => 2,
    });
    let ode = matches!(purpose, Purpose::OdeEstimateOneSystem | Purpose::OdeEstimateSplit);
    let count = match (class, ode) {
        (Class::Simple, false) => return None,
        (Class::Simple, true) => power - 1,
        (Class::Newton, false) => ceil_log2(power),
        (Class::Newton, true) => ceil_log2(power.saturating_add(1)) - 1,
        (_, false) => power.saturating_sub(1),
        (_, true) => power / 2,
    };
    Some(if count == 0 { 1 } else { count })
}

/// The fewest simple iterations that give a valid error estimate at step size `step` on a DAE
/// whose y = f(x, y) contracts by the factor `contraction`: N ≥ (order + 2) ln h / ln d.
///
/// `None` unless both numbers lie strictly between 0 and 1 and the count fits.
///
/// ```
/// assert_eq!(collocate::iteration::bounds::simple_on_dae(4, 0.25, 0.5), Some(12));
/// ```
pub const fn simple_on_dae(order: u32, step: f64, contraction: f64) -> Option<u32> {
    if !(step > 0.0 && step < 1.0 && contraction > 0.0 && contraction < 1.0) {
        return None;
    }
    let bound = (order as f64 + 2.0) * log2(step) / log2(contraction);
    let whole = bound as u32;
    if whole as f64 >= bound { Some(whole) } else { whole.checked_add(1) }
}

/// The smallest k with 2^k ≥ `value`.
pub(crate) const fn ceil_log2(value: u32) -> u32 {
    u32::BITS - value.saturating_sub(1).leading_zeros()
}

/// The logarithm of a number in (0, 1), bit by bit, since the library's is not `const`.
const fn log2(mut value: f64) -> f64 {
    let (mut logarithm, mut bit) = (0.0, 0.5);
    while value < 1.0 {
        value *= 2.0;
        logarithm -= 1.0;
    }
    while bit > f64::EPSILON {
        value *= value;
        if value >= 2.0 {
            value /= 2.0;
            logarithm += bit;
        }
        bit /= 2.0;
    }
    logarithm
}
