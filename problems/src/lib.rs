//! Standard test problems with their published solutions.
