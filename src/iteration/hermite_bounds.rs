//! The iteration counts of the Hermite methods, after Kulikov, Merkulov and Khrustaleva.

use super::bounds::{Class, ceil_log2};

/// The fewest corrections that keep the error estimates of [`Hermite::<P>`](crate::Hermite) valid,
/// from a predictor of the given order: 0 for the trivial one.
///
/// The iteration's error is then O(h^(2p+6)). These are bounds (10) to (12) of the paper, except
/// that simplified Newton gains two orders per correction however good the predictor is.
///
/// ```
/// use collocate::iteration::bounds::{Class, hermite};
///
/// const NEEDED: u32 = hermite(Class::Newton, 2, 0);
/// assert_eq!(NEEDED, 3);
/// ```
pub const fn hermite(class: Class, p: u32, predictor_order: u32) -> u32 {
    let wanted = p.saturating_mul(2).saturating_add(6);
    let given = predictor_order.saturating_add(1);
    let gain = wanted.saturating_add(1).div_ceil(given.saturating_add(1));
    let count = match class {
        Class::Simple => wanted.saturating_sub(given),
        Class::Newton => ceil_log2(gain),
        Class::SimplifiedNewton if p > 0 => wanted.saturating_sub(given).div_ceil(2),
        Class::ModifiedNewton | Class::SimplifiedNewton => gain - 1,
    };
    if count == 0 { 1 } else { count }
}
