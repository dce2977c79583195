//! Vectors for set-up work, for which a lack of memory is an error and not an abort.

use alloc::vec::Vec;

use crate::error::Cause;
use crate::linalg::size::Allocator;

pub fn filled<T: Clone>(len: usize, fill: T) -> Result<Vec<T>, Cause> {
    let mut allocator = Allocator::default();
    let values = allocator.vec(len, fill);
    allocator.check().map(|()| values)
}

pub fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<(), Cause> {
    values.try_reserve(more).map_err(|_| Cause::OutOfMemory {
        bytes: values.len().saturating_add(more).saturating_mul(size_of::<T>()),
    })
}

#[inline]
pub fn extend<T>(values: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Result<(), Cause> {
    let mut more = more.into_iter();
    while let Some(value) = more.next() {
        if values.len() == values.capacity() {
            reserve(values, more.size_hint().0.saturating_add(1))?;
        }
        values.push(value);
    }
    Ok(())
}

pub fn copied<T: Copy>(values: &[T]) -> Result<Vec<T>, Cause> {
    let mut copy = Vec::new();
    reserve(&mut copy, values.len())?;
    copy.extend_from_slice(values);
    Ok(copy)
}

pub fn collected<T>(values: impl IntoIterator<Item = T>) -> Result<Vec<T>, Cause> {
    let mut all = Vec::new();
    extend(&mut all, values).map(|()| all)
}
