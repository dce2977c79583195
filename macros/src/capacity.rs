//! Running the theory with room for a tableau's stages.

use std::thread;

/// Evaluates `$work` with the constant `$N` at least `$stages`, and hands the result to `$finish`.
///
/// Macros run unoptimised, where copies of the largest matrices take much time and megabytes of stack.
macro_rules! with_capacity {
    ($stages:expr, |$N:ident| $work:expr, |$result:ident| $finish:expr) => {
        if $stages <= 8 {
            const $N: usize = 8;
            let $result = $work;
            $finish
        } else {
            const $N: usize = collocate_theory::MAX_STAGES;
            let $result = $crate::capacity::on_a_large_stack(|| $work);
            $finish
        }
    };
}
pub(crate) use with_capacity;

/// Tokens cannot cross threads, so `work` must see and return only numbers.
pub fn on_a_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, &work) {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}
