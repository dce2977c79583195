//! Tableaux: their theory, the macro, and the steps that they take.

#[macro_use]
mod common;

mod convergence;
mod invariants;
mod order;
mod precision;
mod scheme;
mod stability;
mod steps;
mod syntax;
mod trees;
