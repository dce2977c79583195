//! The number layer: reals, dual numbers and jets.

#[cfg(feature = "num-dual")]
mod against_num_dual;
mod closed_forms;
mod coefficient;
mod differences;
mod extended;
mod function;
mod in_the_solver;
mod literals;
mod operators;
mod singular;
