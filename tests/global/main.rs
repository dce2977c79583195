//! Control of the global error, and its estimate in an ordinary run.

mod algebraic;
#[path = "../support/allocations.rs"]
mod allocations;
mod calls;
mod estimate;
#[expect(dead_code, reason = "the sweeps in `studies` use the rest")]
mod models;
mod promise;
mod settings;
mod stiff;
