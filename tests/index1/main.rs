//! DAEs of index 1: iteration counts, controls and consistent values.

#[path = "../support/allocations.rs"]
mod allocations;
mod consistency;
mod controls;
mod custom;
mod fixed_steps;
mod mass_matrix;
mod methods;
mod orders;
mod random;
mod scalar_models;
mod standard;
