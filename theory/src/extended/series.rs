//! What the elementary functions share: argument reduction and Taylor sums.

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
    let (mut sum, mut weight) = (Extended::ONE, Extended::ONE);
    for j in (0..last).rev() {
        let below = first + stride * j;
        weight *= f64::from((below + 1..=below + stride).product::<u32>());
        sum = sum * z + weight;
    }
    sum / weight
}
