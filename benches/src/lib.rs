//! What the suites in `bin` share: the problems as cases, and our solver as an entrant.

pub mod cases;
pub mod ours;
