//! The numbers that models compute with.
