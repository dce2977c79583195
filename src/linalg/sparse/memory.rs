//! Vectors for set-up work, for which a lack of memory is an error and not an abort.

use alloc::vec::Vec;

use crate::error::Cause;
use crate::linalg::size::Allocator;

pub fn filled<T: Clone>(len: usize, fill: T) -> Result<Vec<T>, Cause> {
    let mut allocator = Allocator::default();
    let values = allocator.vec(len, fill);
    allocator.check().map(|()| values)
}

pub fn extend<T>(values: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Result<(), Cause> {
    let mut more = more.into_iter();
    while let Some(value) = more.next() {
        let wanted = more.size_hint().0.saturating_add(1);
        values.try_reserve(wanted).map_err(|_| Cause::OutOfMemory {
            bytes: values.len().saturating_add(wanted).saturating_mul(size_of::<T>()),
        })?;
        values.push(value);
    }
    Ok(())
}

pub fn collected<T>(values: impl IntoIterator<Item = T>) -> Result<Vec<T>, Cause> {
    let mut all = Vec::new();
    extend(&mut all, values).map(|()| all)
}
