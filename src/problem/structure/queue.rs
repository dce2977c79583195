//! A priority queue that needs no allocator.

use crate::linalg::size::{Allocator, Size};

/// A binary heap of up to one key per unknown.
#[derive(Clone)]
pub struct Queue<Z: Size> {
    keys: Z::Vector<u32>,
    len: usize,
}

impl<Z: Size> Queue<Z> {
    pub fn new(size: Z, allocator: &mut Allocator) -> Self {
        Self { keys: size.vector(0, allocator), len: 0 }
    }

    pub fn push(&mut self, key: u32) {
        let mut at = self.len;
        self.len += 1;
        while at > 0 && self.keys[(at - 1) / 2] > key {
            self.keys[at] = self.keys[(at - 1) / 2];
            at = (at - 1) / 2;
        }
        self.keys[at] = key;
    }

    /// Removes the least key.
    pub fn pop(&mut self) -> Option<u32> {
        self.len = self.len.checked_sub(1)?;
        let (keys, mut at) = (&mut *self.keys, 0);
        let (least, last) = (keys[0], keys[self.len]);
        while 2 * at + 1 < self.len {
            let child = 2 * at + 1 + usize::from(keys[2 * at + 2] < keys[2 * at + 1]);
            if keys[child] >= last {
                break;
            }
            (keys[at], at) = (keys[child], child);
        }
        keys[at] = last;
        Some(least)
    }
}
