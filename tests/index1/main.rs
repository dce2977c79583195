//! DAEs of index 1: iteration counts, controls and consistent values.

#[path = "../support/allocations.rs"]
mod allocations;
mod consistency;
mod controls;
mod custom;
mod detection;
mod fixed_steps;
mod mass_matrix;
mod methods;
mod orders;
mod random;
#[path = "../support/same_run.rs"]
mod same_run;
mod scalar_models;
mod standard;
