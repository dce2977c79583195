//! Double-double arithmetic.

/// A real number of about 31 digits.
#[derive(Clone, Copy, Debug)]
pub struct Extended;
