//! What the elementary functions share: argument reduction and Taylor sums.
//!
//! twofloat's own functions are not used. Against mpmath, on the arguments of our tests, the worst
//! relative errors of version 0.8.4 were 2e-12 for `exp`, 3e-13 for `ln`, 9e-19 for `sin`, 9e-15 for
//! `powf` and 2e-9 for `atanh`; only its roots reached 30 digits.

use super::Extended;

/// The nearest whole n and the rest of `x` = n·`period` + rest. The period has three parts, so that
/// the rest keeps its digits when most of `x` cancels.
pub(super) fn reduce(x: Extended, period: [f64; 3]) -> (f64, Extended) {
    let count = (x / Extended::from_parts(period[0], period[1])).round().high;
    (count, period.iter().fold(x, |rest, &part| rest - Extended::exact(count) * part))
}

/// The sum of zʲ·`first`!/(`first` + `stride`·j)! for j from 0 to `last`.
pub(super) fn taylor(z: Extended, first: u32, stride: u32, last: u32) -> Extended {
    // Over a common denominator the weights are exact integers, and one division is left.
    // They and z are finite, so plain pairs will do.
    let (z, one) = (z.pair(), Extended::ONE.pair());
    let (mut sum, mut weight) = (one, one);
    for j in (0..last).rev() {
        let below = first + stride * j;
        weight *= f64::from((below + 1..=below + stride).product::<u32>());
        sum = sum * z + weight;
    }
    Extended::from_parts(sum.hi(), sum.lo()) / Extended::from_parts(weight.hi(), weight.lo())
}
