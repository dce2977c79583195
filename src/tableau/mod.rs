//! Butcher tableaux.
