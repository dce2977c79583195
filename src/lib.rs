//! Stiff ODEs and differential-algebraic equations.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod linalg;
pub mod scalar;
pub mod tableau;
#[cfg(feature = "proptest")]
pub mod testing;
