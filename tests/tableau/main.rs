//! Tableaux: their theory, the macro, and the steps that they take.

#[path = "../support/allocations.rs"]
mod allocations;
#[macro_use]
mod common;

mod additive;
mod explicit;
mod flawed;
mod invariants;
mod order;
mod precision;
mod published;
mod scheme;
mod stability;
mod steps;
mod suite;
mod syntax;
mod trees;
