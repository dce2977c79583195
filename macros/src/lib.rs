//! Procedural macros for `collocate`. Use them through that crate.
