//! Sums and products of pairs of `f64`, built on operations that lose nothing.
//!
//! These are algorithms 6 and 12 of Joldes, Muller and Popescu, *Tight and rigorous error bounds for
//! basic building blocks of double-word arithmetic*, ACM TOMS 44 (2017). The crate twofloat has them
//! too, but brings a copy of syn into every user's build, and in 0.8.4 its quotients and elementary
//! functions keep only 9 to 18 digits.

/// A high part, and a low one of at most half a unit in its last place.
pub type Pair = (f64, f64);

/// The rounded sum and its error.
#[inline]
pub fn two_sum(a: f64, b: f64) -> Pair {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// The same, given that `a` is the larger.
#[inline]
fn ordered_two_sum(a: f64, b: f64) -> Pair {
    let sum = a + b;
    (sum, b - (sum - a))
}

#[inline]
pub fn sum(x: Pair, y: Pair) -> Pair {
    let (highs, lows) = (two_sum(x.0, y.0), two_sum(x.1, y.1));
    let partial = ordered_two_sum(highs.0, highs.1 + lows.0);
    ordered_two_sum(partial.0, lows.1 + partial.1)
}

#[inline]
pub fn product(x: Pair, y: Pair) -> Pair {
    let high = x.0 * y.0;
    let cross = libm::fma(x.1, y.0, libm::fma(x.0, y.1, x.1 * y.1));
    ordered_two_sum(high, libm::fma(x.0, y.0, -high) + cross)
}
