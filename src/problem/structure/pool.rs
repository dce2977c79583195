//! The entries of sparse vectors, one vector after another.

use super::rounded::Rounded;
use crate::linalg::size::{Allocator, Size};
use crate::scalar::Real;

/// A position in a vector, and the value there.
pub type Entry<R> = (u32, Rounded<R>);

/// For a const size n it holds 2 n² entries inline, which is all that a reduction can need. For a
/// run-time size it grows until it is frozen.
#[derive(Clone)]
pub struct Pool<R: Real, Z: Size> {
    inline: Option<Z::Square<[Entry<R>; 2]>>,
    #[cfg(feature = "alloc")]
    allocated: alloc::vec::Vec<Entry<R>>,
    #[cfg(feature = "alloc")]
    frozen: bool,
    pub len: usize,
}

impl<R: Real, Z: Size> Pool<R, Z> {
    pub fn new(size: Z, allocator: &mut Allocator) -> Self {
        Self {
            inline: Z::FIXED.map(|_| size.square([Entry::default(); 2], allocator)),
            #[cfg(feature = "alloc")]
            allocated: alloc::vec::Vec::new(),
            #[cfg(feature = "alloc")]
            frozen: false,
            len: 0,
        }
    }

    pub fn entries(&mut self) -> &mut [Entry<R>] {
        match &mut self.inline {
            Some(inline) => inline.as_flattened_mut(),
            #[cfg(feature = "alloc")]
            None => &mut self.allocated,
            #[cfg(not(feature = "alloc"))]
            None => &mut [],
        }
    }

    /// Returns whether there was room.
    pub fn push(&mut self, position: usize, value: Rounded<R>) -> bool {
        #[cfg(feature = "alloc")]
        if self.len == self.allocated.len() {
            self.grow();
        }
        let len = self.len;
        let stored = self.entries().get_mut(len).map(|place| *place = (position as u32, value));
        self.len += usize::from(stored.is_some());
        stored.is_some()
    }

    /// Takes room for other pivots than those seen so far, and allocates no more unless asked again.
    #[cfg(feature = "alloc")]
    pub fn freeze(&mut self, least: usize) {
        (self.len, self.frozen) = (self.len.max(least), false);
        self.grow();
        self.frozen = true;
    }

    /// A refusal shows as a lack of room.
    #[cfg(feature = "alloc")]
    fn grow(&mut self) {
        let wanted =
            crate::linalg::sparse_lu::reserve::with_reserve(self.len, 2, u32::MAX as usize);
        let more = wanted.saturating_sub(self.allocated.len());
        if Z::FIXED.is_none() && !self.frozen && self.allocated.try_reserve_exact(more).is_ok() {
            self.allocated.resize(self.allocated.len() + more, Entry::default());
        }
    }
}
