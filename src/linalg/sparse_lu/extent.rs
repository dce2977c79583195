//! Lengths of arrays, known to the type or chosen at run time.

use core::ops::{Deref, DerefMut};

use crate::linalg::size::{Allocator, Buffer, Size};

/// The length of a work array, and where it lives.
pub trait Extent: Copy {
    type Array<T: Copy>: Buffer<T>;

    fn array<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Self::Array<T>;
}

impl<Z: Size> Extent for Z {
    type Array<T: Copy> = Z::Vector<T>;

    #[inline]
    fn array<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Z::Vector<T> {
        self.vector(fill, allocator)
    }
}

/// `L` times a size, which stable const generics cannot spell.
#[derive(Clone, Copy)]
pub struct Times<Z, const L: usize>(pub Z);

#[derive(Clone)]
pub struct Flattened<Z: Size, T: Copy, const L: usize>(Z::Vector<[T; L]>);

impl<Z: Size, const L: usize> Extent for Times<Z, L> {
    type Array<T: Copy> = Flattened<Z, T, L>;

    #[inline]
    fn array<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Flattened<Z, T, L> {
        Flattened(self.0.vector([fill; L], allocator))
    }
}

impl<Z: Size, T: Copy, const L: usize> Deref for Flattened<Z, T, L> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        self.0.as_flattened()
    }
}

impl<Z: Size, T: Copy, const L: usize> DerefMut for Flattened<Z, T, L> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        self.0.as_flattened_mut()
    }
}
