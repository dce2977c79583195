//! Choosing AVX2 as the program runs, since most builds do not name their processor.

/// Runs `work` with the widest vector registers that this processor has.
///
/// Only what is inlined gains, `work` included. Products and sums stay apart, so the results are the same
/// to the bit on every processor.
#[cfg_attr(
    all(
        feature = "std",
        target_arch = "x86_64",
        not(any(target_feature = "avx", debug_assertions))
    ),
    multiversion::multiversion(targets("x86_64+avx2"))
)]
#[cfg_attr(not(debug_assertions), inline)]
pub fn widest<T, F: FnOnce() -> T>(work: F) -> T {
    work()
}
