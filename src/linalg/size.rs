//! Where vectors live: inline for const sizes, on the heap for run-time sizes.

use core::fmt;
use core::ops::{Add, Deref, DerefMut, Mul};

use generic_array::{ArrayLength, GenericArray, sequence::GenericSequence};
use typenum::{Prod, Sum, ToUInt, U};

use crate::error::Cause;
use crate::scalar::Real;

/// Records what a build asks of the allocator.
///
/// A refused request yields an empty buffer and is reported by [`Allocator::check`], which must be
/// called before any buffer is used. Constructors thus stay infallible, and large inline values
/// are not copied in and out of `Result`s.
#[derive(Default)]
pub struct Allocator {
    bytes: usize,
    refused: bool,
}

impl Allocator {
    /// Fails if any request so far was refused.
    pub fn check(&self) -> Result<(), Cause> {
        if self.refused { Err(Cause::OutOfMemory { bytes: self.bytes }) } else { Ok(()) }
    }

    /// Refuses this request and all that follow.
    pub fn refuse(&mut self) {
        self.refused = true;
    }

    /// What was `made` with memory of its own, unless that was refused.
    #[cfg(feature = "alloc")]
    pub fn adopt<T>(&mut self, made: Result<T, Cause>) -> Option<T> {
        if let Err(Cause::OutOfMemory { bytes }) = made {
            self.bytes = self.bytes.saturating_add(bytes);
        }
        self.refused |= made.is_err();
        made.ok()
    }

    /// `len` copies of `fill`, or nothing if the memory cannot be had.
    #[cfg(feature = "alloc")]
    pub fn vec<T: Clone>(&mut self, len: usize, fill: T) -> alloc::vec::Vec<T> {
        let mut values = alloc::vec::Vec::new();
        self.bytes = self.bytes.saturating_add(len.saturating_mul(size_of::<T>()));
        self.refused = self.refused || values.try_reserve_exact(len).is_err();
        if !self.refused {
            values.resize(len, fill);
        }
        values
    }
}

/// An owned slice.
pub trait Buffer<T>: DerefMut<Target = [T]> + Clone {}
impl<T, B: DerefMut<Target = [T]> + Clone> Buffer<T> for B {}

/// A number of unknowns, and the storage that goes with it.
///
/// Kernels see slices. With a const size their length is known after inlining, so loops unroll.
pub trait Size: Copy + 'static {
    /// The length, if the type knows it.
    const FIXED: Option<usize>;
    /// One value per unknown.
    type Vector<T: Copy>: Buffer<T>;
    /// One value per pair of unknowns.
    type Square<T: Copy>: Buffer<T>;
    /// What backs [`Size::temporary`]: nothing, when the stack can hold the vector.
    type Scratch<T: Copy>: Clone;
    /// The form in which a vector is handed to the user.
    type Owned<T: Copy + fmt::Debug>: AsMut<[T]> + AsRef<[T]> + Clone + fmt::Debug;

    fn len(self) -> usize;
    fn vector<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Self::Vector<T>;
    fn square<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Self::Square<T>;
    fn scratch<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Self::Scratch<T>;
    fn owned<T: Copy + fmt::Debug>(self, fill: T) -> Self::Owned<T>;

    /// Room for `S` matrices.
    #[inline]
    fn zero_squares<R: Real, const S: usize>(
        self,
        allocator: &mut Allocator,
    ) -> Self::Square<[R; S]> {
        self.square([R::ZERO; S], allocator)
    }

    /// A short-lived vector of unspecified contents, which a small size keeps in registers.
    fn temporary<T: Copy>(
        self,
        scratch: &mut Self::Scratch<T>,
        fill: T,
    ) -> impl DerefMut<Target = [T]>;
}

/// An array that dereferences to a slice.
#[derive(Clone)]
pub struct Inline<T, const N: usize>(pub [T; N]);

/// A square array that dereferences to a flat slice.
#[derive(Clone)]
pub struct InlineSquare<T, const N: usize>([[T; N]; N]);

impl<T, const N: usize> Deref for Inline<T, N> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, const N: usize> DerefMut for Inline<T, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T, const N: usize> Deref for InlineSquare<T, N> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        self.0.as_flattened()
    }
}

impl<T, const N: usize> DerefMut for InlineSquare<T, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        self.0.as_flattened_mut()
    }
}

/// The size `N`.
#[derive(Clone, Copy, Default)]
pub struct Const<const N: usize>;

impl<const N: usize> Size for Const<N> {
    const FIXED: Option<usize> = Some(N);
    type Vector<T: Copy> = Inline<T, N>;
    type Square<T: Copy> = InlineSquare<T, N>;
    type Scratch<T: Copy> = ();
    type Owned<T: Copy + fmt::Debug> = [T; N];

    #[inline]
    fn len(self) -> usize {
        N
    }
    #[inline]
    fn vector<T: Copy>(self, fill: T, _: &mut Allocator) -> Inline<T, N> {
        Inline([fill; N])
    }
    /// One constant, where nested repeats would each leave a copy on the stack.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn zero_squares<R: Real, const S: usize>(self, _: &mut Allocator) -> InlineSquare<[R; S], N> {
        InlineSquare([const { [[R::ZERO; S]; N] }; N])
    }
    #[inline]
    fn square<T: Copy>(self, fill: T, _: &mut Allocator) -> InlineSquare<T, N> {
        InlineSquare([[fill; N]; N])
    }
    #[inline]
    fn scratch<T: Copy>(self, _: T, _: &mut Allocator) {}
    #[inline]
    fn owned<T: Copy + fmt::Debug>(self, fill: T) -> [T; N] {
        [fill; N]
    }
    #[inline]
    fn temporary<T: Copy>(self, (): &mut (), fill: T) -> impl DerefMut<Target = [T]> {
        Inline([fill; N])
    }
}

/// The size `M + N`, which stable const generics cannot spell.
#[derive(Clone, Copy, Default)]
pub struct Joined<const M: usize, const N: usize>;

/// A const size that is computed from others.
pub trait Computed: Copy + Default + 'static {
    type Length: ArrayLength;
    type Squared: ArrayLength;
}

impl<const M: usize, const N: usize> Computed for Joined<M, N>
where
    typenum::Const<M>: ToUInt<Output: Add<U<N>, Output: ArrayLength>>,
    typenum::Const<N>: ToUInt,
    Sum<U<M>, U<N>>: Mul<Output: ArrayLength>,
{
    type Length = Sum<U<M>, U<N>>;
    type Squared = Prod<Self::Length, Self::Length>;
}

/// Values of a computed const length, indexed like a slice.
#[derive(Clone, PartialEq)]
pub struct Values<T, L: ArrayLength>(GenericArray<T, L>);

impl<T: Copy, L: ArrayLength> Values<T, L> {
    #[inline]
    fn filled(fill: T) -> Self {
        Self(GenericArray::generate(|_| fill))
    }
}

impl<T, L: ArrayLength> Deref for Values<T, L> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, L: ArrayLength> DerefMut for Values<T, L> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T, L: ArrayLength> AsRef<[T]> for Values<T, L> {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T, L: ArrayLength> AsMut<[T]> for Values<T, L> {
    fn as_mut(&mut self) -> &mut [T] {
        self
    }
}

impl<T: fmt::Debug, L: ArrayLength> fmt::Debug for Values<T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_slice().fmt(f)
    }
}

impl<C: Computed> Size for C {
    const FIXED: Option<usize> = Some(<C::Length as typenum::Unsigned>::USIZE);
    type Vector<T: Copy> = Values<T, C::Length>;
    type Square<T: Copy> = Values<T, C::Squared>;
    type Scratch<T: Copy> = ();
    type Owned<T: Copy + fmt::Debug> = Values<T, C::Length>;

    #[inline]
    fn len(self) -> usize {
        <C::Length as typenum::Unsigned>::USIZE
    }
    #[inline]
    fn vector<T: Copy>(self, fill: T, _: &mut Allocator) -> Self::Vector<T> {
        Values::filled(fill)
    }
    #[inline]
    fn square<T: Copy>(self, fill: T, _: &mut Allocator) -> Self::Square<T> {
        Values::filled(fill)
    }
    #[inline]
    fn scratch<T: Copy>(self, _: T, _: &mut Allocator) {}
    #[inline]
    fn owned<T: Copy + fmt::Debug>(self, fill: T) -> Self::Owned<T> {
        Values::filled(fill)
    }
    #[inline]
    fn temporary<T: Copy>(self, (): &mut (), fill: T) -> impl DerefMut<Target = [T]> {
        Values::<T, C::Length>::filled(fill)
    }
}

#[cfg(feature = "alloc")]
pub use dynamic::Dynamic;

#[cfg(feature = "alloc")]
mod dynamic {
    use super::{Allocator, DerefMut, Size, fmt};
    use alloc::vec::Vec;

    /// A size chosen at run time.
    #[derive(Clone, Copy)]
    pub struct Dynamic(pub usize);

    impl Size for Dynamic {
        const FIXED: Option<usize> = None;
        type Vector<T: Copy> = Vec<T>;
        type Square<T: Copy> = Vec<T>;
        type Scratch<T: Copy> = Vec<T>;
        type Owned<T: Copy + fmt::Debug> = Vec<T>;

        #[inline]
        fn len(self) -> usize {
            self.0
        }
        fn vector<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Vec<T> {
            allocator.vec(self.0, fill)
        }
        fn square<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Vec<T> {
            allocator.vec(self.0.saturating_mul(self.0), fill)
        }
        fn scratch<T: Copy>(self, fill: T, allocator: &mut Allocator) -> Vec<T> {
            allocator.vec(self.0, fill)
        }
        fn owned<T: Copy + fmt::Debug>(self, fill: T) -> Vec<T> {
            alloc::vec![fill; self.0]
        }
        #[inline]
        fn temporary<T: Copy>(self, scratch: &mut Vec<T>, _: T) -> impl DerefMut<Target = [T]> {
            &mut scratch[..self.0]
        }
    }
}
