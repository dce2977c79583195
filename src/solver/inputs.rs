//! The forms in which vectors, matrices and tolerances may be given.

use crate::linalg::size::{Computed, Const};
use crate::scalar::Real;

/// `N` numbers: an array or, with the feature `nalgebra`, a static vector.
#[diagnostic::on_unimplemented(
    message = "expected {N} initial values of type `{R}`, found `{Self}`",
    note = "give an array with one value for each unknown of the model"
)]
pub trait IntoVector<R, const N: usize> {
    /// The numbers.
    fn into_array(self) -> [R; N];
}

/// An `N` by `N` matrix: an array of rows or, with the feature `nalgebra`, a static matrix.
#[diagnostic::on_unimplemented(
    message = "expected a {N} by {N} matrix of `{R}`, found `{Self}`",
    note = "give an array of rows, each with one value for each unknown of the model"
)]
pub trait IntoRows<R, const N: usize> {
    /// The rows.
    fn into_rows(self) -> [[R; N]; N];
}

/// One value for all components, or one for each: a number, an array, a slice, a `Vec`, or a
/// static nalgebra vector. `Z` is the size of the state.
#[diagnostic::on_unimplemented(
    message = "expected one `{T}`, or one for each component of the state, found `{Self}`"
)]
pub trait PerComponent<T, Z> {
    /// Writes the values, and returns whether there are as many as `out` has.
    #[doc(hidden)]
    fn write(&self, out: &mut [T]) -> bool;
}

/// A size that may be `K`.
#[diagnostic::on_unimplemented(message = "the state does not have {K} components")]
pub trait MayHaveLength<const K: usize> {}

impl<const N: usize> MayHaveLength<N> for Const<N> {}

#[diagnostic::do_not_recommend]
impl<C, const K: usize> MayHaveLength<K> for C
where
    typenum::Const<K>: typenum::ToUInt,
    C: Computed<Length = typenum::U<K>>,
{
}

#[cfg(feature = "alloc")]
impl<const K: usize> MayHaveLength<K> for crate::linalg::size::Dynamic {}

impl<R, const N: usize> IntoVector<R, N> for [R; N] {
    fn into_array(self) -> Self {
        self
    }
}

impl<R, const N: usize> IntoRows<R, N> for [[R; N]; N] {
    fn into_rows(self) -> Self {
        self
    }
}

impl<R: Real, Z> PerComponent<R, Z> for R {
    fn write(&self, out: &mut [R]) -> bool {
        out.fill(*self);
        true
    }
}

impl<Z> PerComponent<u8, Z> for u8 {
    fn write(&self, out: &mut [u8]) -> bool {
        out.fill(*self);
        true
    }
}

impl<T: Copy, Z> PerComponent<T, Z> for &[T] {
    fn write(&self, out: &mut [T]) -> bool {
        out.iter_mut().zip(*self).for_each(|(out, &value)| *out = value);
        out.len() == self.len()
    }
}

impl<T: Copy, Z: MayHaveLength<K>, const K: usize> PerComponent<T, Z> for [T; K] {
    fn write(&self, out: &mut [T]) -> bool {
        PerComponent::<T, Z>::write(&self.as_slice(), out)
    }
}

#[cfg(feature = "alloc")]
impl<T: Copy, Z> PerComponent<T, Z> for alloc::vec::Vec<T> {
    fn write(&self, out: &mut [T]) -> bool {
        PerComponent::<T, Z>::write(&self.as_slice(), out)
    }
}

#[cfg(feature = "nalgebra")]
mod with_nalgebra {
    use core::array;

    use nalgebra::{SMatrix, SVector};

    use super::{IntoRows, IntoVector, MayHaveLength, PerComponent, Real};

    impl<R: Real, const N: usize> IntoVector<R, N> for SVector<R, N> {
        fn into_array(self) -> [R; N] {
            self.data.0[0]
        }
    }

    impl<R: Real, const N: usize> IntoRows<R, N> for SMatrix<R, N, N> {
        fn into_rows(self) -> [[R; N]; N] {
            array::from_fn(|row| array::from_fn(|column| self.data.0[column][row]))
        }
    }

    impl<R: Real, Z: MayHaveLength<K>, const K: usize> PerComponent<R, Z> for SVector<R, K> {
        fn write(&self, out: &mut [R]) -> bool {
            PerComponent::<R, Z>::write(&self.data.0[0], out)
        }
    }
}
