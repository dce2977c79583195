//! Storage and factorisations.
