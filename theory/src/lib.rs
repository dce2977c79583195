//! Runge-Kutta theory for `collocate`. Use it through that crate.

#![no_std]
#![forbid(unsafe_code)]

mod extended;

pub use extended::Extended;
