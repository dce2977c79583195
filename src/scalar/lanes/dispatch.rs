//! Choosing AVX2 as the program runs, since most builds do not name their processor.

/// Compiles a function twice where that is of use, and calls the copy that suits the processor.
///
/// Only what is inlined into it gains. Products and sums stay apart, so the results are the same to
/// the bit on every processor.
macro_rules! dispatched {
    ($function:item) => {
        #[cfg_attr(
            all(
                feature = "std",
                target_arch = "x86_64",
                not(any(target_feature = "avx", debug_assertions))
            ),
            multiversion::multiversion(targets("x86_64+avx2"))
        )]
        $function
    };
}
pub(crate) use dispatched;

dispatched!(
    /// Runs `work`, which must be inlined, with the widest vector registers that this processor has.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn widest<T, F: FnOnce() -> T>(work: F) -> T {
        work()
    }
);
