//! What the images share: start-up, the comparison with known values, and the report.
//!
//! Nothing here formats a float, which would add more code than a solver has.

#![no_std]

mod console;
pub mod models;
mod stack;

use collocate::Error;
use console::{finish, print, print_number};

/// Why a case did not pass.
pub enum Fault {
    /// The solver returned an error.
    Solver,
    /// The check of this name failed.
    Wrong(&'static str),
}

impl From<Error> for Fault {
    fn from(_: Error) -> Self {
        Self::Solver
    }
}

/// A case gives the size of its solver.
pub type Outcome = Result<usize, Fault>;

/// Fails unless the condition holds.
pub fn ensure(name: &'static str, holds: bool) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::Wrong(name)) }
}

/// Fails unless each value is within `relative` of the known one.
pub fn compare(
    name: &'static str,
    found: &[f32],
    known: &[f32],
    relative: f32,
) -> Result<(), Fault> {
    let close = |(found, known): (&f32, &f32)| (found - known).abs() <= relative * known.abs();
    ensure(name, found.len() == known.len() && found.iter().zip(known).all(close))
}

/// Prints the bytes of solver and of stack, or the fault, and ends the emulation.
#[inline(never)]
pub fn report(outcome: Outcome) -> ! {
    let stack = stack::peak();
    match outcome {
        Ok(solver) => [solver, stack].into_iter().for_each(print_number),
        Err(Fault::Solver) => print("the solver returned an error"),
        Err(Fault::Wrong(name)) => ["wrong value: ", name].into_iter().for_each(print),
    }
    finish(outcome.is_ok())
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    print("panic");
    finish(false)
}

#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    print("hard fault");
    finish(false)
}
