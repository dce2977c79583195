//! Random nodes and tableaux.

use core::array::from_fn;
use core::cmp::Ordering;

use proptest::array::uniform;
use proptest::prelude::*;

use crate::tableau::Butcher;

/// `S` increasing nodes in (0, 1), at least 1 / (10 (S + 1)) from each other and from the ends.
pub fn nodes<const S: usize>() -> impl Strategy<Value = [f64; S]> {
    let gap = || 0.1..1.0;
    (uniform(gap()), gap()).prop_map(|(gaps, last): ([f64; S], f64)| {
        let total = gaps.iter().sum::<f64>() + last;
        from_fn(|i| gaps[..=i].iter().sum::<f64>() / total)
    })
}

/// Collocation methods on random [`nodes`].
pub fn collocation_tableaux<const S: usize>() -> impl Strategy<Value = Butcher<S>> {
    nodes().prop_map(Butcher::collocation)
}

/// Tableaux of order 1 or more with a full matrix, whose entries lie within ±1/S.
pub fn tableaux<const S: usize>() -> impl Strategy<Value = Butcher<S>> {
    shaped(|_, entry| entry)
}

/// Explicit tableaux of order 1 or more.
pub fn explicit_tableaux<const S: usize>() -> impl Strategy<Value = Butcher<S>> {
    shaped(|place, entry| if place.is_lt() { entry } else { 0.0 })
}

/// Lower triangular tableaux of order 1 or more, with a positive diagonal.
pub fn diagonally_implicit_tableaux<const S: usize>() -> impl Strategy<Value = Butcher<S>> {
    shaped(|place, entry| match place {
        Ordering::Less => entry,
        Ordering::Equal => 0.1 + entry.abs(),
        Ordering::Greater => 0.0,
    })
}

/// `shape` sees how an entry's column compares with its row, and a random value for it.
fn shaped<const S: usize>(
    shape: impl Fn(Ordering, f64) -> f64,
) -> impl Strategy<Value = Butcher<S>> {
    (uniform(uniform(-1.0..1.0)), uniform(0.1..1.0)).prop_map(
        move |(a, b): ([[f64; S]; S], [f64; S])| {
            let a: [[f64; S]; S] = from_fn(|i| from_fn(|j| shape(j.cmp(&i), a[i][j] / S as f64)));
            let total: f64 = b.iter().sum();
            Butcher::new(a, b.map(|weight| weight / total), a.map(|row| row.iter().sum()))
        },
    )
}
